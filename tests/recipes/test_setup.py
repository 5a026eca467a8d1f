"""``./run.sh setup`` with extras, on a stand-in for Python and pip; and a torchaudio that fails."""

import os
import shutil
import subprocess
import sys

import pytest

import frontends
from support import ROOT
from tones import write

#: Notes each call. The installed torchaudio is a file that says where it came from, and it loads
#: if that is $MATCHING.
PYTHON = """#!/bin/bash
echo "$*" >>calls
case "$*" in
  "-m venv "*) mkdir -p "$3/bin" && cp "$0" "$3/bin/python" ;;
  *"import torchaudio") [[ $(cat torchaudio) == "$MATCHING" ]] ;;
  *"uninstall -y torchaudio") rm -f torchaudio ;;
  *"--index-url file:///mirror torchaudio") [[ -f torchaudio ]] || echo index >torchaudio ;;
  *" torchaudio") [[ -f torchaudio ]] || echo pypi >torchaudio ;;
  *k2*) exit 1 ;;
esac
"""


@pytest.fixture
def clone(tmp_path):
    (tmp_path / "recipes").mkdir()
    for name in ("run.sh", "recipes/path.sh", "pyproject.toml", "constraints.txt"):
        shutil.copy(ROOT / name, tmp_path / name)
    write(tmp_path / "python", PYTHON).chmod(0o755)
    return tmp_path


def set_up(clone, *extras, matching="none"):
    environment = {"PATH": os.environ["PATH"], "PYTHON": clone / "python", "MATCHING": matching}
    environment["TORCH_INDEX_URL"] = "file:///mirror"
    command = ["bash", "run.sh", "setup", *extras]
    return subprocess.run(command, cwd=clone, env=environment, capture_output=True, text=True)


def installed_extras(clone):
    calls = (clone / "calls").read_text().splitlines()
    return [call.rpartition("[")[2].rstrip("]") for call in calls if " -e " in call]


@pytest.mark.parametrize("matching", ["pypi", "index"])
def test_the_torchaudio_that_loads_replaces_one_that_does_not(clone, matching):
    write(clone / "torchaudio", "broken\n")
    assert set_up(clone, "torchaudio", matching=matching).returncode == 0
    assert (clone / "torchaudio").read_text() == f"{matching}\n"
    assert installed_extras(clone) == ["recipes"]


def test_without_a_matching_torchaudio_none_is_left_and_recipes_still_run(clone):
    result = set_up(clone, "torchaudio")
    assert result.returncode == 1
    assert "Set TORCH_INDEX_URL" in result.stderr
    assert not (clone / "torchaudio").exists()
    assert set_up(clone).returncode == 0


def test_extras_stay_once_they_are_installed_but_not_if_they_failed(clone):
    requests = [["onnx"], ["k2"], [], ["icefall", "onnx"], ["onnx"], ["icefal"]]
    results = [set_up(clone, *extras) for extras in requests]
    assert [result.returncode for result in results] == [0, 1, 0, 0, 0, 2]
    assert installed_extras(clone) == ["recipes,onnx", "recipes,k2,onnx", "recipes,icefall,onnx"]
    assert "no extra called 'icefal'" in results[-1].stderr


def test_a_torchaudio_that_does_not_load_is_reported_with_the_remedy(tmp_path, monkeypatch):
    write(tmp_path / "torchaudio.py", "raise OSError('Could not load this library: a.so')")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "torchaudio", raising=False)
    with pytest.raises(frontends.InputError, match=r"beside torch .*a\.so.*setup torchaudio"):
        frontends.create("fbank")
