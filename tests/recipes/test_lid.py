"""Language identification: its parts against closed forms, and the recipe on made-up languages."""

import numpy as np
import pytest
import scipy.linalg
import scipy.stats
from numpy.testing import assert_allclose

from frontbench.io.csvfile import read_csv
from frontbench.lid import ivectors, radio
from frontbench.lid.trials import equal_error_rate
from frontends import InputError
from support import call, preparer, read_results, run_recipe
from tones import say, sentence, write

LANGUAGES = {"alv": ["SAW", "AWE"], "fas": ["SEA", "E"], "eng": ["TWO", "OH"]}
SMALL = """
frontends: [plain-mfcc]
durations: [2]
train_channels: [B, G]
test_channels: [A]
gaussians: 8
ivector_dim: 6
hidden_units: 16
epochs: 400
"""


def talk(language, rng):
    return say([w for _ in range(6) for w in sentence(rng, LANGUAGES[language])], rng, 8000)


def test_the_equal_error_rate_of_two_gaussians():
    is_target = np.arange(200_000) % 4 == 0
    scores = np.random.default_rng(0).normal(2 * is_target)
    found = equal_error_rate(is_target[scores.argsort()], np.ones(len(scores)))
    assert found == pytest.approx(100 * scipy.stats.norm.cdf(-1), abs=0.2)


def test_the_extractor_finds_the_subspace_and_each_segments_place_in_it():
    rng = np.random.default_rng(0)
    loadings, factors = rng.normal(size=(6, 4, 2)), rng.normal(size=(500, 2))
    counts = rng.integers(20, 60, (500, 6, 1))
    sums = rng.normal(counts * np.einsum("kdr,nr->nkd", loadings, factors), counts**0.5)
    batch = np.concatenate([counts, sums], axis=2)
    assert_allclose(ivectors.Extractor(loadings).posterior(batch)[0], factors, atol=0.2)
    learnt = ivectors.train_extractor(lambda: [batch], loadings.shape, 8, rng).loadings
    assert scipy.linalg.subspace_angles(learnt.reshape(-1, 2), loadings.reshape(-1, 2)).max() < 0.02


def test_a_mistuned_receiver_shifts_every_frequency():
    tone = np.sin(2 * np.pi * 1000 * np.arange(8000) / 8000)
    heard = radio.transmit(tone, radio.CHANNELS["D"], 8000, np.random.default_rng(0))
    assert np.abs(np.fft.rfft(heard)).argmax() == 1180


def test_a_tree_of_languages(tmp_path):
    rng = np.random.default_rng(0)
    for language in LANGUAGES:
        for speaker in range(6):
            write(tmp_path / "tree" / language / f"s{speaker}" / "a.wav", talk(language, rng), 8000)
    write(tmp_path / "small.yaml", SMALL)
    run_recipe("lid", "--corpus-dir tree --config small.yaml", tmp_path)
    assert all(float(row["eer"]) < 25 for row in read_results(tmp_path / "exp"))
    assert (tmp_path / "exp/report/RESULTS.md").read_text().startswith("# Robust Speech Processing")


def test_a_miniature_of_rats(tmp_path):
    rng, lines = np.random.default_rng(0), ["file\tduration\tsource\tlanguage"]
    for number, (language, part) in enumerate(
        (language, part) for language in LANGUAGES for part in ["train"] * 4 + ["dev-1", "dev-2"]
    ):
        lines.append(f"{number:05}_{language}\t9\t\t{language}")
        samples = talk(language, rng)
        for channel in "ABG":
            name = f"rats/data/{part}/{number:05}_{language}_{channel}.flac"
            write(tmp_path / name, samples, 8000, "FLAC")
    info = write(tmp_path / "rats/docs/fileset_info.tab", "\n".join(lines))
    write(tmp_path / "small.yaml", SMALL)
    run_recipe("lid", "--rats-dir rats --config small.yaml", tmp_path)
    assert {row["language"] for row in read_csv(tmp_path / "exp/rats.csv")} == {
        "alv",
        "fas",
        "other",
    }
    assert all(float(row["eer"]) < 25 for row in read_results(tmp_path / "exp"))
    write(info, "\n".join(lines[:-1]))
    with pytest.raises(InputError, match=r"00017_eng_A\.flac: is not in fileset_info"):
        call(preparer("rats"), tmp_path / "rats", tmp_path / "table.csv")
