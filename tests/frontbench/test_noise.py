import csv

import numpy as np
import pytest
import scipy.io
import soundfile
from hypothesis import given
from hypothesis import strategies as st
from lhotse import CutSet
from numpy.testing import assert_allclose, assert_array_equal

from frontbench.cli import frontbench
from frontbench.noise import (
    Noise,
    active_level,
    apply_channel,
    list_noises,
    load_noise,
    mean_level,
    mix,
)
from frontends import InputError
from support import call, speech_like, write_cuts

RATE = 16000
HISS = Noise("hiss", 0.1 * np.random.default_rng(0).standard_normal(3 * RATE), RATE)


def literal_p56(samples, rate):
    """Method B a sample at a time, with a counter and a hangover for each threshold."""
    g, hang, thresholds = np.exp(-1 / (0.03 * rate)), round(0.2 * rate), 2.0 ** np.arange(-15, 0)
    p, q, active, waited = 0, 0, np.zeros(15), np.full(15, hang)
    for x in samples:
        p = g * p + (1 - g) * abs(x)
        q = g * q + (1 - g) * p
        active += (q >= thresholds) | (waited < hang)
        waited = np.where(q >= thresholds, 0, waited + 1)
    levels = 10 * np.log10(np.sum(samples**2) / np.maximum(active, 1))
    excess = levels - 20 * np.log10(thresholds) - 15.9
    j = np.argmax(excess <= 0)
    return levels[j - 1] + (levels[j] - levels[j - 1]) * excess[j - 1] / (excess[j - 1] - excess[j])


@pytest.mark.parametrize("rate", [8000, 11025])
def test_active_level_is_p56(rate):
    samples = np.pad(speech_like(2, rate), rate).astype(float)
    assert active_level(samples, rate) == pytest.approx(literal_p56(samples, rate), abs=1e-3)


def test_active_level_of_a_tone_ignores_the_silence_after_it():
    tone = np.pad(0.1 * np.sin(np.arange(20 * RATE)), (0, 20 * RATE))
    assert active_level(tone, RATE) == pytest.approx(-23.01, abs=0.1)
    assert mean_level(tone) == pytest.approx(-26.02, abs=0.01)


@given(
    snr=st.floats(-20, 40),
    gain=st.floats(0.01, 3.3),
    seconds=st.floats(1, 5),
    level=st.sampled_from(["active", "power"]),
    channel=st.sampled_from([None, "telephone", "second-mic"]),
)
def test_measured_snr_is_the_request_and_nothing_clips(snr, gain, seconds, level, channel):
    speech = gain * speech_like(seconds).astype(float)
    mixture = mix(speech, HISS, snr, level=level, channel=channel)
    speech = mixture.scale * (apply_channel(speech, RATE, channel) if channel else speech)
    measured = active_level(speech, RATE) if level == "active" else mean_level(speech)
    assert measured - mean_level(mixture.samples - speech) == pytest.approx(snr, abs=0.01)
    assert np.abs(mixture.samples).max() < 1


def test_draws_depend_on_the_seed_and_the_key_only():
    draws = [
        mix(speech_like(), HISS, (5, 15), seed=seed, key=key)
        for seed, key in [(0, "a"), (1, "a"), (0, "b"), (0, "a")]
    ]
    assert len({(draw.offset, draw.snr) for draw in draws}) == 3
    assert all(5 <= draw.snr <= 15 for draw in draws)
    assert_array_equal(draws[0].samples, draws[3].samples)


def test_silence_gets_no_snr():
    with pytest.raises(InputError, match="no speech activity"):
        mix(np.zeros(RATE), HISS, 0)
    with pytest.raises(InputError, match="silent"):
        Noise("nothing", np.zeros(RATE), RATE)
    with pytest.raises(InputError, match="'gap' is silent for"):
        mix(speech_like(), Noise("gap", np.pad([0.1], (0, 100 * RATE)), RATE), 0)


