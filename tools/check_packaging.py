"""Builds every distribution, and uses them from new environments outside the checkout."""

import json
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
import tomllib
import zipfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
UV = Path(sys.executable).with_name("uv")
KERNELS = ROOT / ".nuri_cache/kernels"
PROJECTS = {
    "nuri_core": ROOT,
    **{path.name: path for path in (*ROOT.glob("plugins/*"), ROOT / "examples/nuri_densest")},
}
FILES = {
    "graph.txt": "1 2\n1 3\n2 3\n3 4\n",
    "timed.csv": "source,target,time\nann,bob,1\nbob,cy,4\n",
    "stars.txt": "1 2\n1 3\n1 4\n",
    "graph.gml": "graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 ] ]",
    "clique.toml": 'computation = "clique"\ngraph = "graph.txt"\n',
    "densest.toml": 'computation = "densest"\ngraph = "graph.txt"\n[options]\nsize = 3\n',
    "edge.py": "class Edge:\n expansion = 'edge'\n def relevant(self, s): return True\n"
    " def score(self, s): return 3 - abs(len(s.edges) - 1)\n",
}
# With only the core beside it, each plugin must run this, and the best score must be 3.
ALONE = {
    "nuri_densest": "run densest.toml",
    "nuri_clique": "run clique.toml",
    "nuri_census": "census stars.txt",
    "nuri_jit": "--load edge.py edge graph.txt --expansion compiled-edge",
    "nuri_sets": "plex graph.txt",
    "nuri_temporal": "temporal timed.csv --query a:*--b--c",
    "nuri_modules": "module graph.txt --weight-from 1 --max-size 3",
    "nuri_iso": "iso graph.txt --query a:*",
    "nuri_patterns": "patterns graph.txt --edges 2",
    "nuri_diskqueue": "--load edge.py edge graph.txt --queue diskcache --queue-memory 1",
    "nuri_formats": "--load edge.py edge graph.gml",
    "nuri_report": "--load edge.py edge graph.txt -o report.html",
    "nuri_dask": "--load edge.py edge graph.txt --executor dask --workers 1",
}
NEEDS = {"nuri_sets": "nuri_jit"}


def run(*command: object, cwd: Path, status: int = 0) -> str:
    """What the command printed: its output or, if it was meant to fail, its errors."""
    environment = {**os.environ, "NURI_CACHE_DIR": str(cwd / "cache")}
    words = list(map(str, command))
    done = subprocess.run(words, cwd=cwd, env=environment, capture_output=True, text=True)
    require(done.returncode == status, f"{words} ended with {done.returncode}:\n{done.stderr}")
    return done.stderr if status else done.stdout


def require(condition: bool, problem: str) -> None:
    if not condition:
        raise SystemExit(f"Packaging check failed: {problem}")


def build(name: str, scratch: Path) -> Path:
    """The wheel, built from the sdist. Both must hold only the package's own files."""
    out = scratch / "dist" / name
    run(
        UV,
        "build",
        "--no-sources",
        "--python",
        sys.executable,
        "-o",
        out,
        PROJECTS[name],
        cwd=scratch,
    )
    (wheel,), (sdist,) = out.glob("*.whl"), out.glob("*.tar.gz")
    with zipfile.ZipFile(wheel) as zipped, tarfile.open(sdist) as tarred:
        listings = zipped.namelist(), [path.partition("/")[2] for path in tarred.getnames()]
    for paths in listings:
        strays = [path for path in paths if "/" in path and not path.startswith(name)]
        require(
            not strays and f"{name}/py.typed" in paths, f"{name} lacks py.typed or has {strays}"
        )
    return wheel


def install(folder: Path, *requirements: object) -> Path:
    """A new environment with these in it. Returns its `nuri` command."""
    folder.mkdir()
    for name, content in FILES.items():
        (folder / name).write_text(content)
    # Each kernel is named by all that decides it, so those of `make test` need no second build.
    KERNELS.mkdir(parents=True, exist_ok=True)
    (folder / "cache").mkdir()
    (folder / "cache/kernels").symlink_to(KERNELS)
    run(UV, "venv", "--python", sys.executable, "env", cwd=folder)
    run(UV, "pip", "install", "--no-sources", "--python", "env", *requirements, cwd=folder)
    return folder / "env/bin/nuri"


