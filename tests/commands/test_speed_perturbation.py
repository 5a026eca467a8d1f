"""A network that also hears its training speech faster and slower."""

import numpy as np
import pytest

from frontbench.backends.hybrid import training
from frontbench.io.archive import Archive
from support import compare, read_results, write_comparison
from tones import SMALL_MODELS, write


def test_each_copy_is_stretched_and_its_labels_with_it(tmp_path, monkeypatch):
    heard, train_dnn = {}, training.train_dnn

    def spy(title, features, labels, *others):
        heard.update({key: (features[key], own) for key, own in labels.items()})
        return train_dnn(title, features, labels, *others)

    monkeypatch.setattr(training, "train_dnn", spy)
    home = write_comparison(tmp_path)
    write(home / "small.yaml", f"{SMALL_MODELS}\ntraining_speeds: [0.8, 1, 1.25]")
    compare(home, home / "exp", "--frontends=plain-mfcc", "--backend=dnn")
    keys = list(Archive(home / "exp/features/plain-mfcc/train_clean/feats.ark"))
    assert len(heard) == 3 * len(keys)
    for speed in (0.8, 1.25):
        for key in keys:
            (plain, before), (perturbed, after) = heard[key], heard[f"sp{speed} {key}"]
            assert len(perturbed) == len(after) == pytest.approx(len(plain) / speed, abs=1.5)
            stretched = before[np.linspace(0, len(before) - 1, len(after)).round().astype(int)]
            assert np.mean(after == stretched) > 0.7
    assert float(read_results(home / "exp")[0]["wer"]) < 50
