"""Extracting a front-end's features from a prepared set of cuts."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from lhotse import MonoCut
from lhotse.features.base import FeatureExtractor

from frontbench.engine.jobs import Job, shards
from frontbench.engine.steps import Step
from frontbench.features.extraction import SHARD_SECONDS, Source, archive_job, probed, write_part
from frontends.cuts import load_samples

#: A front-end with sessions starts a new one after this many seconds of audio.
_SESSION_SECONDS = 3600


def features_job(
    step: Step, extractor: FeatureExtractor, cuts: Sequence[MonoCut], is_uniform: bool = True
) -> Job:
    """The job that stores the features of ``cuts`` in ``step``.

    Args:
        is_uniform: Whether the cuts share a channel and a kind of noise, as a session's must.
    """
    in_sessions = is_uniform and hasattr(extractor, "session")
    limit = _SESSION_SECONDS if in_sessions else SHARD_SECONDS
    groups = shards(cuts, [cut.duration for cut in cuts], limit)
    makers = [partial(_write, extractor, group, in_sessions) for group in groups]
    first = cuts[0]
    step = probed(step, extractor.extract, _source(extractor, first), first.sampling_rate)
    return archive_job(step, makers)


def _source(extractor: FeatureExtractor, cut: MonoCut) -> Source:
    return Source(cut.id, f"{extractor.name}: utterance {cut.id}", partial(load_samples, cut))


def _write(
    extractor: FeatureExtractor, cuts: Sequence[MonoCut], in_session: bool, folder: Path
) -> None:
    # The cuts are sorted by id, so a session's result is always the same.
    worker = extractor.session(cuts) if in_session else extractor
    sources = [_source(extractor, cut) for cut in cuts]
    write_part(worker.extract, sources, cuts[0].sampling_rate, folder)
