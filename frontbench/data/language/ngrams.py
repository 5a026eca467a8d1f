"""Estimating an n-gram language model from a little text."""

import math
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import pairwise

from frontbench.data.language.arpa import END, START, LanguageModel

Ngram = tuple[str, ...]

#: Those that KenLM falls back on.
_FALLBACK_DISCOUNTS = (0.5, 1.0, 1.5)


def witten_bell(
    sentences: Iterable[Sequence[str]], vocabulary: Collection[str], order: int
) -> LanguageModel:
    """The interpolated Witten-Bell model, which needs no held-out text.

    Words of ``vocabulary`` that the sentences lack still get a share of the unigram.
    """
    counts = _count(sentences, order)
    words = sorted({*vocabulary, *(word for (word,) in counts[0])})
    seen, total = len(counts[0]), counts[0].total()
    chances: dict[Ngram, float] = {
        (word,): (counts[0][(word,)] + seen / len(words)) / (total + seen) for word in words
    }
    backoffs: dict[Ngram, float] = {}
    for table in counts[1:]:
        kinds, totals = Counter(ngram[:-1] for ngram in table), Counter[Ngram]()
        for ngram, count in table.items():
            totals[ngram[:-1]] += count
        backoffs |= {history: n / (n + totals[history]) for history, n in kinds.items()}
        for ngram, count in table.items():
            history = ngram[:-1]
            own = count / (totals[history] + kinds[history])
            chances[ngram] = own + backoffs[history] * chances[ngram[1:]]
    return _model(chances, backoffs)


def kneser_ney(
    sentences: Iterable[Sequence[str]],
    vocabulary: Collection[str],
    order: int,
    *,
    uniform_share: float = 0.0,
) -> LanguageModel:
    """The interpolated modified Kneser-Ney model (Chen and Goodman, 1998) over ``vocabulary``.

    Other words are never predicted, and their neighbours are not joined into false n-grams.

    Args:
        uniform_share: This share of the unigram is spread evenly over the vocabulary, besides
            what discounting frees. It suits a vocabulary that the sentences cover poorly.
    """
    words = {*vocabulary, END}
    allowed = words | {START}
    chances: dict[Ngram, float] = {}
    backoffs: dict[Ngram, float] = {}
    for n, table in enumerate(_continuation_counts(_count(sentences, order)), start=1):
        kept = {ngram: count for ngram, count in table.items() if allowed.issuperset(ngram)}
        own, freed = _discounted(kept, discounts(table.values()))
        if n == 1:
            even = (uniform_share + (1 - uniform_share) * freed.get((), 1)) / len(words)
            chances = {(w,): (1 - uniform_share) * own.get((w,), 0) + even for w in words}
        else:
            backoffs |= freed
            chances |= {g: share + freed[g[:-1]] * chances[g[1:]] for g, share in own.items()}
    return _model(chances, backoffs)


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


def _count(sentences: Iterable[Sequence[str]], order: int) -> list[Counter[Ngram]]:
    counts: list[Counter[Ngram]] = [Counter() for _ in range(order)]
    for sentence in sentences:
        tokens = (START, *sentence, END)
        for n, table in enumerate(counts, start=1):
            table.update(tokens[i : i + n] for i in range(len(tokens) - n + 1))
    del counts[0][(START,)]  # It is never predicted.
    return counts


def _continuation_counts(counts: list[Counter[Ngram]]) -> list[Counter[Ngram]]:
    """Below the top order, how many different words precede each n-gram, if any can."""
    adjusted = []
    for table, longer in pairwise(counts):
        contexts = Counter(ngram[1:] for ngram in longer)
        contexts.update({ngram: count for ngram, count in table.items() if ngram[0] == START})
        adjusted.append(contexts)
    return [*adjusted, counts[-1]]


def _discounted(
    counts: Mapping[Ngram, int], taken: Sequence[float]
) -> tuple[dict[Ngram, float], dict[Ngram, float]]:
    """Each n-gram's discounted share of its history's count, and the share freed in each."""
    totals: Counter[Ngram] = Counter()
    for ngram, count in counts.items():
        totals[ngram[:-1]] += count
    own = {}
    freed = dict.fromkeys(totals, 0.0)
    for ngram, count in counts.items():
        history = ngram[:-1]
        discount = taken[min(count, len(taken)) - 1]
        own[ngram] = (count - discount) / totals[history]
        freed[history] += discount / totals[history]
    return own, freed


def _model(chances: Mapping[Ngram, float], backoffs: Mapping[Ngram, float]) -> LanguageModel:
    ngrams: list[dict[str, tuple[float, float]]] = [{} for _ in range(max(map(len, chances)))]
    for ngram, chance in sorted({(START,): 1e-99, **chances}.items()):
        entry = (math.log10(chance), math.log10(backoffs.get(ngram, 1)))
        ngrams[len(ngram) - 1][" ".join(ngram)] = entry
    return LanguageModel(ngrams)
