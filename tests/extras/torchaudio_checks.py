"""What needs torchaudio. Run by .ci/extras."""

import numpy as np
import pytest
import torch
from numpy.testing import assert_allclose
from torchaudio.compliance import kaldi

import frontends
from support import compare, speech_like, write_comparison

SCALE = 32768
#: Our defaults, where they differ from torchaudio's.
OURS = {"num_mel_bins": 24, "high_freq": -400, "window_type": "hamming", "snip_edges": False}
#: icefall's bands and window, and other edges with the audio's offset left in.
OTHERS = [
    {"num_mel_bins": 80, "window_type": "povey"},
    {"num_mel_bins": 40, "low_freq": 40, "high_freq": -200, "remove_dc_offset": False},
]


def both(name, reference, rate, options):
    """torchaudio gets Kaldi's 16-bit scale, for which its floor is meant."""
    samples = speech_like(1.234, rate) + 0.01
    wave = SCALE * torch.from_numpy(samples)[None]
    expected = reference(wave, sample_frequency=rate, **OURS | options).numpy()
    return frontends.create(name, sampling_rate=rate, **options).extract(samples, rate), expected


@pytest.mark.parametrize("options", [{}, *OTHERS])
@pytest.mark.parametrize("rate", [8000, 16000])
def test_plain_fbank_is_torchaudios(rate, options):
    found, expected = both("plain-fbank", kaldi.fbank, rate, options)
    assert_allclose(found + 2 * np.log(SCALE), expected, atol=2e-3)


@pytest.mark.parametrize("options", [{}, *OTHERS, {"num_ceps": 20, "cepstral_lifter": 0}])
@pytest.mark.parametrize("rate", [8000, 16000])
def test_plain_mfcc_is_torchaudios(rate, options):
    found, expected = both("plain-mfcc", kaldi.mfcc, rate, options)
    found[:, 0] += 2 * np.log(SCALE) * np.sqrt((OURS | options)["num_mel_bins"])
    assert_allclose(found, expected, atol=2e-3)


def test_lhotses_torchaudio_extractors_serve_as_front_ends(tmp_path):
    rows = compare(write_comparison(tmp_path), tmp_path / "exp", "--frontends", "fbank,mfcc")
    clean = {row["frontend"]: float(row["wer"]) for row in rows if row["condition"] == "clean"}
    assert clean.keys() == {"fbank", "mfcc"}
    assert max(clean.values()) < 20
