"""A back-end that needs no training, lexicon or graph goes through every stage."""

import shutil

import jiwer
import pytest
import scipy.ndimage

from frontbench.backends.base import Backend, Hypothesis
from frontbench.backends.registry import BACKENDS
from frontbench.cli import frontbench
from support import call, read_results


def bursts(features, drop):
    """A word for each run of frames that come within ``drop`` of the loudest."""
    level = features.max(axis=1)
    _, count = scipy.ndimage.label(level > level.max() - drop)
    return ["E"] * count


class Counting(Backend):
    def recognise(self, system, data, keys, settings):
        features = self.bench.features(system.frontend, data)
        return [
            {key: Hypothesis(bursts(features[key], setting.get("drop", 8))) for key in keys}
            for setting in settings
        ]

    def transcribe(self, system, features, speakers):
        return {key: bursts(matrix, 8) for key, matrix in features.items()}


class TunedCounting(Counting):
    axis_names = {"drop": "drop in level"}  # noqa: RUF012

    def grid(self, system):
        return {"drop": [0.001, 0.01, 8, 9]}


def texts(path):
    return [line.partition(" ")[2] for line in path.read_text().splitlines()]


@pytest.fixture
def run(home, tmp_path, monkeypatch):
    shutil.copytree(home / "exp/data", tmp_path / "data")

    def run(backend):
        monkeypatch.setitem(BACKENDS, "counting", backend)
        config = tmp_path / "given.yaml"
        config.write_text("frontends: [plain-fbank]\nconditions: [{noises: [hiss], snrs: [0]}]")
        options = ["--config", config, "--noise-dir", home / "noise", "--exp-dir", tmp_path]
        call(frontbench, "stages", *options, "--backend", "counting", "--nj", 1)
        return read_results(tmp_path)

    return run


def test_it_is_scored_with_no_alignments_models_or_training_features(run, home, tmp_path, capsys):
    clean, noisy = run(Counting)
    assert (clean["backend"], noisy["condition"]) == ("counting", "hiss_0dB")
    said = texts(home / "test/text")
    heard = texts(tmp_path / "decode/plain-fbank/counting/test_clean/hyp.txt")
    assert float(clean["wer"]) == pytest.approx(100 * jiwer.wer(said, heard), abs=0.01)
    assert not {"align", "models"} & {path.name for path in tmp_path.iterdir()}
    stored = {path.name for path in (tmp_path / "features/plain-fbank").iterdir()}
    assert stored == {"test_clean", "test_hiss_0dB"}
    assert "LM weight" not in (tmp_path / "report/RESULTS.md").read_text()
    capsys.readouterr()
    call(frontbench, "transcribe", tmp_path, home / "test/wav/y-0.wav")
    assert capsys.readouterr().out == f"y-0 {heard[0]}\n"


def test_its_own_setting_is_tuned_and_reported(run, tmp_path):
    run(TunedCounting)
    (row,) = (line for line in (tmp_path / "report/RESULTS.md").open() if "drop in level" in line)
    assert float(row.split("|")[2]) >= 8
