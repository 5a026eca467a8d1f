"""What to put in front of a pretrained recogniser, said plainly."""

import shlex
from collections.abc import Sequence

from frontbench.backends.systems import Cell
from frontbench.report.document import Block, Code, Text
from frontbench.report.results import Results
from frontbench.scoring.errors import compare

_LEVEL = 0.05


def judged_conditions(results: Results) -> list[str]:
    """The degraded ones or, if there is none, the data as it was given."""
    clean, *others = (condition.name for condition in results.conditions)
    return others or [clean]


def winner(results: Results, baseline: Cell) -> Cell | None:
    """The best of the denoisers that beat ``baseline``, allowing for how many were tried."""
    conditions = judged_conditions(results)
    unprocessed = results.errors(baseline, conditions)
    tried = _denoisers(results, baseline)
    tests = {system: compare(results.errors(system, conditions), unprocessed) for system in tried}
    better = [
        system
        for system, test in tests.items()
        if test.difference < 0 and test.p_value < _LEVEL / len(tried)
    ]
    return min(better, key=lambda system: tests[system].difference, default=None)


def _denoisers(results: Results, baseline: Cell) -> list[Cell]:
    return [s for s in results.systems if s.backend == baseline.backend and s != baseline]


def advice(results: Results) -> list[Block]:
    """For each recogniser that heard a denoiser."""
    blocks: list[Block] = []
    for baseline in dict.fromkeys(map(results.baseline_of, results.systems)):
        if best := winner(results, baseline):
            blocks += _use(results, best, baseline)
        elif _denoisers(results, baseline):
            blocks.append(_use_none(results, baseline))
    return blocks


def _use_none(results: Results, baseline: Cell) -> Text:
    wer = results.errors(baseline, judged_conditions(results)).wer
    return Text(
        f"**For {baseline.backend}, use none.** No denoiser does significantly better than the "
        f"unprocessed audio, which has a {results.measure} of {wer:.1f}%{_where(results)}."
    )


def _use(results: Results, best: Cell, baseline: Cell) -> list[Block]:
    strength = results.tuned[best]["strength"]
    text = (
        f"**For {best.backend}, use {best.frontend} at strength {strength}.** It takes the "
        f"{results.measure}{_where(results)} "
        f"{_change(results, best, baseline, judged_conditions(results))}."
    )
    if len(results.conditions) > 1:
        clean = [results.conditions[0].name]
        text += f" On the audio as it was given, it goes {_change(results, best, baseline, clean)}."
    source = shlex.quote(results.denoisers[best.frontend])
    return [
        Text(text),
        Code(f"frontbench enhance {source} INPUT OUTPUT --strength {strength}", "sh"),
    ]


def _where(results: Results) -> str:
    return " in the degraded conditions" if len(results.conditions) > 1 else ""


def _change(results: Results, system: Cell, baseline: Cell, conditions: Sequence[str]) -> str:
    after, before = (results.errors(own, conditions) for own in (system, baseline))
    test = compare(after, before)
    return (
        f"from {before.wer:.1f}% to {after.wer:.1f}% (95% interval of the change: "
        f"{test.low:+.1f} to {test.high:+.1f} points)"
    )
