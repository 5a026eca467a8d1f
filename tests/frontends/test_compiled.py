"""The compiled loops give the same bits whether they are compiled now or loaded from the cache."""

import os
import subprocess
import sys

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
