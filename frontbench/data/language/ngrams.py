"""Estimating an n-gram language model from a little text."""

import math
from collections import Counter
from collections.abc import Collection, Iterable, Sequence

from frontbench.data.language.arpa import END, START, LanguageModel


def witten_bell(
    sentences: Iterable[Sequence[str]], vocabulary: Collection[str], order: int
) -> LanguageModel:
    """The interpolated Witten-Bell model, which needs no held-out text.

    Words of ``vocabulary`` that the sentences lack still get a share of the unigram.
    """
    counts: list[Counter[tuple[str, ...]]] = [Counter() for _ in range(order)]
    for sentence in sentences:
        tokens = (START, *sentence, END)
        for n, table in enumerate(counts, start=1):
            table.update(tokens[i : i + n] for i in range(int(n == 1), len(tokens) - n + 1))
    words = sorted({*vocabulary, *(word for (word,) in counts[0])})
    seen, total = len(counts[0]), counts[0].total()
    chances: dict[tuple[str, ...], float] = {
        (word,): (counts[0][(word,)] + seen / len(words)) / (total + seen) for word in words
    }
    backoffs: dict[tuple[str, ...], float] = {}
    for table in counts[1:]:
        kinds, totals = Counter(ngram[:-1] for ngram in table), Counter[tuple[str, ...]]()
        for ngram, count in table.items():
            totals[ngram[:-1]] += count
        backoffs |= {history: n / (n + totals[history]) for history, n in kinds.items()}
        for ngram, count in table.items():
            history = ngram[:-1]
            own = count / (totals[history] + kinds[history])
            chances[ngram] = own + backoffs[history] * chances[ngram[1:]]
    ngrams: list[dict[str, tuple[float, float]]] = [{} for _ in range(order)]
    for ngram, chance in sorted({(START,): 1e-99, **chances}.items()):
        entry = (math.log10(chance), math.log10(backoffs.get(ngram, 1)))
        ngrams[len(ngram) - 1][" ".join(ngram)] = entry
    return LanguageModel([table for table in ngrams if table])
