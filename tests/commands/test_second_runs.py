"""A second run reuses only what has not changed, and a user's extractor is checked."""

import importlib
import sys
from pathlib import Path

import numpy as np
import pytest
import soundfile

from frontbench.cli import frontbench
from frontbench.engine import logs
from frontbench.io.fingerprint import stamp_code
from frontends import InputError
from support import call, speech_like
from tones import write

MINE = """
from dataclasses import asdict, dataclass
from pathlib import Path
import numpy as np
from lhotse.features.base import FeatureExtractor
from my_helper import SHORT

def gain(samples):
    return float(Path("model.txt").read_text()) * (SHORT if samples.size < 9000 else 1)

def clean(samples, rate):
    return samples + gain(samples) * np.roll(samples, 1) / 100

@dataclass
class Config:
    to_dict = asdict
    from_dict = classmethod(lambda cls, options: cls(**options))

class Mine(FeatureExtractor):
    name, config_type, frame_shift = "mine", Config, 0.01
    def feature_dim(self, sampling_rate):
        return 2
    def extract(self, samples, sampling_rate):
        features = np.full(((samples.size + 80) // 160, 2), gain(samples))
        return RESULT
"""
EXTRACT = "extract my_code:Mine raw out --format npy --nj 1"
ENHANCE = "enhance my_code:clean raw out --nj 1"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    write(Path("raw/a.wav"), speech_like(1))
    write(Path("raw/short.wav"), speech_like(0.5))
    write(Path("my_code.py"), MINE.replace("RESULT", "features"))
    write(Path("my_helper.py"), "SHORT = 1")
    write(Path("model.txt"), "1")


def run(command):
    """As a new process would."""
    for name in ("my_code", "my_helper"):
        sys.modules.pop(name, None)
    importlib.invalidate_caches()
    logs.configure()
    call(frontbench, *command.split())
    if command.startswith("extract"):
        return np.load("out/short.npy")
    return soundfile.read("out/audio/short.wav")[0]


@pytest.mark.parametrize("command", [EXTRACT, ENHANCE])
@pytest.mark.parametrize(
    ("file", "old", "new"),
    [("model.txt", "1", "2"), ("my_helper.py", "1", "2"), ("my_code.py", "(SHORT", "(2 * SHORT")],
)
def test_a_changed_model_helper_or_module_is_noticed(command, file, old, new):
    first = run(command)
    write(Path(file), Path(file).read_text().replace(old, new))
    assert np.abs(run(command) - first).max() > 1e-5


@pytest.mark.parametrize("command", [EXTRACT, ENHANCE])
def test_reuse_is_announced_and_redo_makes_it_again(command, capsys):
    def built():
        return Path("out/step.json").stat().st_mtime_ns

    run(command)
    first = built()
    assert "Reused" not in capsys.readouterr().err
    run(command)
    assert "--redo makes all again" in capsys.readouterr().err
    assert built() == first
    run(f"{command} --redo")
    assert "Reused" not in capsys.readouterr().err
    assert built() > first


def test_code_is_followed_through_packages_but_not_into_installed_ones():
    write(Path("my_pack/__init__.py"), "")
    write(Path("my_pack/top.py"), "import numpy.fft\ndef f():\n    from . import inner")
    write(Path("my_pack/inner.py"), "A = 1")
    importlib.invalidate_caches()
    first = stamp_code(["my_pack.top"])
    write(Path("my_pack/unused.py"), "")
    assert stamp_code(["my_pack.top"]) == first
    write(Path("my_pack/inner.py"), "A = 2")
    assert stamp_code(["my_pack.top"]) != first
    assert stamp_code(["numpy.fft", "json", "frontbench.peers"]) is None


@pytest.mark.parametrize(
    ("result", "message"),
    [
        ("features.T", r"\(2, 100\) for 1 s, .* promise \(100, 2\)\. Transpose"),
        ("features[::2]", r"shaped \(50, 2\)"),
        ("features[:, :1]", r"shaped \(100, 1\)"),
        ("features[None]", "shaped"),
        ("features * 1j", "real numbers"),
        ("features * 1e60", "infinity"),
        ("None", "shaped"),
        ("{}['key']", r"a: the front-end raised KeyError at .*my_code\.py:\d+"),
    ],
)
def test_an_extractor_must_give_what_it_declares(result, message):
    write(Path("my_code.py"), MINE.replace("RESULT", result))
    with pytest.raises(InputError, match=message):
        run(EXTRACT)
    assert not Path("out").exists()


def test_an_extractor_may_lose_the_frames_of_unpadded_ends():
    write(Path("my_code.py"), MINE.replace("RESULT", "features[2:]"))
    assert run(EXTRACT).shape == (48, 2)
