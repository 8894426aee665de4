"""A mapping, some of whose values are worked out when one of them is first read."""

import threading
from collections.abc import Callable, Collection, Iterator, Mapping
from typing import Any, TypeVar

Value = TypeVar("Value")


class Deferred(Mapping[str, Value]):
    """Any thread may read it. A copy or a pickle is a plain dict.

    Args:
        drafts: Every key, in order.
        pending: The keys whose drafts are incomplete.
        finish: It gives their values. It is dropped afterwards, with all that it holds.
    """

    def __init__(
        self,
        drafts: Mapping[str, Value],
        pending: Collection[str],
        finish: Callable[[], Mapping[str, Value]],
    ) -> None:
        self._values, self._pending, self._lock = dict(drafts), pending, threading.Lock()
        self._finish: Callable[[], Mapping[str, Value]] | None = finish

    def __getitem__(self, key: str) -> Value:
        if key in self._pending:
            with self._lock:
                if self._finish:
                    self._values, self._finish = self._values | dict(self._finish()), None
        return self._values[key]

    def __contains__(self, key: object) -> bool:
        return key in self._values

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __or__(self, other: Mapping[str, Value]) -> dict[str, Value]:
        return {**self, **other}

    def copy(self) -> dict[str, Value]:
        return dict(self)

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (dict(self),)

    def __repr__(self) -> str:
        return repr(dict(self))


def draft(values: Mapping[str, Value], key: str) -> Value:
    """The value as far as it is known, without working anything out."""
    return values._values[key] if isinstance(values, Deferred) else values[key]
