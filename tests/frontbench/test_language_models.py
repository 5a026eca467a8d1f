import math
from collections import Counter
from itertools import product

import numpy as np
import pytest

import miniatures
import tones
from frontbench.data.language.arpa import END, START, LanguageModel
from frontbench.data.language.ngrams import discounts, kneser_ney, witten_bell
from frontbench.data.language.pruning import pruned
from support import call, preparer

WORDS = list("ABCDEFGH")


def sentences(count, seed=0, words=WORDS):
    """From a Markov chain with Zipf-like transitions."""
    rng, weights = np.random.default_rng(seed), 1 / np.arange(1, len(words) + 1) ** 1.5
    steps = (
        rng.choice(len(words), rng.integers(1, 7), p=weights / weights.sum()) for _ in range(count)
    )
    return [[words[i % len(words)] for i in np.cumsum(step)] for step in steps]


def distribution(model, history):
    return np.array(
        [10 ** model.log_probability([*history, w]) for w in [*sorted(model.vocabulary), END]]
    )


def assert_normalized(model):
    for history in product([START, *model.vocabulary], repeat=len(model.ngrams) - 1):
        assert distribution(model, history).sum() == pytest.approx(1)


def literal_kneser_ney(text, order):
    """Chen and Goodman's recursion, with every count taken afresh from the text."""
    padded = [(START, *sentence, END) for sentence in text]

    def table(n):
        found = Counter(s[i : i + n] for s in padded for i in range(len(s) - n + 1))
        longer = {s[i : i + n + 1] for s in padded for i in range(len(s) - n)}
        return {
            g: c if n == order or g[0] == START else sum(x[1:] == g for x in longer)
            for g, c in found.items()
            if g != (START,)
        }

    tables = {n: table(n) for n in range(1, order + 1)}

    def chance(word, history):
        counts = tables[len(history) + 1]
        lower = chance(word, history[1:]) if history else 1 / (len(WORDS) + 1)
        after = {g[-1]: c for g, c in counts.items() if g[:-1] == history}
        if not after:
            return lower
        d = (0, *discounts(counts.values()))
        count, freed = after.get(word, 0), sum(d[min(c, 3)] for c in after.values())
        return (count - d[min(count, 3)] + freed * lower) / sum(after.values())

    return chance


def test_discounts_follow_the_counts_of_counts_or_fall_back():
    counts = [1] * 12 + [2] * 4 + [3] * 2 + [4] + [9]
    assert discounts(counts) == pytest.approx((0.6, 1.1, 1.8))
    assert discounts([1, 1, 2]) == discounts([1, 2, *[3] * 50, 4]) == (0.5, 1, 1.5)


@pytest.mark.parametrize("order", [1, 2, 3, 4])
def test_kneser_ney_equals_the_literal_recursion(order):
    text = sentences(80)
    model, chance = kneser_ney(text, WORDS, order), literal_kneser_ney(text, order)
    for sentence in sentences(15, seed=1):
        tokens = (START, *sentence, END)
        for end in range(1, len(tokens)):
            wanted = chance(tokens[end], tokens[max(0, end - order + 1) : end])
            assert 10 ** model.log_probability(tokens[: end + 1]) == pytest.approx(wanted)


@pytest.mark.parametrize("count", [0, 1, 60])
def test_kneser_ney_sums_to_one_with_unseen_and_foreign_words(count):
    vocabulary = [*WORDS[:5], "UNSEEN"]
    model = kneser_ney(sentences(count), vocabulary, 3, uniform_share=0.2)
    assert model.vocabulary == set(vocabulary)
    assert 10 ** model.log_probability(["UNSEEN"]) > 0.2 / 7
    assert_normalized(model)


def test_rare_ngrams_are_left_to_back_off():
    text = sentences(60)
    model = kneser_ney(text, WORDS, 3, min_count=2)
    marked = [(START, *sentence, END) for sentence in text]
    for n in (2, 3):
        counts = Counter(" ".join(s[i : i + n]) for s in marked for i in range(len(s) - n + 1))
        assert model.ngrams[n - 1].keys() == {ngram for ngram in counts if counts[ngram] > 1}
    assert_normalized(model)


