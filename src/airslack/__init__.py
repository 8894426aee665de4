"""Time windows for air traffic flow management.

Names are imported on first use, so that a command pays only for the libraries that it needs.
"""

from importlib import import_module
from typing import Any

from airslack.version import __version__

_HOMES = {
    "analysis.advice": ["advise"],
    "analysis.comparison": ["compare"],
    "analysis.demand": ["demand"],
    "analysis.explanation": ["explain"],
    "analysis.simulation": ["simulate"],
    "check": ["Violation", "check_plan"],
    "files.scenario_folder": ["read_capacities", "read_scenario", "write_scenario"],
    "files.scenario_tables": ["scenario_from_frames", "scenario_to_frames"],
    "importing": ["import_scenario"],
    "methods.export": ["export"],
    "model.capacity": ["Capacity"],
    "model.errors": ["InputError", "InputWarning", "NoPlanError"],
    "model.flight": ["Flight"],
    "model.route": ["Leg", "Route"],
    "model.run": ["Progress"],
    "model.scenario": ["Scenario"],
    "model.settings": ["Settings"],
    "model.summary": ["Summary"],
    "plan": ["Plan", "read_plan"],
    "report.figures": ["Figures"],
    "report.page": ["write_report"],
    "solving": ["solve"],
    "sources.grid": ["generate"],
    "study.reproduction": ["reproduce"],
    "study.runner": ["run_study"],
}
_HOME_OF = {name: home for home, names in _HOMES.items() for name in names}
__all__ = ["__version__", *_HOME_OF]


def __getattr__(name: str) -> Any:
    if name not in _HOME_OF:
        raise AttributeError(f"module 'airslack' has no attribute {name!r}")
    return getattr(import_module(f"airslack.{_HOME_OF[name]}"), name)
