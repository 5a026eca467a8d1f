"""Audio out: ``enhance``, and the Lhotse transform."""

import numpy as np
import pytest
import scipy.signal
import torch
from lhotse import CutSet
from numpy.testing import assert_allclose, assert_array_equal

import frontends
from frontends.baselines.afe.denoising import reduce_noise
from frontends.dsp.gains import Gains, apply_gains
from frontends.dsp.resampling import resample
from support import speech_like, write_cuts

DENOISERS = [
    "postfilt",
    "powerfilt",
    "mbfe",
    "conv-mbfe",
    "std-pf",
    "pa-pf",
    "afe",
    "robust",
    "robust-v2",
    "robust-v3",
    "robust-stream",
]
RATE = 16000
CLEAN = speech_like(3, noise=0)
NOISY = CLEAN + np.random.default_rng(1).normal(0, 0.02, len(CLEAN)).astype(np.float32)


def snr(signal, reference):
    return 10 * np.log10(np.sum(reference**2) / np.sum((signal - reference) ** 2))


def halve(samples, rate):
    return samples / 2


def in_blocks(samples, rate):
    return torch.tensor(np.pad(samples, (0, 100)))[None]


def at_half_rate(samples, rate):
    return samples[::2]


def not_a_number(samples, rate):
    return samples * np.nan


def broken(samples, rate):
    return {}["model"]


@pytest.mark.parametrize("rate", [8000, 22050])
def test_gains_act_at_their_own_time_and_frequency(rate):
    time = np.arange(2 * rate) / rate
    low, high = (np.sin(2 * np.pi * hz * time).astype(np.float32) for hz in (500, 3000))
    values = np.ones((200, 2))
    values[100:, 1] = 0.25
    found = apply_gains(low + high, rate, Gains(values, np.array([1000, 2000]), 0.01))
    expected = low + np.where(time < 1, 1, 0.25) * high
    is_steady = (np.abs(time - 1) > 0.03) & (time < 1.95)
    assert_allclose(found[is_steady], expected[is_steady], atol=2e-3)
    change = np.abs(scipy.signal.hilbert(found - low))[rate]
    assert change == pytest.approx(0.625, abs=0.03)


def test_the_listed_front_ends_and_no_others_give_audio():
    able = [name for name in frontends.names() if hasattr(frontends.create(name), "enhance")]
    assert able == sorted([*DENOISERS, "delay-and-sum", "robust-array"])


@pytest.mark.parametrize("rate", [8000, 16000, 44100])
@pytest.mark.parametrize("name", DENOISERS)
def test_the_result_is_nearer_the_speech_and_aligned_with_it(name, rate):
    clean, noisy = (resample(samples, RATE, rate) for samples in (CLEAN, NOISY))
    # Lathoud's filters take the noise to be flat after pre-emphasis, and this one is white.
    options = {"preemph_coeff": 0} if name.endswith("filt") else {}
    cleaned = frontends.create(name, **options).enhance(noisy, rate)
    assert (cleaned.shape, cleaned.dtype) == (noisy.shape, np.float32)
    assert snr(cleaned, clean) > snr(noisy, clean) + 0.5
    assert scipy.signal.correlate(cleaned, clean).argmax() == len(clean) - 1


@pytest.mark.parametrize("name", ["mbfe", "pa-pf"])
def test_the_smoother_does_not_delay_the_gains(name):
    results = [frontends.create(name, smoothing=on).enhance(NOISY, RATE) for on in (True, False)]
    assert_array_equal(*results)


def test_afe_sounds_like_its_own_time_domain_filters():
    direct = reduce_noise(32768 * NOISY, RATE, 2)[:] / 32768
    assert snr(frontends.create("afe").enhance(NOISY, RATE), direct) > 18


def test_strength_mixes_the_input_back_whatever_its_type():
    extractor = frontends.create("robust")
    exact = NOISY.astype(float) + 1e-12
    assert_array_equal(extractor.enhance(exact, RATE, strength=0), exact)
    expected = 0.3 * extractor.enhance(NOISY, RATE) + 0.7 * NOISY
    found = extractor.enhance(torch.tensor(NOISY)[None], RATE, strength=0.3)
    assert_allclose(found.numpy(), expected[None], atol=1e-6)


@pytest.mark.parametrize("name", DENOISERS)
def test_padding_silence_and_the_shortest_audio(name):
    extractor = frontends.create(name)
    padded = extractor.enhance(np.pad(NOISY, 16000), RATE)
    assert not padded[:15000].any()
    found, expected = padded[17000:-17000], extractor.enhance(NOISY, RATE)[1000:-1000]
    if name == "robust-stream":  # Its frames count from the first sample, silent or not.
        assert snr(found, expected) > 15
    else:
        assert_allclose(found, expected, atol=1e-4)
    assert not extractor.enhance(np.zeros(500, np.float32), RATE).any()
    for length in (0, 1, 80, 161, 700):
        assert extractor.enhance(NOISY[:length], RATE).shape == (length,)


def test_long_audio_has_no_seams():
    long = np.tile(NOISY[::2], 45)
    assert_allclose(
        frontends.create("robust", suppress_noise=False).enhance(long, 8000), long, atol=1e-5
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((NOISY, RATE, 1.5), "strength is 1.5"),
        ((NOISY, RATE, np.nan), "strength is nan"),
        ((NOISY, 16), "Give it in Hz"),
        ((np.stack([NOISY, NOISY], axis=1), RATE), "pass its transpose"),
        ((np.zeros((40, 2)), RATE), "pass its transpose"),
        ((NOISY[None, None], RATE), "expected audio shaped"),
        ((NOISY * np.nan, RATE), "NaN"),
    ],
)
def test_bad_input_is_refused(arguments, message):
    with pytest.raises(frontends.InputError, match=message):
        frontends.create("robust").enhance(*arguments)


def test_the_transform_cleans_cuts_and_whole_mixtures_and_survives_a_manifest(tmp_path):
    speech, noise, stereo = write_cuts(tmp_path, [CLEAN, NOISY - CLEAN, np.stack([NOISY, CLEAN])])
    cuts = CutSet.from_cuts([speech.truncate(offset=1), speech.mix(noise), stereo])
    frontends.Enhance("robust", 0.5).on_cuts(cuts).to_file(tmp_path / "cuts.jsonl")
    extractor = frontends.create("robust")
    for before, after in zip(cuts, CutSet.from_file(tmp_path / "cuts.jsonl"), strict=True):
        expected = [extractor.enhance(channel, RATE, 0.5) for channel in before.load_audio()]
        assert after.id == before.id
        assert_allclose(after.load_audio(), expected, atol=1e-6)


def test_a_function_gets_a_strength_too():
    assert_allclose(frontends.Enhance(f"{__name__}:halve", 0.5)(NOISY, RATE), 0.75 * NOISY, 1e-6)
    assert_array_equal(frontends.Enhance(f"{__name__}:in_blocks")(NOISY, RATE), NOISY)


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (f"{__name__}:at_half_rate", "returned 24000 samples for 48000"),
        (f"{__name__}:not_a_number", "finite floating-point"),
        (f"{__name__}:broken", r"raised KeyError at .*test_enhance.py:\d+"),
        (f"{__name__}:RATE", "is not a function"),
        ("psil", "features only.*afe, conv-mbfe"),
    ],
)
def test_what_cannot_denoise_is_refused(source, message):
    with pytest.raises(frontends.InputError, match=message):
        frontends.Enhance(source)(NOISY, RATE)
