"""The neural denoisers. The contract, module and stream tests cover them too."""

import numpy as np
import pytest
import scipy.signal
import torch
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import frontends
from frontends.enhancers.neural import cleaning, spectra
from frontends.enhancers.neural.time import Past, Whole, running_mean
from support import speech_like

RATE = 16000
NAMES = ["robust-v2", "robust-v3", "robust-stream"]
each = pytest.mark.parametrize("name", NAMES)
NOISY = speech_like(2, noise=0.01)


def decibels(samples, reference):
    return 10 * np.log10(np.mean(samples**2) / np.mean(reference**2))


def test_the_frames_are_scipys_and_add_up_to_the_audio():
    samples, hop = NOISY[:2560], 256
    found = spectra.analyse(torch.from_numpy(samples)[None], hop)
    window = scipy.signal.windows.cosine(2 * hop)
    *_, expected = scipy.signal.stft(samples, window=window, nperseg=2 * hop, boundary=None)
    assert_allclose(found[0], expected.T * window.sum(), atol=1e-5)
    assert_allclose(spectra.synthesise(found)[0, hop:-hop], samples[hop:-hop], atol=1e-6)


@pytest.mark.parametrize("looks_ahead", [False, True])
def test_the_running_mean_weights_live_frames_by_their_distance(looks_ahead):
    rng, steps = np.random.default_rng(0), np.arange(300)
    values, is_live = rng.random((1, 300, 2)), (steps % 7 < 5).astype(float)
    ages = steps[:, None] - steps
    sides = (ages >= 0).astype(float) + looks_ahead * (ages <= 0)
    weights = 0.97 ** np.abs(ages) * sides * is_live
    time = Whole(torch.tensor([300]), 300, torch.device("cpu")) if looks_ahead else Past()
    found = running_mean(torch.tensor(values), torch.tensor(is_live)[None, :, None], time, 0.97)
    assert_allclose(found[0], weights @ values[0] / weights.sum(axis=1, keepdims=True), 1e-5)


def test_the_features_are_the_floored_fbank_of_the_enhanced_audio():
    extractor = frontends.create("robust-v2", output="fbank", dynamic_range=20)
    cleaned = extractor.enhance(NOISY, RATE, strength=1)
    bands = np.exp(frontends.create("plain-fbank").extract(cleaned, RATE))
    expected = np.log(bands + bands.mean(axis=0) / 100)
    assert_allclose(extractor.extract(NOISY, RATE), expected, atol=5e-3)


@each
@pytest.mark.parametrize("level", [1e-4, 3e4])
def test_the_level_changes_nothing(name, level):
    extractor = frontends.create(name)
    found = extractor.enhance(level * NOISY, RATE) / level
    assert_allclose(found, extractor.enhance(NOISY, RATE), atol=1e-4)


@each
def test_late_reverberation_is_lowered_more_than_the_speech(name):
    dry = speech_like(3, noise=0)
    times = np.arange(RATE) / RATE
    response = 0.04 * np.random.default_rng(0).standard_normal(RATE) * 10 ** (-3 * times / 0.8)
    response[0] = 1
    heard = scipy.signal.fftconvolve(dry, response)[: len(dry)].astype(np.float32)
    cleaned = frontends.create(name).enhance(heard, RATE, strength=1)
    is_speech = scipy.ndimage.maximum_filter1d(np.abs(dry), 160) > 0.1
    is_tail = scipy.ndimage.maximum_filter1d(np.abs(dry), 160) == 0
    kept, left = (decibels(cleaned[own], heard[own]) for own in (is_speech, is_tail))
    assert left < kept - 3


def test_robust_v3_lowers_hiss_and_its_module_gives_its_features():
    extractor = frontends.create("robust-v3")
    clean = speech_like(2, noise=0)
    noisy = clean + np.random.default_rng(0).normal(0, 0.01, len(clean)).astype(np.float32)
    is_pause = scipy.ndimage.maximum_filter1d(np.abs(clean), 800) == 0
    cleaned = extractor.enhance(noisy, RATE, strength=1)
    assert cleaned[is_pause].std() < noisy[is_pause].std() / 3
    assert cleaned[~is_pause].std() > 0.8 * clean[~is_pause].std()
    features, _ = extractor.module()(torch.from_numpy(noisy)[None], [len(noisy)])
    assert_allclose(features[0].detach(), extractor.extract(noisy, RATE), atol=5e-3)


def test_a_stream_follows_a_noise_that_changes():
    white = np.random.default_rng(0).normal(0, 0.002, 8 * RATE)
    rumble = 10 * scipy.signal.lfilter([1], [1, -0.9], white)
    noise = np.hstack([white[: 4 * RATE], rumble[4 * RATE :]]).astype(np.float32)
    cleaned = frontends.create("robust-stream").enhance_stream(RATE, 1).accept(noise)
    for second in (3, 6):
        part = slice(second * RATE, (second + 1) * RATE)
        assert decibels(cleaned[part], noise[part]) < -10


@pytest.mark.parametrize("rate", [8000, 44100])
@given(sizes=st.lists(st.integers(0, 200) | st.integers(200, 4000), min_size=1, max_size=8))
def test_enhanced_audio_streams_at_most_32_ms_late(rate, sizes):
    extractor, ends = frontends.create("robust-stream"), np.cumsum(sizes)
    stream, results = extractor.enhance_stream(rate), []
    for piece, end in zip(np.split(NOISY, ends), ends, strict=False):
        results.append(stream.accept(piece))
        assert sum(map(len, results)) >= end - 0.0321 * rate
    found = np.hstack([*results, stream.finish()])
    assert_allclose(found, extractor.enhance(NOISY[: ends[-1]], rate), atol=1e-5)


@pytest.mark.parametrize("name", ["robust-v2", "robust-v3"])
def test_long_audio_has_no_seams(name, monkeypatch):
    extractor, samples = frontends.create(name), speech_like(9, noise=0.01)
    expected = extractor.enhance(samples, RATE, strength=1)
    monkeypatch.setattr(cleaning, "_SEGMENT", 200)
    assert decibels(extractor.enhance(samples, RATE, strength=1) - expected, expected) < -25


def test_saved_weights_are_used_and_training_leaves_the_extractor_alone(tmp_path):
    extractor = frontends.create("robust-v2")
    before, module = extractor.extract(NOISY, RATE), extractor.module()
    with torch.no_grad():
        module.network.places *= 2
        expected, _ = module(torch.from_numpy(NOISY)[None])
    module.save(tmp_path / "tuned.npz")
    found = frontends.create("robust-v2", weights=tmp_path / "tuned.npz").extract(NOISY, RATE)
    assert_allclose(found, expected[0], atol=5e-3)
    assert_array_equal(extractor.extract(NOISY, RATE), before)


@each
def test_the_wrong_weights_are_refused(name, tmp_path):
    causes = {tmp_path / "absent.npz": "No such"}
    for other in set(NAMES) - {name}:
        causes[frontends.create(other).supplied_weights()] = f"holds a network of {other}"
    for path, cause in causes.items():
        with pytest.raises(frontends.InputError, match=f"{path.name}: {cause}"):
            frontends.create(name, weights=path).extract(NOISY, RATE)


@each
def test_the_weights_are_under_5_mb(name):
    assert frontends.create(name).supplied_weights().stat().st_size < 5e6
