"""Every public name is documented in full, and docs/api.md says the same."""

import ast
import inspect
import runpy
import textwrap
from pathlib import Path
from types import SimpleNamespace

import pytest

import airslack

api = SimpleNamespace(**runpy.run_path(str(Path(__file__).parents[2] / "docs" / "api.py")))
ERRORS = {"InputError", "NoPlanError"}
DOCUMENTED = api.public() | {
    f"{name}.{key}": member
    for name, kind in api.public().items()
    if inspect.isclass(kind)
    for key, member in api.members(kind)
}


FOUND = {}


def errors_of(function):
    """Our errors that it raises, or lets through from our functions that it calls by name."""
    function = inspect.unwrap(function)
    if function in FOUND or not function.__module__.startswith("airslack"):
        return FOUND.get(function, set())
    FOUND[function] = set()  # which is what a call of itself adds

    def walk(node):
        if isinstance(node, ast.Try):
            caught = {n.id for h in node.handlers for n in ast.walk(h.type) if hasattr(n, "id")}
            rest = [*node.handlers, *node.orelse, *node.finalbody]
            return (set().union(*map(walk, node.body)) - caught).union(*map(walk, rest))
        found = set().union(*map(walk, ast.iter_child_nodes(node)))
        if isinstance(node, ast.Raise) and isinstance(node.exc, ast.Call):
            found |= {ast.unparse(node.exc.func)} & ERRORS
        if isinstance(node, ast.Call) and isinstance(node.func, ast.Name):
            called = inspect.unwrap(function.__globals__.get(node.func.id))
            if called is inspect.unwrap(airslack.solve):
                found |= ERRORS
            elif inspect.isfunction(called):  # a method's NoPlanError depends on its arguments
                found |= errors_of(called) - {"NoPlanError"}
        return found

    FOUND[function] = walk(ast.parse(textwrap.dedent(inspect.getsource(function))))
    return FOUND[function]


def test_errors_are_found_behind_other_functions():
    assert errors_of(airslack.read_plan) == {"InputError"}


@pytest.mark.parametrize("name", DOCUMENTED)
def test_parameters_result_and_errors_are_documented(name):
    thing = DOCUMENTED[name]
    sections = api.sections(thing)
    assert thing.__doc__ and sections[""], "it needs a docstring"
    if api.is_property(thing):
        return
    entries = api.entries(sections.get("Args", ""))
    wanted = {parameter.name for parameter in api.parameters(thing)}
    if inspect.isclass(thing):
        entries |= api.entries(sections.get("Attributes", ""))
    described = {n.strip(" *") for names, text in entries.items() if text for n in names.split(",")}
    assert wanted <= described, "Args: (or a class's Attributes:) must give each parameter"
    if inspect.isfunction(thing):
        assert described <= wanted, "Args: names a parameter that is not there"
        if inspect.signature(thing).return_annotation is not None:
            assert sections.get("Returns") or sections.get("Yields"), "it needs Returns:"
        assert errors_of(thing) <= set(api.entries(sections.get("Raises", ""))), "see Raises:"


def test_the_page_is_current():
    current = api.PAGE.read_text(encoding="utf-8") == api.page()
    assert current, "docs/api.md is out of date: run `make docs` (or `python docs/api.py`)"
