"""Runaway repetitions, in which a recogniser writes one phrase again and again."""

from collections.abc import Sequence

#: A phrase of up to this many words counts if it comes this often in a row, over this many words.
MAX_PHRASE, MIN_TIMES, MIN_WORDS = 20, 4, 12


def has_loop(words: Sequence[str]) -> bool:
    for period in range(1, MAX_PHRASE + 1):
        needed, run = max(MIN_TIMES * period, MIN_WORDS), period
        for earlier, later in zip(words, words[period:], strict=False):
            run = run + 1 if earlier == later else period
            if run >= needed:
                return True
    return False


def is_runaway(reference: Sequence[str], hypothesis: Sequence[str]) -> bool:
    return has_loop(hypothesis) and not has_loop(reference)
