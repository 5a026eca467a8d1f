import os
import subprocess
import sys
from dataclasses import dataclass, replace

import pytest

from frontbase.options import Options, added
from frontbench.engine.steps import Step, exclusive, require
from frontends import InputError


def write(folder):
    (folder / "out.txt").write_text("done")


def test_a_step_is_reused_only_while_nothing_has_changed(tmp_path):
    first = Step(tmp_path / "a", "Run stage 1", {"x": 1}, sources={"file": "abc"})
    second = Step(tmp_path / "b", "Run stage 2", inputs=(first,))
    for step in (first, second):
        assert not step.is_current()
        step.build(write)
        assert step.is_current()
    assert not replace(first, settings={"x": 2}).is_current()
    edited = replace(first, sources={"file": "abd"})
    assert not edited.is_current()
    edited.build(write)
    with pytest.raises(InputError, match=r"other inputs\. Run stage 2"):
        require([second])
    (first.path / "out.txt").write_text("do")
    with pytest.raises(InputError, match=r"altered out\.txt\. Run stage 1"):
        require([second])


def test_a_failed_build_keeps_the_old_output_and_leaves_nothing_else(tmp_path):
    def fail(folder):
        (folder / "out.txt").write_text("half")
        raise OSError("disk full")

    step = Step(tmp_path / "a", "")
    step.build(write)
    with pytest.raises(OSError, match="disk full"):
        replace(step, settings={"x": 1}).build(fail)
    assert step.is_current()
    assert [path.name for path in tmp_path.iterdir()] == ["a"]


def test_someone_elses_folder_is_not_replaced(tmp_path):
    write(tmp_path)
    with pytest.raises(InputError, match="Move them away"):
        Step(tmp_path, "").build(write)


def test_two_runs_cannot_share_a_folder(tmp_path):
    with exclusive(tmp_path), pytest.raises(InputError, match="another run"), exclusive(tmp_path):
        pass


def test_an_added_option_counts_only_once_it_is_used():
    @dataclass(frozen=True, kw_only=True)
    class Inner(Options):
        old: int = 1
        new: int = added(0)

    @dataclass(frozen=True, kw_only=True)
    class Outer(Options):
        parts: tuple[Inner, ...] = (Inner(), Inner(new=2))

    assert Outer().settings() == {"parts": [{"old": 1}, {"old": 1, "new": 2}]}
    assert Outer().to_dict()["parts"][0] == {"old": 1, "new": 0}


def test_a_job_has_one_thread_in_libraries_that_load_late():
    program = """
from threadpoolctl import threadpool_info
from frontbench.engine.jobs import single_threaded
with single_threaded():
    import scipy.linalg  # As Numba does at its first matrix product.
    print(*{pool["num_threads"] for pool in threadpool_info()})
"""
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "2"}
    output = subprocess.check_output([sys.executable, "-c", program], env=environment, text=True)
    assert output.split() == ["1"]
