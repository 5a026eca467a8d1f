"""The report of ``frontbench score``."""

from pathlib import Path

from frontbench.io.csvfile import write_csv
from frontbench.io.paths import safe_name
from frontbench.report import files, mistakes, verdict
from frontbench.report.document import (
    Block,
    Callout,
    Code,
    Heading,
    Picture,
    Table,
    Text,
    markdown_table,
)
from frontbench.scoring.bootstrap import REPLICATIONS
from frontbench.scoring.errors import Errors, compare, format_alignment, sign_flip_p
from frontbench.scoring.outputs import Scores

_PICTURE, _ALIGNMENTS = "results.png", "per_utt"
#: What the report's folder gets.
NAMES = (*files.PAGES, files.RESULTS, _PICTURE, _ALIGNMENTS)


def _baseline(scores: Scores) -> Errors:
    return next(iter(scores.errors.values()))


def _units(scores: Scores) -> str:
    return "speakers" if scores.speakers else "utterances"


def _table(scores: Scores) -> Table:
    """One utterance has no interval, since resampling it changes nothing."""
    baseline = _baseline(scores)
    rows: list[list[str]] = []
    has_intervals = len(baseline.words) > 1
    for name, errors in scores.errors.items():
        test = compare(errors, baseline)
        interval = f" ({test.low:+.1f} to {test.high:+.1f})" * has_intervals
        change = [
            f"{test.difference:+.1f}{interval}",
            verdict.p_text(sign_flip_p(errors, baseline)),
        ]
        rate = str(errors.estimate()) if has_intervals else f"{errors.wer:.1f}"
        rows.append([name, rate, *(change if rows else ["baseline", ""])])
    header = ["system", f"{scores.measure} % (95% interval)", "change (95% interval)", "p"]
    if len(rows) == 1:
        return Table(header[:2], [rows[0][:2]])
    return Table(header, rows)


def _method(scores: Scores) -> str:
    count, units = len(_baseline(scores).words), _units(scores)
    if count == 1:
        return "One utterance gives no interval and no test. Score several."
    sentences = [f"Intervals resample the {count} {units} {REPLICATIONS:,} times."]
    sentences.append(verdict.few_units(count, units))
    if len(scores.errors) > 1:
        sentences.append("p is from the exact paired permutation test on those, against the first.")
    return " ".join(filter(None, sentences))


def summary(scores: Scores) -> str:
    """What is printed."""
    parts = ["\n".join(scores.kaldi_lines()), markdown_table(_table(scores)), _method(scores)]
    if len(scores.errors) > 1:
        parts.append(verdict.verdict(scores.errors, scores.measure).replace("**", ""))
    return "\n\n".join(parts) + "\n"


def write_report(scores: Scores, normalizer: str, command: str, folder: Path) -> None:
    # Matplotlib takes a second to load, which scoring alone is spared.
    from frontbench.report.charts import plot_bars

    plot_bars({"": scores.errors}, scores.measure, folder / _PICTURE)
    tested = f" {verdict.METHOD}" if len(scores.errors) > 1 else ""
    blocks: list[Block] = [
        Heading("Recognition scores", 1),
        Callout([Text(verdict.verdict(scores.errors, scores.measure))]),
        *(Text(f"**Warning:** {warning}") for warning in scores.warnings),
        _table(scores),
        Picture(_PICTURE, f"Each system's {scores.measure}"),
        Code("\n".join(scores.kaldi_lines())),
    ]
    method: list[Block] = [
        Heading("Method"),
        Text(f"The normaliser is `{normalizer}`. {_method(scores)}{tested}"),
        *files.provenance(None, command, ["kaldialign"]),
    ]
    html_only: list[Block] = [
        Heading("The commonest errors"),
        mistakes.commonest(scores.alignments),
        Heading("The worst utterances"),
        *mistakes.worst(scores.alignments),
    ]
    files.write_pages(folder, blocks, summary(scores), html_only, method)
    write_csv(folder / files.RESULTS, (_row(scores, name) for name in scores.errors))
    (folder / _ALIGNMENTS).mkdir()
    for number, (name, alignments) in enumerate(scores.alignments.items(), start=1):
        text = "".join(format_alignment(*item) for item in alignments.items())
        (folder / _ALIGNMENTS / f"{number}-{safe_name(name)[-200:]}").write_text(text, "utf-8")


def _row(scores: Scores, name: str) -> dict[str, object]:
    errors, baseline = scores.errors[name], _baseline(scores)
    return {
        "system": name,
        **errors.columns(),
        "baseline": next(iter(scores.errors)),
        "p_value": "" if errors is baseline else f"{sign_flip_p(errors, baseline):.3g}",
        "measure": scores.measure,
        "resampled": _units(scores),
    }
