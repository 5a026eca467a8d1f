"""What a release wrote opens whole. It was written in another folder, so it has been moved."""

import json
import shutil
import tarfile

import numpy as np
import pytest
from numpy.testing import assert_allclose

import frontends
from frontbench.cli import frontbench
from release_record import features
from support import call, read_results

COUNTS = ("frontend", "backend", "train", "condition", "passes", "words", "errors", "wer")


@pytest.fixture
def stored(release, tmp_path, monkeypatch):
    with tarfile.open(release / "stored.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    monkeypatch.chdir(tmp_path)
    return tmp_path


def resume(config, first):
    options = ["--exp-dir", "exp", "--noise-dir", "noise", "--nj", 1, "--first", first]
    call(frontbench, "stages", "--config", config, *options)


def build_times(exp):
    return {path.parent: path.stat().st_mtime_ns for path in exp.rglob("step.json")}


def test_a_prior_a_projection_and_front_end_files_give_what_they_gave(stored):
    expected = np.load("expected.npz")
    projection = frontends.Projection.load("exp/models/plain-mfcc/gmm/projection.npz")
    assert_allclose(projection(np.ones((1, 39), np.float32)), expected["projected"], atol=1e-5)
    assert_allclose(features("denoised.yaml"), expected["denoised"], atol=0.01)
    assert_allclose(features("fitted/frontend.yaml"), expected["fitted"], atol=0.01)


def test_every_system_transcribes_as_it_did(stored, capsys):
    for system, heard in json.loads((stored / "transcripts.json").read_text()).items():
        call(frontbench, "transcribe", "exp", "test.csv", "--system", system)
        assert capsys.readouterr().out == heard


@pytest.mark.parametrize("config", ["experiment.yaml", "exp/config.yaml"])
def test_resuming_makes_only_what_is_missing(stored, config):
    exp = stored / "exp"
    old_rows = read_results(exp)
    lost = exp / "decode/mbfe/dnn/test_hiss_5dB"
    heard = (lost / "hyp.txt").read_text()
    for folder in (lost, exp / "report"):
        shutil.rmtree(folder)
    before = build_times(exp)
    # Stages 3 and 4 rightly start again on a processor that rounds the features differently.
    resume(config, first=5)
    assert before.items() <= build_times(exp).items()
    assert (lost / "hyp.txt").read_text() == heard
    for old, new in zip(old_rows, read_results(exp), strict=True):
        assert old.keys() <= new.keys()
        assert [old[name] for name in COUNTS] == [new[name] for name in COUNTS]


def test_every_stage_runs_again_on_the_stored_corpus(stored):
    exp = stored / "exp"
    old_rows = read_results(exp)
    for name in ("conditions", "align", "features", "models", "decode", "scores", "report"):
        shutil.rmtree(exp / name)
    resume("experiment.yaml", first=2)
    assert [row["words"] for row in read_results(exp)] == [row["words"] for row in old_rows]
