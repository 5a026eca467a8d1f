"""The U-Net with random weights, and its mask above 8 kHz."""

import numpy as np
import pytest
import scipy.signal
import torch
from numpy.testing import assert_allclose

from frontends import InputError
from frontends.enhancers.neural import cleaning, unet
from frontends.enhancers.neural.high_band import high_band_mask
from frontends.enhancers.neural.network import Network
from frontends.enhancers.neural.time import Whole
from support import speech_like

NOISY = speech_like(1.1, noise=0.01)


@pytest.fixture(scope="module")
def network():
    torch.manual_seed(0)
    network = unet.UNet().requires_grad_(False)
    network.out_of_narrow.weight *= 30
    return network


def whole(frames):
    return Whole(torch.tensor([frames]), frames, torch.device("cpu"))


@pytest.mark.parametrize("size", [1, 3])
def test_a_convolution_is_scipys_correlation(size):
    torch.manual_seed(0)
    layer, x = unet.Convolution(2, 1, size).requires_grad_(False), torch.randn(1, 6, 5, 2)
    padded = np.pad(x[0], [(size // 2,) * 2] * 2 + [(0, 0)])
    expected = scipy.signal.correlate(padded, layer.weight.view(size, size, 2), "valid")
    assert_allclose(layer(x)[0], expected + layer.bias.item(), atol=1e-6)


def test_the_recurrent_layer_is_torchs_bidirectional_lstm_in_each_sub_band():
    torch.manual_seed(0)
    layer, x = unet.Recurrent(4).requires_grad_(False), torch.randn(2, 7, 3, 4)
    peer = torch.nn.LSTM(4, 2, bidirectional=True).requires_grad_(False)
    backwards = {f"{key}_reverse": value for key, value in layer.backwards.state_dict().items()}
    peer.load_state_dict(layer.onwards.state_dict() | backwards)
    found = layer(x, Whole(torch.tensor([7, 5]), 7, x.device))[1, :5, 2]
    own = x[1, :5, 2]
    hidden, _ = peer(torch.nn.functional.rms_norm(own, [4], eps=1e-5))
    assert_allclose(found, own + hidden @ layer.mix.weight.T + layer.mix.bias, atol=1e-5)


@pytest.mark.parametrize("rate", [8000, 16000, 48000])
def test_padding_a_batch_and_the_level_change_nothing(network, rate):
    samples = torch.from_numpy(NOISY)
    (alone,) = cleaning.cleaned(network, samples[None], torch.tensor([len(samples)]), rate)
    assert (alone - samples / 2).std() > samples.std() / 20
    rounded_up = np.hstack(list(cleaning.array_pieces(network, NOISY, rate)))
    assert_allclose(rounded_up, alone, atol=1e-5)
    batch = torch.stack([1000 * torch.cat([samples, 0 * samples]), samples.repeat(2)])
    together = cleaning.cleaned(network, batch, len(samples) * torch.tensor([1, 2]), rate)
    assert_allclose(together[0, : len(samples)] / 1000, alone, atol=1e-4)


@pytest.mark.parametrize("level", [0, 1e-12, 1e6])
def test_silence_and_extreme_levels_stay_finite_above_8_khz(network, level):
    samples = np.pad(level * NOISY, 30000).astype(np.float32)
    assert np.isfinite(np.hstack(list(cleaning.array_pieces(network, samples, 48000)))).all()


def test_stored_weights_load_as_this_network_only(network, tmp_path):
    network.save(tmp_path / "weights.npz")
    loaded = unet.UNet.load(tmp_path / "weights.npz")
    assert torch.equal(loaded.into_full.weight, network.into_full.weight.half().float())
    with pytest.raises(InputError, match=r"weights\.npz: not a suppressor network file"):
        Network.load(tmp_path / "weights.npz")


def high_band(speech, noise):
    """Speech is on for 40 frames in 80, and the mask under 8 kHz is ideal: (80, high bins)."""
    is_on = (torch.arange(1200) % 80 < 40).float()[None, :, None]
    low = is_on.expand(1, 1200, 257)
    powers = torch.cat([low + 1e-3, is_on * speech + noise], dim=2)
    return high_band_mask(low, powers, whole(1200))[0, 560:640]


def test_above_8_khz_speech_gets_a_wiener_gain_and_a_whine_or_a_pause_none():
    gains = high_band(1, torch.tensor([0, 0.1, 0.5, 100]).repeat_interleave(15))[:, 7::15]
    speech = np.array([1, 0.95, 0.75, 0])
    assert_allclose(gains[20], speech / (speech + np.array([0, 0.1, 0.5, 100])), atol=0.02)
    assert gains[60].max() < 0.01


def test_hiss_above_8_khz_does_not_flutter():
    hiss = np.random.default_rng(0).exponential(0.3, (1, 1200, 100))
    gains = high_band(1, torch.from_numpy(hiss).float())[10:30]
    assert gains.mean() == pytest.approx(0.74, abs=0.03)
    assert gains.diff(dim=0).abs().max() < 0.01


def test_hiss_alone_above_8_khz_leaves_no_tones():
    hiss = np.random.default_rng(0).exponential(0.3, (1, 1200, 2000))
    assert high_band(0, torch.from_numpy(hiss).float()).max() == 0
