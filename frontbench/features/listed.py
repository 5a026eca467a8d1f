"""What ``extract`` and ``enhance`` both do before and after their work on a user's utterances."""

from collections.abc import Callable, Sequence
from pathlib import Path

from frontbase.errors import InputError
from frontbench.data.entries import Command, Entry
from frontbench.data.preparers.preparing import by_source
from frontbench.data.problems import Problems
from frontbench.features.extraction import Notes, discard_part
from frontbench.io import audio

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


def usable_entries(
    entries: Sequence[Entry], problems: Problems, check_channels: Callable[[int], None]
) -> list[tuple[Entry, float]]:
    """Those whose headers show no problem, with their rough lengths in seconds."""
    found = []
    for entry in by_source(entries):
        with problems.noting(entry.label):
            seconds = getattr(entry.source, "duration", _USUAL_SECONDS)
            if isinstance(entry.source, Path):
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
