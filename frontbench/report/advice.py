"""What to put in front of a pretrained recogniser, said plainly."""

import shlex

from frontbench.backends.systems import Cell
from frontbench.data.corpus import SAMPLE_NOTE
from frontbench.report.document import Block, Code, Text
from frontbench.report.results import Results, pooled
from frontbench.scoring.decisions import Change, Evidence, Verdict, decide, paired_change

METHOD = (
    "A denoiser is recommended if Student's paired interval, at 5% divided by the number of "
    "denoisers, shows a gain with or without the utterances that have repetition loops."
)


def judged_conditions(results: Results) -> list[str]:
    """The degraded ones or, if there is none, the data as it was given."""
    clean, *others = (condition.name for condition in results.conditions)
    return others or [clean]


def winner(results: Results, baseline: Cell) -> Cell | None:
    """The denoiser to use in place of ``baseline``, if any."""
    found = _verdict(results, baseline)
    return baseline._replace(frontend=found.best) if found and found.kind == "use" else None


def _verdict(results: Results, baseline: Cell) -> Verdict | None:
    tried = {s.frontend: _evidence(results, s) for s in _denoisers(results, baseline)}
    return decide(tried, _evidence(results, baseline)) if tried else None


def _denoisers(results: Results, baseline: Cell) -> list[Cell]:
    return [s for s in results.systems if s.backend == baseline.backend and s != baseline]


def _evidence(results: Results, system: Cell) -> Evidence:
    cells = [system._replace(condition=name) for name in judged_conditions(results)]
    return Evidence(
        errors=pooled(results.cells[cell] for cell in cells),
        without_loops=pooled((results.without_loops or results.cells)[cell] for cell in cells),
        loops=sum(results.runaways.get(cell, 0) for cell in cells),
    )


def advice(results: Results) -> list[Block]:
    """For each recogniser that heard a denoiser."""
    blocks: list[Block] = []
    for baseline in dict.fromkeys(map(results.baseline_of, results.systems)):
        if verdict := _verdict(results, baseline):
            blocks += _told(results, baseline, verdict)
    return [*blocks, Text(SAMPLE_NOTE)] if SAMPLE_NOTE in results.notes else blocks


def _told(results: Results, baseline: Cell, verdict: Verdict) -> list[Block]:
    best = baseline._replace(frontend=verdict.best)
    strength = results.tuned.get(best, {}).get("strength")
    named = f"{best.frontend} at strength {strength}" if strength else best.frontend
    changes = _changes(results, best, baseline, verdict)
    if verdict.kind == "none":
        head = f"**For {best.backend}, use none.** No denoiser gains enough to be worth its while."
        return [Text(f"{head} The best, {named}, takes {changes}")]
    if verdict.kind == "inconclusive":
        words = results.errors(baseline, judged_conditions(results)[:1]).words.sum()
        return [
            Text(
                f"**For {best.backend}, the test is inconclusive.** The most promising denoiser, "
                f"{named}, takes {changes} Settling it needs roughly {_rough(verdict.growth)} "
                f"times as much speech, or {_rough(verdict.growth * words)} {results.token}s. "
                "Until then, leave the audio as it is."
            )
        ]
    text = f"**For {best.backend}, use {named}.** It takes {changes}"
    if len(results.conditions) > 1:
        after, before = (results.errors(s, [results.conditions[0].name]) for s in (best, baseline))
        text += (
            f" On the audio as it was given, it goes from {before.wer:.1f}% to {after.wer:.1f}% "
            f"(95% interval of the change: {_ends(paired_change(after, before))})."
        )
    command = f"frontbench enhance {shlex.quote(results.denoisers[best.frontend])} INPUT OUTPUT"
    return [Text(text), Code(f"{command} --strength {strength}" if strength else command, "sh")]


def _changes(results: Results, system: Cell, baseline: Cell, verdict: Verdict) -> str:
    """With the repetition loops and, if there are any, without them."""
    after, before = _evidence(results, system), _evidence(results, baseline)
    where = " in the degraded conditions" if len(results.conditions) > 1 else ""
    tried = len(_denoisers(results, baseline))
    widened = f", widened for the {tried} denoisers tried" if tried > 1 else ""
    text = (
        f"the {results.measure}{where} from {before.errors.wer:.1f}% to {after.errors.wer:.1f}% "
        f"(95% interval of the change{widened}: {_ends(verdict.change)})."
    )
    if before.without_loops.words.sum() < before.errors.words.sum() or before.loops + after.loops:
        text += (
            f" Without the utterances in which any system has a repetition loop ({before.loops} "
            f"unprocessed, {after.loops} with this denoiser), it goes from "
            f"{before.without_loops.wer:.1f}% to {after.without_loops.wer:.1f}% "
            f"({_ends(verdict.change_without_loops)})."
        )
    return text


def _ends(change: Change) -> str:
    return f"{change.low:+.1f} to {change.high:+.1f} points"


def _rough(number: float) -> str:
    """To two figures, and whole."""
    return f"{float(f'{number:.2g}'):,.0f}"
