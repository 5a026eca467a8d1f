"""The sentences with which a report opens."""

from collections.abc import Mapping

from frontbench.scoring.bootstrap import reduction
from frontbench.scoring.errors import Errors, sign_flip_p

LEVEL = 0.05
METHOD = (
    "The verdict uses the exact paired permutation test, and calls a difference clear at "
    f"p < {LEVEL} divided by the number of systems that are set against the baseline."
)


def p_text(p_value: float) -> str:
    return "<0.001" if p_value < 0.001 else f"{p_value:.3f}"


def verdict(systems: Mapping[str, Errors], measure: str, where: str = "") -> str:
    """Whether the best of ``systems`` beats the first.

    Args:
        where: What they were measured on, as in " in noise".
    """
    (baseline, before), *others = systems.items()
    if not others:
        _, low, high = before.estimate()
        interval = f" (95% interval: {low:.1f} to {high:.1f})" if len(before.words) > 1 else ""
        return f"**{baseline} has a {measure} of {before.wer:.1f}%{where}**{interval}."
    (best, after), *rest = sorted(others, key=lambda system: system[1].wer)
    p_value = sign_flip_p(after, before)
    if p_value >= LEVEL / len(others):
        subject = f"The best of the others, {best}," if rest else best
        return (
            f"**No clear gain over {baseline}.** {subject} has a {measure} of {after.wer:.1f}%"
            f"{where} against {before.wer:.1f}%, a difference that may be chance "
            f"(p = {p_value:.2g})."
        )
    if after.wer > before.wer:
        return (
            f"**{baseline} is best.** Its {measure}{where} is {before.wer:.1f}%, and that of the "
            f"next, {best}, is {after.wer:.1f}%."
        )
    value, low, high = reduction(after.rates(), before.rates())
    text = (
        f"**{best} beats {baseline}.** It takes the {measure}{where} from {before.wer:.1f}% to "
        f"{after.wer:.1f}%, a relative reduction of {value:.0f}% (95% interval: {low:.0f} to "
        f"{high:.0f})."
    )
    if rest and sign_flip_p(after, rest[0][1]) >= LEVEL:
        text += f" {rest[0][0]}, at {rest[0][1].wer:.1f}%, is not clearly behind it."
    return text


def few_units(count: int, units: str) -> str:
    """How far to trust intervals, from the simulation in docs/scoring.md. Empty if fully."""
    if count >= 50:
        return ""
    if count < 10:
        return f"With only {count} {units}, the intervals are much too narrow."
    share = 90 if count < 20 else 92 if count < 35 else 93
    return (
        f"With {count} {units}, such an interval holds the truth only about {share}% of the time."
    )
