"""Runs the examples of a page of the manual.

A block with a `title` is saved as that file. A `python` block is run, and one with a `format` is
read. A `console` block's commands must succeed, and print what follows them. Where nothing follows,
`check_outcome` must know what to expect of the command.
"""

import csv
import json
import os
import re
import runpy
import shlex
import subprocess
import sys
from importlib import metadata
from pathlib import Path

import pytest

import nuri_core as nuri

from helpers import ROOT

BIN = Path(sys.executable).parent
SURFACE = runpy.run_path(ROOT / "tools/surface.py")
BLOCK = SURFACE["BLOCK"]
_COMPLETE = re.compile(r"(?m)^([\d,]+) results?(, proven| \w+, and there are no others)")


def run_command(command, cli, folder):
    if command.startswith("nuri ") and not re.search(r"--load|dask|outreach|\|", command):
        done = cli(*shlex.split(command)[1:])
        assert done.status == 0, done.err
        return done.out, done.err
    if command.startswith("pip install"):  # into a folder, so that no other test sees it
        if not (BIN / "uv").exists():
            pytest.skip("installing the tutorial's plugin needs uv, as `make test` has")
        command = f"uv {command} --no-deps --target site --python {shlex.quote(sys.executable)}"
    paths = {"PATH": f"{BIN}{os.pathsep}{os.environ['PATH']}", "PYTHONPATH": str(folder / "site")}
    done = subprocess.run(
        command, shell=True, env=os.environ | paths, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done.stdout, done.stderr


def check_outcome(command, out, err, folder):
    """Check a command whose output the page does not show."""
    words = shlex.split(command)
    if command.startswith("pip install"):
        (installed,) = metadata.distributions(path=[str(folder / "site")])
        assert installed.entry_points.select(group="nuri")
    elif words[1] == "convert":
        graph = nuri.read_graph(folder / words[3])
        assert f"{graph.vertex_count:,} vertices, {graph.edge_count:,} edges" in err
    elif words[1] == "info":
        graph = nuri.read_graph(folder / words[2])
        assert re.search(rf"vertices +{graph.vertex_count:,}\b.*\nedges +{graph.edge_count:,}", out)
    elif "check" in words:
        assert out.startswith("No fault on")
    elif words[-3:-1] == ["head", "-n"]:
        assert len(out.splitlines()) == int(words[-1])
        assert "Traceback" not in err
    elif "--json" in words:
        printed = json.loads(out)
        assert (printed["status"], printed["results"][0]["rank"]) == ("complete", 1)
        check_files(words, folder, len(printed["results"]))
    elif ending := _COMPLETE.search(err):
        count = int(ending[1].replace(",", ""))
        assert count > 0
        if "--count" in words:
            assert int(out.split()[-1].replace(",", "")) == count
        elif "--stream" not in words:
            assert re.search(r"(?m)^rank .*\n +1 ", out)
        check_files(words, folder, count)
    else:
        pytest.fail(f"Nothing shows that `{command}` did its work. Show its output.\n{err}")


def check_files(words, folder, count):
    if "-o" in words:
        check_file(folder / words[words.index("-o") + 1], count)
    if "--checkpoint" in words:
        assert (folder / words[words.index("--checkpoint") + 1]).stat().st_size


def check_file(path, count):
    """It holds `count` results."""
    text = path.read_text("utf-8-sig")
    if path.suffix == ".csv":
        header, *rows = csv.reader(text.splitlines())
        assert {len(row) for row in rows} == {len(header)}
        ranks = {row[header.index("rank")] for row in rows} if "rank" in header else rows
        assert len(ranks) == count
    elif path.suffix == ".json":
        assert len(json.loads(text)["results"]) == count
    elif path.suffix == ".html":
        assert text.rstrip().endswith("</html>")
        assert text.count("<svg") >= count
        assert "Not proven" not in text
    else:
        assert len(text.splitlines()) == count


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
                out, err = run_command(command, cli, tmp_path)
                if expected:
                    assert out == expected, command
                else:
                    check_outcome(command, out, err, tmp_path)
