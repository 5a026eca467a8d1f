import numpy as np
import pytest
import torch
from numpy.testing import assert_allclose, assert_array_equal

from frontbench.backends.hybrid.dnn_training import DnnConfig
from frontbench.backends.hybrid.muon import orthogonalized
from frontbench.backends.hybrid.tdnn import TdnnModel
from frontbench.backends.hybrid.tdnn_training import train_tdnn


def test_it_learns_beyond_its_spliced_frames_and_depends_only_on_its_seed(tmp_path):
    rng = np.random.default_rng(0)
    features = {
        f"u{i}": np.repeat(rng.normal(3, 2, (40, 2)), 24, axis=0)[:-1].astype(np.float32)
        for i in range(10)
    }
    labels = {key: (np.roll(x[:, 0], 9) > 3).astype(int) for key, x in features.items()}
    sizes = {"layers": 4, "units": 32, "bottleneck": 8, "context": 1, "context_step": 1}
    training = {"epochs": 8, "batch_size": 256, "learning_rate": 0.02, "input_dropout": 0}
    config = DnnConfig(architecture="tdnn", **sizes, **training)
    first, again, other = (train_tdnn("", features, labels, 2, config, s, "cpu") for s in (0, 0, 1))
    again.save(tmp_path / "model.npz")
    scores = first.log_likelihoods(features["u0"])
    assert np.mean(scores.argmax(1) == labels["u0"]) > 0.9  # The spliced frames allow 0.85.
    assert_allclose(np.exp(scores + first.log_priors).sum(axis=1), 1, atol=1e-5)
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
