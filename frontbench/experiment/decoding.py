"""Stage 6: tune each system on development speech, then decode every condition."""

import logging
from collections.abc import Sequence
from functools import cache, partial
from pathlib import Path

from frontbase.errors import some
from frontbench.backends.systems import System
from frontbench.engine.jobs import Job, shards
from frontbench.engine.plans import Plan, inputs_of, run_plan
from frontbench.engine.steps import require
from frontbench.engine.workers import Workers
from frontbench.experiment.layout import HYPOTHESES, Experiment
from frontbench.experiment.tuning import tuning_job
from frontbench.noise.conditions import Condition
from frontbench.noise.sets import DataSet

log = logging.getLogger(__name__)

_INCOMPLETE = "incomplete.txt"


def decode_sets(experiment: Experiment, workers: Workers) -> None:
    trained = experiment.trained_systems
    require(step for system in trained for step in experiment.backend(system).model_steps(system))

    @cache
    def split_up(split: str, seconds: float) -> list[list[str]]:
        cuts = experiment.cuts(DataSet(split, Condition()))
        return shards([cut.id for cut in cuts], [cut.duration for cut in cuts], seconds)

    def groups(system: System, split: str) -> list[list[str]]:
        return split_up(split, experiment.backend(system).shard_seconds)

    plan: Plan = []
    for system in trained:
        parts = groups(system, "dev") if experiment.tuning_sets(system) else []
        plan.append(("tuning", tuning_job(experiment, system, parts)))
    for system in experiment.systems:
        for data in experiment.tuning_sets(system) + experiment.test_sets:
            plan += experiment.backend(system).input_plan(system, data)
    # A second pass reads the first one's hypotheses of the tuning sets too.
    read_later = inputs_of(job for _, job in plan)
    for system in experiment.systems:
        for data in experiment.tuning_sets(system) + experiment.test_sets:
            job = _decoding_job(experiment, system, data, groups(system, data.split))
            if data in experiment.test_sets or job.step.path in read_later:
                plan.append(("decoding", job))
    run_plan(plan, workers)


def _decoding_job(
    experiment: Experiment, system: System, data: DataSet, groups: Sequence[list[str]]
) -> Job:
    makers = [partial(_decode, experiment, system, data, keys) for keys in groups]
    return Job.in_parts(experiment.decoding_step(system, data), makers, _join)


def _decode(
    experiment: Experiment, system: System, data: DataSet, keys: list[str], folder: Path
) -> None:
    backend = experiment.backend(system)
    (found,) = backend.recognise(system, data, keys, [experiment.tuned(system)])
    lines = [" ".join([key, *hypothesis.words]) + "\n" for key, hypothesis in found.items()]
    (folder / HYPOTHESES).write_text("".join(lines), encoding="utf-8")
    incomplete = [key for key, hypothesis in found.items() if not hypothesis.complete]
    (folder / _INCOMPLETE).write_text("".join(f"{key}\n" for key in incomplete), encoding="utf-8")
    if incomplete:
        log.debug(
            "%s on %s: no sentence end within the beam, so missing words count as deletions: %s",
            *(system.name, data.name, some(incomplete)),
        )


def _join(parts: list[Path], folder: Path) -> None:
    for name in (HYPOTHESES, _INCOMPLETE):
        (folder / name).write_bytes(b"".join((part / name).read_bytes() for part in parts))
