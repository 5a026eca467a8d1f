"""An experiment with lead-ins, a microphone for each speaker, and test sets in parts."""

import numpy as np
import pytest
from lhotse import CutSet
from numpy.testing import assert_allclose

import frontends
from frontbench.cli import frontbench
from frontbench.io.archive import Archive
from support import call, compare, read_results, write_comparison
from tones import SMALL_MODELS, write

CONFIG = """
frontends: [joint.yaml]
baseline: joint
backends: [gmm]
training_margin: 0.35
session_channel: speaker
conditions:
  - {margin: 0.35}
  - {room: mics, room_by: speaker}
  - {noises: [hiss], snrs: [20], margin: 0.35, part: [1, 2]}
  - {noises: [hiss], snrs: [25], margin: 0.35, part: [2, 2]}
"""


@pytest.fixture(scope="module")
def exp(tmp_path_factory):
    home = write_comparison(tmp_path_factory.mktemp("padded"))
    compare(home, home / "exp", "--frontends=plain-mfcc", "--backend=gmm")
    write(home / "joint.yaml", "feature_type: conv-mbfe\nnum_gaussians: 4\nfirst_block: 100")
    write(home / "padded.yaml", SMALL_MODELS + CONFIG)
    for number in range(8):
        write(home / f"rooms/mics/{number}.wav", np.array([0.5, 0, 0.02 * number]))
    options = {"config": "padded.yaml", "exp-dir": "exp", "noise-dir": "noise", "room-dir": "rooms"}
    call(frontbench, "stages", *(f"--{key}={home / own}" for key, own in options.items()), "--nj=1")
    return home / "exp"


def mixed(exp, name):
    return list(CutSet.from_file(exp / f"conditions/{name}/cuts.jsonl.gz"))


def test_training_and_test_speech_are_padded_and_recognised(exp):
    for split, stored in [("train", "train_clean"), ("test", "test_padded")]:
        features = Archive(exp / f"features/joint/{stored}/feats.ark")
        plain = CutSet.from_file(exp / f"data/cuts_{split}.jsonl.gz")
        for before, after in zip(plain, mixed(exp, f"{split}_padded"), strict=True):
            assert len(features[before.id]) == pytest.approx(100 * before.duration + 70, abs=1)
            assert after.supervisions[0].start == pytest.approx(0.35)
    assert {row["condition"]: float(row["wer"]) for row in read_results(exp)}["padded"] < 10


def test_parts_share_out_the_utterances_and_their_words(exp):
    names = ["hiss_20dB_padded", "hiss_25dB_padded"]
    keys = [cut.id for cut in mixed(exp, "test_padded")]
    assert [[c.id for c in mixed(exp, f"test_{name}")] for name in names] == [keys[::2], keys[1::2]]
    words = {row["condition"]: int(row["words"]) for row in read_results(exp)}
    assert sum(words[name] for name in names) == words["padded"]
    assert "clean" not in words


def test_a_speaker_keeps_one_response(exp):
    pairs = {(cut.supervisions[0].speaker, cut.mixture["room"]) for cut in mixed(exp, "test_mics")}
    assert sorted(speaker for speaker, _ in pairs) == ["y", "z"]


def test_a_session_pools_the_set_and_has_a_channel_for_each_speaker(exp):
    cuts = mixed(exp, "test_padded")
    stored = Archive(exp / "features/joint/test_padded/feats.ark")
    for speaker in "yz":
        session = frontends.create(exp / "fitted/joint/frontend.yaml").session(cuts)
        for cut in (own for own in cuts if own.id.startswith(speaker)):
            assert_allclose(stored[cut.id], session.extract(cut.load_audio(), 16000), atol=1e-3)
