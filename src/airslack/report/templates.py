"""Filling the HTML templates. Every value is escaped unless it is marked safe here."""

import base64
from collections.abc import Iterable
from functools import cache
from importlib.resources import files
from typing import Any

import jinja2
from markupsafe import Markup

from airslack.files.output import SIGNATURE
from airslack.support.wording import counted
from airslack.version import __version__


@cache
def _environment(package: str) -> jinja2.Environment:
    packages = dict.fromkeys((package, "airslack.report"))
    loader = jinja2.ChoiceLoader([jinja2.PackageLoader(name, "assets") for name in packages])
    environment = jinja2.Environment(
        loader=loader, autoescape=True, undefined=jinja2.StrictUndefined
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    environment.filters |= {"number": _number, "counted": counted}
    environment.globals |= {
        "asset": _asset,
        "modules": _modules(packages),
        "signature": SIGNATURE,
        "version": __version__,
    }
    return environment


@jinja2.pass_environment
def _asset(environment: jinja2.Environment, name: str) -> Markup:
    assert environment.loader
    return Markup(environment.loader.get_source(environment, name)[0])


def _modules(packages: Iterable[str]) -> dict[str, str]:
    """An import map, which lets the scripts be modules and a page be one file, with no build."""
    found = {}
    for package in packages:
        for script in sorted((files(package) / "scripts").iterdir(), key=lambda own: own.name):
            if script.name.endswith(".js"):
                name = f"{package.removeprefix('airslack.')}/{script.name}"
                source = script.read_bytes() + f"//# sourceURL={name}".encode()
                found[name] = f"data:text/javascript;base64,{base64.b64encode(source).decode()}"
    return found


def _number(value: Any) -> str:
    if isinstance(value, int | float):
        return f"{value:,.2f}".rstrip("0").rstrip(".")
    return "" if value is None else str(value)


def render(template: str, package: str = "airslack.report", /, **values: Any) -> str:
    """`package` has assets and scripts of its own, which may build on those of the report."""
    return _environment(package).get_template(template).render(**values)
