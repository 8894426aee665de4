"""Whether a critical flight must be so: the table that `critical` writes, read and put in words."""

import hashlib
import math
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias

import polars as pl

from airslack.files.capacity_table import capacities_frame
from airslack.files.table import Table, key_of, read_table, table_from_frame
from airslack.files.values import read_numbers
from airslack.model.settings import KEYS, LABELS, OTHER_TRAFFIC
from airslack.plan import Plan
from airslack.support.arguments import AnyPath
from airslack.support.errors import InputError, Problem

Verdicts: TypeAlias = pl.DataFrame | AnyPath
VERDICTS = ("forced", "chosen", "unknown")
COLUMNS: dict[str, Any] = {
    "flight": pl.String,
    "verdict": pl.String,
    "extra_delay_cost": pl.Float64,
    "exact": pl.Boolean,
}
PLAN = "plan"  # the column that says whose verdicts they are
_REMEDY = "Give the table that `airslack.critical` makes"


def with_verdicts(flights: pl.DataFrame, plan: Plan, verdicts: Verdicts | None) -> pl.DataFrame:
    """Add the columns of a table of verdicts to rows of a plan's flights.

    Args:
        flights: The rows.
        plan: Their plan.
        verdicts: A frame or a file. With None, the columns are null.

    Returns:
        The rows, with `verdict`, `extra_delay_cost` and `exact`.

    Raises:
        InputError: The table cannot be read, holds no verdicts, or is of another plan.
    """
    table = pl.DataFrame(schema=COLUMNS)
    if verdicts is not None:
        written = (
            read_table(Path(verdicts), (*COLUMNS, PLAN))
            if isinstance(verdicts, str | PathLike)
            else table_from_frame(verdicts, "critical")
        )
        table = _typed(written)
        _refuse_those_of_another(plan, written)
    flights = flights.drop(list(COLUMNS)[1:], strict=False)  # a flight's own columns may clash
    return flights.join(table, on="flight", how="left", maintain_order="left")


def fingerprint(plan: Plan) -> str:
    """Of the rules and the windows. The letter keeps a spreadsheet from seeing a number."""
    changes, settings = plan.summary.changes, vars(plan.summary.settings)
    own = {key: settings[key] for key in KEYS if key not in (*LABELS, *OTHER_TRAFFIC)}
    # Only if set, so that stored verdicts still fit their plans.
    rules = pl.DataFrame(
        [own | {key: str(settings[key]) for key in OTHER_TRAFFIC if settings[key]}]
    )
    windows = plan.windows.sort("flight", "seq").select("flight", "node", "opens", "closes")
    parts = rules.cast({pl.Int64: pl.Float64}), capacities_frame(changes.capacities), windows
    return (
        "p" + hashlib.sha256("".join(part.write_csv() for part in parts).encode()).hexdigest()[:12]
    )


def _refuse_those_of_another(plan: Plan, table: Table) -> None:
    """A table without a fingerprint gives itself away only by the flights that it judges."""
    critical = plan.flights.filter("critical")["flight"]
    strange = table.text("flight").filter(~table.text("flight").is_in(critical.implode()))
    marks = table.text(PLAN).drop_nulls()
    if len(strange) or (len(marks) and (marks != fingerprint(plan)).any()):
        sign = f", as {strange[0]!r} is not critical in this one" if len(strange) else ""
        remedy = "Run `airslack.critical` on this plan"
        raise InputError(Problem(f"the verdicts are of another plan{sign}", remedy, table.source))


def _typed(table: Table) -> pl.DataFrame:
    if missing := [column for column in ("flight", "verdict") if column not in table]:
        raise InputError(Problem(f"has no column {missing[0]!r}", _REMEDY, table.source))
    flight, verdict = table.text("flight"), table.text("verdict").str.to_lowercase()
    faults = (
        (flight.is_null(), "the flight is missing"),
        (~flight.is_first_distinct(), "the flight has a verdict already"),
        (~verdict.is_in(VERDICTS).fill_null(False), "the verdict is not forced, chosen or unknown"),
    )
    problems = [
        table.problem(index, fault, _REMEDY) for rows, fault in faults for index in rows.arg_true()
    ]
    written = table.text("extra_delay_cost")
    endless = written.str.contains(r"(?i)^\+?(inf(inity)?|∞)$").fill_null(False)
    finite = written.set(endless, None).alias(key_of("extra_delay_cost"))
    numbers = Table(table.source, table.frame.with_columns(finite), table.headers, table.delimiter)
    cost = read_numbers(numbers, "extra_delay_cost", problems).set(endless, math.inf)
    if problems:
        raise InputError(problems)
    exact = table.text("exact").str.to_lowercase().is_in(["true", "1", "yes", "wahr", "vrai"])
    columns = flight, verdict, cost, exact.fill_null(False)
    return pl.DataFrame(dict(zip(COLUMNS, columns, strict=True)), COLUMNS)


def verdict_in_words(row: Mapping[str, Any]) -> str:
    """From a row of `with_verdicts`; empty if it has no verdict."""
    meaning = {
        None: "",
        "forced": "Forced to be critical: every plan as good leaves it so.",
        "chosen": "Critical by choice: in another plan, just as good, it is not.",
        "unknown": "It is not known whether a plan as good could leave it uncritical.",
    }[row["verdict"]]
    cost = row["extra_delay_cost"]
    if row["verdict"] in (None, "chosen") or cost is None or not (cost or row["exact"]):
        return meaning
    if math.isinf(cost):
        return f"{meaning} No plan at all frees it."
    if not cost:
        lost = ", but would lose flexibility" * (row["verdict"] == "forced")
        return f"{meaning} Freeing it would add no delay cost{lost}."
    amount = f"{cost:g}" if row["exact"] else f"at least {cost:g}"
    return f"{meaning} Freeing it would add {amount} to the delay cost."
