"""A front-end's features or enhanced audio for a prepared set of cuts."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np
from lhotse import MonoCut, MultiCut
from lhotse.features.base import FeatureExtractor

from frontbench.data.readers.cuts import one_channel
from frontbench.engine.jobs import Job, shards
from frontbench.engine.steps import Step
from frontbench.features.candidate import EnhancerCandidate, is_multichannel, min_channels
from frontbench.features.extraction import (
    SESSION_SECONDS,
    SHARD_SECONDS,
    Source,
    archive_job,
    checked_features,
    has_sessions,
    probed,
    write_part,
)
from frontbench.noise.writing import speaker_of
from frontends import Enhancer
from frontends.cuts import load_samples
from frontends.enhancers.features import EnhancedFeatures, features_of


def features_job(
    step: Step,
    extractor: FeatureExtractor,
    cuts: Sequence[MonoCut],
    kinds: Sequence[Hashable] | None = None,
    channel_by_speaker: bool = False,
) -> Job:
    """The job that stores the features of ``cuts`` in ``step``.

    Args:
        kinds: In a set of mixed conditions, each cut's. A session holds cuts of one kind.
        channel_by_speaker: Tell a session that each new speaker has another microphone.
    """
    cuts = heard_by(extractor, cuts)
    first = cuts[0]
    extract = partial(set_features, extractor)
    step = probed(step, extract, _source(extractor.name, first), first.sampling_rate)
    runs, limit = [list(cuts)], SHARD_SECONDS
    if has_sessions(extractor):
        limit = SESSION_SECONDS
        if kinds:
            runs = _by_kind(cuts, kinds)
            step = replace(step, sources={**step.sources, "sessions": str(len(runs))})
    groups = [group for run in runs for group in shards(run, [c.duration for c in run], limit)]
    makers = [partial(_write, extractor, group, channel_by_speaker) for group in groups]
    return archive_job(step, makers)


def enhancement_job(step: Step, frontend: EnhancerCandidate, cuts: Sequence[MonoCut]) -> Job:
    """The job that stores the enhanced audio of ``cuts`` in ``step``, as an archive of vectors."""
    rate = cuts[0].sampling_rate
    sources = [_source(frontend.label, cut) for cut in cuts]
    groups = shards(sources, [cut.duration for cut in cuts], SHARD_SECONDS)
    makers = [partial(write_part, frontend.enhance, group, rate) for group in groups]
    return archive_job(probed(step, frontend.enhance, sources[0], rate), makers)


def heard_by(extractor: FeatureExtractor, cuts: Sequence[MonoCut | MultiCut]) -> list[MonoCut]:
    """Each cut's first microphone, unless the extractor is an array's."""
    if is_multichannel(extractor):
        return list(cuts)
    return [one_channel(cut, cut.channel[0]) if isinstance(cut, MultiCut) else cut for cut in cuts]


def set_features(
    extractor: FeatureExtractor, samples: np.ndarray, rate: int, *, session: Any = None
) -> np.ndarray:
    """Of samples (channels, N) from any of an experiment's sets, which may have one microphone.

    An enhancer that needs several is then left out, and another extractor gets copies of that one.
    """
    if not is_multichannel(extractor):
        samples = samples[:1]
    elif len(samples) == 1 < min_channels(extractor):
        if isinstance(extractor, EnhancedFeatures):
            extractor = features_of(_Unprocessed, extractor.name)(extractor.config)
        else:
            samples = samples.repeat(min_channels(extractor), axis=0)
    return checked_features(extractor, samples, rate, session=session)


class _Unprocessed(Enhancer):
    _is_aligned = True

    def clean(self, samples: np.ndarray, sampling_rate: int) -> np.ndarray:
        return samples


def _by_kind(cuts: Sequence[MonoCut], kinds: Sequence[Hashable]) -> list[list[MonoCut]]:
    runs: dict[Hashable, list[MonoCut]] = {}
    for cut, kind in zip(cuts, kinds, strict=True):
        runs.setdefault(kind, []).append(cut)
    return list(runs.values())


def _source(name: str, cut: MonoCut) -> Source:
    return Source(cut.id, f"{name}: utterance {cut.id}", partial(load_samples, cut))


def _write(
    extractor: FeatureExtractor, cuts: Sequence[MonoCut], channel_by_speaker: bool, folder: Path
) -> None:
    # The cuts are sorted by id, so a session's result is always the same.
    session = extractor.session(cuts) if has_sessions(extractor) else None
    extract = partial(set_features, extractor, session=session)
    change = getattr(session, "change_microphone", None) if channel_by_speaker else None

    def sources() -> Iterator[Source]:
        for _, own in groupby(cuts, speaker_of):
            if change:
                change()
            yield from (_source(extractor.name, cut) for cut in own)

    write_part(extract, sources(), cuts[0].sampling_rate, folder)
