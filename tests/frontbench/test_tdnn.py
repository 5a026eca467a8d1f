import itertools

import numpy as np
import pytest
import torch
from numpy.testing import assert_allclose, assert_array_equal

from frontbench.backends.hybrid.nnet import mmi
from frontbench.backends.hybrid.nnet.dnn_training import DnnConfig
from frontbench.backends.hybrid.nnet.tdnn import TdnnModel
from frontbench.backends.hybrid.nnet.tdnn_chunks import phone_labels
from frontbench.backends.hybrid.nnet.tdnn_training import train_tdnn
from frontbench.backends.hybrid.tree import Tree
from frontends.muon import orthogonalized

STEPS = 4


@pytest.fixture
def likelihoods():
    """Of two entry states and three loop states."""
    values = np.random.default_rng(0).uniform(0.1, 2, (1, STEPS, 5))
    return torch.from_numpy(values).float().split([2, 3], dim=2)


def test_the_denominator_sums_over_every_sequence_of_phones(likelihoods, monkeypatch):
    monkeypatch.setattr(mmi, "_LEAK", 0)
    entry, loop = likelihoods
    bigram = mmi.count_bigram([np.array([[0, 0], [1, 1], [0, 1], [0, 2], [1, 1], [1, 0]])], 2, 3)
    assert_allclose(bigram.loop_after_entry[1], [1 / 3, 2 / 3, 0])
    assert_allclose(bigram.entry_after_loop[1], [2 / 3, 1 / 3])

    def onwards(step, state):
        if step == STEPS:
            return 1
        total = loop[0, step, state] * onwards(step + 1, state)
        for first, further in itertools.product(range(2), range(3)):
            chance = bigram.entry_after_loop[state, first] * bigram.loop_after_entry[first, further]
            total += chance * entry[0, step, first] * onwards(step + 1, further)
        return total

    expected = sum(bigram.start[state] * onwards(0, state) for state in range(3))
    assert_allclose(mmi.log_all_paths(entry, loop, bigram).exp(), expected, rtol=1e-5)


def test_the_numerator_sums_over_every_allowed_timing(likelihoods):
    entry, loop = likelihoods
    entries, loops = [0, 1, 0, 1], [2, 0, 1, 1]
    allowed = np.array([[1, 1, 0, 0], [1, 1, 1, 0], [0, 1, 1, 0], [0, 0, 1, 1]], bool)
    expected = 0
    for start, moves in itertools.product([0, 1], itertools.product([0, 1], repeat=STEPS)):
        phones = start + np.cumsum(moves)
        if phones[-1] < 4 and allowed[range(STEPS), phones].all():
            expected += np.prod(
                [
                    entry[0, step, entries[phone]] if move else loop[0, step, loops[phone]]
                    for step, (phone, move) in enumerate(zip(phones, moves, strict=True))
                ]
            )
    said = mmi.Transcripts(*(torch.tensor(np.array([x])) for x in (entries, loops, allowed)))
    assert_allclose(mmi.log_true_paths(entry, loop, said).exp(), expected, rtol=1e-5)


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
