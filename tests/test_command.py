import csv
import os
import pty
import signal
import subprocess
import sys

import networkx as nx
import pytest

from helpers import ROOT, hard_graph, write_edges


@pytest.fixture(autouse=True)
def graph(tmp_path):
    (tmp_path / "graph.txt").write_text("1 2\n1 3\n2 3\n3 4\n4 4\n")


def test_the_table_goes_to_stdout_and_the_summary_to_stderr(cli):
    run = cli("clique", "graph.txt", "-k", 5)
    assert run.out == "rank  score  vertices\n   1      3  1, 2, 3\n   2      2  3, 4\n"
    assert "2 results, proven" in run.err
    assert "dropped 1 self loop" in run.err
    assert cli("clique", "graph.txt", "-q").err == ""


def test_the_json_keys(cli):
    run = cli("clique", "graph.txt", "--json", "-v")
    stats = run.json.pop("stats")
    assert run.json == {
        "computation": "clique",
        "status": "complete",
        "bound": None,
        "graph": {"vertices": 4, "edges": 4},
        "results": [{"rank": 1, "score": 3, "vertices": [1, 2, 3]}],
        "notes": ["Reading dropped 1 self loop."],
    }
    assert list(stats) == [
        "candidates",
        "spilled",
        "load_seconds",
        "compile_seconds",
        "search_seconds",
        "expansion",
    ]
    assert 'event="search ended"' in run.err


def test_info_and_plugins(cli):
    facts = cli("info", "graph.txt", "--json").json
    assert (facts["vertices"], facts["edges"], facts["self_loops_dropped"]) == (4, 4, 1)
    assert "edgelist" in cli("info", "graph.txt").out
    assert "nuri-clique 0." in cli("plugins").out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("clique graf.txt", "Did you mean 'graph.txt'"),
        ("clique .", "cannot be read"),
        ("cliques graph.txt", "Did you mean 'clique'"),
        ("clique graph.txt -k 0", "at least 1"),
        ("clique graph.txt -k x", "not a valid integer"),
        ("clique graph.txt --min-sise 2", "--min-size"),
        ("clique graph.txt --format nope", "arabesque, "),
        ("clique graph.txt -o no/out.json", "cannot write"),
        ("clique graph.txt -o out.pdf", "installed: csv, html, json"),
        ("clique graph.txt --checkpoint graph.txt", "not a checkpoint"),
        ("convert graph.txt graph.txt", ".nuri"),
        ("--load none.py clique graph.txt", "not a Python file"),
    ],
)
def test_bad_usage_gives_one_message_and_status_2(arguments, message, cli):
    run = cli(*arguments.split())
    assert (run.status, run.out, run.err.count("Error")) == (2, "", 1)
    assert message in run.err


JOB = 'computation = "clique"\ngraph = "../graph.txt"\nk = 9\n\n[options]\nmin_size = 2\n'


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_job_reads_paths_beside_it_and_flags_override_it(encoding, cli, tmp_path):
    (tmp_path / "jobs").mkdir()
    (tmp_path / "jobs/job.toml").write_text(f"# Zoë's\n{JOB}", encoding, newline="\r\n")
    assert len(cli("run", "jobs/job.toml", "--json").json["results"]) == 2
    assert len(cli("run", "jobs/job.toml", "--json", "-k", 1).json["results"]) == 1


def test_a_job_of_version_1_runs(cli):
    assert len(cli("run", ROOT / "tests/fixtures/job-1.toml", "--json").json["results"]) == 3


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("k =", "wokers =", "line 3: the key 'wokers' is unknown. Did you mean 'workers'"),
        ("k =", "min_size =", "belongs under [options]"),
        ("min_size", "time_limit", "belongs above [options]"),
        ("k = 9", 'k = "9"', "line 3: The option k (-k) must be a whole number"),
        ("k = 9", "k = ", "line 3: this is not TOML"),
        ("k = 9", 'load = "mine.py"', "'load' is unknown"),
        ("k = 9", "version = 2", "newer Nuri"),
        ('computation = "clique"', "", "computation is missing"),
    ],
)
def test_a_bad_job(old, new, message, cli, tmp_path):
    (tmp_path / "job.toml").write_text(JOB.replace(old, new))
    run = cli("run", "job.toml")
    assert run.status == 2
    assert message in run.err


def test_names_stay_text_in_csv_and_on_the_terminal(cli, tmp_path):
    (tmp_path / "odd.csv").write_text('source,target\n=1+1,"[red]a,\x1b[2Jb"\n')
    run = cli("clique", "odd.csv", "-o", "out.csv")
    assert '=1+1, "[red]a,\\x1b[2Jb"' in run.out
    with open(tmp_path / "out.csv", encoding="utf-8-sig", newline="") as file:
        assert [row["vertex"] for row in csv.DictReader(file)] == ["'=1+1", "[red]a,\x1b[2Jb"]


def test_an_output_is_replaced_only_by_a_complete_one(cli, tmp_path):
    (tmp_path / "out.json").write_text("old")
    assert cli("clique", "missing.txt", "-o", "out.json").status == 2
    assert (tmp_path / "out.json").read_text() == "old"
    assert (
        cli("clique", "graph.txt", "-o", "out.json", "--json").out
        == (tmp_path / "out.json").read_text()
    )
    assert sorted(os.listdir(tmp_path)) == ["graph.txt", "out.json"]


