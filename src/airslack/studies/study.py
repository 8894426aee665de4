"""Many cases in parallel, into one tidy table."""

import inspect
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, product
from os import PathLike
from pathlib import Path
from typing import Any

import polars as pl

from airslack.files.output import check_folder, csv_bytes, write_folder
from airslack.files.replacement import current_files
from airslack.files.scenario_columns import COLUMNS
from airslack.files.scenario_folder import ScenarioOrPath, scenario_files
from airslack.model.scenario import Scenario
from airslack.model.settings import KEYS
from airslack.parallel.running import OnProgress, run_tasks, worker_problems
from airslack.solvers.methods import DEFAULT_TIME_LIMIT, METHODS
from airslack.sources.generators.grid import generate_grid
from airslack.studies.cases import DELAYS, FIGURES, WIDTHS, Case
from airslack.studies.summary_columns import from_summary, summary_key
from airslack.support.arguments import AnyPath, public
from airslack.support.described import Described
from airslack.support.errors import InputError, Problem
from airslack.support.wording import suggestion

MAX_CASES = 1_000_000
GENERATOR_KEYS = {
    name: type(parameter.default)
    for name, parameter in inspect.signature(generate_grid).parameters.items()
    if parameter.kind is parameter.KEYWORD_ONLY
} | {"day": str}

_WIDTHS = {
    "narrow": "are no wider than `min_window_min`, and narrower than `max_window_min`",
    "middle": "are wider than `min_window_min`, and are not `max_window_min` wide",
    "wide": "are `max_window_min` wide, even if that is also the least width",
}
_IF_SOLVED = "The column is left out if no case has a plan."
DESCRIBED_FIGURES = {  # a reproduction's results have these too, and the last ones
    "method": "This is the method by which the case was solved, such as `joint`.",
    **from_summary(*FIGURES),
    "status": (
        f"This is the plan's {summary_key('status')}. Without a plan it is `infeasible` if none "
        "exists, `no plan found` if that is not proved, `bad input` if the case was refused, or "
        "`failed` after any other error."
    ),
    **{
        f"{width}_windows": f"This many of the plan's windows {_WIDTHS[width]}. {_IF_SOLVED}"
        for width in WIDTHS
    },
    **{
        f"{off}_to_{on}_flights": (
            f"These flights have a take-off window that counts in `{off}_windows`, and a landing "
            f"window that counts in `{on}_windows`. {_IF_SOLVED}"
        )
        for off, on in product(WIDTHS, repeat=2)
    },
}
DESCRIBED_LAST = {
    "message": "This says why the case has no plan. It is empty if it has one.",
    **from_summary(*DELAYS),
}
DESCRIBED = (
    Described(
        "results.csv",
        "A row is one case: a scenario, one value of each key in `vary`, and a method. Each varied "
        "key has a column of its own name, except that the generator's `flights` is called "
        "`grid_flights`. The plan's figures are empty for a case without a plan.",
        {
            "scenario": (
                "This is the scenario's path as it was given, or the name of a `Scenario`. A "
                "generated one is called `grid seed 0` or the like."
            ),
            "seed": (
                "The scenario was generated from this seed, and it is empty for one that was "
                "given. The column appears only with `seeds`."
            ),
            **DESCRIBED_FIGURES,
            **DESCRIBED_LAST,
        },
    ),
)


