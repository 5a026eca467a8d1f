import itertools
import math

import numpy as np
import pytest
import scipy.special
import scipy.stats
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from frontbench.backends.hybrid.frames import FrameLabels
from frontbench.backends.hybrid.gmm.model import GmmModel
from frontbench.backends.hybrid.gmm.training import Aligner
from frontbench.backends.hybrid.nnet.dnn import DnnModel
from frontbench.backends.hybrid.nnet.dnn_training import DnnConfig, train_dnn
from frontbench.backends.hybrid.search import flat_search
from frontbench.backends.hybrid.search.flat_search import FlatSearch
from frontbench.backends.hybrid.search.graph import (
    SILENCE_UNIT,
    decoding_graph,
    flattened,
    with_word_penalty,
)
from frontbench.backends.hybrid.search.kaldi_search import SearchConfig, best_path
from frontbench.backends.hybrid.tree import Alignment, Tree, context_statistics, grow_tree
from frontbench.data.language.arpa import LanguageModel
from frontbench.data.language.lexicon import Lexicon
from frontbench.data.language.ngrams import witten_bell
from frontends import InputError
from frontends.dsp.gmm import Gmm

LEXICON = "TO t u\nTWO t u\nTOOT t u t\nA a\nA(2) u a\nAT a t\n"
TRIGRAM = """\\data\\
ngram 1=7
ngram 2=3
ngram 3=2
\\1-grams:
-99 <s>
-1 </s>
-1 A -0.1
-1 AT -0.1
-1 TO
-1.5 TWO
-1 TOOT
\\2-grams:
-0.5 A AT -0.2
-0.5 AT AT -0.2
-0.5 AT TO
\\3-grams:
-0.01 A AT TWO
-0.01 AT AT TO
\\end\\
"""


@pytest.fixture
def lexicon(tmp_path):
    (tmp_path / "lexicon.txt").write_text(LEXICON)
    return Lexicon.read(tmp_path / "lexicon.txt")


@pytest.fixture
def tree(lexicon):
    """Every state of every phone but silence depends on both neighbours."""
    table = Tree.monophone(len(lexicon.phones)).table
    left, right = np.indices(table.shape)[3:]
    table = np.where(table < 3, table, 100 * table + 10 * left + right)
    return Tree(np.unique(table, return_inverse=True)[1].reshape(table.shape))


@pytest.fixture
def graph(lexicon, tree, tmp_path):
    (tmp_path / "in.arpa").write_text(TRIGRAM)
    LanguageModel.read(tmp_path / "in.arpa").write(tmp_path / "lm.arpa")
    return decoding_graph(lexicon, tmp_path / "lm.arpa", tree)


def spoken(lexicon, tree, text):
    """Scores that allow only these pronunciations, split at commas, and the true alignment."""
    units = [
        label
        for part in text.split(",")
        for label in ([SILENCE_UNIT] if part == "-" else lexicon.units(tuple(part)))
    ]
    truth = Alignment(np.array(units), np.random.default_rng(0).integers(1, 5, (len(units), 3)))
    return -100 * (1 - np.eye(tree.num_pdfs))[tree.frame_pdfs(truth)], truth


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("a,at,tu", "A AT TWO"),  # Only the trigram tells the homophones apart.
        ("at,at,tu", "AT AT TO"),
        ("-,ua,-,at,-,tu,-", "A AT TWO"),
        ("tut,a,a", "TOOT A A"),
        ("-", ""),
    ],
)
def test_decoding_uses_variants_silence_context_and_the_trigram(lexicon, tree, graph, text, words):
    path = best_path(graph, spoken(lexicon, tree, text)[0], SearchConfig())
    assert path.complete
    assert [lexicon.words[label] for label in path.outputs] == words.split()


def test_at_a_low_rate_a_phone_is_its_first_pdf_once_then_its_middle_one(
    lexicon, tree, graph, tmp_path
):
    low_rate = decoding_graph(lexicon, tmp_path / "lm.arpa", tree, is_low_rate=True)
    units = spoken(lexicon, tree, "-,a,at,tu")[1].units
    durations = np.array([[1, further, 0] for further in (3, 0, 1, 0, 0, 2)])
    pdfs = tree.frame_pdfs(Alignment(units, durations))
    path = best_path(low_rate, -100 * (1 - np.eye(tree.num_pdfs))[pdfs], SearchConfig())
    assert_array_equal(path.inputs, pdfs + 1)
    assert [lexicon.words[label] for label in path.outputs] == ["A", "AT", "TWO"]


def test_an_insertion_penalty_trades_words_for_silence(lexicon, tree, graph):
    scores = spoken(lexicon, tree, "a,a,a")[0] / 50
    counts = [
        len(best_path(with_word_penalty(graph, 6, p), scores, SearchConfig(beam=1e3)).outputs)
        for p in (0, 100)
    ]
    assert counts == [3, 0]


