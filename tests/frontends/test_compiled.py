"""The compiled loops give the same bits whether they are compiled now or loaded from the cache."""

import os
import subprocess
import sys

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from frontends.dsp.compiled import largest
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


@given(st.lists(st.floats(width=32, allow_nan=False, allow_infinity=False), min_size=1))
def test_largest_is_the_maximum(values):
    assert largest(np.array(values, np.float32)) == max(values)