@pytest.mark.parametrize("filler", ["zeros", "constant", "dither"])
@pytest.mark.parametrize("rate", [RATE, 44100])
def test_silence_in_a_noise_file_is_passed_over(tmp_path, filler, rate):
    rng = np.random.default_rng(0)
    gap = {"zeros": 0, "constant": 0.2, "dither": rng.integers(-1, 2, 8 * rate) / 32768}[filler]
    sound = 0.01 + 0.1 * rng.standard_normal(2 * rate)
    soundfile.write(tmp_path / "gappy.wav", [*sound, *gap * np.ones(8 * rate)], rate)
    noise = load_noise(tmp_path, "gappy", RATE)
    speech = speech_like().astype(float)
    for seed in range(12):
        mixture = mix(speech, noise, 5, level="power", seed=seed)
        added = mixture.samples / mixture.scale - speech
        assert 10 * np.log10(np.mean(speech**2) / added.var()) == pytest.approx(5, abs=0.05)
        assert mixture.offset < 1.3 * RATE


def test_a_constant_is_no_noise():
    with pytest.raises(InputError, match="silent"):
        Noise("offset", np.full(RATE, 0.1), RATE)


@pytest.mark.parametrize("form", ["<i2", ">i2", "f8", "PCM_U8", "PCM_24", "FLOAT"])
def test_every_form_of_a_noise_reads_alike(tmp_path, form):
    rate = 8000 if form == "PCM_U8" else 19980
    tone = 0.5 * np.sin(2 * np.pi * 500 * np.arange(rate) / rate)
    if form.isupper():
        soundfile.write(tmp_path / "FactoryFloor1.WAV", tone, rate, subtype=form)
    else:
        values = tone if form == "f8" else (32768 * tone).astype(form)
        scipy.io.savemat(tmp_path / "factory1.mat", {"factory1": values[:, None]})
    assert list_noises(tmp_path) == ["factory1"]
    noise = load_noise(tmp_path, "factory1", RATE, span=(0.25, 0.75))
    expected = 0.5 * np.sin(2 * np.pi * 500 * np.arange(4000, 12000) / RATE)
    assert_allclose(noise.samples, expected, atol=0.01)


def test_telephone_band_and_a_given_impulse_response(tmp_path):
    impulse = np.eye(1, RATE, 4000)[0]
    decibels = 20 * np.log10(np.abs(np.fft.rfft(apply_channel(impulse, RATE, "telephone"))))
    assert np.abs(decibels[400:3300]).max() < 0.5
    assert max(decibels[:100].max(), decibels[4000:].max()) < -30
    soundfile.write(tmp_path / "room.wav", [0, 0.5, 0, 0.25], RATE, subtype="FLOAT")
    echoed = apply_channel(impulse, RATE, tmp_path / "room.wav")
    assert_allclose(echoed[3999:4004], [0, 0.5, 0, 0.25, 0], atol=1e-9)


def test_the_commands_record_rebuilds_each_mixture(tmp_path):
    speech = [speech_like(seconds, seed=seconds) for seconds in (1, 2, 4)]
    write_cuts(tmp_path / "speech", speech)
    write_cuts(tmp_path / "noise", [HISS.samples, HISS.samples[::-1]])
    options = ["--noise", tmp_path / "noise", "--snr", "-15,5:15", "--pool", "--nj", 1]
    call(frontbench, "mix", tmp_path / "speech", tmp_path / "out", *options)
    for folder in (tmp_path / "out" / name for name in ("pooled_-15dB", "pooled_5to15dB")):
        rows = csv.DictReader((folder / "mixtures.csv").read_text().splitlines())
        cuts = CutSet.from_file(folder / "cuts.jsonl.gz")
        for row, cut, clean in zip(rows, cuts, speech, strict=True):
            noise = load_noise(tmp_path / "noise", row["noise"], RATE).samples
            segment = noise.take(int(row["offset"]) + np.arange(len(clean)), mode="wrap")
            expected = float(row["scale"]) * (clean + float(row["gain"]) * segment)
            assert_allclose(cut.load_audio()[0], expected, atol=1e-6)


@pytest.mark.parametrize(("folder", "name"), [("noisex92", "babble"), ("noisex92-8bit", "m109")])
def test_real_speech_in_real_noise(real_data, folder, name):
    noise = load_noise(real_data / folder, name, RATE)
    for path in sorted(real_data.glob("an4/wav/an4_clstk/*/cen1-*.wav"))[:20]:
        speech, _ = soundfile.read(path)
        mixture = mix(speech, noise, 6, key=path.stem)
        speech *= mixture.scale
        snr = active_level(speech, RATE) - mean_level(mixture.samples - speech)
        assert snr == pytest.approx(6, abs=0.1)
