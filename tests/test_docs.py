"""The manual and the docstrings: their examples run, and their links lead somewhere."""

import doctest
import importlib
import inspect
import re
import runpy

import networkx as nx
import pytest

import nuri_core as nuri
from nuri_core._run.job import general_options

from helpers import ROOT
from manual import BLOCK, run_examples

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
SLOW_PAGES = (
    *("README", "clusters", "compiled", "dense-groups"),
    *("attributes", "from-cypher", "matches", "modules", "time"),
    *("hooks", "study", "tutorial", "user-functions"),
)
MODULES = [
    f"nuri_core{x}"
    for x in ("", ".plugin", ".kernels", ".patterns", ".conditions", ".queries", ".testing")
]


@pytest.mark.parametrize(
    "page",
    [
        pytest.param(x, marks=[pytest.mark.slow] * (x.stem in SLOW_PAGES))
        for x in PAGES
        if re.search("```(console|python)", x.read_text())
    ],
    ids=lambda x: x.name,
)
def test_examples(page, cli, tmp_path):
    run_examples(BLOCK.findall(page.read_text()), cli, tmp_path)


@pytest.mark.slow
def test_the_commands_in_the_readmes_table(cli, tmp_path):
    commands = re.findall(r"\| `(nuri [^`]*)` \|", PAGES[0].read_text())
    assert len(commands) > 5
    run_examples([("console", "", "", f"$ {command}\n") for command in commands], cli, tmp_path)


def test_a_command_with_nothing_to_check_fails(cli, tmp_path):
    with pytest.raises(pytest.fail.Exception, match="Show its output"):
        run_examples([("console", "", "", "$ nuri plugins\n")], cli, tmp_path)


def test_the_calls_beside_networkxs():
    graph, query = nx.karate_club_graph(), nx.path_graph(3)
    nx.set_node_attributes(graph, {v: 20 + v for v in graph}, "age")
    calls = re.findall(r"`(nuri\.[^`]*)` \|", (ROOT / "docs/from-networkx.md").read_text())
    answers = [eval(call, {"nuri": nuri, "G": graph, "Q": query}) for call in calls]
    assert len(list(answers[2])) == len(list(nx.find_cliques(graph)))
    assert answers[5][0].score == nx.max_weight_clique(graph, "age")[1]
    assert answers[6].total == sum(nx.triangles(graph).values()) // 3


@pytest.mark.parametrize(
    "module", [pytest.param(x, marks=[pytest.mark.slow] * ("testing" in x)) for x in MODULES]
)
def test_docstrings(module):
    public, runner = importlib.import_module(module), doctest.DocTestRunner()
    for name in public.__all__:
        value = getattr(public, name)
        if str(getattr(value, "__module__", "")).startswith("nuri_core"):
            assert value.__doc__, name
            assert module != "nuri_core" or ">>>" in value.__doc__, name
            for test in doctest.DocTestFinder().find(value, globs={**vars(public), "nuri": nuri}):
                assert not runner.run(test).failed, test.name
    assert runner.tries


def test_every_general_option_is_a_typed_keyword():
    options = general_options().keys() - {"count", "stream"}  # those two are functions
    stub = runpy.run_path(str(ROOT / "tools/write_keywords.py"))
    assert stub["STUB"].read_text() == stub["stub"](), "Run tools/write_keywords.py."
    assert set(re.findall(r"(\w+): ", stub["stub"]())) == options
    assert options < inspect.signature(nuri.discover).parameters.keys()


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
