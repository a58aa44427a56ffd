"""Runs the examples of a page of the manual.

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

from helpers import ROOT

BIN = Path(sys.executable).parent
SURFACE = runpy.run_path(ROOT / "tools/surface.py")
BLOCK = SURFACE["BLOCK"]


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


def run_examples(blocks, cli, tmp_path):
    runpy.run_path(ROOT / "tools/demo.py")["write_graph"](tmp_path)
    for language, key, value, text in blocks:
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
