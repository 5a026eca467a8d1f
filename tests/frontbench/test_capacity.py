import os

import pytest

from frontbench.engine.capacity import default_workers

GIB = 2**30


@pytest.mark.parametrize(
    ("cores", "memory", "groups", "limits", "expected"),
    [
        (4, 64, "", {}, 4),
        (32, 64, "", {}, 8),
        (8, 7, "", {}, 3),
        (8, 1, "", {}, 1),
        (8, 64, "0::/", {"memory.max": 4 * GIB}, 2),
        (8, 64, "0::/job/step", {"job/memory.max": 6 * GIB, "job/step/memory.max": "max"}, 3),
        (8, 64, "5:cpu:/\n4:memory:/job", {"memory/job/memory.limit_in_bytes": 10 * GIB}, 5),
    ],
)
def test_the_default_is_bounded_by_cores_and_memory(
    tmp_path, monkeypatch, cores, memory, groups, limits, expected
):
    files = {"proc/self/cgroup": groups} | {f"sys/fs/cgroup/{k}": v for k, v in limits.items()}
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(str(text))
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(cores), raising=False)
    monkeypatch.setattr(os, "sysconf", {"SC_PHYS_PAGES": memory, "SC_PAGE_SIZE": GIB}.get)
    assert default_workers(tmp_path) == expected
