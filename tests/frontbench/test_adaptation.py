import numpy as np
from numpy.testing import assert_allclose

from frontbench.backends.hybrid.gmm import fmllr
from frontbench.backends.hybrid.gmm.model import GmmModel
from frontends.dsp.gmm import Gmm


def distorted_speaker(frames):
    """A model, its own samples with their pdfs, and those samples under an affine map."""
    rng = np.random.default_rng(0)
    means, variances = rng.normal(0, 3, (12, 1, 4)), rng.uniform(0.5, 2, (12, 1, 4))
    model = GmmModel([Gmm(np.ones(1), *pair) for pair in zip(means, variances, strict=True)])
    pdfs = rng.integers(12, size=frames)
    clean = rng.normal(means[pdfs, 0], variances[pdfs, 0] ** 0.5)
    return model, clean, pdfs, clean @ (np.eye(4) + rng.normal(0, 0.2, (4, 4))) + 1


def test_fmllr_undoes_an_affine_map():
    model, clean, pdfs, heard = distorted_speaker(20000)
    transform = fmllr.estimate(model, [("a", [(heard, pdfs)])], {})["a"]
    assert np.std(fmllr.transformed(heard, transform) - clean) < 0.05


def test_little_speech_gives_a_transform_near_the_identity():
    model, _, pdfs, heard = distorted_speaker(1)
    found = fmllr.estimate(model, [("brief", [(heard, pdfs)]), ("mute", [])], {})
    assert_allclose(found["brief"], fmllr.identity(4), atol=0.2)
    assert_allclose(found["mute"], fmllr.identity(4))
