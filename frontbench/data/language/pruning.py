"""Relative-entropy pruning of back-off models (Stolcke, 1998), as SRILM's ``ngram -prune``."""

import logging
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator

from frontbench.data.language.arpa import END, START, LanguageModel

log = logging.getLogger(__name__)

#: Rounding in an ARPA file can leave a history with no probability to spare, or less than none.
_MIN_SPARE = 1e-12


def pruned(model: LanguageModel, threshold: float) -> LanguageModel:
    """Without the n-grams whose loss, each alone, raises perplexity by less than this fraction.

    Unigrams stay, and so does the history of any n-gram that stays. Zero prunes nothing.
    """
    if threshold == 0:
        return model
    kept = [dict(model.ngrams[0])]
    histories: set[str] = set()
    for order in reversed(model.ngrams[1:]):
        staying = {
            ngram: order[ngram]
            for ngram, loss in _losses(model, order)
            if loss >= math.log1p(threshold) or ngram in histories
        }
        histories = {ngram.rpartition(" ")[0] for ngram in staying}
        kept.insert(1, staying)
    while not kept[-1]:
        kept.pop()
    smaller = LanguageModel(kept)
    _renormalize(smaller)
    before, after = (sum(map(len, each.ngrams)) for each in (model, smaller))
    log.info("pruning at %g keeps %d of %d n-grams", threshold, after, before)
    return smaller


def removal_loss(own: float, lower: float, spare: float, lower_spare: float) -> float:
    """The relative entropy in nats, given the history h, that losing one n-gram (h, w) causes.

    Args:
        own: p(w | h).
        lower: p(w | h'), where h' is h without its first word.
        spare: What the words that are not listed after h have together, given h.
        lower_spare: What they have given h'.
    """
    old_weight = spare / lower_spare
    new_weight = (spare + own) / (lower_spare + lower)
    return own * math.log(own / (new_weight * lower)) + spare * math.log(old_weight / new_weight)


def _losses(model: LanguageModel, ngrams: Iterable[str]) -> Iterator[tuple[str, float]]:
    for history, followers in _by_history(ngrams).items():
        own, lower = _chances(model, followers)
        spare, lower_spare = _spare(own), _spare(lower)
        weight = _history_chance(model, history.split(" "))
        for ngram, p, q in zip(followers, own, lower, strict=True):
            yield ngram, weight * removal_loss(p, q, spare=spare, lower_spare=lower_spare)


def _renormalize(model: LanguageModel) -> None:
    """Set the back-off weights, shortest histories first, so that each distribution sums to one."""
    for order, longer in zip(model.ngrams, [*model.ngrams[1:], {}], strict=True):
        followers = _by_history(longer)
        for history, (probability, _) in order.items():
            own, lower = _chances(model, followers.get(history, []))
            order[history] = (probability, math.log10(_spare(own) / _spare(lower)))


def _by_history(ngrams: Iterable[str]) -> dict[str, list[str]]:
    groups = defaultdict(list)
    for ngram in ngrams:
        groups[ngram.rpartition(" ")[0]].append(ngram)
    return groups


def _chances(model: LanguageModel, ngrams: list[str]) -> tuple[list[float], list[float]]:
    """p(w | h) and p(w | h') for each listed n-gram."""
    own, lower = [], []
    for ngram in ngrams:
        words = ngram.split(" ")
        own.append(10 ** model.ngrams[len(words) - 1][ngram][0])
        lower.append(10 ** max(model.log_probability(words[1:]), -99))
    return own, lower


def _spare(chances: list[float]) -> float:
    return max(1 - math.fsum(chances), _MIN_SPARE)


def _history_chance(model: LanguageModel, words: list[str]) -> float:
    """By the chain rule. Sentences start as often as they end."""
    first = model.log_probability([END if words[0] == START else words[0]])
    rest = sum(model.log_probability(words[:end]) for end in range(2, len(words) + 1))
    return float(10 ** (first + rest))
