"""Compiled helpers, and that loops give the same bits whether compiled now or from the cache."""

import os
import subprocess
import sys

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from frontends.dsp.compiled import aligned_copy, compiled, largest
from frontends.dsp.matrices import invert_positive_definite
from support import ROOT

DIGESTS = """
import hashlib
import frontends
from contract_cases import audio_for, create
from support import speech_like

for name in frontends.names():
    features = create(name).extract(audio_for(name, speech_like(1.5)), 16000)
    print(name, hashlib.sha256(features.tobytes()).hexdigest())
"""


def test_the_first_run_after_installing_equals_later_ones(tmp_path):
    environment = os.environ | {
        "NUMBA_CACHE_DIR": str(tmp_path),
        "PYTHONPATH": str(ROOT / "tests"),
    }
    command = [sys.executable, "-c", DIGESTS]
    first = subprocess.check_output(command, env=environment, cwd=ROOT, text=True)
    assert list(tmp_path.rglob("*.nbc"))
    later = subprocess.check_output(command, env=environment, cwd=ROOT, text=True)
    assert first.splitlines() == later.splitlines()


def test_loops_run_where_no_cache_can_be_written(caplog):
    """Numba has no folder for a function without a file, as in a read-only installation."""
    function = eval("lambda x: 2 * x")
    with pytest.raises(RuntimeError, match="no locator"):
        numba.njit(cache=True)(function)
    assert compiled(function)(21) == 42
    assert "NUMBA_CACHE_DIR" in caplog.text


@given(st.lists(st.floats(width=32, allow_nan=False, allow_infinity=False), min_size=1))
def test_largest_is_the_maximum(values):
    assert largest(np.array(values, np.float32)) == max(values)


@pytest.mark.parametrize("size", [1, 3, 4, 7, 24])
@pytest.mark.parametrize("scale", [0.01, 1, 30])
def test_inverses_and_determinants_are_lapacks(size, scale):
    roots = np.random.default_rng(size).standard_normal((19, size, 3 * size + 3))
    matrices = scale * roots @ roots.transpose(0, 2, 1) / roots.shape[2]
    found = aligned_copy(np.tril(matrices).transpose(1, 2, 0).astype(np.float32))
    assert found.ctypes.data % 64 == 0
    log_determinants = invert_positive_definite(found)
    assert_allclose(found.T, np.linalg.inv(matrices), atol=1e-4 / scale)
    assert_allclose(log_determinants, np.linalg.slogdet(matrices)[1], atol=1e-3)