def test_alignment_finds_the_true_states_or_says_that_it_cannot(lexicon, tree):
    size = tree.num_pdfs
    model = GmmModel(
        [Gmm(np.ones(1), mean[None], np.full((1, size), 0.1)) for mean in np.eye(size)]
    )
    _, truth = spoken(lexicon, tree, "-,ua,tu,-,a,a")
    features = np.eye(size)[tree.frame_pdfs(truth)]
    aligner, words = Aligner(lexicon, tree, model), ["A", "TWO", "A", "A"]
    found = aligner.align(features, words)
    assert_array_equal(found.units, truth.units)
    assert_array_equal(found.durations, truth.durations)
    assert aligner.align(features[:10], words) is None


def test_alignment_is_the_path_that_kaldis_decoder_finds(lexicon, tree, tmp_path):
    """Under a model that allows one word once, decoding is forced alignment."""
    unigrams = "-99 <s> -99\n-99 </s>\n-99 A -99"
    bigrams = "0 <s> A\n0 A </s>"
    arpa = (
        f"\\data\\\nngram 1=3\nngram 2=2\n\\1-grams:\n{unigrams}\n\\2-grams:\n{bigrams}\n\\end\\\n"
    )
    (tmp_path / "lm.arpa").write_text(arpa)
    graph = decoding_graph(lexicon, tmp_path / "lm.arpa", tree)
    rng = np.random.default_rng(0)
    model = GmmModel([random_mixture(2, rng) for _ in range(tree.num_pdfs)])
    for features in rng.normal(size=(5, 20, 3)).astype(np.float32):
        path = best_path(graph, model.log_likelihoods(features), SearchConfig(beam=1e3))
        found = Aligner(lexicon, tree, model).align(features, ["A"])
        assert_array_equal(tree.frame_pdfs(found) + 1, path.inputs)


def noisy_scores(lexicon, tree, seed):
    scores = spoken(lexicon, tree, "-,a,at,tu,-,tut,ua")[0] / 30
    return scores + np.random.default_rng(seed).normal(0, 3, scores.shape)


@pytest.mark.parametrize("beam", [5, 1000])
@pytest.mark.parametrize(("weight", "penalty"), [(1, 0), (3, 2), (2, -2)])
def test_the_lattice_decoder_finds_the_words_of_kaldis(lexicon, tree, graph, beam, weight, penalty):
    config = SearchConfig(beam=beam)
    search = FlatSearch(flattened(graph), config)
    for seed in range(10):
        scores = noisy_scores(lexicon, tree, seed)
        path = best_path(with_word_penalty(graph, 6, penalty), scores / weight, config)
        assert search(scores, [(weight, penalty)]) == ([path.outputs], path.complete)


def test_one_search_gives_what_a_search_for_each_setting_does(lexicon, tree, graph, monkeypatch):
    monkeypatch.setattr(flat_search, "_INITIAL_NODES", 16)  # So that the lattice has to grow.
    search = FlatSearch(flattened(graph), SearchConfig(beam=1e3))
    settings = list(itertools.product([1.5, 2, 3], [-2, 0, 2]))
    agreeing, distinct = [], []
    for seed in range(20):
        scores = noisy_scores(lexicon, tree, seed)
        alone = [search(scores, [setting])[0][0] for setting in settings]
        agreeing += [a == b for a, b in zip(alone, search(scores, settings)[0], strict=True)]
        distinct.append(len({tuple(words) for words in alone}))
    assert np.mean(distinct) > 2
    assert np.mean(agreeing) > 0.9  # A lattice keeps one timing of each history, within a beam.


def random_mixture(size, rng):
    weights = rng.dirichlet(np.ones(size))
    return Gmm(weights, rng.normal(size=(size, 3)), rng.uniform(0.5, 2, (size, 3)))


def test_reestimation_is_each_mixtures_own_em_step():
    rng = np.random.default_rng(0)
    mixtures = [random_mixture(size, rng) for size in (1, 3)]
    features, pdfs = rng.normal(size=(2000, 3)), rng.integers(2, size=2000)
    model, score = GmmModel(mixtures).reestimated([(features, pdfs)], 0, rng)
    steps = [mixture.statistics(features[pdfs == pdf]) for pdf, mixture in enumerate(mixtures)]
    assert score == pytest.approx(sum(total for _, total in steps) / 2000, abs=1e-4)
    for found, (sums, _) in zip(model.mixtures, steps, strict=True):
        expected = Gmm.from_statistics(sums, 0)
        assert_allclose(found.coefficients, expected.coefficients, atol=1e-3)


def test_the_tree_splits_on_the_context_that_matters(lexicon):
    rng, utterances = np.random.default_rng(0), []
    for left, right in itertools.product("tu", repeat=2):
        alignment = Alignment(np.array(lexicon.units((left, "a", right))), np.full((3, 3), 100))
        features = rng.standard_normal((900, 2))
        features[300:400] += 5 * (left == "t")
        utterances.append((features, alignment))
    tree = grow_tree(*context_statistics(utterances), 4, max_pdfs=13, min_frames=50)
    tt, tu, ut, uu = (tree.frame_pdfs(alignment)[350] for _, alignment in utterances)
    assert tt == tu != ut == uu


