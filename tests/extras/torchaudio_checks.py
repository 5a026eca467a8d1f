"""What needs torchaudio. Run by .ci/extras."""

import pytest
import torch
from numpy.testing import assert_allclose
from torchaudio.compliance import kaldi

import frontends
from support import compare, speech_like, write_comparison


@pytest.mark.parametrize("rate", [8000, 16000])
def test_plain_fbank_is_torchaudios(rate):
    samples = speech_like(1.234, rate)
    options = {"num_mel_bins": 24, "high_freq": -400, "window_type": "hamming", "snip_edges": False}
    expected = kaldi.fbank(torch.from_numpy(samples)[None], sample_frequency=rate, **options)
    found = frontends.create("plain-fbank", sampling_rate=rate).extract(samples, rate)
    assert_allclose(found, expected, atol=2e-3)


def test_lhotses_torchaudio_extractors_serve_as_front_ends(tmp_path):
    rows = compare(write_comparison(tmp_path), tmp_path / "exp", "--frontends", "fbank,mfcc")
    clean = {row["frontend"]: float(row["wer"]) for row in rows if row["condition"] == "clean"}
    assert clean.keys() == {"fbank", "mfcc"}
    assert max(clean.values()) < 20
