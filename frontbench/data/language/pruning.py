"""Relative-entropy pruning of back-off models (Stolcke, 1998), as SRILM's ``ngram -prune``."""

import logging
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator

from frontbench.data.language.arpa import END, START, LanguageModel

log = logging.getLogger(__name__)

#: Rounding in an ARPA file can leave a history with no probability to spare, or less than none.
_MIN_SPARE = 1e-12


def pruned(model: LanguageModel, threshold: float, limit: float = math.inf) -> LanguageModel:
    """Without the n-grams whose loss, each alone, raises perplexity by less than this fraction.

    Unigrams stay, and so does the history of any n-gram that stays. Zero prunes nothing.

    Args:
        limit: The threshold is doubled until no more n-grams than this stay.
    """
    if threshold == 0:
        return model
    losses = [dict(_losses(model, order)) for order in model.ngrams[1:]]
    while (smaller := _staying(model, losses, threshold)).size > limit and smaller.ngrams[1:]:
        threshold *= 2
    _renormalize(smaller)
    log.info("pruning at %g keeps %d of %d n-grams", threshold, smaller.size, model.size)
    return smaller


def _staying(
    model: LanguageModel, losses: list[dict[str, float]], threshold: float
) -> LanguageModel:
    """Its back-off weights are still the old ones."""
    least = math.log1p(threshold)
    kept = [dict(model.ngrams[0])]
    histories: set[str] = set()
    for order, loss in zip(reversed(model.ngrams[1:]), reversed(losses), strict=True):
        staying = {g: entry for g, entry in order.items() if loss[g] >= least or g in histories}
        histories = {ngram.rpartition(" ")[0] for ngram in staying}
        kept.insert(1, staying)
    while not kept[-1]:
        kept.pop()
    return LanguageModel(kept)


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
            weight = 1.0
            if history in followers:
                own, lower = _chances(model, followers[history])
                weight = _spare(own) / _spare(lower)
            order[history] = (probability, math.log10(weight))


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
