"""For data without transcripts: a sample of it that is worth transcribing."""

import shutil
from collections import Counter
from dataclasses import replace
from functools import partial
from itertools import product
from pathlib import Path

from frontbase.errors import InputError
from frontbench.backends.systems import System
from frontbench.data import corpus
from frontbench.engine.jobs import Job, write_outputs
from frontbench.engine.steps import Step
from frontbench.experiment.config import ExperimentConfig
from frontbench.experiment.layout import Experiment
from frontbench.experiment.scores import scored_pairs
from frontbench.features.candidate import NONE
from frontbench.io.csvfile import write_csv
from frontbench.io.paths import file_name
from frontbench.scoring.errors import Errors

_FOLDER, _TABLE = "to_transcribe", "sample.csv"
_UTTERANCES = 50


def config_for(config: ExperimentConfig, has_dev: bool) -> ExperimentConfig:
    """Without transcribed development speech, nothing is tuned."""
    if set(config.frontends) == {NONE}:
        raise InputError(
            "the test set has no transcripts, so there is nothing to measure. Add them, or name a "
            "denoiser in --frontends to find the utterances that are most worth transcribing."
        )
    return config if has_dev else replace(config, strengths=())


def write_sample(experiment: Experiment) -> str:
    """Write the table, and return what the user is to do next."""
    counts = disagreements(experiment)
    total = len(experiment.speakers(experiment.config.evaluate))
    if not counts:
        return (
            f"There are no transcripts, but no denoiser changes a word of the {total} utterances."
        )
    keys = [key for key, _ in counts.most_common(_UTTERANCES)]
    inputs = experiment.scoring_step().inputs
    # Under a command of its own, the corrected table can be the next run's input.
    step = Step(experiment.home / _FOLDER, "Run it", {"ids": keys}, inputs, command="compare")
    write_outputs("sample to transcribe", [Job(step, partial(_write, experiment, keys))], [])
    return (
        f"There are no transcripts, so no error rate. The systems disagree on {len(counts)} of the "
        f"{total} utterances, and\n\n  {step.path / _TABLE}\n\nlists the {len(keys)} on which they "
        "disagree most. Listen to each, and correct its 'text', which is what was recognised "
        "in the unprocessed audio; a row that is left uncorrected counts for that. Then run this "
        "command again, with the table as --test. Such a sample shows which system is better, and "
        "not the WER of your data."
    )


def disagreements(experiment: Experiment) -> Counter[str]:
    """By utterance, the words that the denoisers change. A repetition loop counts little."""
    counts: Counter[str] = Counter()
    clean, *degraded = experiment.test_sets
    for system, data in product(experiment.systems, degraded or [clean]):
        before, after = (
            experiment.hypotheses(s, data) for s in (_baseline(experiment, system), system)
        )
        for key, pair in scored_pairs(experiment, system, before, after).items():
            changed = int(Errors.count([pair[0]], [pair[1]]).errors.sum())
            counts[key] += min(changed, 1 + min(map(len, pair)))
    return +counts


def _baseline(experiment: Experiment, system: System) -> System:
    return replace(system, frontend=experiment.candidates[0])


def _write(experiment: Experiment, keys: list[str], folder: Path) -> None:
    clean = experiment.test_sets[0]
    cuts = {cut.id: cut for cut in experiment.cuts(clean)}
    heard = {f"heard_by_{s.name}": experiment.hypotheses(s, clean) for s in experiment.systems}
    speakers = experiment.speakers(clean.split)
    (folder / "audio").mkdir()
    rows = []
    for key in keys:
        audio = Path("audio", file_name(key))
        shutil.copyfile(cuts[key].recording.sources[0].source, folder / audio)
        texts = {name: " ".join(words[key]) for name, words in heard.items()}
        row = {"id": key, "audio": audio.as_posix(), "text": next(iter(texts.values())), **texts}
        rows.append(row | {"speaker": speakers[key], corpus.SAMPLE_COLUMN: corpus.SAMPLE_MARK})
    write_csv(folder / _TABLE, rows)
