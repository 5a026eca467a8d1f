"""The denoisers' mixer, loss and trainer, and the rehearsal that fine-tuning adds."""

from dataclasses import replace

import numpy as np
import pytest
import torch
from numpy.testing import assert_allclose

from frontends.enhancers.neural import channels, clips, fine_tuning, simulation
from frontends.enhancers.neural.extractors import RobustV2
from frontends.enhancers.neural.fine_tuning import OWN, Audio, Material, si_sdr
from frontends.enhancers.neural.mixer import Conditions, Mixer
from frontends.enhancers.neural.network import Network
from frontends.enhancers.neural.training import Optimizer, Schedule, Trainer, spectral_loss
from support import speech_like

HISS = np.random.default_rng(0).normal(size=20000)


@pytest.fixture
def material(monkeypatch):
    monkeypatch.setattr(fine_tuning, "_VARIETY", 1)
    monkeypatch.setattr(fine_tuning, "_BATCH", 2)
    monkeypatch.setattr(fine_tuning, "_HELD_OUT_BATCHES", 1)

    def make(noise, rate=16000, responses=()):
        audio = Audio([speech_like(5)], [noise], list(responses))
        return Material(audio, rate, (7, 7), np.random.default_rng(0))

    return make


def test_lost_speech_costs_three_times_as_much_as_noise_left():
    wanted = torch.from_numpy(speech_like(noise=0.01))[None]
    assert spectral_loss(wanted, wanted, 16000) == 0
    lost, left = spectral_loss(wanted / 2, wanted, 16000), spectral_loss(wanted, wanted / 2, 16000)
    assert lost / left == pytest.approx(3, rel=1e-3)


def test_a_room_keeps_its_first_10_ms_and_loses_its_tail():
    response = simulation.generated_response(np.random.default_rng(0))
    kept = np.fft.irfft(simulation.room_of(response).kept)
    assert_allclose(kept[:160], response[:160], atol=1e-5)
    assert_allclose(kept[2560], response[2560] / 1000, atol=1e-6)


def test_the_learning_rate_rises_and_then_falls_to_zero():
    rates = [Schedule(steps=8, learning_rate=8, warm_up=4).rate_at(step) for step in range(9)]
    assert rates == [2, 4, 6, 5, 4, 3, 2, 1, 0]
    assert Schedule(8, 8, 4, anneals=False).rate_at(7) == 8


def test_large_matrices_take_muons_step_and_the_rest_adams():
    layer, generator = torch.nn.Linear(128, 32), torch.Generator().manual_seed(0)
    for weight in layer.parameters():
        weight.data.zero_()
        weight.grad = torch.randn(weight.shape, generator=generator)
    left, _, right = torch.linalg.svd(layer.weight.grad, full_matrices=False)
    signs = layer.bias.grad.sign()
    Optimizer(layer).step(1)
    singular_values = -left.T @ layer.weight.detach() @ right.T / (0.2 * 128**0.5)
    assert_allclose(singular_values, torch.eye(32), atol=0.35)
    assert_allclose(layer.bias.detach(), -0.1 * signs, rtol=1e-4)


def test_a_step_of_several_batches_is_one_on_their_mean_loss():
    data = torch.randn(6, 5, 40, generator=torch.Generator().manual_seed(0))

    def trained(batches):
        torch.manual_seed(0)
        layer, parts = torch.nn.Linear(40, 32), data.view(2 * batches, -1, 40)
        # So small that the gradient is not clipped.
        loss_at = lambda batch: layer(parts[batch]).square().mean() / 100  # noqa: E731
        trainer = Trainer(layer, Schedule(2, 0.1, 1), loss_at, batches)
        losses = [trainer.step(), trainer.step()]
        return torch.cat([torch.tensor(losses), trainer._optimizer.means[0], layer.bias.detach()])

    assert_allclose(trained(3), trained(1), rtol=1e-2, atol=1e-7)


@pytest.mark.parametrize("seed", range(4))
def test_a_radio_is_narrow_and_distorts_only_what_is_heard(seed):
    rng = np.random.default_rng(seed)
    band = channels.radio_band(rng)
    low, middle, high = band[np.searchsorted(clips.FREQUENCIES, [40, 1000, 7000])]
    assert max(low, high) < middle / 30
    tone = np.sin(2 * np.pi * 3000 * np.arange(clips.LENGTH) / clips.LENGTH).astype(np.float32)
    degraded, wanted = channels.transmitted(tone, tone, 16000, rng)
    assert_allclose(wanted, tone * wanted.std() / tone.std(), atol=2e-3)
    heard, kept = (np.abs(np.fft.rfft(own)) for own in (degraded, wanted))
    assert heard[3000] == pytest.approx(kept[3000], rel=0.02)
    assert heard[9000] > 100 * kept[9000]


def test_si_sdr_of_a_tone_in_another_is_their_ratio_at_any_scale():
    phases = 2 * torch.pi * torch.arange(1000)[None] / 1000
    wanted, other = (3 * phases).sin(), (7 * phases).sin()
    assert si_sdr(5 * (wanted + other / 10), wanted).item() == pytest.approx(20, abs=1e-3)


def test_kinds_of_noise_that_a_mixer_lacks_are_not_drawn():
    rng = np.random.default_rng(0)
    rooms = [simulation.room_of(np.ones(1))]
    mixer = Mixer([speech_like(5)], {"recorded": [HISS]}, rooms, rng)
    conditions = replace(Conditions(), noisy=1, coded=0, snrs=(0, 0), snr_tail=0, rates={8000: 1})
    degraded, wanted, rate = mixer.batch(8, conditions, rng)
    assert (rate, degraded.shape) == (8000, (8, 2**15))
    assert si_sdr(degraded, wanted).max() < 10


@pytest.mark.parametrize("hertz", [50, 1000, 6000])
def test_a_hum_or_whine_outside_the_band_of_speech_is_added_at_the_snr_asked_for(
    material, monkeypatch, hertz
):
    monkeypatch.setattr("frontends.enhancers.neural.channels.microphone", lambda rng: np.float32(1))
    tone = np.sin(2 * np.pi * hertz * np.arange(16000) / 16000)
    ((degraded, wanted, _),) = material(tone).test_sets(np.random.default_rng(0))[OWN]
    snrs = 10 * (wanted.square().sum(1) / (degraded - wanted).square().sum(1)).log10()
    assert_allclose(snrs, 7, atol=0.1)


def test_the_users_room_is_heard_and_its_late_echo_is_not_wanted(material):
    response = np.zeros(9000)
    response[[1000, 8999]] = 1, 0.5
    sets = material(HISS, responses=[response])
    sets._conditions = replace(sets._conditions, noisy=0)
    ((degraded, wanted, _),) = sets.test_sets(np.random.default_rng(0))[OWN]
    assert_allclose(degraded, wanted + 0.5 * wanted.roll(7999, dims=1), atol=1e-3)


def test_rehearsal_costs_nothing_at_first_and_then_grows_with_the_drift(material):
    original, drifted = (Network.load(RobustV2.supplied_weights()) for _ in range(2))
    for weight in drifted.parameters():
        weight *= 0.8
    sets = material(HISS)
    at_rest = sets.loss(drifted, drifted, np.random.default_rng(0))
    assert sets.loss(drifted, original, np.random.default_rng(0)) > 1.2 * at_rest
    degraded, wanted, rate = sets._own.batch(2, sets._conditions, np.random.default_rng(0))
    assert at_rest == spectral_loss(fine_tuning.denoised(drifted, degraded, rate), wanted, rate)
