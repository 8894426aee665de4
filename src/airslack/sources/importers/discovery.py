"""A format is one module: whatever in a package has a `FORMAT` is used."""

import importlib
import pkgutil
from functools import cache
from typing import Any


@cache
def formats_in(package: str) -> tuple[Any, ...]:
    """The `FORMAT` of each of the package's modules that has one, in order of their names."""
    found = pkgutil.iter_modules(importlib.import_module(package).__path__)
    modules = (importlib.import_module(f"{package}.{module.name}") for module in found)
    return tuple(module.FORMAT for module in modules if hasattr(module, "FORMAT"))
