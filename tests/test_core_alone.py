"""The core proper, with `_bundled` and `_toolkit` deleted, and what it asks of a user's class."""

import json
import shutil
import subprocess
import sys

import attrs
import pytest

import nuri_core as nuri
from nuri_core._hooks.registry import Part, registry

from helpers import ROOT, scores

STRANGER = """
import attrs
import nuri_core as nuri
from nuri_core.plugin import Description, Expansion, GraphData, Step

class Arrows:
    def recognizes(self, source):
        return 0.9 * (" => " in source.head[0])

    def read(self, source):
        ends = source.text.replace("=>", " ").split()
        names = list(dict.fromkeys(ends))
        numbers = list(map(names.index, ends))
        return GraphData(names=names, sources=numbers[::2], targets=numbers[1::2])

class EachVertex(Expansion):
    def roots(self, cutoff):
        return Step(children=[(0, None, v) for v in range(self.search.graph.vertex_count)])

    def expand(self, node, cutoff, budget):
        score = self.search.computation.times * int(self.search.graph.degrees[node[2]])
        return Step([(score, node[2], None)], work=1)

    def describe(self, found):
        return Description([found[1]])

@attrs.define
class Hubs:
    expansion = "each-vertex"
    times: int = nuri.option(1)

nuri_readers = nuri.hookimpl(lambda: {"arrows": Arrows})
nuri_expansions = nuri.hookimpl(lambda: {"each-vertex": EachVertex})
nuri_computations = nuri.hookimpl(lambda: {"hubs": Hubs})
"""


@pytest.mark.slow
def test_a_strangers_parts_run_with_nothing_bundled(tmp_path):
    ignored = shutil.ignore_patterns("_bundled", "_toolkit")
    shutil.copytree(ROOT / "nuri_core", tmp_path / "nuri_core", ignore=ignored)
    (tmp_path / "stranger.py").write_text(STRANGER)
    (tmp_path / "g.txt").write_text("a => b\nb => c\nb => d\nd => b\n")

    def run(*arguments):
        command = [sys.executable, "-m", "nuri_core", "--load", "stranger.py", *arguments]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)

    hubs = "hubs", "g.txt", "--times", "2"
    found = run(*hubs, "--checkpoint", "c", "-o", "out.json")
    assert (found.stdout.split(), found.returncode) == (
        ["rank", "score", "vertices", "1", "6", "b"],
        0,
    )
    assert json.loads((tmp_path / "out.json").read_text())["status"] == "complete"
    assert json.loads(run(*hubs, "--count", "--json").stdout)["by_score"] == {"6": 1, "2": 3}
    assert sorted(run(*hubs, "--stream").stdout.splitlines()) == ["2\ta", "2\tc", "2\td", "6\tb"]
    assert "No output named 'csv'" in run(*hubs, "-o", "out.csv").stderr  # so it was this copy


class Pairs:
    expansion = "vertex"

    def relevant(self, s):
        return len(s) == 2

    def score(self, s):
        return sum(s.vertices)


@pytest.mark.parametrize("value", ["text", 0, len])
@pytest.mark.parametrize(
    "name", ["key", "bound", "dominated", "describe", "containing", "lone_vertices", "expansions"]
)
def test_an_option_is_never_taken_for_a_member_of_the_protocol(name, value):
    field = {name: nuri.option(value)}
    mine = attrs.define(type("Mine", (Pairs,), field), slots=False)
    assert scores(nuri.discover([(0, 1), (1, 2), (2, 3)], mine, k=2, disjoint=True)) == [5, 1]


@pytest.mark.parametrize("detail", [0.5, {"a": 1}, [[1], [2, 3]], "text"])
@pytest.mark.parametrize("key", ["mapping", "sides", "missing_edges"])
def test_a_detail_may_have_the_name_of_a_plugins_key(key, detail, cli, tmp_path, monkeypatch):
    (tmp_path / "g.txt").write_text("x y\n")
    mine = type("Mine", (Pairs,), {"describe": lambda self, s: {key: detail}})
    monkeypatch.setitem(registry().parts("computation"), "mine", Part(mine, "", ""))
    run = cli("mine", "g.txt", "-o", "out.csv")
    assert (run.status, run.out.split()[-2:]) == (0, ["x,", "y"])


OUTPUT = """
import nuri_core as nuri

class Scores:
    def render(self, results):
        return b"ranking"

class Every(Scores):
    def render_tally(self, tally):
        return b"%d" % tally.total

    def heading(self, first):
        return "scores:"

    def line(self, result):
        return f" {result.score}"

nuri_outputs = nuri.hookimpl(lambda: {"every": Every, "txt": Scores})
"""


@pytest.mark.slow
@pytest.mark.parametrize(
    ("mode", "name", "written"),
    [
        ("--all", "a.every", "ranking"),
        ("--count", "a.every", "1"),
        ("--stream", "a.every", "scores: 2"),
        ("--all", "a.txt", "ranking"),
        ("--stream", "a.txt", "2\tx, y\n"),
    ],
)
def test_one_hook_serves_every_output(mode, name, written, spawn, tmp_path):
    (tmp_path / "g.csv").write_text("source,target\nx,y\n")
    (tmp_path / "output.py").write_text(OUTPUT)
    assert spawn("--load", "output.py", "clique", "g.csv", mode, "-o", name).wait() == 0
    assert (tmp_path / name).read_text() == written
