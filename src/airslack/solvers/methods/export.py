"""The paper's MILP as a file for another solver."""

import tempfile
from pathlib import Path

from airslack.files.output import SIGNATURE, check_file, write_file
from airslack.files.scenario_folder import ScenarioOrPath, as_scenario
from airslack.solvers.methods.formulation import Formulation
from airslack.support.arguments import AnyPath, public
from airslack.support.errors import InputError, Problem, SolverError

_COMMENT = {".mps": "*", ".lp": "\\"}


@public
def export(
    scenario: ScenarioOrPath,
    path: AnyPath,
    *,
    step: int = 1,
    delay_cost: float | None = None,
) -> None:
    """Write one step of the paper's MILP for another solver, to be minimised.

    Args:
        scenario: The day to formulate.
        path: The file to write, ending in .mps or .lp.
        step: 1 for the delay cost. 2 for the shortfall, or minus the total width in periods.
        delay_cost: What step 2 is held to.

    Raises:
        InputError: An argument is wrong, the MILP cannot state the scenario, or the file cannot
            be written or is one that airslack did not write.
    """
    scenario = as_scenario(scenario)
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
    with tempfile.TemporaryDirectory() as folder:
        draft = Path(folder, f"model{suffix}")
        try:
            formulation.model.program(objective).write(draft, formulation.variable_names())
        except SolverError as error:
            remedy = "Check the space for temporary files, and the size of the weights"
            raise InputError(Problem(f"was not written: {error}", remedy, str(path))) from None
        write_file(
            path, f"{_COMMENT[suffix]} {SIGNATURE}: step {step}\n".encode() + draft.read_bytes()
        )
