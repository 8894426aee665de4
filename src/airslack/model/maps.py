"""The parts of a scenario's map."""

from typing import Any


def feature(name: str, kind: str, geometry: dict[str, Any]) -> dict[str, Any]:
    """A place on a scenario's map."""
    return {"type": "Feature", "properties": {"name": name, "kind": kind}, "geometry": geometry}
