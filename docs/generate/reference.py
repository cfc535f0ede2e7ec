# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes docs/reference.md from the docstrings.

usage: ./run exec python docs/generate/reference.py
"""

import ast
import dataclasses
import inspect
import itertools
import re
import textwrap
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from gnuradio import prcldpc

PAGE = Path(__file__).parents[1] / "reference.md"

_HEAD = """# Reference

This page lists every public name of `gnuradio.prcldpc`. It is made from the docstrings by
`./run exec python docs/generate/reference.py`, so `help()` gives the same text."""

_PACKAGES = ("catalogue", "simulation", "analysis", "design")
_SCHEDULERS_METHODS = ("start", "stop", "forecast", "work", "general_work")


def page() -> str:
    sections = _sections()
    parts = [_HEAD, "| Part | Names |\n|---|---|"]
    for title, members in sections.items():
        links = (f"[`{n.rpartition('.')[2]}`](#{n.lower().replace('.', '')})" for n in members)
        parts[-1] += f"\n| {title} | {', '.join(links)} |"
    for title, members in sections.items():
        parts.append(f"## {title}")
        for name, value in members.items():
            parts += _entry(name, value)
    return "\n\n".join(filter(None, parts)) + "\n"


def _sections() -> dict[str, dict[str, Any]]:
    top = {name: getattr(prcldpc, name) for name in prcldpc.__all__ if name not in _PACKAGES}
    codes = {name: value for name, value in top.items() if "._codes." in value.__module__}
    sections = {"Codes": codes, "Blocks": {n: v for n, v in top.items() if n not in codes}}
    for package in _PACKAGES:
        module = getattr(prcldpc, package)
        sections[f"The {package} package"] = {
            f"{package}.{name}": getattr(module, name) for name in module.__all__
        }
    return sections


def _entry(name: str, value: Any) -> Iterator[str]:
    prose, arguments = _docstring(name, value)
    yield f"### {name}"
    yield _wrapped(f"`{_call(name.rpartition('.')[2], value)}`")
    yield prose
    if dataclasses.is_dataclass(value):
        arguments += _fields(value)
    yield "\n".join(_item(f"`{names}`", text) for names, text in arguments)
    if inspect.isclass(value) and (members := list(_members(name, value))):
        yield "Members:"
        yield "\n".join(members)


def _members(owner: str, cls: type) -> Iterator[str]:
    for name, member in vars(cls).items():
        is_property = isinstance(member, property)
        if name.startswith("_") or name in _SCHEDULERS_METHODS:
            continue
        if is_property or inspect.isroutine(member):
            prose, arguments = _docstring(f"{owner}.{name}", getattr(cls, name))
            yield _item(f"`{name if is_property else _call(name, getattr(cls, name))}`", prose)
            yield from (_item(f"`{names}`", text, "  ") for names, text in arguments)


def _call(name: str, value: Any) -> str:
    """Without annotations, whose text differs between versions of Python and NumPy."""
    words: list[str] = []
    for each in inspect.signature(
        value.__init__ if inspect.isclass(value) else value
    ).parameters.values():
        if each.kind == each.KEYWORD_ONLY and not any(word.startswith("*") for word in words):
            words.append("*")
        word = str(each.replace(annotation=each.empty))
        if each.name != "self":
            words.append(re.sub("=<.*", "=...", word).replace("'", '"'))
    return f"{name}({', '.join(words)})"


def _docstring(name: str, value: Any) -> tuple[str, list[tuple[str, str]]]:
    """The prose, and each argument with its text."""
    text = inspect.cleandoc(value.__doc__ or "")
    if not text or text.startswith(f"{name.rpartition('.')[2]}("):  # as a dataclass makes up
        raise ValueError(f"{name} is public, so it needs a docstring")
    prose, _, rest = text.partition("\nArgs:\n")
    listed, _, after = rest.partition("\n\n")
    arguments = re.findall(r"^    (\w[\w, ]*): (.*(?:\n {8}.*)*)", listed, re.MULTILINE)
    return f"{prose.strip()}\n\n{after}".strip(), arguments


def _fields(cls: Any) -> list[tuple[str, str]]:
    """Python drops the string after a field, so it is read from the source."""
    [definition] = ast.parse(inspect.getsource(cls)).body
    assert isinstance(definition, ast.ClassDef)
    return [
        (ast.unparse(field.target), str(note.value.value))
        for field, note in itertools.pairwise(definition.body)
        if isinstance(field, ast.AnnAssign)
        and isinstance(note, ast.Expr)
        and isinstance(note.value, ast.Constant)
    ]


def _item(name: str, text: str, indent: str = "") -> str:
    return _wrapped(f"{name}: {text}", f"{indent}- ")


def _wrapped(text: str, bullet: str = "") -> str:
    return textwrap.fill(
        " ".join(text.split()),
        104,
        initial_indent=bullet,
        subsequent_indent=" " * len(bullet),
        break_on_hyphens=False,
        break_long_words=False,
    )


if __name__ == "__main__":
    PAGE.write_text(page())
