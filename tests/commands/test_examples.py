"""The Python examples of docs/lhotse.md, as they are printed."""

import re

import numpy as np
from lhotse import CutSet, RecordingSet
from numpy.testing import assert_allclose

from support import ROOT, compare
from tones import write

SWAP, PRESET, DATA_MODULE, OWN = re.findall(
    r"(?s)```python\n(.*?)```", (ROOT / "docs/lhotse.md").read_text()
)


def test_the_data_module_gives_the_extractors_features_both_ways(home, tmp_path):
    names = {}
    exec(SWAP + PRESET + SWAP + DATA_MODULE, names)
    cuts = CutSet.from_file(home / "exp/data/cuts_test.jsonl.gz").to_eager()
    noise = CutSet.from_manifests(RecordingSet.from_dir(home / "noise", "*.wav"))
    module, expected = names["DataModule"](noise), cuts.sort_by_duration()[0]
    (mixed,), (stored,) = module.train_dataloader(cuts), module.valid_dataloader(cuts, tmp_path)
    assert_allclose(stored["inputs"][0], expected.compute_features(names["extractor"]), atol=2e-3)
    assert mixed["inputs"].shape == stored["inputs"].shape
    assert np.isfinite(mixed["inputs"].numpy()).all()
    assert not np.allclose(mixed["inputs"], stored["inputs"], atol=0.1)


def test_an_own_extractor_joins_by_import_path_and_by_entry_point(home, tmp_path, monkeypatch):
    write(tmp_path / "root_mel.py", OWN)
    write(tmp_path / "own-1.dist-info/METADATA", "Name: own\nVersion: 1\n")
    points = "[robust_frontends.extractors]\nmine = root_mel:RootMel\n"
    write(tmp_path / "own-1.dist-info/entry_points.txt", points)
    monkeypatch.syspath_prepend(tmp_path)
    rows = compare(home, tmp_path / "exp", "--frontends", "root_mel:RootMel,mine", "--nj", 2)
    assert [row["frontend"] for row in rows] == ["root-mel"] * 2 + ["mine"] * 2
    assert float(rows[0]["wer"]) == float(rows[2]["wer"]) < 15
