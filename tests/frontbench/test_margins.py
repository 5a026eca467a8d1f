"""Lead-ins and tails, and noise whose band is extended."""

import numpy as np
import pytest
import scipy.signal
from numpy.testing import assert_allclose, assert_array_equal

from frontbench.backends.hybrid.frames import FrameLabels
from frontbench.experiment.config import ExperimentConfig
from frontbench.noise import load_noise
from frontbench.noise.margins import with_margins
from frontends import InputError
from support import speech_like
from tones import write

RATE = 16000


def band_levels(samples, edges):
    frequencies, densities = scipy.signal.welch(samples, RATE, nperseg=512)
    bands = np.digitize(frequencies, edges)
    return 10 * np.log10([densities[bands == band].mean() for band in range(1, len(edges))])


def test_margins_continue_the_background_and_leave_the_speech_alone():
    rng, edges = np.random.default_rng(0), [100, 1000, 2000, 4000, 8000]
    speech = 0.1 * rng.standard_normal(10 * RATE)
    speech[np.arange(len(speech)) % (RATE // 2) < RATE // 10] = 0  # No pause is long.
    room = 0.01 + scipy.signal.lfilter([0.001], [1, -0.7], rng.standard_normal(len(speech)))
    samples = np.append(np.zeros(2 * RATE), speech + room)
    padded = with_margins(samples, RATE, 1, rng)
    assert_array_equal(padded[RATE:-RATE], samples)
    for margin in (padded[:RATE], padded[-RATE:]):
        assert_allclose(band_levels(margin, edges), band_levels(room, edges), atol=1)
        assert margin.mean() == pytest.approx(0.01, abs=3e-4)


@pytest.mark.parametrize("samples", [np.zeros(RATE), np.arange(9.0)])
def test_margins_are_silent_without_a_background_to_measure(samples):
    padded = with_margins(samples, RATE, 0.1, np.random.default_rng(0))
    assert_array_equal(padded, np.pad(samples, 1600))


def test_labels_reach_into_the_margins():
    labels = FrameLabels({"u": np.repeat([0, 1, 2], [10, 20, 10])}, 0.01)
    expected = np.repeat([0, 1, 2], [45, 20, 45])
    assert_array_equal(labels.retimed({"u": 110}, 0.01, 0.35).pdfs["u"], expected)


@pytest.mark.parametrize(("power", "fall"), [(-1, 6), (1, 0)])
def test_an_extended_band_goes_on_falling_and_keeps_time(tmp_path, power, fall):
    white = np.fft.rfft(np.random.default_rng(0).standard_normal(80000))
    noise = np.fft.irfft(white * np.maximum(np.arange(len(white)), 5000.0) ** power)
    noise[40000:] *= 0.1
    write(tmp_path / "narrow.wav", 0.1 * noise / noise.std(), 8000)
    plain, wide = (
        load_noise(tmp_path, "narrow", RATE, extend_band=extend).samples for extend in (False, True)
    )
    low, octaves = [100, 1000, 3400], [1800, 3600, 7200]
    assert_allclose(band_levels(wide, low), band_levels(plain, low), atol=1e-3)
    assert np.diff(band_levels(wide, octaves)) == pytest.approx(-fall, abs=0.5)
    loud, quiet = (band_levels(half[800:-800], [4500, 7000]) for half in np.split(wide, 2))
    assert loud - quiet == pytest.approx(20, abs=1)


def test_noise_at_the_speechs_rate_is_not_extended(tmp_path):
    write(tmp_path / "wide.wav", speech_like())
    plain, wide = (load_noise(tmp_path, "wide", RATE, extend_band=own) for own in (False, True))
    assert_array_equal(wide.samples, plain.samples)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"conditions": [{"channel": "telephone", "part": [4, 3]}]}, "second of three"),
        ({"dev_conditions": [{"channel": "telephone", "part": [1, 3]}]}, "only test sets"),
        ({"evaluate": "dev", "conditions": [{"margin": 1}, {"part": [1, 2]}]}, "tuning needs"),
        ({"multi_condition": [{"margin": 0.3}]}, "as training_margin"),
        ({"premixed": True, "training_margin": 0.3}, "cannot be padded"),
    ],
)
def test_margins_and_parts_that_cannot_be_made_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        ExperimentConfig.from_dict(options)