def test_a_foreign_word_does_not_join_its_neighbours():
    assert kneser_ney([["A", "X", "B"]], "AB", 2).ngrams[1].keys() == {"<s> A", "B </s>"}


def test_perplexity_counts_sentence_ends_and_skips_unknown_words():
    assert LanguageModel.uniform("ABC").perplexity([["A", "X"], []]) == pytest.approx(4)
    unigrams = {START: (-99, -1), END: (-0.5, 0), "A": (-0.25, -2)}
    model = LanguageModel([unigrams, {"A </s>": (-0.1, 0)}])
    assert model.perplexity([["A", "A"]]) == pytest.approx(10 ** ((1.25 + 2.25 + 0.1) / 3))


def literal_loss(model, ngram):
    """Remove one n-gram, renormalise, and sum the relative entropy over the vocabulary."""
    *history, word = ngram.split()
    words = [*sorted(model.vocabulary), END]
    table = model.ngrams[len(history)]
    listed = np.array([w != word and " ".join([*history, w]) in table for w in words])
    old, lower = distribution(model, history), distribution(model, history[1:])
    new = np.where(listed, old, lower * old[~listed].sum() / lower[~listed].sum())
    weight = 10 ** model.log_probability([END if history[0] == START else history[0]])
    if len(history) == 2:
        weight *= 10 ** model.log_probability(history)
    return weight * np.sum(old * np.log(old / new))


@pytest.mark.parametrize("estimate", [kneser_ney, witten_bell])
@pytest.mark.parametrize("threshold", [1e-4, 3e-3])
def test_pruning_keeps_what_the_literal_relative_entropy_keeps(estimate, threshold):
    model = estimate(sentences(150), WORDS, 3)
    bigrams, trigrams = (
        {g for g in order if math.expm1(literal_loss(model, g)) >= threshold}
        for order in model.ngrams[1:]
    )
    smaller = pruned(model, threshold)
    assert 0 < len(trigrams) < len(model.ngrams[2])
    assert smaller.ngrams[2].keys() == trigrams
    assert smaller.ngrams[1].keys() == bigrams | {g.rpartition(" ")[0] for g in trigrams}
    assert_normalized(smaller)


def test_pruning_may_leave_only_the_unigrams():
    model = kneser_ney(sentences(30), WORDS, 3)
    assert pruned(model, 0) == model
    assert pruned(model, 1).ngrams == [{w: (p, 0) for w, (p, _) in model.ngrams[0].items()}]


def test_the_threshold_doubles_until_the_model_is_small_enough():
    model = kneser_ney(sentences(150), WORDS, 3)
    wanted = pruned(model, 4e-4)
    assert wanted.size < pruned(model, 2e-4).size
    assert pruned(model, 1e-4, limit=wanted.size) == wanted
    assert len(pruned(model, 1e-4, limit=0).ngrams) == 1


def test_aurora4_prunes_its_trigram_unless_told_not_to(tmp_path):
    folders = miniatures.write_aurora4(tmp_path / "a4"), miniatures.write_wsj0(tmp_path / "wsj0")
    model = kneser_ney(sentences(150, words=list(tones.WORDS)), tones.WORDS, 3)
    useless = next(iter(model.ngrams[2]))
    for ngram in [g for g in model.ngrams[2] if g.split()[:2] == useless.split()[:2]]:
        model.ngrams[2][ngram] = (model.log_probability(ngram.split()[1:]), 0)
    model.write(next(folders[1].rglob("TCB05CNP.Z")))
    lexicon = tones.write(tmp_path / "lexicon.txt", tones.LEXICON)
    usual = [*folders, tmp_path / "exp", "--partial", "--nj=1", f"--lexicon={lexicon}"]
    for options, is_kept in (([], False), (["--lm-prune=0"], True)):
        call(preparer("aurora4"), *usual, *options)
        assert (
            useless in LanguageModel.read(tmp_path / "exp/data/trigram.arpa").ngrams[2]
        ) == is_kept
