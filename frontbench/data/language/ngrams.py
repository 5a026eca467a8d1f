"""Estimating an n-gram language model, from a few sentences or from millions of words."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from itertools import count, pairwise
from typing import NamedTuple

import numpy as np

from frontbench.data.language.arpa import END, START, LanguageModel

#: Those that KenLM falls back on.
_FALLBACK_DISCOUNTS = (0.5, 1.0, 1.5)
_START, _END = 0, 1


class _Table(NamedTuple):
    """The distinct n-grams of one order. The unigrams have a row for every word, in its number.

    Attributes:
        words: Their words' numbers, (rows, n).
        counts: How often each occurs, (rows,).
        history, shorter: Its row in the order below, without its last word and without its first.
    """

    words: np.ndarray
    counts: np.ndarray
    history: np.ndarray
    shorter: np.ndarray


def witten_bell(
    sentences: Iterable[Sequence[str]], vocabulary: Collection[str], order: int
) -> LanguageModel:
    """The interpolated Witten-Bell model, which needs no held-out text.

    Words of ``vocabulary`` that the sentences lack still get a share of the unigram.
    """
    names, tables = _count(sentences, vocabulary, order)
    counts = tables[0].counts
    seen = np.count_nonzero(counts)
    chances = [(counts + seen / (len(names) - 1)) / (counts.sum() + seen)]
    backoffs = []
    for table in tables[1:]:
        kinds = np.bincount(table.history, minlength=len(chances[-1]))
        totals = kinds + np.bincount(table.history, table.counts, minlength=len(kinds))
        backoffs.append(np.where(kinds, kinds / np.maximum(totals, 1), 1))
        own = table.counts / totals[table.history]
        chances.append(own + backoffs[-1][table.history] * chances[-1][table.shorter])
    return _model(names, tables, chances, backoffs)


def kneser_ney(
    sentences: Iterable[Sequence[str]],
    vocabulary: Collection[str],
    order: int,
    *,
    uniform_share: float = 0.0,
    min_count: int = 1,
) -> LanguageModel:
    """The interpolated modified Kneser-Ney model (Chen and Goodman, 1998) over ``vocabulary``.

    Other words are never predicted, and their neighbours are not joined into false n-grams.

    Args:
        uniform_share: This share of the unigram is spread evenly over the vocabulary, besides
            what discounting frees. It suits a vocabulary that the sentences cover poorly.
        min_count: Rarer n-grams of two words or more are left to back off.
    """
    names, tables = _count(sentences, vocabulary, order)
    is_known = np.isin(names, [*vocabulary, START, END])
    chances: list[np.ndarray] = []
    backoffs = []
    for table, counts in zip(tables, _continuation_counts(tables), strict=True):
        is_allowed = is_known[table.words].all(axis=1)
        own = _discounted(counts * is_allowed, table.history, discounts(counts.tolist()))
        if not chances:
            even = (1 - (1 - uniform_share) * own.sum()) / (is_known.sum() - 1)
            chances.append(((1 - uniform_share) * own + even) * is_known)
            continue
        is_kept = is_allowed & (table.counts >= min_count)
        backoffs.append(1 - np.bincount(table.history, own * is_kept, minlength=len(chances[-1])))
        lower = backoffs[-1][table.history] * chances[-1][table.shorter]
        chances.append((own + lower) * is_kept)
    return _model(names, tables, chances, backoffs)


def discounts(counts: Iterable[int]) -> tuple[float, ...]:
    """What is taken from counts of one, two and more: D_k = k - (k + 1) Y n_(k+1) / n_k.

    Here n_k n-grams have the count k, and Y = n_1 / (n_1 + 2 n_2). Where the text is too small or
    too regular for these to lie between 0 and k, fixed discounts stand in.
    """
    n = Counter(counts)
    if not all(n[k] for k in (1, 2, 3, 4)):
        return _FALLBACK_DISCOUNTS
    y = n[1] / (n[1] + 2 * n[2])
    found = tuple(k - (k + 1) * y * n[k + 1] / n[k] for k in (1, 2, 3))
    return found if min(found) > 0 else _FALLBACK_DISCOUNTS


def _count(
    sentences: Iterable[Sequence[str]], vocabulary: Collection[str], order: int
) -> tuple[list[str], list[_Table]]:
    """The words by their numbers, and a table for each order."""
    given = dict.fromkeys([START, END, *sorted(vocabulary)])
    numbers = defaultdict(count(len(given)).__next__, {word: i for i, word in enumerate(given)})
    tokens = np.fromiter((numbers[w] for s in sentences for w in (START, *s, END)), np.int32)
    counts = np.bincount(tokens[tokens != _START], minlength=len(numbers))  # It is never predicted.
    nothing = np.zeros(len(numbers), int)
    tables = [_Table(np.arange(len(numbers))[:, None], counts, nothing, nothing)]
    # Where an n-gram of the last order starts, and the row of the one that starts at each place.
    starts, rows = np.arange(len(tokens)), tokens.astype(np.int64)
    for n in range(2, order + 1):
        starts = starts[tokens[starts + n - 2] != _END]
        keys = rows[starts] * len(numbers) + tokens[starts + n - 1]
        _, first, inverse, counts = np.unique(
            keys, return_index=True, return_inverse=True, return_counts=True
        )
        places = starts[first]
        words = tokens[places[:, None] + np.arange(n)]
        tables.append(_Table(words, counts, history=rows[places], shorter=rows[places + 1]))
        rows[starts] = inverse
    return list(numbers), tables


def _continuation_counts(tables: Sequence[_Table]) -> list[np.ndarray]:
    """Below the top order, how many different words precede each n-gram, if any can."""
    adjusted = []
    for table, longer in pairwise(tables):
        contexts = np.bincount(longer.shorter, minlength=len(table.counts))
        adjusted.append(np.where(table.words[:, 0] == _START, table.counts, contexts))
    return [*adjusted, tables[-1].counts]


def _discounted(counts: np.ndarray, history: np.ndarray, taken: Sequence[float]) -> np.ndarray:
    """Each n-gram's discounted share of its history's count."""
    totals = np.bincount(history, counts)
    discount = np.array([0, *taken])[np.minimum(counts, len(taken))]
    return (counts - discount) / np.maximum(totals[history], 1)


def _model(
    names: Sequence[str],
    tables: Sequence[_Table],
    chances: Sequence[np.ndarray],
    backoffs: Sequence[np.ndarray],
) -> LanguageModel:
    """Of the n-grams that have a chance, in alphabetical order."""
    chances[0][_START] = 1e-99
    weights = [*backoffs, np.ones_like(chances[-1])]
    ngrams = []
    for table, chance, weight in zip(tables, chances, weights, strict=True):
        kept = np.flatnonzero(chance)
        words = np.array(names, object)[table.words[kept]].tolist()
        entries = zip(np.log10(chance[kept]).tolist(), np.log10(weight[kept]).tolist(), strict=True)
        ngrams.append({" ".join(w): entry for w, entry in sorted(zip(words, entries, strict=True))})
    return LanguageModel([order for order in ngrams if order])
