"""Stage 4: fit the front-ends that learn, then extract each one's features for each data set."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from lhotse import MonoCut
from lhotse.features.base import FeatureExtractor

from frontbench import fitting
from frontbench.archive import write_archive
from frontbench.experiment.layout import DEV, FEATURES, TRAIN, Candidate, DataSet, Experiment
from frontbench.jobs import Job, run_jobs, single_threaded
from frontbench.steps import Step, digest, require
from frontends.cuts import load_samples
from frontends.errors import InputError, blame


def extract_features(experiment: Experiment, num_workers: int) -> None:
    sets = list(dict.fromkeys([TRAIN, DEV, *experiment.test_sets]))
    require(experiment.audio_step(data) for data in sets)
    if trainable := [c for c in experiment.candidates if fitting.is_trainable(c.extractor)]:
        jobs = [Job(experiment.fitting_step(c), partial(_fit, experiment, c)) for c in trainable]
        run_jobs("fitting", jobs, num_workers)
    first = {data: experiment.cuts(data)[0] for data in sets}
    jobs = [
        features_job(experiment, experiment.features_step(frontend, data), extractor, data, cut)
        for frontend in experiment.candidates
        for extractor in [experiment.extractor(frontend)]
        for data, cut in first.items()
    ]
    run_jobs("features", jobs, num_workers)


def features_job(
    experiment: Experiment, step: Step, extractor: FeatureExtractor, data: DataSet, probe: MonoCut
) -> Job:
    """The features of ``probe`` join the step's sources, so edited code or models are noticed."""
    with single_threaded():
        sources = {"probe": digest(features_of(extractor.extract, probe).tobytes())}
    return Job(replace(step, sources=sources), partial(_write, experiment, extractor, data))


def features_of(extract: Callable[[np.ndarray, int], np.ndarray], cut: MonoCut) -> np.ndarray:
    """Extract, checking what Lhotse does not: anyone's extractor may be in use."""
    with blame(f"utterance {cut.id}"):
        features = np.asarray(extract(load_samples(cut), cut.sampling_rate))
        if features.ndim != 2 or not np.isfinite(features).all():
            raise InputError(
                "the front-end gave NaN, infinity or a shape other than (frames, dim). "
                "Check the extractor and the audio."
            )
        if len(features) == 0:
            raise InputError("is too short for a single frame. Remove it from the corpus.")
    return features


def _fit(experiment: Experiment, frontend: Candidate, folder: Path) -> None:
    cuts, home = experiment.cuts(TRAIN), experiment.fitting_step(frontend).path
    fitting.write_fitted(frontend.extractor, cuts, experiment.config.seed, home, folder)


def _write(
    experiment: Experiment, extractor: FeatureExtractor, data: DataSet, folder: Path
) -> None:
    cuts = experiment.cuts(data)
    extractor.to_yaml(folder / fitting.CONFIG)
    # A data set is one session. Its cuts are sorted by id, so the result is always the same.
    extract = (
        extractor.session(cuts).extract if hasattr(extractor, "session") else extractor.extract
    )
    with blame(extractor.name):
        write_archive(folder / FEATURES, ((cut.id, features_of(extract, cut)) for cut in cuts))
