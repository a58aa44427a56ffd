"""Known answers, what is refused, and stored searches."""

import json
import random
import shlex
import shutil

import networkx as nx
import pytest

import nuri_core as nuri

from helpers import ROOT
from soak.searching import stopping_after

pytestmark = [pytest.mark.kernels, pytest.mark.slow]


@pytest.fixture
def ask(cli, tmp_path):
    (tmp_path / "g.csv").write_text("source,target,weight\na,b,1\nb,c,1\nc,d,1\nx,y,1\n")
    (tmp_path / "w.csv").write_text("name,weight\na,3\nb,-1\nc,2.5\nd,-5\nx,-2\ny,1\n")
    return lambda options: cli("module", "g.csv", *shlex.split(options), "--json")


def answers(done):
    return [(x["score"], "".join(x["vertices"])) for x in done.json["results"]]


def test_the_public_cases(shared, cli):
    for case in json.loads((shared / "data/modules.json").read_text()):
        words = [x.replace("DATA", str(shared / "data")) for x in shlex.split(case["line"])]
        printed = cli(*words, "--json").json
        assert printed["status"] == "complete"
        assert printed["results"][0]["score"] == pytest.approx(case["score"], abs=1e-6)


def test_each_module_is_the_best_of_what_is_left(ask):
    assert answers(ask("--weights w.csv -k 9")) == [(4.5, "abc"), (1, "y"), (-2, "x"), (-5, "d")]
    assert answers(ask("--weights w.csv --edge-costs")) == [(3, "a")]


def test_required_vertices_come_from_options_and_from_a_file(ask, tmp_path):
    (tmp_path / "names.txt").write_bytes(" d \r\n\r\n".encode("utf-16"))
    done = ask("--containing b --containing-file names.txt")
    assert answers(done) == [(-3, "bcd")]
    assert done.json["results"][0]["required"] == ["b", "d"]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("", "--weights"),
        ("--containing a --containing x", "different components"),
        ("--containing a --containing b --max-size 1", "do not fit"),
        ("--containing a --containing d --max-size 3", "do not fit"),
        ("--containing a -k 2", "share no vertex"),
        ("--containing-file w.csv", "w.csv, line 1"),
        ("--containing-file none.txt", "none.txt"),
        ("--weights w.csv --directed", "--directed"),
        *((f"--weights w.csv {x}", x) for x in ("--count", "--all", "--with-ties", "--stream")),
    ],
)
def test_what_has_no_answer_is_refused(ask, options, words):
    done = ask(options)
    assert (done.status, done.out) == (2, "") and words in done.err


def test_a_missing_weight_and_a_negative_cost_are_named():
    with pytest.raises(nuri.InputError, match="no weight for 1 vertex: b"):
        nuri.discover([("a", "b")], "module", weights={"a": 1})
    with pytest.raises(nuri.InputError, match="from a to b costs -2"):
        nuri.discover([("a", "b", -2.0)], "module", containing="a", edge_costs=True)


def test_a_last_digit_decides():
    weights = {0: 0.1, 1: -0.3, 2: 0.2, 3: 0.10000000000000002, 4: -1e18, 5: 0.30000000000000004}
    graph = nx.Graph([(0, 2), (2, 1), (1, 3), (3, 4), (4, 5)])
    assert nuri.discover(graph, "module", weights=weights)[0].vertices == [5]


def test_a_checkpoint_is_not_taken_for_other_required_vertices(ask, tmp_path):
    for name, status in (("a", 0), ("a", 0), ("d", 2)):
        (tmp_path / "names.txt").write_text(name)
        done = ask("--containing-file names.txt --checkpoint saved")
        assert done.status == status
    assert "--containing-file" in done.err


def ask_stored(**options):
    draw = random.Random(2).random
    edges = [(int(90 * draw()), int(90 * draw()), 1.0 + int(4 * draw())) for _ in range(400)]
    weights = {v: round(9 * draw() - 3, 2) for v in range(90)}
    return nuri.discover(edges, "module", weights=weights, edge_costs=True, max_size=20, **options)


def test_a_stored_search_resumes(tmp_path):
    found = ask_stored(checkpoint=shutil.copy(ROOT / "tests/fixtures/module-2.ckpt", tmp_path))
    assert any(note.startswith("Resumed") for note in found.notes)
    assert (found.status, found[0].score) == ("complete", ask_stored()[0].score)


def test_a_stopped_search_has_a_module_and_a_true_bound():
    with stopping_after(1):
        stopped = ask_stored(workers=1)
    assert stopped.status == "interrupted"
    assert 0 < stopped[0].score <= ask_stored()[0].score <= stopped.bound
