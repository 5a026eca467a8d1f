import numpy as np
import pytest
import scipy.fft
import scipy.linalg
import scipy.signal
from numpy.testing import assert_allclose, assert_array_equal

import frontends
from frontends.dsp.prediction import levinson
from frontends.ganapathy import arma, subbands
from support import speech_like

TIME = np.arange(16000) / 16000


def test_the_ar_envelope_follows_the_hilbert_envelope():
    signal = ((1.2 + np.sin(2 * np.pi * 5 * TIME)) * np.sin(2 * np.pi * 1000 * TIME)).astype("f")
    windows = subbands.gaussian_windows(16000, 16000, 1, 20, 3000, width=0.6, scale="kaldi")
    lags = subbands.band_autocorrelations(signal, windows, 41)
    envelope = arma.log_envelope(arma.fit_arma(lags, 40, 0, "durbin"), 400, 0, False)[0]
    truth = 2 * np.log(np.abs(scipy.signal.hilbert(signal)))[20::40]
    assert np.corrcoef(envelope[20:-20], truth[20:-20])[0, 1] > 0.99


def test_compiled_autocorrelations_and_levinson_match_scipy():
    samples, windows = speech_like(1), frontends.create("ar-spectrogram").config.windows(16000)
    lags, spectrum = (
        subbands.band_autocorrelations(samples, windows, 14),
        scipy.fft.dct(samples.astype(float), norm="ortho"),
    )
    for ours, start, weights in zip(
        lags, windows.starts, np.split(windows.weights, windows.edges[1:-1]), strict=True
    ):
        band = spectrum[start : start + len(weights)] * weights
        expected = np.correlate(band, band, "full")[len(band) - 1 :][:14] / 16000
        assert_allclose(ours, expected, atol=1e-5 * expected[0])
        assert_allclose(
            levinson(ours, 13)[0][1:], -scipy.linalg.solve_toeplitz(ours[:-1], ours[1:]), atol=1e-3
        )


def autocorrelation(ma, ar):
    response = scipy.signal.lfilter(ma, ar, np.eye(1, 500)[0])
    return np.correlate(response, response, "full")[499:]


def test_known_coefficients_are_recovered():
    ar, ma = [1, -1.2, 0.6], [1, 0.5, 0.2]
    model = arma.fit_arma(autocorrelation(ma, ar), 2, 2, "yule-walker")
    assert_allclose([model.ar, model.ma], [ar, ma], atol=1e-3)
    assert_allclose(arma.fit_arma(autocorrelation(ma, [1]), 30, 2, "durbin").ma, ma, atol=1e-3)


@pytest.mark.parametrize("estimator", ["durbin", "yule-walker", "coarse-envelope"])
def test_without_zeros_arma_is_ar(estimator):
    ours = frontends.create("arma-spectrogram", ma_order=0, ma_estimator=estimator)
    samples = speech_like(2.3)
    assert_array_equal(
        *(e.extract(samples, 16000) for e in (ours, frontends.create("ar-spectrogram")))
    )


@pytest.mark.parametrize("name", ["ar-spectrogram", "arma-spectrogram"])
def test_segments_leave_no_seams(name):
    """In steady noise, steps between frames are no larger where segments begin and end."""
    noise = np.random.default_rng(0).normal(0, 0.1, 30 * 16000)
    features = frontends.create(name, output="fbank").extract(noise, 16000)
    steps = np.abs(np.diff(features, axis=0))[50:-49].reshape(-1, 50, 24).mean(axis=(0, 2))
    assert steps[[-2, -1, 0]].max() < 1.15 * np.median(steps)


def test_modulation_features_are_a_dct_over_time():
    samples = speech_like()
    bands, features = (
        frontends.create("ar-spectrogram", output=o).extract(samples, 16000)
        for o in ("fbank", "modulation")
    )
    expected = scipy.fft.dct(bands[60:80], axis=0, norm="ortho")[:14].T
    assert_allclose(
        features[70].reshape(2, 24, 14), [expected, np.gradient(expected, axis=0)], atol=1e-3
    )


def test_ma_first_is_linear_prediction_of_the_sequence_filtered_by_its_own_zeros():
    response = scipy.signal.lfilter([1, 0.9, 0.5], [1, -0.5, 0.3, 0.2], np.eye(1, 500)[0])
    model = arma.fit_arma(autocorrelation(response, [1]), 8, 2, "ma-first")
    lags = autocorrelation(response, model.ma)
    predictor = scipy.linalg.solve_toeplitz(lags[:8], lags[1:9])
    assert_allclose(model.ar[1:], -predictor, atol=1e-3)
    assert_allclose(model.gain, lags[0] - predictor @ lags[1:9], rtol=1e-3)


def test_only_a_true_arma_model_gives_back_the_envelope_when_uncompressed():
    ar, ma = [1, -0.3, 0.4], [1, 1.2, 0.7]
    angles = np.pi * (np.arange(200) + 0.5) / 200
    truth = 2 * np.log(np.abs(scipy.signal.freqz(ma, ar, angles)[1]))

    def error(q, estimator):
        model = arma.fit_arma(autocorrelation(ma, ar), 8, q, estimator)
        return np.abs(arma.log_envelope(model, 200, 1, False) - truth).mean()

    assert error(2, "ma-first") < 0.1 < error(0, "durbin") < 1 < error(2, "durbin")
    pure = arma.fit_arma(autocorrelation(ma, [1]), 20, 2, "ma-first")
    assert_allclose(pure.ma, ma, atol=1e-3)
    assert_allclose(pure.ar, np.eye(1, 21)[0], atol=1e-3)


