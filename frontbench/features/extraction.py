"""The one loop from audio to stored output, which recipes and commands all run, in parts."""

import io
import json
import time
import traceback
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, Self

import numpy as np
import soundfile
from lhotse import Recording
from lhotse.cut import Cut
from lhotse.features.base import FeatureExtractor

from frontbase.errors import InputError, blame
from frontbench.data.entries import Command, Entry
from frontbench.data.preparers.preparing import by_source
from frontbench.data.problems import Problems
from frontbench.engine.jobs import Job, Maker, single_threaded
from frontbench.engine.steps import Step
from frontbench.io import audio
from frontbench.io.archive import join_archives, write_archive
from frontbench.io.fingerprint import digest

FEATURES = "feats.ark"
#: Seconds of audio in one job.
SHARD_SECONDS = 600
#: How far a count of frames may be off, as when the ends are not padded.
_SLACK_FRAMES, _SLACK_SECONDS = 3, 0.07
_NOTES, _COST = "notes.json", "cost.json"

#: From samples and their rate to :func:`checked_features`, or to enhanced audio.
Extract = Callable[[np.ndarray, int], np.ndarray]
#: A new session starts after this many seconds of audio.
SESSION_SECONDS = 3600
#: By format, what may be written at the top of OUTPUT, and what would be read along with that.
NAMES = {
    "kaldi": (
        *("wav.scp", "segments", "text", "utt2spk", "spk2utt", "spk2gender", "utt2dur"),
        *("feats.scp", "feats.ark", "cmvn.scp", "cmvn.ark", "utt2num_frames", "frame_shift"),
    ),
    "lhotse": ("cuts.jsonl.gz",),
    "htk": ("files.scp",),
    "npy": ("files.scp",),
}
#: Stands in for the length of what only a command or Lhotse can tell.
_USUAL_SECONDS = 10


class Source(NamedTuple):
    """An utterance: its id, its name in messages, and a picklable function for its samples."""

    id: str
    label: str
    load: Callable[[], np.ndarray]


@dataclass
class Notes:
    """What the loop learnt.

    Attributes:
        problems: The utterances that gave no features.
        durations: Seconds of audio in each of the others, by id.
        costs: Processor seconds that the extractor spent on each, by id.
    """

    problems: Problems = field(default_factory=Problems)
    durations: dict[str, float] = field(default_factory=dict)
    costs: dict[str, float] = field(default_factory=dict)

    @classmethod
    def read(cls, part: Path) -> Self:
        stored = json.loads((part / _NOTES).read_bytes())
        return cls(Problems(stored["problems"]), stored["durations"], stored["costs"])

    def write(self, part: Path) -> None:
        (part / _NOTES).write_text(json.dumps(vars(self)), encoding="utf-8")


def checked_features(
    extractor: FeatureExtractor, samples: np.ndarray, rate: int, *, session: Any = None
) -> np.ndarray:
    """Extract, alone or in its ``session``, and check what Lhotse does not: it may be anyone's."""
    try:
        result = (session or extractor).extract(samples, rate)
        features = np.asarray(result.detach().cpu() if hasattr(result, "detach") else result)
    except (InputError, MemoryError):
        raise
    except Exception as error:
        place = traceback.extract_tb(error.__traceback__)[-1]
        raise InputError(
            f"the front-end raised {type(error).__name__} at {place.filename}:{place.lineno} "
            f"({error}). Mend it; it is given samples (channels, N) and their rate."
        ) from None
    if features.ndim != 2 or features.dtype.kind not in "fiu" or not _is_storable(features):
        raise InputError(
            "the front-end gave NaN, infinity or something other than real numbers shaped "
            "(frames, dim). Check the extractor and the audio."
        )
    _check_shape(extractor, features.shape, samples.shape[-1], rate)
    if len(features) == 0:
        raise InputError("is too short for a single frame. Remove it.")
    return features


def _is_storable(features: np.ndarray) -> bool:
    return bool((np.abs(features) <= np.finfo(np.float32).max).all())


