"""HiGHS with its sharp edges covered.

It raises nothing, so every status is checked here. Its clocks add up across solves, it does not
see Ctrl-C, and it ties one scheduler to the calling thread, which a caller's own use of highspy
may have sized otherwise: so each solve has a thread of its own.
"""

import logging
import threading
from concurrent.futures import Future
from enum import Enum, auto
from pathlib import Path
from typing import Any, NamedTuple

import highspy
import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from airslack.support.errors import SolverError
from airslack.support.runtime.run import Run

log = logging.getLogger(__name__)
OptionValue = bool | int | float | str
Floats = NDArray[np.float64]
Indices = NDArray[np.int32]

FIRST_SLICE = 4.0  # seconds of simplex between two looks for Ctrl-C; they double
# After a failure, each of these is tried from scratch in turn.
_LP_RETRIES: tuple[dict[str, OptionValue], ...] = (
    {"presolve": "off", "simplex_strategy": 1},
    {"presolve": "on", "simplex_strategy": 4},
    {"presolve": "off", "solver": "ipm"},
)
_MIP_RETRIES: tuple[dict[str, OptionValue], ...] = (
    {"presolve": "off"},
    {"presolve": "off", "mip_feasibility_tolerance": 1e-6, "random_seed": 1},
)


class Ending(Enum):
    OPTIMAL = auto()
    INFEASIBLE = auto()
    STOPPED = auto()  # by the clock, by Ctrl-C, or by the limit on nodes


_Status = highspy.HighsModelStatus
_ENDINGS = {
    _Status.kOptimal: Ending.OPTIMAL,
    _Status.kInfeasible: Ending.INFEASIBLE,
    _Status.kTimeLimit: Ending.STOPPED,
    _Status.kInterrupt: Ending.STOPPED,
    _Status.kSolutionLimit: Ending.STOPPED,
}


class Vectors(NamedTuple):
    """Sparse rows or columns: number k has `values` at `indices`, from starts[k] on."""

    starts: NDArray[Any]
    indices: NDArray[Any]
    values: Floats

    @classmethod
    def of(cls, rows: sparse.csr_array) -> "Vectors":
        return cls(rows.indptr, rows.indices, rows.data)


class Result(NamedTuple):
    ending: Ending
    objective: float = np.inf
    values: Floats | None = None  # None: no solution is known
    bound: float = -np.inf  # of an integer program
    row_duals: Floats | None = None  # of a linear program


