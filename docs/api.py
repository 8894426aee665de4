"""Writes api.md from the docstrings of the public names: `make docs`."""

import inspect
import re
import textwrap
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

import airslack

PAGE = Path(__file__).with_name("api.md")
INTRODUCTION = """# API reference

<!-- Made from the docstrings by `make docs`. Edit those, and not this page. -->

Every name in `airslack`. [Python](python.md) has examples, and [Files](files.md) the columns of
the tables.
"""
LISTS = ("Args", "Attributes", "Raises", "Warns")
SECTIONS = (*LISTS, "Returns", "Yields", "Example", "Examples", "Note")
WIDTH = 100


def public() -> dict[str, Any]:
    """Functions, then classes."""
    things = {name: getattr(airslack, name) for name in airslack.__all__ if name[0] != "_"}
    return dict(sorted(things.items(), key=lambda item: (inspect.isclass(item[1]), item[0])))


def members(kind: type) -> Iterator[tuple[str, Any]]:
    """The methods and properties that airslack gives a class."""
    ours = [base for base in kind.__mro__[::-1] if base.__module__.startswith("airslack")]
    for name, member in {k: v for base in ours for k, v in vars(base).items()}.items():
        member = member.__func__ if isinstance(member, classmethod | staticmethod) else member
        if name[0] != "_" and (inspect.isfunction(member) or is_property(member)):
            yield name, member


def is_property(member: Any) -> bool:
    return isinstance(member, property | cached_property)


def parameters(thing: Any) -> list[inspect.Parameter]:
    try:
        found = inspect.signature(thing).parameters.values()
    except ValueError:  # a bare exception
        return []
    return [parameter for parameter in found if parameter.name not in ("self", "cls")]


def sections(thing: Any) -> dict[str, str]:
    """A Google-style docstring by its headings. The text before the first has the heading ''."""
    parts = re.split(rf"^({'|'.join(SECTIONS)}):\n", inspect.getdoc(thing) or "", flags=re.M)
    texts = (textwrap.dedent(text).strip() for text in parts[::2])
    return dict(zip(["", *parts[1::2]], texts, strict=True))


def entries(section: str) -> dict[str, str]:
    """The `name: text` entries of a section."""
    parts = (entry.partition(":") for entry in re.split(r"\n(?=\S)", section) if entry)
    return {name: " ".join(text.split()) for name, _, text in parts}


def _type(annotation: Any) -> str:
    """The same on every version of Python, and without the modules."""
    text = annotation if isinstance(annotation, str) else inspect.formatannotation(annotation)
    text = re.sub(r"ForwardRef\('(.*?)'\)", r"\1", text)
    text = re.sub(r"Optional\[(.*)\]", r"\1 | None", text)
    return re.sub(r"\b(?:[a-z_]\w*\.)+(?=[A-Za-z])", "", text)


def _signature(name: str, thing: Any) -> str:
    words, starred = [], False
    for p in parameters(thing):
        if p.kind is p.KEYWORD_ONLY and not starred:
            words.append("*")
        starred |= p.kind in (p.KEYWORD_ONLY, p.VAR_POSITIONAL)
        word = {p.VAR_POSITIONAL: "*", p.VAR_KEYWORD: "**"}.get(p.kind, "") + p.name
        if p.annotation is not p.empty:
            word += f": {_type(p.annotation)}"
        if p.default is not p.empty:
            word += f" = {p.default!r}".replace("<factory>", "...")
        words.append(word)
    result = ""
    if inspect.isfunction(thing):
        result = f" -> {_type(inspect.signature(thing).return_annotation)}"
    line = f"{name}({', '.join(words)}){result}"
    if len(line) > WIDTH - 4:
        line = "".join([f"{name}(\n", *(f"    {word},\n" for word in words), f"){result}"])
    return textwrap.indent(line, "    ")


def _table(heading: str, rows: dict[str, str]) -> str:
    cells = {f"`{name}`": text.replace("|", r"\|") for name, text in rows.items()}
    lines = [f"| {heading} | |", "|---|---|", *(f"| {a} | {b} |" for a, b in cells.items())]
    return "\n".join(lines)


def _entry(name: str, thing: Any) -> Iterator[str]:
    if inspect.isfunction(thing) or parameters(thing):
        yield _signature(name, thing)
    for heading, text in sections(thing).items():
        if heading in LISTS:
            yield _table("Parameters" if heading == "Args" else heading, entries(text))
        else:
            yield f"**{heading}:** {text}" if heading else text


def page() -> str:
    things, blocks = public(), [INTRODUCTION.strip()]
    for title, test in (("Functions", inspect.isfunction), ("Classes", inspect.isclass)):
        links = [f"[`{name}`](#{name.lower()})" for name, thing in things.items() if test(thing)]
        blocks.append(textwrap.fill(f"**{title}:** {', '.join(links)}", WIDTH))
    for name, thing in things.items():
        blocks += [f"## {name}", *_entry(name, thing)]
        found = dict(members(thing)) if inspect.isclass(thing) else {}
        if properties := {key: member for key, member in found.items() if is_property(member)}:
            texts = {key: " ".join((p.__doc__ or "").split()) for key, p in properties.items()}
            blocks.append(_table("Properties", texts))
        for key, member in found.items():
            if key not in properties:
                blocks += [f"### {name}.{key}", *_entry(key, member)]
    return "\n\n".join(blocks) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")
