"""How much a denoiser changes a recording."""

import numpy as np
import pytest
from denoiser_changes import change, row

from tones import write


def quieter(samples, rate):
    return samples / 2


def slightly_quieter(samples, rate):
    return 0.8 * samples


def test_a_tenth_less_is_a_small_loss_and_an_snr_of_20_db():
    samples = np.random.default_rng(0).normal(size=100)
    assert change(samples, 0.9 * samples) == pytest.approx((0.915, 20), abs=1e-3)


def test_files_are_enhanced_at_the_given_strength(tmp_path):
    write(tmp_path / "hiss/a.wav", np.random.default_rng(0).normal(0, 0.1, 16000))
    names = [f"{__name__}:quieter", f"{__name__}:slightly_quieter"]
    assert row(tmp_path / "hiss", names, 0.5) == ["hiss", "1", "12.0", "20.0", "2.5", "0.9"]
