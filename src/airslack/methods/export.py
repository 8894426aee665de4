"""The paper's MILP as a file for another solver."""

import tempfile
from os import PathLike
from pathlib import Path

import highspy

from airslack.files.output import SIGNATURE, check_file, write_file
from airslack.methods.formulation import Formulation
from airslack.model.errors import InputError, Problem
from airslack.model.scenario import Scenario

_COMMENT = {".mps": "*", ".lp": "\\"}


def export(
    scenario: Scenario, path: str | PathLike[str], *, step: int = 1, delay_cost: float | None = None
) -> None:
    """Write one step as .mps or .lp, to be minimised. Step 2 is held to `delay_cost`.

    Step 2's objective is the shortfall, or minus the total width in periods.
    """
    path = Path(path)
    suffix = path.suffix.lower()
    if suffix not in _COMMENT:
        raise InputError(Problem("is not a model's file name", "End it in .mps or .lp", str(path)))
    if step not in (1, 2) or (step == 2 and (delay_cost is None or not delay_cost >= 0)):
        raise InputError(
            Problem("there is no such step", "Ask for step 1, or step 2 with a delay cost")
        )
    check_file(path)
    formulation = Formulation(scenario)
    objective = (
        formulation.delay_cost() if step == 1 else formulation.second_step(delay_cost or 0.0)
    )
    highs = formulation.model.to_highs(objective)
    program = highs.getLp()
    program.col_names_ = formulation.variable_names()
    program.row_names_ = [f"row_{index}" for index in range(program.num_row_)]
    highs.passModel(program)
    with tempfile.TemporaryDirectory() as folder:
        draft = Path(folder, f"model{suffix}")
        if highs.writeModel(str(draft)) == highspy.HighsStatus.kError:
            raise InputError(
                Problem("could not be written", "Check the space for temporary files", str(path))
            )
        write_file(
            path, f"{_COMMENT[suffix]} {SIGNATURE}: step {step}\n".encode() + draft.read_bytes()
        )
