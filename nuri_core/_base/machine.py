"""What this process may really use: cores, memory and a private folder on disk."""

import contextlib
import os
import re
import sys
from pathlib import Path

_MEMORY_LIMITS = ("memory.max", "memory.high", "memory.limit_in_bytes")
_PROCESS_LIMITS = {"Max address space": "VmSize:", "Max data size": "VmData:"}
_CGROUPS = Path("/sys/fs/cgroup")


def usable_cores() -> int:
    """The cores that this process may run on, within its container's quota."""
    affinity = getattr(os, "sched_getaffinity", None)
    cores = len(affinity(0)) if affinity else os.cpu_count() or 1
    for folder in _control_groups("cpu"):
        quota = _numbers(folder / "cpu.max") or (
            _numbers(folder / "cpu.cfs_quota_us") + _numbers(folder / "cpu.cfs_period_us")
        )
        if len(quota) == 2:
            cores = min(cores, -(-quota[0] // quota[1]))
    return cores


def start_on_core(number: int) -> None:
    """Move this thread to a core, and free it again: new threads share one for too long."""
    if sys.platform == "linux":
        with contextlib.suppress(OSError):
            allowed = sorted(os.sched_getaffinity(0))
            os.sched_setaffinity(0, [allowed[number % len(allowed)]])
            os.sched_setaffinity(0, allowed)


def available_memory() -> int:
    """The bytes that this process can still take, within its container's or job's limit."""
    available = _field(Path("/proc/meminfo"), "MemAvailable:") * 1024 or _available_elsewhere()
    for folder in _control_groups("memory"):  # which psutil does not know of
        limits = [limit for name in _MEMORY_LIMITS for limit in _numbers(folder / name)]
        if limits and min(limits) < 1 << 60:
            stat = folder / "memory.stat"
            used = _field(stat, "anon") or _field(stat, "total_rss")  # file cache can be reclaimed
            available = min(available, max(min(limits) - used, 0))
    for name, used_name in _PROCESS_LIMITS.items():  # as ulimit and some clusters set
        if limit := re.search(rf"{name} +(\d+)", _text(Path("/proc/self/limits"))):
            used = _field(Path("/proc/self/status"), used_name) * 1024
            available = min(available, max(int(limit[1]) - used, 0))
    return available


def cache_folder() -> Path:
    """The user's own folder for Nuri. Unlike /tmp, it is seldom held in memory."""
    if chosen := os.environ.get("NURI_CACHE_DIR"):
        return Path(chosen)
    base = os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME")
    return Path(base or os.path.expanduser("~/.cache")) / "nuri"


def _available_elsewhere() -> int:
    import psutil  # slow to import, and Linux does without it

    return int(psutil.virtual_memory().available)


def _control_groups(controller: str) -> list[Path]:
    """This process's cgroup and those above it, any of which may set a limit."""
    folders = []
    for line in _text(Path("/proc/self/cgroup")).splitlines():
        _, controllers, group = line.split(":", 2)
        if not controllers or controller in controllers.split(","):
            own = Path(group.lstrip("/"))
            folders += [_CGROUPS / controllers / level for level in (own, *own.parents)]
    return folders


def _text(path: Path) -> str:
    try:
        return path.read_bytes().decode(errors="replace")
    except OSError:
        return ""


def _numbers(path: Path) -> list[int]:
    return [int(word) for word in _text(path).split() if word.isdigit()]


def _field(path: Path, name: str) -> int:
    words = _text(path).split()
    return int(words[words.index(name) + 1]) if name in words else 0
