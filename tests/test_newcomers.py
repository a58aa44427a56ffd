"""Mistakes that are easy to make in one's own computation, and what Nuri says of them."""

import json

import attrs
import numpy as np
import pytest

import nuri_core as nuri

EDGES = [(1, 2), (2, 3)]


class Sets:
    expansion = "subset"

    def relevant(self, s):
        return True

    def score(self, s):
        return len(s)


@pytest.mark.slow
def test_a_misspelt_member_gets_a_note(spawn, tmp_path):
    class Mine(Sets):
        hop = 2

        def expandible(self, s, v):
            return False

    assert nuri.discover(EDGES, Sets).notes == ()
    assert nuri.discover(EDGES, Mine).notes == (
        "Nuri does not use Mine.expandible. Did you mean 'expandable'?",
        "Nuri does not use Mine.hop. Did you mean 'hops'?",
    )
    lines = ["class Mine:", "expansion = 'vertex'", "relevant = bounds = lambda self, s: True"]
    (tmp_path / "mine.py").write_text("\n ".join(lines))
    assert (
        "Did you mean 'bound'"
        in spawn("--load", "mine.py", "check", "mine", "--graphs", 3).communicate()[0]
    )


def test_options_are_not_taken_for_the_protocol():
    @attrs.define
    class Mine(Sets):
        hops: int = 1
        indexes: int = 3
        notes: bool = True

    found = nuri.discover(EDGES, Mine)
    assert (found[0].score, "`hops: ClassVar`" in found.notes[0]) == (3, True)


def test_an_option_without_attrs():
    class Mine(Sets):
        size: int = nuri.option(3)

    with pytest.raises(nuri.InputError, match=r"put @attrs\.define"):
        nuri.discover(EDGES, Mine)


def test_a_loaded_file_stands_in_for_its_installed_self(spawn, tmp_path):
    lines = ["class Densest:", "expansion = 'vertex'", "relevant = score = lambda self, s: 7"]
    (tmp_path / "edited.py").write_text("\n ".join(lines))
    (tmp_path / "g.txt").write_text("1 2\n")
    assert " 7 " in spawn("--load", "edited.py", "densest", "g.txt").communicate()[0]


def test_input_options_need_a_graph_to_check_on(cli):
    assert "needs a graph" in cli("check", "densest", "--size", 3, "--attributes", "a.csv").err


def test_an_error_in_progress_is_the_callers_own():
    def progress(_):
        raise FileNotFoundError("log.txt")

    with pytest.raises(FileNotFoundError):
        nuri.discover(EDGES, Sets, progress=progress)


def test_a_checkpoint_knows_the_middle_of_a_long_array(tmp_path):
    @attrs.define
    class Mine(Sets):
        costs: object = None

    costs = np.zeros(5000)
    nuri.discover(EDGES, Mine, costs=costs, checkpoint=tmp_path / "saved")
    costs[2500] = 1
    with pytest.raises(nuri.InputError, match="another --costs"):
        nuri.discover(EDGES, Mine, costs=costs, checkpoint=tmp_path / "saved")


def test_an_option_may_have_a_postponed_annotation(spawn, tmp_path):
    (tmp_path / "edges.txt").write_text("1 2\n2 3\n")
    (tmp_path / "mine.py").write_text(
        "from __future__ import annotations\nimport attrs\n"
        "@attrs.define\nclass Mine:\n    size: int = 1\n"
        "    expansion = 'vertex'\n"
        "    def relevant(self, s): return len(s) == self.size\n"
        "    def score(self, s): return len(s)\n"
    )
    out, _ = spawn("--load", "mine.py", "mine", "edges.txt", "--size", 2, "--json").communicate()
    assert json.loads(out)["results"][0]["score"] == 2
