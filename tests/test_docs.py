"""Runs the examples in the manual.

A block with a `title` is saved as that file. A `console` block's commands must succeed, and print
what follows them, if anything does. A `python` block is run, and one with a `format` is read.
"""

import os
import re
import runpy
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

import nuri_core as nuri
from nuri_core._run.computation import general_options

from helpers import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r'^```(\w+)(?: (\w+)="(.*)")?\n((?s:.*?))^```', re.MULTILINE)
BIN = Path(sys.executable).parent


def run_command(command, cli, folder):
    if command.startswith("nuri ") and not re.search(r"--load|dask|outreach|\|", command):
        done = cli(*shlex.split(command)[1:])
        assert done.status == 0, done.err
        return done.out
    if command.startswith("pip install"):  # into a folder, so that no other test sees it
        if not (BIN / "uv").exists():
            pytest.skip("installing the tutorial's plugin needs uv, as `make test` has")
        command = f"uv {command} --no-deps --target site --python {shlex.quote(sys.executable)}"
    paths = {"PATH": f"{BIN}{os.pathsep}{os.environ['PATH']}", "PYTHONPATH": str(folder / "site")}
    done = subprocess.run(
        command, shell=True, env=os.environ | paths, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize(
    "page",
    [x for x in PAGES if re.search("```(console|python)", x.read_text())],
    ids=lambda x: x.name,
)
def test_examples(page, cli, tmp_path):
    runpy.run_path(ROOT / "tools/demo.py")["write_graph"](tmp_path)
    for language, key, value, text in BLOCK.findall(page.read_text()):
        if key == "title":
            (tmp_path / value).write_text(text)
        elif key == "format":
            (tmp_path / "example").write_text(text)
            assert nuri.read_graph(tmp_path / "example").origin.format == value
        elif language == "python":
            (tmp_path / "example.py").write_text(text)
            runpy.run_path(str(tmp_path / "example.py"))
        elif language == "console":
            for example in text.split("$ ")[1:]:
                command, _, expected = example.partition("\n")
                printed = run_command(command, cli, tmp_path)
                assert printed == expected or not expected


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\(([^)#\s]*)#?([^)\s]*)\)", BLOCK.sub("", page.read_text())):
        target = page.parent / path if path else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text().lower())
            assert anchor in [re.sub(r"[^\w -]", "", x).replace(" ", "-") for x in headings]


def test_every_general_option_is_described():
    manual = "".join(page.read_text() for page in PAGES)
    flags = [
        x.flag if x.default is not True else f"--no{x.flag[1:]}" for x in general_options().values()
    ]
    assert [flag for flag in flags if f"`{flag}" not in manual] == []