class Program:
    """A minimisation that can be changed and solved again. Any failure raises SolverError."""

    def __init__(self, **options: OptionValue) -> None:
        self._highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        self.set_options(**{"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, **options})

    def set_options(self, **options: OptionValue) -> None:
        for name, value in options.items():
            _insist(self._highs.setOptionValue(name, value), f"the option {name} = {value!r}")

    def add_columns(
        self,
        cost: Floats,
        lower: ArrayLike = 0.0,
        upper: ArrayLike = np.inf,
        entries: Vectors | None = None,
    ) -> Indices:
        first, count = self._highs.getNumCol(), len(cost)
        parts = *_spread(count, cost, lower, upper), *_flat(count, entries)
        _insist(self._highs.addCols(count, *parts), "columns")
        return np.arange(first, first + count, dtype=np.int32)

    def add_rows(
        self, lower: ArrayLike, upper: NDArray[Any], entries: Vectors | None = None
    ) -> Indices:
        first, count = self._highs.getNumRow(), len(upper)
        parts = *_spread(count, lower, upper), *_flat(count, entries)
        _insist(self._highs.addRows(count, *parts), "rows")
        return np.arange(first, first + count, dtype=np.int32)

    def make_integer(self, columns: ArrayLike) -> None:
        own = np.asarray(columns, dtype=np.int32)
        whole = np.ones(len(own), dtype=np.uint8)
        _insist(self._highs.changeColsIntegrality(len(own), own, whole), "integer columns")

    def set_costs(self, columns: Indices, cost: ArrayLike) -> None:
        count = len(columns)
        _insist(self._highs.changeColsCost(count, columns, *_spread(count, cost)), "costs")

    def set_column_bounds(self, columns: Indices, lower: ArrayLike, upper: ArrayLike) -> None:
        bounds = _spread(len(columns), lower, upper)
        _insist(self._highs.changeColsBounds(len(columns), columns, *bounds), "column bounds")

    def set_row_bounds(self, row: int, lower: float, upper: float) -> None:
        _insist(self._highs.changeRowBounds(row, lower, upper), "row bounds")

    def start_from(self, values: Floats) -> None:
        """Offer a solution for the first columns."""
        columns = np.arange(len(values), dtype=np.int32)
        if len(values):
            _insist(self._highs.setSolution(len(values), columns, values), "a first solution")

    def solve_lp(self, run: Run) -> Result:
        """From the last basis. The program must have a solution: infeasible counts as failed."""
        if not self._highs.getNumCol():
            return self._without_columns()
        ending = self._solve(run, self._simplex, _LP_RETRIES, (Ending.OPTIMAL, Ending.STOPPED))
        if ending != Ending.OPTIMAL:
            return Result(ending)
        solution = self._highs.getSolution()
        values, duals = np.array(solution.col_value), np.array(solution.row_dual)
        return Result(ending, self._highs.getObjectiveValue(), values, row_duals=duals)

    def solve_mip(self, run: Run) -> Result:
        if not self._highs.getNumCol():
            return self._without_columns()
        ending = self._solve(run, self._branch_and_bound, _MIP_RETRIES, tuple(Ending))
        info = self._highs.getInfo()
        bound = info.mip_dual_bound if info.valid and ending != Ending.INFEASIBLE else -np.inf
        if not info.valid or info.primal_solution_status != highspy.kSolutionStatusFeasible:
            return Result(ending, bound=bound)
        values = np.array(self._highs.getSolution().col_value)
        return Result(ending, info.objective_function_value, values, bound)

    def write(self, path: Path, column_names: list[str]) -> None:
        """As .mps or .lp, by the suffix."""
        model = self._highs.getLp()
        model.col_names_ = column_names
        model.row_names_ = [f"row_{index}" for index in range(model.num_row_)]
        _insist(self._highs.passModel(model), "the names")
        _insist(self._highs.writeModel(str(path)), "to write the model")
        if path.suffix == ".lp" and not np.any(model.col_cost_):
            # HiGHS leaves a zero objective empty, which other solvers do not read.
            text = path.read_bytes().replace(b"obj:", f"obj: 0 {column_names[0]}".encode(), 1)
            path.write_bytes(text)

    def _without_columns(self) -> Result:
        """HiGHS calls this empty, whatever its rows ask for."""
        model = self._highs.getLp()
        if max(model.row_lower_, default=0) > 0 or min(model.row_upper_, default=0) < -1e-9:
            return Result(Ending.INFEASIBLE)
        return Result(Ending.OPTIMAL, 0.0, np.empty(0), 0.0, np.zeros(model.num_row_))

    def _solve(
        self,
        run: Run,
        method: Any,
        retries: tuple[dict[str, OptionValue], ...],
        expected: tuple[Ending, ...],
    ) -> Ending:
        for changes in ({}, *retries):
            usual = {name: self._highs.getOptionValue(name)[1] for name in changes}
            if changes:
                _insist(self._highs.clearSolver(), "to start afresh")
            self.set_options(**changes)
            status = method(run)
            self.set_options(**usual)
            if (ending := _ENDINGS.get(status)) in expected:
                return ending
            log.info("HiGHS ended with %s", status.name)
        raise SolverError(f"HiGHS ended with {status.name}, in {1 + len(retries)} attempts")

    def _simplex(self, run: Run) -> Any:
        """Each new slice loses the simplex some of its progress, so they grow."""
        seconds, status = FIRST_SLICE, _Status.kTimeLimit
        while status == _Status.kTimeLimit and not run.over:
            self.set_options(time_limit=self._highs.getRunTime() + min(seconds, run.remaining))
            status, seconds = self._run(), 2 * seconds
        return status

    def _branch_and_bound(self, run: Run) -> Any:
        def poll(event: Any) -> None:
            event.interrupt(abandoned or run.over)

        abandoned = False
        self.set_options(time_limit=float(run.remaining))
        self._highs.cbMipInterrupt.subscribe(poll)
        try:
            status = self._run()
        except KeyboardInterrupt:
            abandoned = True  # HiGHS is still at work on its thread, and only `poll` can stop it
            raise
        self._highs.cbMipInterrupt.unsubscribe(poll)
        return status

    def _run(self) -> Any:
        done: Future[Any] = Future()

        def work() -> None:
            try:
                failed = self._highs.run() == highspy.HighsStatus.kError
                done.set_result(_Status.kSolveError if failed else self._highs.getModelStatus())
            except Exception as error:
                done.set_exception(SolverError(f"HiGHS raised {error!r}"))

        threading.Thread(target=work, name="highs").start()
        while True:
            try:
                return done.result(timeout=0.1)
            except TimeoutError:  # on Windows an endless wait is deaf to Ctrl-C
                continue


def _insist(status: Any, what: str) -> None:
    # A warning means that entries too small to matter were dropped.
    if status == highspy.HighsStatus.kError:
        raise SolverError(f"HiGHS refused {what}")


def _spread(count: int, *values: ArrayLike) -> list[Floats]:
    return [np.full(count, value, dtype=float) for value in values]


def _flat(count: int, entries: Vectors | None) -> tuple[int, Indices, Indices, Floats]:
    starts, indices, values = entries or (np.zeros(count + 1), np.empty(0), np.empty(0))
    parts = starts[:-1].astype(np.int32), indices.astype(np.int32), values.astype(float)
    return len(values), *parts
