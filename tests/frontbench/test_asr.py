import itertools
import math

import numpy as np
import pytest
import scipy.special
import scipy.stats
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from frontbench.backends.hybrid.dnn import DnnModel
from frontbench.backends.hybrid.dnn_training import DnnConfig, train_dnn
from frontbench.backends.hybrid.frames import FrameLabels
from frontbench.backends.hybrid.gmm import GmmModel
from frontbench.backends.hybrid.graph import SILENCE_UNIT, decoding_graph, with_word_penalty
from frontbench.backends.hybrid.search import Aligner, SearchConfig, best_path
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


def test_an_insertion_penalty_trades_words_for_silence(lexicon, tree, graph):
    scores = spoken(lexicon, tree, "a,a,a")[0] / 50
    counts = [
        len(best_path(with_word_penalty(graph, 6, p), scores, SearchConfig(beam=1e3)).outputs)
        for p in (0, 100)
    ]
    assert counts == [3, 0]


def test_alignment_finds_the_true_states_or_says_that_it_cannot(lexicon, tree):
    class Given:
        def log_likelihoods(self, features, pdfs):
            return features[:, pdfs]

    scores, truth = spoken(lexicon, tree, "-,ua,tu,-,a,a")
    aligner, words = Aligner(lexicon, tree), ["A", "TWO", "A", "A"]
    found = aligner.align(Given(), scores, words)
    assert_array_equal(found.units, truth.units)
    assert_array_equal(found.durations, truth.durations)
    assert aligner.align(Given(), scores[:10], words) is None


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
    mixtures = [
        Gmm(rng.dirichlet(np.ones(k)), rng.normal(size=(k, 3)), rng.uniform(0.5, 2, (k, 3)))
        for k in (2, 5, 1, 2)
    ]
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
