"""What the public functions accept, judged by their annotations. Anything else is an InputError."""

import inspect
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from functools import wraps
from numbers import Real
from os import PathLike
from types import NoneType, UnionType
from typing import Any, Literal, ParamSpec, TypeVar, Union, get_args, get_origin

from airslack.support.errors import InputError, Problem
from airslack.support.runtime.forks import refuse_a_broken_fork

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")
AnyPath = str | PathLike[str]

_CALLED: dict[Any, str] = {
    str: "text",
    int: "a whole number",
    float: "a number",
    bool: "True or False",
    PathLike: "a path",
    Mapping: "a dict",
    Callable: "a function",
    Sequence: "a list",
    Iterable: "a list",
}


def public(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """`checked`, for a function that may use polars, which a fork can leave unable to work."""
    inner = checked(function)

    @wraps(function)
    def call(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Returned:
        refuse_a_broken_fork()
        return inner(*arguments, **keywords)

    return call


def checked(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """Check each call's arguments. 5.0 passes for a whole number, and any iterable for a list."""
    signature = inspect.signature(function)

    @wraps(function)
    def call(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Returned:
        given, problems = signature.bind(*arguments, **keywords), []
        for name, value in given.arguments.items():
            parameter = signature.parameters[name]
            try:
                wanted = parameter.annotation
                stands_for_empty = value is None and parameter.default == ()
                given.arguments[name] = () if stands_for_empty else _fitted(value, wanted)
            except _Misfit as misfit:
                verb = "is" if misfit.args[0] is value else "holds"
                message = f"{name} {verb} {described(misfit.args[0])}"
                problems.append(Problem(message, f"Give {_wanted(misfit.args[1])}"))
        if problems:
            raise InputError(problems)
        return function(*given.args, **given.kwargs)

    return call


def out_of_range(**ranges: tuple[float, float, float]) -> list[Problem]:
    """For each name, its value, the least allowed and the most."""
    return [
        Problem(f"{name} is {value!r}", f"Give a value from {low:,} to {high:,}")
        for name, (value, low, high) in ranges.items()
        if not (isinstance(value, int | float | Real) and low <= value <= high)
    ]


def described(value: object) -> str:
    """A plain value as it is written, and any other by its type."""
    if value is None or isinstance(value, str | Real):
        return f"{value!r:.60}"
    return _with_article(type(value).__name__)


class _Misfit(Exception):
    """Its arguments are a value, and the annotation that it does not fit."""


def _fitted(value: Any, wanted: Any) -> Any:
    kind, parts = get_origin(wanted) or wanted, get_args(wanted)
    if kind in (Union, UnionType):
        inner = _Misfit(value, wanted)
        for part in parts:
            try:
                return _fitted(value, part)
            except _Misfit as misfit:
                inner = inner if misfit.args[0] is value else misfit
        raise inner
    if not _fits(value, kind, parts):
        raise _Misfit(value, wanted)
    if kind is Sequence:
        return [_fitted(item, parts[0]) for item in value]
    if kind is Mapping and not all(_fits(key, parts[0], ()) for key in value):
        raise _Misfit(next(key for key in value if not _fits(key, parts[0], ())), parts[0])
    return int(value) if kind is int else value


def _fits(value: Any, kind: Any, parts: tuple[Any, ...]) -> bool:
    if kind in (Any, inspect.Parameter.empty):
        return True
    if kind is Literal:
        return isinstance(value, str) and value in parts
    if kind is bool:
        return isinstance(value, Hashable) and value in (True, False, None)
    if kind in (int, float):
        return isinstance(value, Real) and (kind is float or float(value).is_integer())
    is_collection = isinstance(value, Iterable) and not isinstance(value, str | bytes)
    if kind in (Sequence, Iterable):
        return is_collection and not isinstance(value, Mapping)
    # Any library's frame will do, and the table reader says so if it does not.
    return is_collection if kind.__name__ == "DataFrame" else isinstance(value, kind)


def _wanted(annotation: Any) -> str:
    kind, parts = get_origin(annotation) or annotation, get_args(annotation)
    if kind in (Union, UnionType):
        is_path = PathLike[str] in parts
        words = [_wanted(p) for p in parts if p is not NoneType and not (is_path and p is str)]
    elif kind is Literal:
        words = [*map(repr, parts)]
    else:
        return _CALLED.get(kind) or _with_article(kind.__name__)
    return " or ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


def _with_article(noun: str) -> str:
    return f"{'an' if noun[0] in 'AEIOUaeiou' else 'a'} {noun}"
