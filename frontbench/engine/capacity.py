"""How many workers this machine can bear."""

import ctypes
import os
import platform
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

_MOST_WORKERS = 8
#: A worker with torch, a model and a decoding graph of ordinary size.
_BYTES_PER_WORKER = 2 * 2**30


def default_workers(root: Path = Path("/")) -> int:
    """One for each core that we may use, as far as the memory goes. ``root`` holds proc and sys."""
    affordable = [limit // _BYTES_PER_WORKER for limit in _memory_limits(root)]
    return max(1, min(_cores(), _MOST_WORKERS, *affordable))


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _memory_limits(root: Path) -> Iterator[int]:
    """In bytes: the machine's, and those of a container or queue job around this process."""
    with suppress(AttributeError, ValueError):
        yield os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    for file in _limit_files(root):
        with suppress(OSError, ValueError):  # No such group, or the word "max".
            yield int(file.read_text())


def _limit_files(root: Path) -> Iterator[Path]:
    """Of our control group and those above it, in both of Linux's layouts."""
    try:
        lines = (root / "proc/self/cgroup").read_text().splitlines()
    except OSError:
        return
    for line in lines:
        _, controllers, path = line.split(":", 2)
        group = Path(path.lstrip("/"))
        for folder in (group, *group.parents):
            if not controllers:
                yield root / "sys/fs/cgroup" / folder / "memory.max"
            elif "memory" in controllers.split(","):
                yield root / "sys/fs/cgroup/memory" / folder / "memory.limit_in_bytes"


def keep_freed_memory() -> None:
    """Have glibc keep what this process frees, up to half a gigabyte.

    Otherwise it returns each training step's tensors to the system, and a third of the next step
    goes on page faults.
    """
    if platform.libc_ver()[0] == "glibc":
        trim_threshold, mmap_threshold = -1, -3  # As in malloc.h.
        libc = ctypes.CDLL(None)
        libc.mallopt(trim_threshold, 2**29)
        libc.mallopt(mmap_threshold, 2**25)
