"""The tables that every experiment gets."""

from collections.abc import Sequence

from frontbench.backends.systems import Cell
from frontbench.noise.conditions import Condition
from frontbench.report.document import Table
from frontbench.report.results import Results, pooled
from frontbench.report.verdict import p_text
from frontbench.scoring.errors import Errors, compare


def _change(errors: Errors, baseline: Errors, is_baseline: bool) -> list[str]:
    if is_baseline:
        return ["baseline", ""]
    test = compare(errors, baseline)
    return [f"{test.difference:+.1f} ({test.low:+.1f} to {test.high:+.1f})", p_text(test.p_value)]


def summary(results: Results) -> Table:
    (first, clean), *noisy = results.groups().items()
    header, rows = [*results.headings, first], []
    if not noisy:
        header += ["change", "p"]
    for name, _ in noisy:
        header += [name, "change", "p"]
    for system in results.systems:
        baseline = results.baseline_of(system)
        row = [system.back_end, system.frontend, str(results.errors(system, clean).estimate())]
        if not noisy:
            errors, base = (results.errors(s, clean) for s in (system, baseline))
            row += _change(errors, base, system == baseline)
        for _, members in noisy:
            errors, base = (results.errors(s, members) for s in (system, baseline))
            row += [str(errors.estimate()), *_change(errors, base, system == baseline)]
        rows.append(row)
    if all(system == results.baseline_of(system) for system in results.systems):
        kept = [index for index, name in enumerate(header) if name not in ("change", "p")]
        header, *rows = ([row[index] for index in kept] for row in [header, *rows])
    return Table(header, rows, labels=2)


def _members(results: Results) -> dict[str, list[str]]:
    members: dict[str, list[str]] = {}
    for condition, group in sorted(results.named_groups.items(), key=lambda item: item[1]):
        members.setdefault(group, []).append(condition)
    return members


def _noises(conditions: Sequence[Condition]) -> str:
    by_snr: dict[str, list[str]] = {}
    for condition in conditions:
        snr = " to ".join(f"{value:g}" for value in condition.snr)
        by_snr.setdefault(snr, []).extend(condition.noises)
    return ", ".join(
        f"{', '.join(dict.fromkeys(noises))} noise at {snr} dB" if snr else "no noise"
        for snr, noises in by_snr.items()
    )


def _setting(condition: Condition) -> str:
    """What is done besides adding noise."""
    parts = [
        f", through `{condition.path}`" if condition.path else "",
        " with one response for each speaker" if condition.room_by == "speaker" else "",
        f", padded by {condition.margin:g} s at each end" if condition.margin else "",
        f", on 1 in {condition.part[1]} utterances a set" if condition.part else "",
    ]
    return "".join(parts)


def _described(conditions: Sequence[Condition]) -> str:
    """Conditions that differ only in their noises are told as one."""
    alike: dict[str, list[Condition]] = {}
    for condition in conditions:
        alike.setdefault(_setting(condition), []).append(condition)
    return "; ".join(_noises(own) + setting for setting, own in alike.items())


def group_key(results: Results) -> str:
    """What each of a config's named groups holds."""
    conditions = {c.name: c for c in results.conditions if isinstance(c, Condition)}
    return "The groups of test sets. " + " ".join(
        f"**{group}**: {_described([conditions[name] for name in names])}."
        for group, names in _members(results).items()
    )


def by_group(results: Results) -> Table:
    """For a config that names its conditions' groups."""
    members, rows = _members(results), []
    for system in results.systems:
        baseline = results.baseline_of(system)
        cells = []
        for conditions in members.values():
            errors = results.errors(system, conditions)
            cells.append(
                f"{_arrow(errors, results.errors(baseline, conditions))}{errors.estimate()}"
            )
        rows.append([system.back_end, system.frontend, *cells])
    return Table([*results.headings, *members], rows, labels=2)


def _arrow(errors: Errors, baseline: Errors) -> str:
    test = compare(errors, baseline)
    if test.p_value >= 0.05:
        return ""
    return "↓ " if test.difference < 0 else "↑ "


def over_seeds(results: Results) -> Table:
    """The systems whose network was trained several times: the mean, and each run's own WER."""
    repeats, groups = range(results.repeats), results.groups()
    header = [part for name in groups for part in (name, "each seed")]
    rows = []
    for system in results.systems:
        runs = [system._replace(repeat=number) for number in repeats]
        if runs[-1]._replace(condition=results.conditions[0].name) in results.cells:
            row = [system.back_end, system.frontend]
            for members in groups.values():
                each = [results.errors(run, members) for run in runs]
                row += [str(pooled(each).estimate()), ", ".join(f"{e.wer:.1f}" for e in each)]
            rows.append(row)
    return Table([*results.headings, *header], rows, labels=2)


def _marked(errors: Errors | None, baseline: Errors | None) -> str:
    if errors is None:
        return "-"
    return f"{_arrow(errors, baseline) if baseline else ''}{errors.wer:.1f}"


def by_condition(results: Results, systems: list[Cell]) -> Table:
    baseline, rows = results.baseline_of(systems[0]), []
    for name in (condition.name for condition in results.conditions):
        rival, *found = (
            results.cells.get(s._replace(condition=name)) for s in (baseline, *systems)
        )
        if any(found):
            rows.append([results.label(name), *(_marked(errors, rival) for errors in found)])
    tuned = [results.tuned.get(system, {}) for system in systems]
    if axes := max(tuned, key=len):
        rows.append([", ".join(axes), *(", ".join(own.values()) or "-" for own in tuned)])
    if results.runaways:
        counts = (sum(n for c, n in results.runaways.items() if c.system == s) for s in systems)
        rows.append(["repetition loops", *map(str, counts)])
    return Table(["condition", *(system.frontend for system in systems)], rows)
