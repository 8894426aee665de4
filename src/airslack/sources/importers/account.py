"""The account of an import: what became of every row."""

import warnings
from collections import Counter
from typing import SupportsInt

import polars as pl

from airslack.files.table import ROW, Table
from airslack.support.described import Described
from airslack.support.errors import InputWarning, Problem

_DROPPED = {"file": pl.String, "row": pl.Int64, "reason": pl.String, "content": pl.String}
DESCRIBED = (
    Described(
        "dropped.csv",
        "A row is one of the imported rows that was left out. It is written beside the scenario.",
        {
            "file": "It is in this file.",
            "row": "This is its number there.",
            "reason": "It was left out for this reason.",
            "content": "These are its cells, as they were read.",
        },
    ),
)


def rows_of(table: Table, **columns: pl.Series) -> pl.DataFrame:
    """These columns of a table, with what the account needs to list a row that is dropped."""
    content = pl.concat_str(pl.exclude(ROW).fill_null(""), separator=" | ").alias("content")
    marks = table.frame.select(
        pl.lit(table.source).alias("file"), pl.col(ROW).cast(pl.Int64).alias("row"), content
    )
    return marks.with_columns(**columns)


class Account:
    """What became of every row of an import: it is kept, dropped, or of another day. Print it.

    Attributes:
        read: How many rows of traffic there were.
        other_days: How many belong to another day.
        repairs: How often each repair was made.
        notes: What was assumed or modelled.
        warnings: The text of each InputWarning.
    """

    def __init__(self) -> None:
        self.read = self.other_days = 0
        self.repairs: Counter[str] = Counter()
        self.notes: list[str] = []
        self.warnings: list[str] = []
        self._dropped = [pl.DataFrame(schema=_DROPPED)]

    @property
    def dropped(self) -> pl.DataFrame:
        """The rows left out, each with its `file`, `row`, `reason` and `content`."""
        return pl.concat(self._dropped).sort("file", "row")

    @property
    def kept(self) -> int:
        """How many rows are in the scenario."""
        return self.read - self.other_days - sum(map(len, self._dropped))

    def drop(self, rows: pl.DataFrame, which: pl.Expr, reason: str | pl.Expr) -> pl.DataFrame:
        """Record rows as dropped.

        Args:
            rows: With the columns `file`, `row` and `content`.
            which: True for those to drop.
            reason: Why.

        Returns:
            The others.
        """
        marked = rows.with_columns(gone=which.fill_null(False))
        if not marked["gone"].any():
            return rows
        why = pl.lit(reason) if isinstance(reason, str) else reason
        self._dropped.append(marked.filter("gone").with_columns(reason=why).select(*_DROPPED))
        return marked.filter(~pl.col("gone")).drop("gone")

    def repair(self, what: str, count: SupportsInt) -> None:
        """Count a repair.

        Args:
            what: The things repaired, in the plural.
            count: How many there are.
        """
        if count:
            self.repairs[what] += int(count)

    def note(self, text: str) -> None:
        """Keep a note, once.

        Args:
            text: A whole sentence.
        """
        if text not in self.notes:
            self.notes.append(text)

    def warn(self, problem: Problem) -> None:
        """Raise an InputWarning, once, and keep its text.

        Args:
            problem: What to warn of.
        """
        if str(problem) not in self.warnings:
            self.warnings.append(str(problem))
            warnings.warn(str(problem), InputWarning, stacklevel=2)

    def __str__(self) -> str:
        reasons = pl.concat(part["reason"] for part in self._dropped)
        lines = [f"Rows read   {self.read:,}", f"Kept        {self.kept:,}"]
        if self.other_days:
            lines.append(f"Other days  {self.other_days:,}")
        lines.append(f"Dropped     {len(reasons):,}")
        counts = reasons.value_counts().sort("count", "reason", descending=[True, False])
        lines += [f"  {count:>8,}  {why}" for why, count in counts.iter_rows()]
        if self.repairs:
            lines.append("Repaired")
            lines += [f"  {count:>8,}  {what}" for what, count in self.repairs.most_common()]
        return "\n".join([*lines, *self.notes])
