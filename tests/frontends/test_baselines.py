import numpy as np
import pytest
import scipy
import scipy.stats
from numpy.testing import assert_allclose

import frontends
from frontends.baselines.afe import denoising, high_band, recursions
from frontends.baselines.pac import pac_spectrum
from frontends.baselines.pncc.extractor import PnccConfig, normalized_power
from frontends.baselines.rasta import rasta_filter
from frontends.dsp.compiled import exp32, log32
from frontends.dsp.postprocess import mva, standardize, warp
from support import speech_like


def test_pncc_matches_its_description_written_out():
    power = np.random.default_rng(0).lognormal(0, 2, (60, 12))

    def lower_envelope(x):
        state, rows = 0.9 * x[0], []
        for row in x:
            rows.append(
                state := np.where(row >= state, 0.999 * state + 0.001 * row, (state + row) / 2)
            )
        return np.array(rows)

    medium = np.array([power[max(t - 2, 0) : t + 3].mean(axis=0) for t in range(60)])
    excess = np.maximum(medium - lower_envelope(medium), 0)
    peak, masked = np.zeros(12), []
    for row in excess:
        masked.append(np.where(row >= 0.85 * peak, row, 0.2 * peak))
        peak = np.maximum(0.85 * peak, row)
    floor = lower_envelope(excess)
    ratio = (
        np.where(medium >= 2 * lower_envelope(medium), np.maximum(masked, floor), floor) / medium
    )
    weighted = power * np.array([ratio[:, max(b - 4, 0) : b + 5].mean(axis=1) for b in range(12)]).T
    level = weighted.mean()
    expected = [row / (level := 0.999 * level + 0.001 * row.mean()) for row in weighted]
    assert_allclose(normalized_power(power, PnccConfig()), expected)


def test_pac_is_the_angle_between_a_frame_and_its_rotations():
    frame = np.random.default_rng(0).standard_normal(64)
    angles = np.arccos(
        np.clip([frame @ np.roll(frame, k) / (frame @ frame) for k in range(64)], -1, 1)
    )
    spectrum, energy = pac_spectrum(np.abs(np.fft.rfft(frame))[None] ** 2)
    assert_allclose(spectrum[0], np.abs(np.fft.rfft(1 - 2 * angles / np.pi)), atol=1e-5)
    assert_allclose(energy, frame @ frame, rtol=1e-6)


def test_rasta_passes_syllable_rates_only():
    waves = np.sin(2 * np.pi * np.outer(np.arange(4000) / 100, [0.05, 4, 28.9]))
    slow, syllabic, fast = rasta_filter(waves, 0.94)[500:].std(axis=0) * np.sqrt(2)
    assert max(slow, fast) < 0.1 < 0.9 < syllabic
    extractor, samples = frontends.create("cj-rasta-plp", rasta="log"), speech_like()
    assert_allclose(*(extractor.extract(gain * samples, 16000) for gain in (1, 10)), atol=1e-2)


def test_the_wiener_filters_lower_the_noise_and_keep_the_speech():
    noisy = 32768 * speech_like(4, noise=0.01)
    cleaned, last_pause = denoising.reduce_noise(noisy, 16000, 2)[:], slice(-3000, None)
    assert cleaned[last_pause].var() < noisy[last_pause].var() / 30
    assert cleaned.var() > 0.5 * (32768 * speech_like(4, noise=0)).var()  # Under 3 dB is lost.


def test_the_afes_compiled_loops_match_numpy():
    rng = np.random.default_rng(0)
    x, responses = rng.standard_normal(104).astype("f"), rng.standard_normal((5, 5)).astype("f")
    responses = responses + responses[:, ::-1]
    expected = [np.correlate(x[20 * t : 20 * t + 24], responses[t]) for t in range(5)]
    assert_allclose(recursions.filter_by_frame(x, responses, 20), np.ravel(expected), atol=1e-5)
    padded = np.pad(x, 1, "edge")
    teager = np.pad(np.abs(x**2 - padded[:-2] * padded[2:]), 4, "edge")
    assert_allclose(
        recursions.teager_contour(x, 4), np.convolve(teager, np.ones(9), "valid"), rtol=1e-5
    )
    power = rng.random((6, 41), "f")
    pairs = np.hstack([power, power[:, -1:]]).reshape(6, -1, 2)
    assert_allclose(recursions.halved(power), pairs.mean(axis=2), rtol=1e-6)
    past = np.vstack([power[:1], power[:-1]])
    assert_allclose(recursions.smoothed_magnitudes(power) ** 2, (power + past) / 2, rtol=1e-5)
    assert_allclose(recursions.variances(power), power.var(axis=1), rtol=1e-5)
    equalized = recursions.equalize(np.full((2000, 3), 5.0), np.arange(3.0), np.full(2000, 9.0))
    assert_allclose(equalized[-1], np.arange(3), atol=1e-3)


