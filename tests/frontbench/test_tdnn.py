import itertools
import math

import numpy as np
import pytest
import torch
from numpy.testing import assert_allclose, assert_array_equal

from frontbench.backends.hybrid.nnet import mmi
from frontbench.backends.hybrid.nnet.dnn_training import DnnConfig
from frontbench.backends.hybrid.nnet.linear import Linear
from frontbench.backends.hybrid.nnet.tdnn import TdnnModel
from frontbench.backends.hybrid.nnet.tdnn_chunks import phone_labels
from frontbench.backends.hybrid.nnet.tdnn_training import train_tdnn
from frontbench.backends.hybrid.tree import Tree
from frontends.muon import orthogonalized

STEPS = 4
BIGRAM = mmi.count_bigram([np.array([[0, 0], [1, 1], [0, 1], [0, 2], [1, 1], [1, 0]])], 2, 3)
ENTRIES, LOOPS = [0, 1, 0, 1], [2, 0, 1, 1]
ALLOWED = np.array([[1, 1, 0, 0], [1, 1, 1, 0], [0, 1, 1, 0], [0, 0, 1, 1]], bool)


def all_paths(entry, loop):
    """Every sequence of phones, from likelihoods (steps, 2) and (steps, 3)."""
    within, across = BIGRAM.loop_after_entry.toarray(), BIGRAM.entry_after_loop.toarray()

    def onwards(step, state):
        if step == STEPS:
            return 1
        total = loop[step, state] * onwards(step + 1, state)
        for first, further in itertools.product(range(2), range(3)):
            if chance := across[state, first] * within[first, further]:
                total = total + chance * entry[step, first] * onwards(step + 1, further)
        return total

    return sum(BIGRAM.start[state, 0] * onwards(0, state) for state in range(3))


def true_paths(entry, loop):
    """Every allowed timing of the phones that were said."""
    total = 0
    for start, moves in itertools.product([0, 1], itertools.product([0, 1], repeat=STEPS)):
        phones = start + np.cumsum(moves)
        if phones[-1] < 4 and ALLOWED[range(STEPS), phones].all():
            total = total + math.prod(
                entry[step, ENTRIES[phone]] if move else loop[step, LOOPS[phone]]
                for step, (phone, move) in enumerate(zip(phones, moves, strict=True))
            )
    return total


def test_the_bigram_has_the_shares_of_its_counts():
    assert_allclose(BIGRAM.loop_after_entry.toarray()[1], [1 / 3, 2 / 3, 0])
    assert_allclose(BIGRAM.entry_after_loop.toarray()[1], [2 / 3, 1 / 3])


def test_the_loss_and_its_gradient_are_those_of_the_listed_paths(monkeypatch):
    monkeypatch.setattr(mmi, "_LEAK", 0)
    values = np.random.default_rng(0).normal(5, 1, (2, STEPS, 5))
    scores = torch.tensor(values, dtype=torch.float32, requires_grad=True)
    chunks = [chunk.exp().split([2, 3], dim=1) for chunk in scores]
    ratios = sum((all_paths(*chunk) / true_paths(*chunk)).log() for chunk in chunks)
    expected = (ratios + 2.5e-5 * scores.square().sum()) / (2 * STEPS)
    said = mmi.Transcripts(*(np.array([x, x]) for x in (ENTRIES, LOOPS, ALLOWED)))
    found = mmi.mmi_loss(scores, said, BIGRAM)
    assert found.item() == pytest.approx(expected.item(), abs=1e-5)
    gradients = (torch.autograd.grad(loss, scores)[0] for loss in (found, expected))
    assert_allclose(*gradients, atol=1e-6)


def test_the_posteriors_with_a_leak_are_the_derivative_of_the_total():
    rng = np.random.default_rng(0)
    scores, direction = rng.normal(size=(2, STEPS, 5, 1))
    (low, _), (_, posteriors), (high, _) = (
        mmi.forward_backward(np.exp(scores + h * direction), BIGRAM, 0.3 * BIGRAM.start)
        for h in (-1e-5, 0, 1e-5)
    )
    assert (high - low) / 2e-5 == pytest.approx(np.sum(posteriors * direction))


@pytest.mark.parametrize("bias", [True, False])
def test_our_linear_layer_has_the_output_and_gradients_of_torchs(bias):
    torch.manual_seed(0)
    layer, x = Linear(7, 5, bias), torch.randn(2, 3, 7, requires_grad=True)
    results = [
        (y, *torch.autograd.grad(y.sin().sum(), [x, *layer.parameters()]))
        for y in (layer(x), torch.nn.Linear.forward(layer, x))
    ]
    torch.testing.assert_close(*results)


def test_a_phone_said_twice_counts_twice():
    labels = phone_labels(np.array([3, 4, 4, 5, 3, 3, 4, 5]))
    assert_array_equal(labels, [[0, 3, 4]] * 4 + [[1, 3, 4]] * 4)


def test_it_learns_the_phones_and_depends_only_on_its_seed(tmp_path):
    rng = np.random.default_rng(0)
    phones = {f"u{i}": np.repeat(rng.integers(3, size=30), 18)[:-1] for i in range(10)}
    features = {k: rng.normal(np.eye(3)[own], 0.3).astype("f") for k, own in phones.items()}
    labels = {k: phone_labels(3 * own + np.arange(len(own)) % 18 // 6) for k, own in phones.items()}
    sizes = {"layers": 2, "units": 32, "bottleneck": 8, "context": 1, "context_step": 1}
    config = DnnConfig(architecture="tdnn", epochs=4, batch_size=256, learning_rate=0.02, **sizes)
    first, again, other = (
        train_tdnn("", features, labels, Tree.monophone(3), config, seed, "cpu")
        for seed in (0, 0, 1)
    )
    again.save(tmp_path / "model.npz")
    scores = first.log_likelihoods(features["u0"])
    assert np.mean(scores[:, 1::3].argmax(axis=1) == phones["u0"][1::3]) > 0.85
    loaded = TdnnModel.load(tmp_path / "model.npz")
    assert_array_equal(loaded.log_likelihoods(features["u0"]), scores)
    assert not np.array_equal(other.log_likelihoods(features["u0"]), scores)


@pytest.mark.parametrize("shape", [(8, 30), (30, 8)])
def test_orthogonalising_keeps_the_singular_vectors_and_evens_out_their_values(shape):
    matrix = np.random.default_rng(0).normal(size=shape)
    left, _, right = np.linalg.svd(matrix, full_matrices=False)
    found = left.T @ orthogonalized(torch.from_numpy(matrix)).numpy() @ right.T
    assert_allclose(found, np.diag(found.diagonal()), atol=1e-9)
    assert_allclose(found.diagonal(), 1, atol=0.35)
