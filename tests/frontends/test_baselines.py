import numpy as np
import pytest
import scipy.stats
from numpy.testing import assert_allclose

import frontends
from frontends.baselines.afe import denoising, recursions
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