def _check_shape(
    extractor: FeatureExtractor, shape: tuple[int, ...], length: int, rate: int
) -> None:
    shift, dim = extractor.frame_shift, extractor.feature_dim(rate)
    frames = round(length / rate / shift)
    slack = max(_SLACK_FRAMES, min(_SLACK_SECONDS / shift, frames / 4))
    if shape[1] != dim or abs(shape[0] - frames) > slack:
        is_transposed = shape[0] == dim and abs(shape[1] - frames) <= slack
        remedy = "Transpose them." if is_transposed else "Make its extract agree with those."
        raise InputError(
            f"the front-end gave features shaped {shape} for {length / rate:g} s, but its "
            f"frame_shift and feature_dim promise ({frames}, {dim}). {remedy}"
        )


def each_features(
    extract: Extract, sources: Iterable[Source], rate: int, notes: Notes
) -> Iterator[tuple[str, np.ndarray]]:
    """Each usable source's id and features. The others become problems in ``notes``."""
    for source in sources:
        with notes.problems.noting(source.label):
            samples = source.load()
            start = time.thread_time()
            features = extract(samples, rate)
            notes.costs[source.id] = time.thread_time() - start
            notes.durations[source.id] = samples.shape[-1] / rate
            yield source.id, features


def write_part(
    extract: Extract, sources: Iterable[Source], rate: int, folder: Path, must_succeed: bool = True
) -> None:
    """Fill one part of a job with an archive and its :class:`Notes`."""
    notes = Notes()
    write_archive(folder / FEATURES, each_features(extract, sources, rate, notes))
    if must_succeed:
        notes.problems.refuse()
    notes.write(folder)


def discard_part(part: Path) -> None:
    """Have the next run make this part again."""
    (part / _NOTES).unlink()


def probed(step: Step, extract: Extract, source: Source, rate: int) -> Step:
    """With one utterance's features among its sources, so edited code or models are noticed."""
    with single_threaded(), blame(source.label):
        features = extract(source.load(), rate)
    return replace(step, sources={"probe": digest(features.tobytes())})


def archive_job(step: Step, makers: Sequence[Maker]) -> Job:
    """Joins what ``makers`` write with :func:`write_part` into one archive."""
    return Job.in_parts(step, makers, _join)


def real_time_factor(step: Step) -> float:
    """Processor seconds that an :func:`archive_job` took to extract a second of audio."""
    spent, duration = json.loads((step.path / _COST).read_bytes())
    return float(spent / duration)


def _join(parts: list[Path], folder: Path) -> None:
    join_archives([part / FEATURES for part in parts], folder / FEATURES)
    spent = duration = 0.0
    for notes in map(Notes.read, parts):
        # A first call may load or compile something, so it does not count if there are others.
        timed = list(notes.costs)[1:] or list(notes.costs)
        spent += sum(notes.costs[key] for key in timed)
        duration += sum(notes.durations[key] for key in timed)
    (folder / _COST).write_text(json.dumps([spent, duration]), encoding="utf-8")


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


def usable_entries(
    entries: Sequence[Entry], problems: Problems, check_channels: Callable[[int], None]
) -> list[tuple[Entry, float]]:
    """Those whose headers show no problem, with their rough lengths in seconds."""
    found = []
    for entry in by_source(entries):
        with problems.noting(entry.label):
            seconds = getattr(entry.source, "duration", _USUAL_SECONDS)
            if entry.is_in_files:
                channels, length, rate = entry.shape()
                check_channels(channels)
                seconds = length / rate
            elif isinstance(entry.source, Command) and entry.end:
                seconds = max(entry.end - entry.start, 0)
            audio.check_duration(seconds)
            found.append((entry, seconds))
    return found


def by_file(entries: Sequence[Entry]) -> list[Entry]:
    """Each file's segments together, since some formats are decoded whole."""
    return sorted(entries, key=lambda e: str(e.source) if isinstance(e.source, Path) else "")


def settle_parts(
    parts: Sequence[Path], earlier: Problems, skip_bad: bool, folder: Path
) -> dict[str, float]:
    """Refuse or list all problems, and return the durations of the other utterances, by id."""
    notes = [Notes.read(part) for part in parts]
    problems = Problems([*earlier, *(line for own in notes for line in own.problems)])
    durations = {key: value for own in notes for key, value in own.durations.items()}
    try:
        problems.settle(skip_bad, folder)
        if not durations:
            problems.refuse("No utterance is left.")
    except InputError:
        # A mended command looks unchanged, so the parts that it failed in must not be reused.
        for part, own in zip(parts, notes, strict=True):
            if own.problems:
                discard_part(part)
        raise
    return durations
