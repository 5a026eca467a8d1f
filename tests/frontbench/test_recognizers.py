"""The real Whisper and wav2vec2 on a few seconds of synthetic speech, and what surrounds them."""

import json
import sys

import kaldialign
import numpy as np
import pytest
import torch
from hypothesis import given
from hypothesis import strategies as st

from frontbench.backends.pretrained import ctc, hub
from frontbench.backends.pretrained.recognizers import load_recognizer
from frontbench.data.preparers.demo import record
from frontbench.scoring.repetitions import is_runaway
from frontbench.scoring.text.standard import StandardNormalizer
from frontends import InputError
from frontends.dsp.resampling import resample

WHISPER, WAV2VEC2 = "openai/whisper-tiny", "facebook/wav2vec2-base-960h"
SENTENCES = ["there is nothing more to say about it", "he did not know what to do next"]
RATE = 16000
words = StandardNormalizer("en").words


@pytest.fixture(scope="module")
def speech():
    said = [record(text.split(), "en-us", np.random.default_rng(0)) for text in SENTENCES]
    return [samples.astype(np.float32) for samples in said]


def errors(text, expected):
    """The voice is a robot's, so the tests allow one error a sentence."""
    return kaldialign.edit_distance(expected.split(), text.split())["total"]


def heard(name, signals, rate=RATE):
    texts = load_recognizer(name, "en", "cpu")(signals, rate)
    return [" ".join(words(text)) for text in texts]


@pytest.mark.parametrize("name", [WHISPER, WAV2VEC2])
def test_a_batch_at_another_rate_is_recognised_in_its_order(name, speech):
    signals = [resample(samples, RATE, 22050) for samples in (*speech, speech[1])]
    for text, expected in zip(heard(name, signals, 22050), [*SENTENCES, SENTENCES[1]], strict=True):
        assert errors(text, expected) <= 1


@pytest.mark.parametrize("name", [WHISPER, WAV2VEC2])
def test_bfloat16_hears_the_same(name, speech):
    recognizer = load_recognizer(name, "en", "cpu", torch.bfloat16)
    assert recognizer._model.dtype == torch.bfloat16
    (text,) = recognizer(speech[1:], RATE)
    assert errors(" ".join(words(text)), SENTENCES[1]) <= 1


def test_whisper_hears_what_comes_after_thirty_seconds(speech):
    long = np.concatenate([speech[0], np.zeros(29 * RATE, np.float32), speech[1]])
    (text,) = heard(WHISPER, [long])
    assert errors(" ".join(text.split()[:8]), SENTENCES[0]) <= 1
    assert errors(" ".join(text.split()[-8:]), SENTENCES[1]) <= 1


def test_ctc_windows_neither_lose_nor_repeat_words(speech, monkeypatch):
    monkeypatch.setattr(ctc, "_WINDOW_SECONDS", 4)
    monkeypatch.setattr(ctc, "_CONTEXT_SECONDS", 1)
    joined = np.concatenate(speech)
    assert len(joined) > 4 * RATE
    text, _ = heard(WAV2VEC2, [joined, joined[:10]])
    assert errors(text, " ".join(SENTENCES)) <= 2


@given(st.integers(1, 500), st.integers(11, 60), st.integers(0, 5))
def test_what_the_windows_keep_tiles_the_audio(length, size, context):
    samples = np.arange(length)
    pairs = list(ctc.windows(length, size, context))
    assert max(len(samples[window]) for window, _ in pairs) <= size
    assert [n for window, kept in pairs for n in samples[window][kept]] == list(samples)


@pytest.mark.parametrize(
    ("said", "written", "expected"),
    [
        ("a b", "a b " + "c " * 12, True),
        ("a b", "a b " + "c " * 11, False),
        ("a b", "c d e f g " * 4, True),
        ("a b", "c d e f g " * 3, False),
        ("oh " * 12, "oh " * 12, False),
    ],
)
def test_runaways(said, written, expected):
    assert is_runaway(said.split(), written.split()) == expected


def test_an_unknown_language_is_refused():
    with pytest.raises(InputError, match="language 'klingon'"):
        load_recognizer(WHISPER, "klingon", "cpu")


def model_folder(folder, **config):
    (folder / "config.json").write_text(json.dumps(config))
    return str(folder)


def test_pickled_weights_are_not_loaded(tmp_path):
    torch.save({}, tmp_path / "pytorch_model.bin")
    with pytest.raises(InputError, match="only pickled weights"):
        load_recognizer(model_folder(tmp_path, model_type="wav2vec2"), "en", "cpu")


def test_a_models_own_code_is_not_run(tmp_path):
    (tmp_path / "own.py").write_text(f"open({str(tmp_path / 'ran')!r}, 'w')")
    name = model_folder(tmp_path, model_type="own", auto_map={"AutoConfig": "own.Config"})
    with pytest.raises(InputError, match="could not be loaded"):
        load_recognizer(name, "en", "cpu")
    assert not (tmp_path / "ran").exists()


def test_another_kind_of_model_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"is a bert model.*module:function"):
        load_recognizer(model_folder(tmp_path, model_type="bert"), "en", "cpu")


def test_without_the_extra_the_message_names_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "transformers", None)
    with pytest.raises(InputError, match="Install the 'pretrained' extra"):
        hub.load("AutoConfig", WHISPER)
