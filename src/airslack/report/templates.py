"""Filling the HTML templates. Every value is escaped unless it is marked safe here."""

from functools import cache
from importlib.resources import files
from typing import Any

import jinja2
from markupsafe import Markup

from airslack.files.output import SIGNATURE
from airslack.version import __version__


@cache
def _environment() -> jinja2.Environment:
    loader = jinja2.PackageLoader("airslack.report", "assets")
    environment = jinja2.Environment(
        loader=loader, autoescape=True, undefined=jinja2.StrictUndefined
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    environment.filters["number"] = _number
    environment.globals |= {"asset": _asset, "signature": SIGNATURE, "version": __version__}
    return environment


def _asset(name: str) -> Markup:
    return Markup((files("airslack.report") / "assets" / name).read_text(encoding="utf-8"))


def _number(value: Any) -> str:
    if isinstance(value, int | float):
        return f"{value:,.2f}".rstrip("0").rstrip(".")
    return "" if value is None else str(value)


def render(template: str, **values: Any) -> str:
    return _environment().get_template(template).render(**values)
