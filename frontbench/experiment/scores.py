"""Stage 7: word errors for every system and condition."""

import csv
from functools import partial
from pathlib import Path

from frontbench.experiment.decoding import read_hypotheses
from frontbench.experiment.layout import Experiment, System
from frontbench.jobs import Job, run_jobs
from frontbench.scoring import Errors, compare, format_alignment

RESULTS, WER_LINES = "results.csv", "wer.txt"


def score_systems(experiment: Experiment) -> str:
    """Write the scores, and return their Kaldi-style lines."""
    step = experiment.scoring_step()
    run_jobs("scores", [Job(step, partial(_write, experiment))], num_workers=1)
    return (step.path / WER_LINES).read_text(encoding="utf-8")


def count_errors(experiment: Experiment) -> dict[str, list[Errors]]:
    """By system name, the errors on each test set in order."""
    references = experiment.transcripts(experiment.config.evaluate)
    return {
        system.name: [
            Errors.count(list(references.values()), [found[key] for key in references])
            for found in (read_hypotheses(experiment, system, d) for d in experiment.test_sets)
        ]
        for system in experiment.systems
    }


def _write(experiment: Experiment, folder: Path) -> None:
    references, counts = (
        experiment.transcripts(experiment.config.evaluate),
        count_errors(experiment),
    )
    rows, lines = [], []
    for system in experiment.systems:
        (folder / system.name).mkdir(parents=True)
        baseline = counts[experiment.baseline_of(system).name]
        for data, errors, base in zip(
            experiment.test_sets, counts[system.name], baseline, strict=True
        ):
            found = read_hypotheses(experiment, system, data)
            details = [format_alignment(key, said, found[key]) for key, said in references.items()]
            (folder / system.name / f"{data.name}.txt").write_text("".join(details), "utf-8")
            lines.append(f"{errors.kaldi_line()} decode/{system.name}/{data.name}\n")
            rows.append(_row(experiment, system, data.condition.name, errors, base))
    (folder / WER_LINES).write_text("".join(lines), encoding="utf-8")
    with (folder / RESULTS).open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)


def _row(
    experiment: Experiment, system: System, condition: str, errors: Errors, baseline: Errors
) -> dict[str, object]:
    low, high = errors.interval()
    return {
        "frontend": system.frontend.label,
        "backend": system.backend,
        "train": "clean",
        "condition": condition,
        "words": errors.words.sum(),
        "errors": errors.errors.sum(),
        "wer": f"{errors.wer:.2f}",
        "ci_low": f"{low:.2f}",
        "ci_high": f"{high:.2f}",
        "insertions": errors.insertions.sum(),
        "deletions": errors.deletions.sum(),
        "substitutions": errors.substitutions.sum(),
        "baseline": experiment.baseline_of(system).frontend.label,
        "p_value": "" if errors is baseline else f"{compare(errors, baseline).p_value:.4f}",
    }
