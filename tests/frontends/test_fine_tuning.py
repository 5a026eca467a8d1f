"""A front-end's module learns from a recogniser's loss."""

import numpy as np
import pytest
import torch
from torch.nn.utils.rnn import pad_sequence

import frontends
import tones

RATE, WORDS = 8000, ["SAW", "SEA", "OOZE"]
PHONES = ["blank", "AA", "IY", "S", "UW"]


def utterances(count, noise, seed):
    """Padded audio and its lengths, and four phones for each."""
    rng = np.random.default_rng(seed)
    sentences = [rng.choice(WORDS, 2) for _ in range(count)]
    waves = [torch.tensor(tones.say(own, rng, RATE, noise) / 32768).float() for own in sentences]
    phones = [" ".join(tones.WORDS[word] for word in own).split() for own in sentences]
    labels = torch.tensor([list(map(PHONES.index, own)) for own in phones])
    return pad_sequence(waves, batch_first=True), list(map(len, waves)), labels


def ctc_loss(model, features, counts, labels):
    scores = model(features.clamp(min=-5).transpose(1, 2)).permute(2, 0, 1).log_softmax(dim=2)
    return torch.nn.functional.ctc_loss(scores, labels, counts // 4, torch.full_like(counts, 4))


def descend(parameters, loss, steps, rate):
    optimizer = torch.optim.Adam(parameters, rate)
    for step in range(steps):
        optimizer.zero_grad()
        loss(step).backward()
        optimizer.step()


@pytest.mark.parametrize("name", ["robust-v2", "robust-stream"])
def test_tuning_through_a_frozen_ctc_model_lowers_its_loss_on_other_utterances(name):
    torch.manual_seed(0)
    module = frontends.create(name, sampling_rate=RATE, output="fbank", normalize="cmvn").module()
    model = torch.nn.Sequential(
        torch.nn.Conv1d(24, 32, 8, stride=4, padding=2),
        torch.nn.ReLU(),
        torch.nn.Conv1d(32, len(PHONES), 3, padding=1),
    )
    waves, lengths, labels = utterances(12, noise=0.001, seed=0)
    with torch.no_grad():
        clean = module(waves, lengths)
    descend(model.parameters(), lambda _: ctc_loss(model, *clean, labels), steps=100, rate=0.01)

    def noisy_loss(seed, count=3):
        waves, lengths, labels = utterances(count, noise=0.15, seed=seed)
        return ctc_loss(model, *module(waves, lengths), labels)

    before = noisy_loss(100, count=8).item()
    descend(module.parameters(), noisy_loss, steps=15, rate=3e-4)
    assert noisy_loss(100, count=8).item() < 0.7 * before
