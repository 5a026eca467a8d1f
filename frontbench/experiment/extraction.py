"""Stage 4: fit the front-ends that learn, then store each one's output for each data set."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from lhotse import MonoCut

from frontbench.engine.jobs import Job, run_jobs
from frontbench.engine.steps import Step, require
from frontbench.engine.workers import Workers
from frontbench.experiment.layout import Experiment
from frontbench.features import fitting
from frontbench.features.candidate import Candidate, EnhancerCandidate
from frontbench.features.cuts import enhancement_job, features_job, heard_by
from frontbench.noise.sets import TRAIN, DataSet
from frontbench.noise.writing import drawn_condition


def extract_features(experiment: Experiment, workers: Workers) -> None:
    sets = {c.label: experiment.sets_for(c) for c in experiment.candidates}
    used = [c for c in experiment.candidates if sets[c.label]]
    require(experiment.audio_step(experiment.heard(data)) for own in sets.values() for data in own)
    for frontend in (s.frontend for s in experiment.systems if s.frontend.min_channels > 1):
        cuts = (cut for data in experiment.test_sets for cut in experiment.cuts(data))
        frontend.check_microphones(has_array=any(cut.num_channels > 1 for cut in cuts))
    if trainable := [c for c in used if fitting.is_trainable(c.extractor)]:
        jobs = [
            Job(_with_probes(experiment.fitting_step(c), c), partial(_fit, experiment, c))
            for c in trainable
        ]
        run_jobs("fitting", jobs, workers)
    for frontend in used:
        frontend.prepare()
    jobs = [job for frontend in used for job in _jobs(experiment, frontend, sets[frontend.label])]
    run_jobs("enhanced audio" if experiment.config.heard == "audio" else "features", jobs, workers)


def _jobs(experiment: Experiment, frontend: Candidate, sets: Sequence[DataSet]) -> Iterator[Job]:
    extractor = experiment.extractor(frontend)
    for data in sets:
        step = _with_probes(experiment.features_step(frontend, data), frontend)
        cuts = experiment.cuts(experiment.heard(data))
        if isinstance(frontend, EnhancerCandidate):
            yield enhancement_job(step, frontend, cuts)
        else:
            by_speaker = experiment.config.session_channel == "speaker"
            yield features_job(step, extractor, cuts, _kinds(experiment, data, cuts), by_speaker)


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
    cuts = heard_by(frontend.extractor, experiment.cuts(experiment.heard(TRAIN)))
    home = experiment.fitting_step(frontend).path
    fitting.write_fitted(frontend.extractor, cuts, experiment.config.seed, home, folder)
