"""Stage 4: each front-end's features for each data set."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from lhotse import MonoCut
from lhotse.features.base import FeatureExtractor

from frontbench import audio
from frontbench.archive import write_archive
from frontbench.experiment.layout import DEV, FEATURES, TRAIN, Candidate, DataSet, Experiment
from frontbench.jobs import Job, run_jobs, single_threaded
from frontbench.steps import Step, digest, require
from frontends.errors import InputError, blame


def extract_features(experiment: Experiment, num_workers: int) -> None:
    sets = list(dict.fromkeys([TRAIN, DEV, *experiment.test_sets]))
    require(experiment.audio_step(data) for data in sets)
    first = {data: experiment.cuts(data)[0] for data in sets}
    jobs = [
        features_job(experiment, experiment.features_step(frontend, data), frontend, data, cut)
        for data, cut in first.items()
        for frontend in experiment.candidates
    ]
    run_jobs("features", jobs, num_workers)


def features_job(
    experiment: Experiment, step: Step, frontend: Candidate, data: DataSet, probe: MonoCut
) -> Job:
    """The features of ``probe`` join the step's sources, so edited code or models are noticed."""
    with single_threaded():
        sources = {"probe": digest(features_of(frontend.extractor, probe).tobytes())}
    return Job(replace(step, sources=sources), partial(_write, experiment, frontend, data))


def features_of(extractor: FeatureExtractor, cut: MonoCut) -> np.ndarray:
    """Extract, checking what Lhotse does not: anyone's extractor may be in use."""
    with blame(f"utterance {cut.id}"):
        features = np.asarray(extractor.extract(audio.load_samples(cut), cut.sampling_rate))
        if features.ndim != 2 or not np.isfinite(features).all():
            raise InputError(
                f"{extractor.name} gave NaN, infinity or a shape other than (frames, dim). "
                "Check the extractor and the audio."
            )
        if len(features) == 0:
            raise InputError("is too short for a single frame. Remove it from the corpus.")
    return features


def _write(experiment: Experiment, frontend: Candidate, data: DataSet, folder: Path) -> None:
    frontend.extractor.to_yaml(folder / "frontend.yaml")
    features = ((cut.id, features_of(frontend.extractor, cut)) for cut in experiment.cuts(data))
    write_archive(folder / FEATURES, features)
