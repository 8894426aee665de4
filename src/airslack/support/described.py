"""The description of a table, which stands beside the code that makes it.

docs/reference.py makes the manual's reference from these, and a test holds each to its table.
"""

from collections.abc import Mapping
from typing import NamedTuple


class Described(NamedTuple):
    """All texts are whole sentences in Markdown."""

    file: str  # its name, in which `*` stands for a part that varies
    about: str  # what a row is, and any further columns whose names are the user's own
    columns: Mapping[str, str]  # what each holds, in their order
