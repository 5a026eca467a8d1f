"""Stage 6: tune each system on development speech, then decode every condition."""

import logging
import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import islice
from pathlib import Path

from frontbase.errors import some
from frontbench.backends.base import PROBES, Hypothesis
from frontbench.backends.systems import System
from frontbench.engine.jobs import Job, Plan, inputs_of, run_plan, shards
from frontbench.engine.steps import require
from frontbench.engine.workers import Workers
from frontbench.experiment.layout import HYPOTHESES, Experiment
from frontbench.experiment.tuning import settings_for, tuning_job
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
    probes = _probes(experiment)
    for system in trained:
        parts = groups(system, "dev") if experiment.tuning_sets(system) else []
        step = replace(experiment.tuning_step(system), probes=probes[system.backend])
        plan.append(("tuning", tuning_job(experiment, system, step, parts)))
    for system in experiment.systems:
        for data in _heard_sets(experiment, system):
            plan += experiment.backend(system).input_plan(system, data)
    # A second pass reads the first one's hypotheses of the tuning sets too.
    read_later = inputs_of(job for _, job in plan)
    for system in experiment.systems:
        for data in _heard_sets(experiment, system):
            job = _decoding_job(experiment, system, data, groups(system, data.split))
            if data in experiment.test_sets or job.step.path in read_later:
                plan.append(("decoding", job))
    run_plan(plan, workers)


def _heard_sets(experiment: Experiment, system: System) -> list[DataSet]:
    tested = (
        experiment.stand_in(system.frontend, data) for data in experiment.test_sets_of(system)
    )
    return experiment.tuning_sets(system) + list(dict.fromkeys(tested))


def _probes(experiment: Experiment) -> dict[str, dict[str, str]]:
    """By back-end. Before the user's own recogniser is first called, say how often it will be."""
    found = {}
    for name in dict.fromkeys(system.backend for system in experiment.trained_systems):
        systems = [system for system in experiment.systems if system.backend == name]
        backend = experiment.backend(systems[0])
        if backend.is_external:
            require(backend.input_step(s, data) for s, data in experiment.cells if s in systems)
            calls = sum(_recognitions(experiment, system) for system in systems)
            log.info(
                "%s: at most %d calls, and %d to see whether it has changed. The results of "
                "earlier calls are kept and used again",
                *(name, calls, PROBES),
            )
        found[name] = backend.probes(experiment.test_sets[0])
        for system in systems if backend.is_external else ():
            _check_unprobed(experiment, system)
    return found


def _recognitions(experiment: Experiment, system: System) -> int:
    points = math.prod(map(len, experiment.backend(system).grid(system).values()))
    tuning = sum(len(experiment.cuts(data)) for data in experiment.tuning_sets(system))
    return points * tuning + sum(len(experiment.cuts(d)) for d in experiment.test_sets_of(system))


def _check_unprobed(experiment: Experiment, system: System) -> None:
    """Release 0.2.0 stored no probes, so a few of its hypotheses stand in for them."""
    tuning, data = experiment.tuning_step(system), experiment.test_sets_of(system)[0]
    record = tuning.record()
    if record is None or record.stamps:
        return
    if experiment.decoding_step(system, data).is_current():
        stored = dict(islice(experiment.hypotheses(system, data).items(), PROBES))
        backend, setting = experiment.backend(system), experiment.tuned(system)
        (found,) = backend.recognise(system, data, list(stored), [setting])
        if stored == {key: hypothesis.words for key, hypothesis in found.items()}:
            return
    tuning.withdraw()


def _decoding_job(
    experiment: Experiment, system: System, data: DataSet, groups: Sequence[list[str]]
) -> Job:
    held = set(experiment.keys(data))
    parts = [[key for key in group if key in held] for group in groups]
    makers = [partial(_decode, experiment, system, data, keys) for keys in parts if keys]
    return Job.in_parts(experiment.decoding_step(system, data), makers, _join)


def _decode(
    experiment: Experiment, system: System, data: DataSet, keys: list[str], folder: Path
) -> None:
    backend = experiment.backend(system)
    settings = settings_for(experiment, system, keys)
    found: dict[str, Hypothesis] = {}
    for key in keys:
        if key not in found:
            alike = [other for other in keys if settings[other] == settings[key]]
            found |= backend.recognise(system, data, alike, [settings[key]])[0]
    found = {key: found[key] for key in keys}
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
