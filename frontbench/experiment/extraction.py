"""Stage 4: fit the front-ends that learn, then extract each one's features for each data set."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

from lhotse import MonoCut

from frontbench.engine.jobs import Job, run_jobs
from frontbench.engine.steps import Step, require
from frontbench.engine.workers import Workers
from frontbench.experiment.layout import Experiment
from frontbench.features import fitting
from frontbench.features.candidate import Candidate
from frontbench.features.cuts import features_job
from frontbench.noise.sets import TRAIN, DataSet
from frontbench.noise.writing import drawn_condition


def extract_features(experiment: Experiment, workers: Workers) -> None:
    sets = {c.label: experiment.sets_for(c) for c in experiment.candidates}
    used = [c for c in experiment.candidates if sets[c.label]]
    require(experiment.audio_step(data) for own in sets.values() for data in own)
    if trainable := [c for c in used if fitting.is_trainable(c.extractor)]:
        jobs = [
            Job(_with_probes(experiment.fitting_step(c), c), partial(_fit, experiment, c))
            for c in trainable
        ]
        run_jobs("fitting", jobs, workers)
    cuts = cache(experiment.cuts)
    jobs = [
        features_job(
            step=_with_probes(experiment.features_step(frontend, data), frontend),
            extractor=extractor,
            cuts=cuts(data),
            kinds=_kinds(experiment, data, cuts(data)),
        )
        for frontend in used
        for extractor in [experiment.extractor(frontend)]
        for data in sets[frontend.label]
    ]
    run_jobs("features", jobs, workers)


def _with_probes(step: Step, frontend: Candidate) -> Step:
    return replace(step, probes=frontend.probes)


def _kinds(experiment: Experiment, data: DataSet, cuts: Sequence[MonoCut]) -> list[Hashable] | None:
    """In a mixed set, what an utterance shares with the others of its session."""
    if data.condition:
        return None
    if experiment.is_prepared(data):  # The corpus does not say, but a speaker has one microphone.
        return [cut.supervisions[0].speaker for cut in cuts]
    conditions = experiment.drawn_from(data)
    return [drawn_condition(conditions, experiment.config.seed, cut.id) for cut in cuts]


def _fit(experiment: Experiment, frontend: Candidate, folder: Path) -> None:
    cuts, home = experiment.cuts(TRAIN), experiment.fitting_step(frontend).path
    fitting.write_fitted(frontend.extractor, cuts, experiment.config.seed, home, folder)