def test_gmm_scores_are_the_densities(tmp_path):
    rng = np.random.default_rng(0)
    mixtures = [random_mixture(size, rng) for size in (2, 5, 1, 2)]
    x = rng.normal(size=(600, 3))
    expected = [
        scipy.special.logsumexp(
            scipy.stats.norm.logpdf(x[:, None], m.means, m.variances**0.5).sum(-1), 1, m.weights
        )
        for m in mixtures
    ]
    GmmModel(mixtures).save(tmp_path / "model.npz")
    scores = GmmModel.load(tmp_path / "model.npz").log_likelihoods(x)
    assert_allclose(scores.T, expected, rtol=1e-4)


def test_a_variance_floor_is_a_share_of_the_variance_of_all_the_pdfs():
    narrow, wide = (
        Gmm(np.ones(1), np.full((1, 1), m), np.full((1, 1), v)) for m, v in [(-3, 0.5), (3, 9.5)]
    )
    floored = GmmModel([narrow, wide]).floored(0.25).mixtures
    assert [mixture.variances.item() for mixture in floored] == [0.25 * (9 + 5), 9.5]


def test_the_dnn_learns_from_context_and_depends_only_on_its_seed(tmp_path):
    rng = np.random.default_rng(0)
    features = {f"u{i}": rng.normal(3, 2, (300, 2)).astype(np.float32) for i in range(10)}
    labels = {key: (np.roll(x[:, 0], 2) > 3).astype(int) for key, x in features.items()}
    config = DnnConfig(context_step=1, units=32, epochs=5, batch_size=64, learning_rate=0.01)
    first, again, other = (train_dnn("", features, labels, 2, config, s, "cpu") for s in (0, 0, 1))
    again.save(tmp_path / "model.npz")
    scores = first.log_likelihoods(features["u0"])
    assert np.mean(scores.argmax(1) == labels["u0"]) > 0.9
    assert_array_equal(
        DnnModel.load(tmp_path / "model.npz").log_likelihoods(features["u0"]), scores
    )
    assert not np.array_equal(other.log_likelihoods(features["u0"]), scores)


def test_input_noise_makes_two_constant_classes_gaussian_with_that_variance():
    labels = {f"u{i}": np.arange(4000) % 2 for i in range(5)}
    features = {key: (5 + 6 * own[:, None]).astype(np.float32) for key, own in labels.items()}
    sizes = {"context": 0, "layers": 1, "units": 16, "epochs": 3, "learning_rate": 0.01}
    config = DnnConfig(input_noise=0.5, input_dropout=0, dropout=0, batch_size=64, **sizes)
    x = np.array([[6.5], [8], [9.5]], np.float32)
    scores = train_dnn("", features, labels, 2, config, 0, "cpu").log_likelihoods(x)
    densities = scipy.stats.norm.logpdf(x, [5, 11], np.sqrt(0.5 * 9))
    assert_allclose(np.diff(scores), np.diff(densities), atol=0.25)


def test_labels_follow_another_frame_shift():
    labels = FrameLabels({"u": np.repeat([0, 1, 2], [10, 20, 10])}, 0.01)
    assert_array_equal(
        labels.retimed({"u": 33}, 0.0125).pdfs["u"], np.repeat([0, 1, 2], [8, 16, 9])
    )


def test_a_uniform_model_sums_to_one():
    (unigrams,) = LanguageModel.uniform(["A", "B"]).ngrams
    assert math.fsum(10**p for p, _ in unigrams.values()) == pytest.approx(1)


@given(
    sentences=st.lists(st.lists(st.sampled_from("ABC"), max_size=5), min_size=1, max_size=6),
    history=st.lists(st.sampled_from(["<s>", "A", "B", "D"]), max_size=2),
)
def test_an_estimated_model_sums_to_one_after_any_history(sentences, history):
    ngrams = {k: v for order in witten_bell(sentences, "ABCD", 3).ngrams for k, v in order.items()}

    def log_chance(words):
        if " ".join(words) in ngrams:
            return ngrams[" ".join(words)][0]
        return ngrams.get(" ".join(words[:-1]), (0, 0))[1] + log_chance(words[1:])

    chances = [10 ** log_chance([*history, word]) for word in [*"ABCD", "</s>"]]
    assert math.fsum(chances) == pytest.approx(1)


@pytest.mark.parametrize(
    ("read", "text", "message"),
    [
        (Lexicon.read, "A a\nB\n", ":2: 'B' has no phones"),
        (Lexicon.read, "\n", "empty"),
        (LanguageModel.read, TRIGRAM[:120], "incomplete|expected"),
        (LanguageModel.read, TRIGRAM.replace("-1.5", "x"), ":11: expected a log10"),
        (LanguageModel.read, TRIGRAM.replace("2=3", "2=4"), "header declares"),
        (LanguageModel.read, LEXICON, "ARPA format"),
    ],
)
def test_bad_text_files_are_named(tmp_path, read, text, message):
    (tmp_path / "file").write_text(text)
    with pytest.raises(InputError, match=f"file.*({message})"):
        read(tmp_path / "file")
