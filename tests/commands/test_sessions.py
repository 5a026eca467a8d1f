"""Training, ``extract`` and ``transcribe`` give a front-end the same sessions."""

import numpy as np
import pytest
from lhotse import CutSet
from numpy.testing import assert_allclose

import frontends
from frontbench.backends.hybrid.backend import HybridBackend
from frontbench.cli import frontbench
from frontbench.io.archive import Archive
from support import call, compare, write_comparison
from tones import SMALL_MODELS, write

FITTED = "exp/fitted/joint/frontend.yaml"


@pytest.fixture(scope="module")
def trained(tmp_path_factory):
    home = write_comparison(tmp_path_factory.mktemp("sessions"))
    write(home / "joint.yaml", "feature_type: conv-mbfe\nnum_gaussians: 4\nfirst_block: 100")
    multi = "train: [multi]\nmulti_condition: [{channel: telephone}]"
    write(home / "small.yaml", SMALL_MODELS + multi)
    compare(home, home / "exp", "--frontends", home / "joint.yaml")
    return home


def stored(home, name):
    return Archive(home / f"exp/features/joint/{name}/feats.ark")


def test_multi_condition_training_has_a_session_for_each_condition(trained):
    extractor = frontends.create(trained / FITTED)
    cuts = CutSet.from_file(trained / "exp/conditions/train_multi/cuts.jsonl.gz")
    for channel in ("", "telephone"):
        own = [cut for cut in cuts if cut.mixture["channel"] == channel]
        assert len(own) > 3
        session = extractor.session(own)
        for cut in own:
            expected = session.extract(cut.load_audio(), 16000)
            assert_allclose(stored(trained, "train_multi")[cut.id], expected, atol=1e-3)


@pytest.mark.parametrize(("options", "is_alike"), [([], True), (["--no-sessions"], False)])
def test_extract_with_an_experiments_front_end(trained, tmp_path, options, is_alike):
    arguments = [trained / FITTED, trained / "test", tmp_path / "out", "--format", "npy"]
    call(frontbench, "extract", *arguments, "--nj", 1, *options)
    files = dict(line.split() for line in (tmp_path / "out/files.scp").read_text().splitlines())
    gaps = [np.abs(np.load(files[k]) - x).max() for k, x in stored(trained, "test_clean").items()]
    assert (max(gaps) < 1e-3) == is_alike


def test_transcribe_gives_the_recogniser_the_features_that_decoding_did(trained, monkeypatch):
    heard = {}
    monkeypatch.setattr(HybridBackend, "transcribe", lambda *given: heard.update(given[2]) or {})
    call(frontbench, "transcribe", trained / "exp", trained / "test")
    for key, expected in stored(trained, "test_clean").items():
        assert_allclose(heard[key], expected, atol=1e-3)