def test_mva_and_warping():
    x = np.random.default_rng(0).lognormal(size=(500, 2))
    smooth, plain = mva(x), standardize(x)
    assert_allclose(smooth[9], (smooth[7:9].sum(axis=0) + plain[9:12].sum(axis=0)) / 5)
    ranks = scipy.stats.rankdata(x[100:401], axis=0)[150]
    assert_allclose(warp(x)[250], scipy.stats.norm.ppf((ranks - 0.5) / 301))


@pytest.mark.parametrize("x", np.linspace(-59, 59, 14))
def test_the_compiled_exp_and_log(x):
    assert exp32(x) == pytest.approx(np.exp(x), rel=1e-5)
    assert log32(np.exp(x)) == pytest.approx(x, abs=1e-5)


@pytest.mark.parametrize("frequency", [500, 3100, 4700, 7400])
def test_a_tone_goes_to_its_half_of_the_band_without_delay(frequency):
    tone = np.cos(2 * np.pi * frequency * np.arange(4001) / 16000).astype("f")
    own, other = (high_band.HalfBand(tone, (frequency > 4000) == same) for same in (True, False))
    shifted = np.cos(2 * np.pi * (frequency % 4000) * np.arange(2000) / 8000)
    assert_allclose(own[101:1900], shifted[101:1900], atol=2e-3)
    assert_allclose(np.concatenate([own[:7], own[7:900], own[900:]]), own[:], atol=1e-6)
    assert np.abs(other[100:1900]).max() < 2e-3


def test_subtraction_over_4_khz_learns_its_noise_only_in_pauses():
    # Speech, its 15 frames of hangover, and then a frame 1 higher, of which 0.005 is learnt.
    levels = np.repeat([10.0, 1000, 20, 11, 1000], [30, 5, 15, 1, 1])
    expected = np.repeat([1.0, 985, 5, 1.1, 1000 - 1.5 * 10.005], [30, 5, 15, 1, 1])
    assert_allclose(recursions.subtract_noise(np.outer(levels, [1, 2])), np.outer(expected, [1, 2]))


def test_a_high_band_mixes_its_two_estimates():
    # Steady tones at the peak of the middle high band, and in each of the three ranges below.
    time = np.arange(8000) / 16000
    tones = [(5203, 300), (2234, 100), (2734, 200), (3328, 400)]
    samples = sum(size * np.cos(2 * np.pi * frequency * time) for frequency, size in tones)
    # By Parseval's theorem, halved for the one side and again for the pairs of bins.
    high, *ranges = (np.log(size**2 / 2 * np.sum(np.hanning(200) ** 2) * 64) for _, size in tones)
    after = np.full(50, np.dot(ranges, [0.1, 0.2, 0.7]) - 2, "f")
    found = high_band.log_bands(samples.astype("f"), after, 0.9)[25, 1]
    assert found == pytest.approx(
        0.7 * (high - 2) + 0.3 * (high - np.log(10)) + np.log(1.9), abs=0.05
    )
    assert_allclose(
        high_band.level_after(np.ones((1, 129))), np.log([5.5, 9.5, 15.5]) @ [0.1, 0.2, 0.7]
    )
    assert_allclose(high_band.joined(np.array([[1.0, 0]]), np.array([[10.0, 7]])), [[1, 2, 8, 7]])


def test_the_split_afe_is_the_8_khz_one_below_4_khz():
    narrow = speech_like(2)
    options = {"output": "fbank", "blind_equalization": False, "waveform_processing": False}
    at_8, at_16 = (
        frontends.create("afe", sampling_rate=rate, split_bands=True, **options)
        for rate in (8000, 16000)
    )
    low = at_8.extract(narrow, 8000)
    both = at_16.extract(scipy.signal.resample_poly(narrow, 2, 1).astype("f"), 16000)
    assert (low.shape[1], both.shape[1], at_16.feature_dim(16000)) == (23, 26, 26)
    assert np.abs(both[:, :21] - low[:, :21]).mean() < 0.05
    with pytest.raises(ValueError, match="split_bands needs the standard's"):
        frontends.create("afe", split_bands=True, frame_length=0.032)
