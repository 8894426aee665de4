"""Values that never change, and so results from them that can be kept."""

from collections.abc import Callable, Mapping
from datetime import datetime
from functools import wraps
from typing import Any, NoReturn, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])
KEPT = 4  # results of one function: a day, and the few variants that one run makes of it


class ReadOnlyDict(dict[Any, Any]):
    """Unlike a `MappingProxyType`, it can be pickled, copied and written as JSON."""

    __slots__ = ()

    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        raise TypeError(
            "The parts of a scenario cannot be changed. Make new ones with `dataclasses.replace`, "
            'as in replace(flight, extra={**flight.extra, "airline": "UA"}), and give them to '
            "`Scenario.replace`."
        )

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (dict(self),)


def make_read_only(owner: object, field: str) -> None:
    """For a field of a frozen class. What is no mapping is left for validation."""
    if type(given := getattr(owner, field)) is not ReadOnlyDict and isinstance(given, Mapping):
        object.__setattr__(owner, field, ReadOnlyDict(given))


def _same(one: object, other: object) -> bool:
    return one is other or (isinstance(one, int | datetime) and one == other)


def remembered(function: Function) -> Function:
    """Like `cached_property`, but with arguments: the first keeps the latest results.

    A result serves again only for the very same objects, as comparing them costs too much.
    Times and whole numbers need only be equal.
    """

    @wraps(function)
    def call(owner: object, *others: object) -> Any:
        kept = vars(owner).get(function.__qualname__, ())
        for arguments, result in kept:
            if all(map(_same, arguments, others)):
                return result
        result = function(owner, *others)
        vars(owner)[function.__qualname__] = ((others, result), *kept)[:KEPT]
        return result

    return cast(Function, call)
