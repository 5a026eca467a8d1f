"""``robust-array``, ``delay-and-sum`` and ``nara-wpe`` on plane waves."""

import tracemalloc
from functools import cache

import numpy as np
import pytest
import scipy
import torch
from numpy.testing import assert_allclose, assert_array_equal

import frontends
from frontbench.noise.scene import delayed
from frontends import InputError
from frontends.dsp.resampling import resample
from frontends.enhancers.base import enhance_into
from frontends.lathoud.sectors import circular_array
from support import speech_like

RATE, SECONDS = 16000, 3
CIRCLE = circular_array(4)
LINE = np.array([[x, 0, 0] for x in (-0.09, -0.03, 0.03, 0.09)])


def white(seed, *shape):
    return np.random.default_rng(seed).standard_normal((*shape, SECONDS * RATE))


def arriving(samples, azimuth, microphones=CIRCLE):
    direction = [np.cos(np.radians(azimuth)), np.sin(np.radians(azimuth)), 0]
    return delayed(samples, -microphones @ direction * RATE / 342).astype(np.float32)


def snr(signal, reference):
    """After the best gain."""
    scaled = reference * (signal @ reference) / (reference @ reference)
    return 10 * np.log10(np.sum(scaled**2) / np.sum((signal - scaled) ** 2))


