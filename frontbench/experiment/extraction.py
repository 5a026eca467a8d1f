"""Stage 4: fit the front-ends that learn, then extract each one's features for each data set."""

import json
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

import numpy as np
from lhotse import MonoCut
from lhotse.features.base import FeatureExtractor

from frontbench.engine.jobs import Job, run_jobs, shards, single_threaded
from frontbench.engine.steps import Step, require
from frontbench.engine.workers import Workers
from frontbench.experiment.layout import FEATURES, Experiment
from frontbench.experiment.systems import MULTI, TRAIN
from frontbench.features import fitting
from frontbench.features.candidate import Candidate, checked_features
from frontbench.io.archive import join_archives, write_archive
from frontbench.io.fingerprint import digest
from frontends.cuts import load_samples
from frontends.errors import blame

#: Seconds of audio in one job. A front-end with sessions starts a new one in each.
_SHARD_SECONDS, _SESSION_SECONDS = 600, 3600
_COST = "cost.json"


def extract_features(experiment: Experiment, workers: Workers) -> None:
    sets = {c.label: experiment.sets_for(c) for c in experiment.candidates}
    used = [c for c in experiment.candidates if sets[c.label]]
    require(experiment.audio_step(data) for own in sets.values() for data in own)
    if trainable := [c for c in used if fitting.is_trainable(c.extractor)]:
        jobs = [Job(experiment.fitting_step(c), partial(_fit, experiment, c)) for c in trainable]
        run_jobs("fitting", jobs, workers)
    cuts = cache(experiment.cuts)
    jobs = [
        features_job(experiment.features_step(frontend, data), extractor, cuts(data), data != MULTI)
        for frontend in used
        for extractor in [experiment.extractor(frontend)]
        for data in sets[frontend.label]
    ]
    run_jobs("features", jobs, workers)


def features_job(
    step: Step, extractor: FeatureExtractor, cuts: Sequence[MonoCut], is_uniform: bool = True
) -> Job:
    """The first cut's features join the step's sources, so edited code or models are noticed.

    Args:
        is_uniform: Whether the cuts share a channel and a kind of noise, as a session's must.
    """
    with single_threaded(), blame(f"utterance {cuts[0].id}"):
        probe = checked_features(extractor.extract, load_samples(cuts[0]), cuts[0].sampling_rate)
    in_sessions = is_uniform and hasattr(extractor, "session")
    limit = _SESSION_SECONDS if in_sessions else _SHARD_SECONDS
    makers = [
        partial(_write, extractor, shard, in_sessions)
        for shard in shards(cuts, [cut.duration for cut in cuts], limit)
    ]
    return Job.in_parts(replace(step, sources={"probe": digest(probe.tobytes())}), makers, _join)


def real_time_factor(step: Step) -> float:
    """Processor seconds that a features step spent in the extractor, for each second of audio."""
    spent, duration = json.loads((step.path / _COST).read_bytes())
    return float(spent / duration)


def _fit(experiment: Experiment, frontend: Candidate, folder: Path) -> None:
    cuts, home = experiment.cuts(TRAIN), experiment.fitting_step(frontend).path
    fitting.write_fitted(frontend.extractor, cuts, experiment.config.seed, home, folder)


def _write(
    extractor: FeatureExtractor, cuts: Sequence[MonoCut], in_session: bool, folder: Path
) -> None:
    # The cuts are sorted by id, so a session's result is always the same.
    extract, times = (extractor.session(cuts) if in_session else extractor).extract, []

    def features() -> Iterator[tuple[str, np.ndarray]]:
        for cut in cuts:
            with blame(f"{extractor.name}: utterance {cut.id}"):
                samples, start = load_samples(cut), time.thread_time()
                matrix = checked_features(extract, samples, cut.sampling_rate)
            times.append((time.thread_time() - start, cut.duration))
            yield cut.id, matrix

    write_archive(folder / FEATURES, features())
    # A first call may load or compile something, so it does not count if there are others.
    (folder / _COST).write_text(json.dumps(np.sum(times[1:] or times, axis=0).tolist()))


def _join(parts: list[Path], folder: Path) -> None:
    join_archives([part / FEATURES for part in parts], folder / FEATURES)
    costs = [json.loads((part / _COST).read_bytes()) for part in parts]
    (folder / _COST).write_text(json.dumps(np.sum(costs, axis=0).tolist()))
