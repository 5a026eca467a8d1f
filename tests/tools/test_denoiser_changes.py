"""How much a denoiser changes a recording."""

import numpy as np
import pytest
from denoiser_changes import change, summary

from tones import write


def quieter(samples, rate):
    return samples / 2


def test_a_tenth_less_is_a_small_loss_and_an_snr_of_20_db():
    samples = np.random.default_rng(0).normal(size=100)
    assert change(samples, 0.9 * samples) == pytest.approx((0.915, 20), abs=1e-3)


def test_files_are_enhanced_at_the_given_strength(tmp_path):
    path = write(tmp_path / "a.wav", np.random.default_rng(0).normal(0, 0.1, 16000))
    assert summary(f"{__name__}:quieter", [path], 0.5) == ["12.0", "2.5", "2.5"]
