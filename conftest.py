import json
import random
import signal
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, settings

from nuri_core._base.log import logger
from nuri_core._cli.main import execute

from clock import counting_steps

pytest.register_assert_rewrite("manual")
settings.register_profile(
    "nuri", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("nuri")
# In the background, or under nohup, these come ignored, and the tests of stopping would never end.
signal.signal(signal.SIGINT, signal.default_int_handler)
signal.signal(signal.SIGHUP, signal.SIG_DFL)


def pytest_addoption(parser):
    parser.addoption("--seed", type=int, help="repeat the tests that draw new cases on each run")


@pytest.hookimpl(tryfirst=True)  # before `-m` selects
def pytest_collection_modifyitems(items):
    for item in items:
        if "shared" in item.fixturenames:
            item.add_marker(pytest.mark.slow)


@pytest.fixture
def seed(request):
    """A new one on each run. pytest shows what is printed here if the test fails."""
    given = request.config.getoption("seed")
    seed = random.SystemRandom().randrange(10**9) if given is None else given
    print(f"To repeat this: pytest '{request.node.nodeid}' --seed {seed}")
    return seed


@pytest.fixture
def clock():
    """A second passes for each 1,024 steps of a search, or by `clock.advance`."""
    with counting_steps() as clock:
        yield clock


@pytest.fixture(autouse=True)
def private_cache(tmp_path_factory, monkeypatch):
    """Only the kernels are shared. Each is named by all that decides it, so none can be stale."""
    folder, kernels = (
        tmp_path_factory.mktemp("cache"),
        Path(__file__).parent / ".nuri_cache/kernels",
    )
    kernels.mkdir(parents=True, exist_ok=True)
    (folder / "kernels").symlink_to(kernels)
    monkeypatch.setenv("NURI_CACHE_DIR", str(folder))


@pytest.fixture(scope="session")
def shared():
    folder = Path(__file__).parent.parent / "shared"
    if not (folder / "data").is_dir():
        pytest.skip("the public graphs with known answers are not in ../shared")
    return folder


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs the command in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)
    for name in ("handlers", "propagate", "level"):
        monkeypatch.setattr(logger, name, [] if name == "handlers" else getattr(logger, name))

    def run(*arguments):
        status = execute([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        data = json.loads(out) if out.startswith("{") else None
        return SimpleNamespace(status=status, out=out, err=err, json=data)

    return run


@pytest.fixture
def spawn(tmp_path):
    """Starts the command as a process of its own."""
    started = []

    def start(*arguments, **options):
        command = [sys.executable, "-m", "nuri_core", *map(str, arguments)]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **options}
        started.append(subprocess.Popen(command, cwd=tmp_path, text=True, **pipes))
        return started[-1]

    yield start
    for process in started:
        with process:
            process.kill()