VOICE, OTHER_VOICE = (speech_like(SECONDS, seed=seed, noise=0) for seed in (0, 1))
OTHER_VOICE = np.roll(OTHER_VOICE, RATE // 8)
TALKER = arriving(VOICE, 40)
HISS = (0.002 * white(1, 4)).astype(np.float32)
NOISY = TALKER + arriving(0.03 * white(2), -100) + HISS


@cache
def made(name="robust-array"):
    return frontends.enhancer(name)


def without_wpe(**options):
    """The buzzes are so regular that WPE would predict them, which spoils an SNR."""
    return frontends.enhancer("robust-array", wpe_taps=0, **options)


@pytest.mark.parametrize("rate", [8000, 16000, 44100])
def test_it_beats_one_microphone_by_far_and_keeps_the_timing_and_level(rate):
    noisy, clean = resample(NOISY, RATE, rate), resample(TALKER[0], RATE, rate)
    found = without_wpe().enhance(noisy, rate)
    assert (found.shape, found.dtype) == (clean.shape, np.float32)
    assert snr(found, clean) > snr(noisy[0], clean) + 10
    assert found.std() == pytest.approx(clean.std(), rel=0.15)


def test_one_channel_gives_robust_v2s_audio_and_features():
    ours, single = made(), made("robust-v2")
    for strength in (None, 0.4):
        expected = single.enhance(NOISY[0], RATE, strength)
        assert_array_equal(ours.enhance(NOISY[0], RATE, strength), expected)
        assert_array_equal(ours.enhance(NOISY[:1], RATE, strength), expected)
    assert_array_equal(ours.extract(NOISY[0], RATE), single.extract(NOISY[0], RATE))
    assert_array_equal(ours.enhance(NOISY[[0, 0]], RATE), single.enhance(NOISY[0], RATE))


def test_the_post_filter_is_at_half_strength_for_audio_and_whole_for_features():
    beam, single = frontends.enhancer("robust-array", post_filter=0), made("robust-v2")
    audio = beam.enhance(NOISY, RATE)
    assert_allclose(made().enhance(NOISY, RATE), single.enhance(audio, RATE, 0.5), atol=1e-6)
    assert_allclose(made().extract(NOISY, RATE), single.extract(audio, RATE), atol=1e-2)


FAULTS = {
    "dead": lambda own: 0 * own,
    "stuck": lambda own: 0 * own + 0.3,
    "clipped": lambda own: np.clip(30 * own, -1, 1),
    "interrupted": lambda own: own * (np.arange(len(own)) < RATE),
    "copied": lambda own: -0.5 * NOISY[0],
}


@pytest.mark.parametrize("name", ["robust-array", "delay-and-sum"])
@pytest.mark.parametrize("fault", FAULTS)
def test_a_faulty_channel_is_left_out(name, fault):
    channels = NOISY.copy()
    channels[2] = FAULTS[fault](channels[2])
    assert_array_equal(
        made(name).enhance(channels, RATE), made(name).enhance(NOISY[[0, 1, 3]], RATE)
    )


@pytest.mark.parametrize("first", [0 * HISS[0], HISS[0]], ids=["dead", "only hiss"])
def test_the_first_channel_is_not_needed(first):
    assert snr(without_wpe().enhance(np.vstack([first, NOISY[1:]]), RATE), TALKER[1]) > 12


@pytest.mark.parametrize("name", ["robust-array", "delay-and-sum"])
def test_a_much_louder_channel_changes_nothing(name):
    louder = NOISY * np.float32([[1], [1000], [1], [1e-3]])
    assert_allclose(made(name).enhance(louder, RATE), made(name).enhance(NOISY, RATE), atol=2e-3)


def test_a_better_reference_is_brought_into_step_with_the_first_channel():
    channels = TALKER + HISS
    channels[0] = -np.roll(channels[0], 30) + 0.02 * white(3)
    found = without_wpe().enhance(channels, RATE)
    correlation = scipy.signal.correlate(found, -np.roll(TALKER[0], 30))
    assert correlation.argmax() - len(found) + 1 == pytest.approx(0, abs=1)
    assert correlation.max() > 0.8 * TALKER[0] @ TALKER[0]


def test_a_talker_who_changes_places_is_followed():
    talker = np.hstack([TALKER, arriving(VOICE, 170)])
    noisy = talker + np.tile(NOISY - TALKER, 2)
    tracked, fixed = (
        snr(frontends.enhancer("robust-array", tracking=on).enhance(noisy, RATE), talker[0])
        for on in (True, False)
    )
    assert tracked > fixed + 5


@pytest.mark.parametrize(("microphones", "azimuths"), [(CIRCLE, (40, -90)), (LINE, (70, 130))])
def test_two_talkers_are_located_chosen_and_separated(microphones, azimuths):
    voices = (VOICE, 0.7 * OTHER_VOICE)
    talkers = [arriving(*own, microphones) for own in zip(voices, azimuths, strict=True)]
    mixture, options = sum(talkers) + HISS, {"microphones": microphones.tolist()}
    array = without_wpe(**options)
    found = array.locate(mixture, RATE)
    order = np.argsort(np.abs(found))  # A line cannot tell its two sides apart.
    assert_allclose(np.abs(found)[order], np.abs(azimuths), atol=15)
    streams = array.separate(torch.from_numpy(mixture), RATE).numpy()
    for stream, talker, azimuth in zip(streams[order], talkers, azimuths, strict=True):
        chosen = without_wpe(azimuth=azimuth, **options)
        assert snr(stream, talker[0]) > 10
        assert snr(chosen.enhance(mixture, RATE), talker[0]) > 10
    second = without_wpe(talker=2, **options)
    assert_array_equal(second.enhance(mixture, RATE), streams[1])


@pytest.mark.parametrize("options", [{}, {"microphones": CIRCLE.tolist(), "azimuth": 40}])
def test_delay_and_sum_gains_six_decibels_on_four_independent_noises(options):
    talker = arriving(white(4), 40)
    noisy = talker + white(5, 4).astype(np.float32)
    found = frontends.enhancer("delay-and-sum", **options).enhance(noisy, RATE)
    assert snr(found, talker[0]) == pytest.approx(10 * np.log10(4), abs=0.2)


def test_nara_wpe_takes_out_an_echo_and_adds_no_delay():
    source = white(6, 2)[:, :RATE] * (1.1 + np.sin(np.arange(RATE) / 300))
    heard = (source + 0.7 * np.roll(source[::-1], 1024, axis=1)).astype(np.float32)
    assert snr(made("nara-wpe").enhance(heard, RATE), source[0]) > snr(heard[0], source[0]) + 1


@pytest.mark.parametrize("length", [0, 1, 2, 300])
def test_the_shortest_audio_and_the_largest_array(length):
    channels = white(7, 16)[:, :length].astype(np.float32)
    for name in ("robust-array", "delay-and-sum"):
        found = made(name).enhance(channels, RATE)
        assert found.shape == (length,)
        assert np.isfinite(found).all()


def test_memory_does_not_grow_with_the_recording(monkeypatch):
    monkeypatch.setattr("frontends.enhancers.array.extractors._SEGMENT_SECONDS", 1)

    def peak(repeats):
        channels = list(np.tile(NOISY[:2], repeats))
        tracemalloc.start()
        enhance_into([lambda span, samples: None], made(), channels, RATE, None)
        largest = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return largest

    assert peak(4) < 1.3 * peak(1)


def test_wrong_geometry_is_refused():
    with pytest.raises(InputError, match="azimuth needs the array's geometry"):
        frontends.create("delay-and-sum", azimuth=10)
    with pytest.raises(InputError, match="Give one of them"):
        frontends.create("robust-array", microphones=CIRCLE.tolist(), azimuth=10, talker=1)
    with pytest.raises(InputError, match="Use metres"):
        frontends.create("robust-array", microphones=(100 * CIRCLE).tolist())
    with pytest.raises(InputError, match="has 3 channels but the array has 4"):
        frontends.enhancer("robust-array", microphones=CIRCLE.tolist()).enhance(NOISY[:3], RATE)
    with pytest.raises(InputError, match="positions as microphones"):
        made().separate(NOISY, RATE)
    with pytest.raises(InputError, match="1 to 16 channels, but the audio has 20"):
        made().enhance(np.tile(NOISY, (5, 1)), RATE)