def check_best_score(nuri: Path, arguments: str) -> None:
    found = json.loads(run(nuri, *arguments.split(), "--json", cwd=nuri.parents[2]))
    require(found["results"][0]["score"] == 3, f"nuri {arguments} gave {found}")


def check_alone(name: str, wheels: dict[str, Path], scratch: Path) -> None:
    nuri = install(scratch / name, *(wheels[x] for x in {"nuri_core", NEEDS.get(name, name), name}))
    check_best_score(nuri, ALONE[name])
    has_numba = any(nuri.parents[1].glob("lib/*/site-packages/numba"))
    if name in ("nuri_densest", "nuri_jit"):
        require(not has_numba, "numba was pulled in")
    elif any("= Compiler(" in x.read_text() for x in (PROJECTS[name] / name).rglob("*.py")):
        require(has_numba, f"{name} has kernels, but does not ask for numba")


def check_together(folder: Path, *requirements: object) -> None:
    nuri = install(folder, *requirements)
    check_best_score(nuri, "run densest.toml")
    check_best_score(nuri, "run clique.toml --expansion vertex")
    advice = run(nuri, "patterns", "graph.txt", cwd=folder, status=2)
    require("nuri-patterns" in advice, f"`nuri patterns` does not say what to install: {advice}")


def check_everything(folder: Path, requirement: str) -> None:
    """With pip itself, since it is pip that has to follow the paths in `all`."""
    folder.mkdir()
    run(UV, "venv", "--python", sys.executable, "env", cwd=folder)
    # pip would otherwise install the build backend again for each project.
    backend = tomllib.loads((ROOT / "all/pyproject.toml").read_text())["build-system"]["requires"]
    run(UV, "pip", "install", "--compile-bytecode", "--python", "env", *backend, cwd=folder)
    pip = (
        sys.executable,
        "-m",
        "pip",
        "--python",
        "env/bin/python",
        "install",
        "--no-build-isolation",
    )
    plan = json.loads(run(*pip, "--dry-run", "--quiet", "--report", "-", requirement, cwd=folder))
    chosen = {each["metadata"]["name"].replace("-", "_") for each in plan["install"]}
    lacking = PROJECTS.keys() - chosen - {"nuri_densest"}
    require(not lacking, f"installing `all` leaves out {sorted(lacking)}")


def git_url(scratch: Path) -> str:
    """Of a new repository, so that changes not yet committed are checked too."""
    copy = scratch / "repository"
    shutil.copytree(ROOT, copy, ignore=shutil.ignore_patterns(".*", "__pycache__", "build"))
    identity = ("-c", "user.name=check", "-c", "user.email=check@example.invalid")
    for command in (("init",), ("add", "."), (*identity, "commit", "-m", "Snapshot")):
        run("git", *command, cwd=copy)
    return f"git+{copy.as_uri()}"


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(2) as pool:
        scratch = Path(folder)
        wheels = dict(zip(PROJECTS, pool.map(lambda x: build(x, scratch), PROJECTS), strict=True))
        url, parts = git_url(scratch), ("plugins/nuri_clique", "examples/nuri_densest")
        some = [wheels[f"nuri_{x}"] for x in ("core", "clique", "densest")]
        by_url = [url, *(f"{url}#subdirectory={part}" for part in parts)]
        checks = [  # the longest first
            pool.submit(check_everything, scratch / "all", f"{url}#subdirectory=all"),
            pool.submit(check_together, scratch / "git", *by_url),
            pool.submit(check_together, scratch / "wheels", *some),
            *(pool.submit(check_alone, name, wheels, scratch) for name in ALONE),
        ]
        for check in checks:
            check.result()
    print(f"Packaging: {len(wheels)} distributions build, install and run.")


if __name__ == "__main__":
    main()
