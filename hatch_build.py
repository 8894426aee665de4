"""The package's description: the README, without links that would lead nowhere from there."""

import re
from pathlib import Path
from typing import Any

from hatchling.metadata.plugin.interface import MetadataHookInterface

_TARGET = r"\((?!https?:)([^)]+)\)"
_PICTURE, _LINK = re.compile(rf"!\[([^\]]*)\]{_TARGET}"), re.compile(rf"\[([^\]]*)\]{_TARGET}")


def description(readme: str, source: str | None) -> str:
    """`source` is the repository's address on a forge, if the project has one."""
    if source:
        readme = _PICTURE.sub(rf"![\1]({source}/raw/main/\2)", readme)
        return _LINK.sub(rf"[\1]({source}/blob/main/\2)", readme)
    # A picture goes with its caption, and a link becomes the name of its file.
    readme = re.sub(rf"{_PICTURE.pattern}\n\n(\*[^*]+\*\n\n)?", "", readme)
    named = _LINK.sub(lambda link: f"{link[1]} (`{link[2].partition('#')[0]}`)", readme)
    return f"{named}\nThe files that are named here are in the source distribution.\n"


class Description(MetadataHookInterface):
    def update(self, metadata: dict[str, Any]) -> None:
        readme = Path(self.root, "README.md").read_text(encoding="utf-8")
        text = description(readme, metadata.get("urls", {}).get("Source"))
        metadata["readme"] = {"content-type": "text/markdown", "text": text}
