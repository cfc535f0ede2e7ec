# SPDX-License-Identifier: GPL-3.0-or-later
"""Whatever the manual names exists: flags, files, headings and the public interface."""

import contextlib
import fnmatch
import functools
import io
import os
import re
import runpy
from pathlib import Path

import _prcldpc_setup
import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FLAG = r"(?<![\w-])--[a-z][a-z0-9-]*"
READERS_OWN = {"script.py"}

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def code_in(page):
    """Each span of code, and each line of a shell's."""
    text = page.read_text()
    lines = "".join(re.findall(r"```sh\n(.*?)```", text, re.DOTALL)).replace("\\\n", "")
    spans = re.findall(r"`([^`]+)`", re.sub(r"```.*?```", "", text, flags=re.DOTALL))
    return [" ".join(code.split()) for code in [*spans, *lines.splitlines()]]


@functools.cache
def help_of(*words):
    with contextlib.redirect_stdout(io.StringIO()) as text, pytest.raises(SystemExit) as stop:
        _prcldpc_setup.main([*words, "--help"])
    assert stop.value.code == 0, f"there is no command {words}"
    return text.getvalue()


def subcommands(*words):
    found = re.search(r"^  \{([a-z,-]+)\}", help_of(*words), re.MULTILINE)
    return found[1].split(",") if found else []


def flags_of(*words):
    """With those of its subcommands."""
    listed = re.findall(r"^  (-.*?)(?:  |$)", help_of(*words), re.MULTILINE)
    own = set(re.findall(FLAG, " ".join(listed)))
    return own.union(*(flags_of(*words, name) for name in subcommands(*words)))


@functools.cache
def flags_of_examples():
    text = "".join(path.read_text() for path in (ROOT / "examples").glob("*.grc"))
    names = re.findall(r"- name: (\w+)\n  id: parameter", text)
    return {f"--{name.replace('_', '-')}" for name in names}


def unknown_flags(code):
    """Other people's programs are passed over."""
    used = set(re.findall(FLAG, code))
    if command := re.search(r"(?:^|[ /])prcldpc((?: [a-z]+)*)(?: |$)", code):
        words = []
        for word in command[1].split():
            if subcommands(*words):
                words.append(word)
        return used - flags_of(*words)
    if script := re.search(r"(?:\.ci|benchmarks)/[\w.]+", code):
        return {flag for flag in used if flag not in (ROOT / script[0]).read_text()}
    return used - flags_of() - flags_of_examples() if code.startswith("--") else set()


@functools.cache
def paths():
    found = []
    for folder, folders, files in os.walk(ROOT):
        folders[:] = [name for name in folders if name not in ("build", ".git", "__pycache__")]
        found += [f"{folder}/{name}/" for name in folders] + [f"{folder}/{name}" for name in files]
    return [path.removeprefix(str(ROOT)) for path in found]


def unknown_files(code):
    """Sources, and anything under one of our folders. A page may give just the end of a path."""
    ours = r"(\.ci|benchmarks|docs|examples|grc|include|lib|python|tests)/.*"
    names = [
        word
        for word in code.split()
        if re.fullmatch(rf"{ours}|[\w*][\w*/.-]*(\.(py|cc|h|grc|yml|md|cmake)|/)", word)
        and not re.search(r"NAME|^build/", word)
    ]
    return {
        name
        for name in set(names) - READERS_OWN
        if not any(fnmatch.filter(paths(), f"*/{name}{end}") for end in ("", "/"))
    }


@each_page
def test_every_flag_and_file_exists(page):
    unknown = {code: unknown_flags(code) | unknown_files(code) for code in code_in(page)}
    assert {code: names for code, names in unknown.items() if names} == {}


def test_a_stale_flag_or_file_would_be_seen():
    assert unknown_flags("./run exec prcldpc link send x --radio usrp --ebn0 3") == {"--ebn0"}
    assert unknown_flags("--seed 1 --sead 2") == {"--sead"}
    assert unknown_files("lib/gone.cc tests/gone ruler.cc examples/*.grc") == {
        "lib/gone.cc",
        "tests/gone",
    }


@each_page
def test_every_link_to_a_heading_finds_it(page):
    def anchors(target):
        headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
        return {re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings}

    links = re.findall(r"\]\((?!http)([^)#]*)#([^)]+)\)", page.read_text())
    assert [
        (to, at) for to, at in links if at not in anchors(page.parent / to if to else page)
    ] == []


def test_the_reference_is_current():
    generator = runpy.run_path(str(ROOT / "docs/generate/reference.py"))
    is_current = generator["PAGE"].read_text() == generator["page"]()
    assert is_current, "run: ./run exec python docs/generate/reference.py"