@public
def run_study(
    scenarios: ScenarioOrPath | Sequence[ScenarioOrPath] = (),
    *,
    seeds: Sequence[int] = (),
    vary: Mapping[str, Sequence[Any]] | None = None,
    methods: str | Sequence[str] = ("joint",),
    time_limit: float = DEFAULT_TIME_LIMIT,
    gap: float = 0.0,
    out: AnyPath | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    on_progress: OnProgress | None = None,
) -> pl.DataFrame:
    """Solve every scenario with every combination in `vary`, by every method.

    Ctrl-C drops the cases under way. With `out`, the same call then goes on where it stopped.

    Args:
        scenarios: One or several, each a `Scenario`, a folder or a workbook.
        seeds: For `generate`: each is one more scenario.
        vary: The values to try, by setting or by argument of `generate`.
        methods: Names that `solve` takes.
        time_limit: Seconds for each case.
        gap: As for `solve`.
        out: A folder for results.csv, and for the record of finished cases.
        workers: How many local processes solve. By default, one for each usable core.
        scheduler: The address of a Dask scheduler, whose workers then solve instead.
        on_progress: Called with the number of cases done, and of all cases.

    Returns:
        A row for each case. One without a plan has a `status` and a `message` that say why.

    Raises:
        InputError: An argument is wrong, `out` cannot be written, or the scheduler does not
            answer or is lost.
    """
    scenarios = [scenarios] if isinstance(scenarios, Scenario | str | PathLike) else scenarios
    methods = [methods] if isinstance(methods, str) else methods
    lone = str | int | float
    vary = {key: [v] if isinstance(v, lone) else [*v] for key, v in (vary or {}).items()}
    _check(scenarios, seeds, vary, methods, workers)
    for_generator = _combinations({k: v for k, v in vary.items() if k in GENERATOR_KEYS})
    for_solve = _combinations({k: v for k, v in vary.items() if k not in GENERATOR_KEYS})

    def cases() -> Iterator[Case]:
        # Folders are read as their turn comes, so that a season of days is never in memory.
        sources: Iterator[tuple[str, dict[str, bytes], dict[str, Any]]] = chain(
            (
                (day.name, scenario_files(day), {})
                if isinstance(day, Scenario)
                else (str(day), _files(Path(day)), {})
                for day in scenarios
            ),
            (
                (f"grid seed {seed}", {}, {"seed": seed, **values})
                for seed, values in product(seeds, for_generator)
            ),
        )
        for name, files, generator in sources:
            for settings, method in product(for_solve, methods):
                options = {"method": method, "time_limit": time_limit, "gap": gap}
                yield Case(name, files, generator, settings, options)

    total = (len(scenarios) + len(seeds) * len(for_generator)) * len(for_solve) * len(methods)
    folder = None if out is None else Path(out)
    if folder:
        check_folder(folder, "study", ["results.csv"])
    table = run_cases(cases(), total, folder, workers, scheduler, on_progress)
    if folder:
        write_folder(folder, "study", {"results.csv": csv_bytes(table)})
    return table


def _check(
    scenarios: Sequence[ScenarioOrPath],
    seeds: Sequence[int],
    vary: Mapping[str, Sequence[Any]],
    methods: Sequence[str],
    workers: int | None,
) -> None:
    known, size = [*KEYS, *GENERATOR_KEYS], (len(scenarios) + len(seeds)) * len(methods)
    problems = [
        Problem("no such folder or file", "Check the path", str(p))
        for p in scenarios
        if not (isinstance(p, Scenario) or Path(p).exists())
    ]
    problems += [
        Problem(f"the method is {m!r}", f"Choose from {', '.join(METHODS)}")
        for m in methods
        if m not in METHODS
    ]
    for key, values in vary.items():
        size *= len(values)
        if key not in known:
            problems.append(
                Problem(
                    f"{key!r} cannot be varied", suggestion(key, known, f"Vary {', '.join(known)}")
                )
            )
        elif key in GENERATOR_KEYS and not seeds:
            problems.append(Problem(f"{key!r} belongs to the generator", "Give `seeds`"))
    if not 0 < size <= MAX_CASES:
        problems.append(
            Problem(
                f"the study has {size:,} cases",
                f"Give scenarios or `seeds`, for up to {MAX_CASES:,} cases",
            )
        )
    problems += worker_problems(workers)
    if problems:
        raise InputError(problems)


def _combinations(values: Mapping[str, Sequence[Any]]) -> list[dict[str, Any]]:
    return [dict(zip(values, chosen, strict=True)) for chosen in product(*values.values())]


def _files(path: Path) -> dict[str, bytes]:
    """All that `read_scenario` could plan with."""
    if path.name.lower() == "scenario.toml":
        path = path.parent
    stems = tuple(f"{name}." for name in (*COLUMNS, "scenario"))
    files = {path.name: path} if path.is_file() else current_files(path)
    return {
        name: file.read_bytes()
        for name, file in files.items()
        if file.is_file() and (name.lower().startswith(stems) or name.lower().endswith(".xlsx"))
    }


def run_cases(
    cases: Iterable[Case],
    total: int,
    folder: Path | None,
    workers: int | None,
    scheduler: str | None,
    on_progress: OnProgress | None,
) -> pl.DataFrame:
    """A row for each case, in order. Those in the folder's journal are not run again."""
    rows = run_tasks(cases, total, folder, workers, scheduler, on_progress)
    table = pl.from_dicts(rows, infer_schema_length=None)
    outcome = [*FIGURES, "message", *DELAYS]
    table = table.with_columns(
        pl.lit(None).alias(name) for name in outcome if name not in table.columns
    )
    counts = [
        c
        for c in table.columns
        if c.endswith(("_windows", "_flights")) and c not in outcome and c != "grid_flights"
    ]
    return table.select(pl.exclude(*outcome, *counts), *FIGURES, *counts, "message", *DELAYS)
