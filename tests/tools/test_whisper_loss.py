"""The loss on Whisper's encoder, against transformers' own features and layers."""

import numpy as np
import pytest
import scipy.signal
import torch
from numpy.testing import assert_allclose
from whisper_loss import LEVEL, WhisperLoss, relative_error

from support import speech_like

transformers = pytest.importorskip("transformers")
SPEECH = speech_like(1, noise=0.01)


@pytest.fixture(scope="module")
def encoder():
    torch.manual_seed(0)
    sizes = {"d_model": 12, "encoder_layers": 3, "decoder_layers": 1, "max_source_positions": 50}
    return transformers.WhisperModel(transformers.WhisperConfig(**sizes)).encoder


def test_the_input_is_whispers_own_at_either_rate(encoder):
    loss = WhisperLoss(encoder)
    features = transformers.WhisperFeatureExtractor()
    (expected,) = features(LEVEL * SPEECH, sampling_rate=16000).input_features
    centred = np.pad(SPEECH, 200, "reflect")
    found = loss.log_mel(torch.from_numpy(centred)[None], 16000)[0, :95]
    assert_allclose(found, expected.T[:95], atol=2e-3)
    narrow = torch.from_numpy(scipy.signal.resample(centred, len(centred) // 2))
    assert_allclose(loss.log_mel(narrow[None], 8000)[0, 2:95, :55], found[2:, :55], atol=0.02)


def test_the_layers_are_the_encoders_last_two(encoder):
    log_mel = torch.randn(2, 100, 80, generator=torch.Generator().manual_seed(0))
    before, last = WhisperLoss(encoder).layers(log_mel)
    expected = encoder(log_mel.mT, output_hidden_states=True)
    assert_allclose(before, expected.hidden_states[-2], atol=1e-6)
    assert_allclose(encoder.layer_norm(last), expected.last_hidden_state, atol=1e-5)


def test_each_unit_counts_alike_whatever_its_size():
    wanted = torch.tensor([[[4.0, 700], [6, 900]]])
    assert relative_error(wanted + torch.tensor([1, -300]), wanted) == pytest.approx(2, rel=1e-3)


def test_only_the_same_audio_costs_nothing(encoder):
    loss, wanted = WhisperLoss(encoder), torch.from_numpy(SPEECH)[None]
    assert loss(wanted, wanted, 16000) == 0
    found = wanted.flip(1).requires_grad_()
    loss(found, wanted, 16000).backward()
    assert found.grad.abs().sum() > 0
