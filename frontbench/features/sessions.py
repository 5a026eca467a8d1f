"""Front-ends that learn from a run of utterances, as ``conv-mbfe`` learns the channel."""

import io
from collections.abc import Iterator, Sequence
from functools import partial

import soundfile
from lhotse import Recording
from lhotse.cut import Cut
from lhotse.features.base import FeatureExtractor

from frontbench.data.problems import Problems
from frontbench.features.extraction import Extract, Source, checked_features

#: A new session starts after this many seconds of audio.
SESSION_SECONDS = 3600


def has_sessions(extractor: FeatureExtractor) -> bool:
    return hasattr(extractor, "session")


def session_over(extractor: FeatureExtractor, sources: Sequence[Source], rate: int) -> Extract:
    """What extracts ``sources`` as one session. Pass them to it in the order of their ids."""
    session = extractor.session(_usable_cuts(extractor, sources, rate))
    return partial(checked_features, extractor, session=session)


def _usable_cuts(
    extractor: FeatureExtractor, sources: Sequence[Source], rate: int
) -> Iterator[Cut]:
    for source in sources:
        with Problems().noting(source.label):  # Extraction meets the problem again, and reports it.
            samples = source.load()
            checked_features(extractor, samples[..., :rate], rate)
            file = io.BytesIO()
            soundfile.write(file, samples.T, rate, subtype="FLOAT", format="WAV")
            yield Recording.from_bytes(file.getvalue(), source.id).to_cut()