def test_heavy_overlap_names_the_flag(cli, tmp_path):
    write_edges(tmp_path / "dense.txt", nx.turan_graph(12, 6))
    assert "--disjoint" in cli("clique", "dense.txt", "-k", 20).err
    assert "--disjoint" not in cli("clique", "dense.txt", "-k", 20, "--disjoint").err


def on_a_terminal(spawn, *arguments, until=None):
    """What the command shows. It gets a Ctrl-C once it has shown `until`."""
    ours, theirs = pty.openpty()
    environment = {**os.environ, "COLUMNS": "80", "NO_COLOR": "1", "TERM": "xterm"}
    process = spawn(*arguments, stdout=theirs, stderr=theirs, env=environment)
    os.close(theirs)
    shown = b""
    with open(ours, "rb", buffering=0) as terminal:
        while True:
            try:
                shown += terminal.read(4096)
            except OSError:
                return shown.decode()
            if until and until.encode() in shown:
                process.send_signal(signal.SIGINT)
                until = None


@pytest.mark.slow
def test_a_large_clique_is_shortened_on_a_terminal_and_whole_in_a_pipe(cli, spawn, tmp_path):
    write_edges(tmp_path / "large.txt", nx.complete_graph(239))
    assert cli("clique", "large.txt").out.count(",") == 238
    shown = on_a_terminal(spawn, "clique", "large.txt", "-q")
    assert max(map(len, shown.splitlines())) <= 80
    assert " more" in shown
    assert "shortened" in shown


@pytest.mark.slow
def test_a_long_run_shows_progress_without_colour(spawn, tmp_path):
    write_edges(tmp_path / "hard.txt", hard_graph())
    shown = on_a_terminal(spawn, "clique", "hard.txt", until="candidates/s")
    assert all(word in shown for word in ("best", "bound", "candidates/s", "queue", "NOT proven"))
    assert "\x1b[3" not in shown


@pytest.mark.slow
def test_standard_input_and_a_closed_pipe(spawn):
    process = spawn("clique", "-", "--no-maximal", "--all", stdin=subprocess.PIPE)
    process.stdout.close()
    process.stdin.write("".join(f"{u} {v}\n" for u, v in nx.complete_graph(13).edges))
    process.stdin.close()
    assert (process.wait(), process.stderr.read()) == (0, "")


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "nuri_core", "--help"]
    run = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.split("|")[-1].strip() for line in run.stderr.splitlines()}
    assert "nuri_clique._definition" in imported
    assert not imported & {"numba", "networkx", "distributed", "pandas", "scipy", "jinja2"}


def test_a_loaded_file_keeps_the_users_traceback(spawn, tmp_path):
    (tmp_path / "mine.py").write_text(
        "class MyIdea:\n  expansion = 'vertex'\n  def relevant(self, s):\n    return 1 / 0\n"
    )
    process = spawn("--load", "mine.py", "my-idea", "graph.txt")
    err = process.communicate()[1]
    assert process.returncode == 1
    assert 'mine.py", line 4' in err
    assert "MyIdea.relevant failed on the subgraph of vertices 1" in err


@pytest.mark.slow
def test_broken_and_clashing_plugins_are_reported_and_do_not_stop_the_rest(spawn, tmp_path):
    hook = "import nuri_core\n@nuri_core.hookimpl\ndef {}():\n    return {{'clique': dict}}\n"
    plugins = {
        "broken": "raise ImportError('no luck')",
        "misspelt": hook.format("nuri_computation"),
        "clashing": hook.format("nuri_computations"),
    }
    for name, code in plugins.items():
        (tmp_path / f"{name}.py").write_text(code)
        (folder := tmp_path / f"{name}-1.dist-info").mkdir()
        (folder / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {name}\nVersion: 1\n")
        (folder / "entry_points.txt").write_text(f"[nuri]\nsame = {name}\n")
    out, err = spawn("clique", "graph.txt").communicate()
    assert "1, 2, 3" in out
    assert all(name in err for name in plugins)


def test_help_fits_on_a_screen_and_names_every_option(cli):
    short, whole = cli("iso", "--help").out, cli("iso", "--help-all").out
    assert len(short.splitlines()) <= 40 < len(whole.splitlines())
    assert short.index("--query") < short.index("-k N") < short.index("--queue-memory")
    assert "Memory for the queue" in whole


@pytest.mark.slow
@pytest.mark.parametrize(
    ("words", "offered"),
    [
        ("nuri cli", "plain,clique"),
        ("nuri iso g.txt --ind", "plain,--induced"),
        ("nuri iso g.txt --score ed", "plain,edge-weight"),
        ("nuri clique g", "file,g"),
        ("nuri clique g.txt --labels l", "file,l"),
        ("nuri --load missing.py mine --k", ""),
    ],
)
def test_shell_completion(words, offered, spawn):
    asking = {"_NURI_COMPLETE": "bash_complete", "COMP_WORDS": words}
    process = spawn(env={**os.environ, **asking, "COMP_CWORD": str(words.count(" "))})
    out, err = process.communicate()
    assert (out.split("\n")[0], err) == (offered, "")
