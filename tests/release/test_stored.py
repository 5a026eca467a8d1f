"""What a release wrote opens whole. It was written in another folder, so it has been moved."""

import json
import shutil
import sys

import numpy as np
import pytest
import soundfile
from numpy.testing import assert_allclose

import frontends
from frontbench.cli import frontbench
from frontbench.experiment.config import TUNING
from release_record import PRETRAINED, WRITERS, features
from support import call, read_results

COUNTS = ("frontend", "backend", "train", "condition", "passes", "words", "errors", "wer")


@pytest.fixture
def stored(release, unpack):
    return unpack(release)


@pytest.fixture
def stored_later(later_release, unpack):
    yield unpack(later_release)
    sys.modules.pop("released", None)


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
    if (exp / "conditions/dev_multi").exists():  # From 0.2.0 on, `compare` adds this to a config.
        own = stored / "experiment.yaml"
        own.write_text(f"include: {TUNING}{own.read_text()}")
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


def test_tuned_weights_give_what_they_gave(stored_later):
    expected = np.load("expected.npz")["tuned"]
    assert_allclose(features("tuned.yaml"), expected, atol=0.01)
    assert np.abs(features("robust-v2") - expected).max() > 0.1


def test_a_pretrained_comparison_transcribes_as_it_did(stored_later, capsys):
    call(frontbench, "transcribe", "pretrained", "test.csv", "--system", "robust-v2/released_hear")
    assert capsys.readouterr().out == (stored_later / "pretrained.txt").read_text()


def test_a_pretrained_comparison_resumes_without_recognising_again(stored_later):
    exp = stored_later / "pretrained"
    old_rows, before = read_results(exp), build_times(exp / "decode")
    shutil.rmtree(exp / "report")
    options = ["--exp-dir", exp, "--noise-dir", "noise", "--nj", 1, "--first", 6]
    call(frontbench, "stages", "--config", exp / "config.yaml", *options)
    assert before.items() <= build_times(exp / "decode").items()
    for old, new in zip(old_rows, read_results(exp), strict=True):
        assert [old[name] for name in COUNTS] == [new[name] for name in COUNTS]


def test_the_command_of_a_pretrained_comparison_runs_again_in_its_folder(stored_later):
    old_rows = read_results(stored_later / "pretrained")
    call(frontbench, *PRETRAINED.split())
    new_rows = read_results(stored_later / "pretrained")
    assert [row["errors"] for row in new_rows] == [row["errors"] for row in old_rows]


@pytest.mark.parametrize("name", WRITERS)
def test_a_command_takes_over_the_folder_that_it_wrote_and_writes_the_same(stored_later, name):
    folder = stored_later / name
    old_files = {path for path in folder.rglob("[!.]*") if path.is_file()}
    old_audio = {path: soundfile.read(path)[0] for path in folder.rglob("*.wav")}
    call(frontbench, *WRITERS[name].split())
    assert old_files <= set(folder.rglob("*"))
    for path, expected in old_audio.items():
        assert_allclose(soundfile.read(path)[0], expected, atol=1e-4)
