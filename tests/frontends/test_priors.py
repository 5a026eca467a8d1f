"""The supplied priors: chosen by name, and serving any analysis."""

import numpy as np
import pytest
from contract_cases import MODEL_BASED, fitted_prior
from numpy.testing import assert_allclose, assert_array_equal

import frontends
from frontends import InputError
from support import speech_like, write_cuts

ANALYSES = [
    {"num_filters": 80},
    {"num_filters": 40, "sampling_rate": 8000, "frame_shift": 0.005},
    {"num_filters": 80, "sampling_rate": 48000, "high_freq": 7000, "preemph_coeff": 0},
    {"sampling_rate": 6000, "frame_shift": 0.02, "frame_length": 0.04},
]


def features(name, samples, **options):
    options |= {} if name == "plain-fbank" else {"output": "fbank"}
    extractor = frontends.create(name, **options)
    return extractor.extract(samples, extractor.config.sampling_rate)


@pytest.mark.parametrize("name", MODEL_BASED)
@pytest.mark.parametrize("analysis", ANALYSES, ids=str)
def test_any_analysis_is_enhanced_without_fitting(name, analysis):
    rate = analysis.get("sampling_rate", 16000)
    clean, noisy = (speech_like(3, rate, noise=level) for level in (0.001, 0.02))
    target = features("plain-fbank", clean, **analysis)
    before, after = (features(x, noisy, **analysis) - target for x in ("plain-fbank", name))
    assert np.mean(after**2) < 0.8 * np.mean(before**2)
    assert features(name, noisy[: rate // 100], **analysis).shape[1] == target.shape[1]


def test_other_bands_get_the_gains_of_the_priors_own():
    samples, gains, centres = speech_like(noise=0.02), {}, {}
    for bands in (24, 80):
        enhanced = features("mbfe", samples, num_filters=bands, prior="librispeech")
        gains[bands] = enhanced - features("plain-fbank", samples, num_filters=bands)
        centres[bands] = frontends.create("plain-fbank", num_filters=bands).config.band_centres
    expected = [np.interp(centres[80], centres[24], frame) for frame in gains[24]]
    assert_allclose(gains[80], expected, atol=1e-3)


@pytest.mark.parametrize(
    ("options", "default", "other"),
    [
        ({}, "an4", "librispeech"),
        ({"frame_length": 0.032, "normalize_level": False}, "an4", "librispeech"),
        ({"num_filters": 80}, "librispeech", "an4"),
    ],
)
def test_an4_is_the_default_only_where_it_always_was(options, default, other):
    usual = features("mbfe", speech_like(), **options)
    assert_array_equal(features("mbfe", speech_like(), prior=default, **options), usual)
    assert not np.allclose(features("mbfe", speech_like(), prior=other, **options), usual)


def test_a_file_wins_over_a_name_and_a_wrong_name_lists_the_right_ones(tmp_path, monkeypatch):
    expected = features("mbfe", speech_like(), prior=fitted_prior())
    (tmp_path / "an4").symlink_to(fitted_prior())
    monkeypatch.chdir(tmp_path)
    assert_array_equal(features("mbfe", speech_like(), prior="an4"), expected)
    with pytest.raises(InputError, match="neither a file nor one of an4, librispeech"):
        features("mbfe", speech_like(), prior="libri")


def test_sessions_and_fitting_work_with_other_bands(tmp_path):
    cuts = write_cuts(tmp_path, [speech_like(3)])
    extractor = frontends.create("conv-mbfe", output="fbank", num_filters=40, num_gaussians=4)
    session = extractor.session(cuts)
    assert session.extract(speech_like(), 16000).shape == (150, 40)
    assert session.channel.shape == (24,)
    assert extractor.fit(cuts, tmp_path / "own.npz").session().channel.shape == (40,)
