"""What a pool runs."""

import hashlib
from collections.abc import Callable, Mapping
from functools import cache
from pathlib import Path
from typing import Any, Protocol

from airslack.support.runtime.memory import SHORT_OF_MEMORY, is_for_want_of_memory


class Task(Protocol):
    """It is self-contained and can be pickled, so that a worker needs no shared disk."""

    @property
    def key(self) -> str:
        """Changes with anything that could change the result."""

    @property
    def labels(self) -> dict[str, Any]:
        """What tells it from the others in a table of results."""

    @property
    def steps(self) -> int:
        """How much it counts for in the progress. It may `poll` with the number that are done."""

    def run(self, poll: Callable[[object], None] | None = None) -> dict[str, Any]:
        """Its figures, fit for JSON, with a `status`. `poll` is called often, and may raise."""


@cache
def code_digest() -> bytes:
    """Of all our source, as the version stays the same between releases."""
    sources = sorted(Path(__file__).parents[1].rglob("*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).digest()


def key_for(options: str, files: Mapping[str, bytes]) -> str:
    """Other code gives other keys, so that it does not resume this one's journal."""
    digest = hashlib.sha256(code_digest() + options.encode())
    for name, content in sorted(files.items()):
        digest.update(name.encode() + content)
    return digest.hexdigest()[:24]


def failure(error: BaseException) -> dict[str, Any]:
    message = (
        SHORT_OF_MEMORY if is_for_want_of_memory(error) else f"{type(error).__name__}: {error}"
    )
    return {"status": "failed", "message": str(message)}