def modulation_gain(name, frequency):
    """How much of a sinusoid in the log power of white noise reaches the spectrogram."""
    wave = np.sin(2 * np.pi * frequency * np.arange(48000) / 16000)
    samples = np.random.default_rng(0).normal(0, 0.05, 48000) * np.exp(0.7 * wave)
    bands = frontends.create(name, output="fbank", exponent=0).extract(samples, 16000)
    return 2 * np.mean(bands[:, 8:].mean(axis=1) * wave[80::160]) / 1.4


def test_the_papers_ar_model_is_a_low_pass_and_its_arma_model_a_band_pass():
    """Section 2.2: ARMA keeps the changes in energy, and suppresses the constant regions."""
    ar, band_pass = (
        [modulation_gain(f"paper/{name}-spectrogram", frequency) for frequency in (1, 8, 32)]
        for name in ("ar", "arma")
    )
    assert_allclose(ar, [1, 1, 0], atol=0.1)
    assert_allclose(band_pass, [0.2, 1, 0], atol=0.1)  # 0.2 is the compression.


@pytest.mark.parametrize("name", ["paper/ar-spectrogram", "paper/arma-spectrogram"])
def test_abutting_segments_are_modelled_apart(name):
    extractor, samples = frontends.create(name, output="fbank"), speech_like(2.4)
    whole = extractor.extract(samples, 16000)
    second, last = (extractor.extract(x, 16000) for x in (samples[16000:32000], samples[-16000:]))
    assert_allclose(whole[102:198], second[2:98], atol=1e-3)  # Frames at a joint reach across it.
    assert_allclose(whole[202:], last[62:], atol=1e-3)


def predicted_envelope(band, order, points):
    """Equation 3 without its gain, on a windowed DCT."""
    lags = np.array([band[: len(band) - lag] @ band[lag:] for lag in range(order + 1)])
    ar = np.r_[1, -scipy.linalg.solve_toeplitz(lags[:-1], lags[1:])]
    return np.abs(scipy.signal.freqz(1, ar, np.pi * (np.arange(points) + 0.5) / points)[1]) ** 2


def test_the_coarse_envelope_divides_the_fine_one():
    response = scipy.signal.lfilter([1, 0.9, 0.5], [1, -0.5, 0.3, 0.2], np.eye(1, 500)[0])
    for p, q in ((8, 2), (2, 5)):
        lags = autocorrelation(response, [1])[: arma.lags_needed(p, q, "coarse-envelope")]
        ours = arma.log_envelope(arma.fit_arma(lags, p, q, "coarse-envelope"), 50, 0.2, True)
        fine, coarse = (predicted_envelope(response, order, 50) for order in (p, q))
        assert_allclose(ours, np.log(fine / coarse**0.2), atol=1e-4)


def test_slaneys_scale_has_its_defining_points():
    assert_allclose(subbands.hz_to_slaney(np.array([0, 200, 1000, 6400])), [0, 3, 15, 42])


def test_dither_has_the_stated_level_and_is_repeatable():
    def bands(samples, dither):
        options = {"output": "fbank", "normalize_gain": False, "segment_overlap": 0}
        return frontends.create("ar-spectrogram", dither=dither, **options).extract(samples, 16000)

    noise = np.random.default_rng(7).normal(0, 30 / 32768, 48000)
    dithered = bands(noise, 60)
    assert_allclose((dithered - bands(noise, 0)).mean(), np.log(1 + 2**2), atol=0.05)
    assert_array_equal(dithered, bands(noise, 60))
    assert np.abs(dithered[10:90] - dithered[110:190]).mean() > 0.2


def test_the_second_preset_matches_a_literal_version():
    samples = speech_like(1, noise=0.01)
    spectrum = scipy.fft.dct(np.r_[samples[7999::-1], samples, samples[:7999:-1]].astype(float))
    mels = subbands.hz_to_slaney(np.arange(32000) / 4)
    centres, spacing = np.linspace(*subbands.hz_to_slaney(np.array([250, 6500])), 39, retstep=True)
    powers, hamming = [], np.hamming(10) / np.hamming(10).sum()
    for centre in centres:
        band = spectrum * np.exp(-0.5 * ((mels - centre) / spacing) ** 2)
        envelope = predicted_envelope(band, 80, 800) / predicted_envelope(band, 12, 800) ** 0.2
        powers.append([envelope[197 + 4 * t : 207 + 4 * t] @ hamming for t in range(100)])
    cosines = np.cos(np.outer(np.arange(31), np.pi * (np.arange(39) + 0.5) / 39))
    expected = []
    for lags in (cosines @ powers / 39).T:
        predictor = scipy.linalg.solve_toeplitz(lags[:-1], lags[1:])
        response = scipy.signal.freqz(1, np.r_[1, -predictor], np.arccos(cosines[1]))[1]
        expected.append(((lags[0] - predictor @ lags[1:]) * np.abs(response) ** 2) ** 0.1)
    ours = frontends.create("paper/arma-spectrogram-v2", output="fbank", dither=0)
    assert_allclose(ours.extract(samples, 16000)[1:-1], expected[1:-1], rtol=0.005)


def test_the_second_presets_differ_only_by_the_ma_part():
    ar, both = (frontends.create(f"paper/{x}-spectrogram-v2").config for x in ("ar", "arma"))
    assert {k: v for k, v in both.to_dict().items() if not k.startswith("ma_")} == ar.to_dict()


def test_the_coarse_envelope_takes_a_fifth_off_slow_modulations():
    gains = [modulation_gain("paper/arma-spectrogram-v2", frequency) for frequency in (1, 8, 32)]
    assert_allclose(gains, [0.8, 0.95, 0], atol=0.05)
