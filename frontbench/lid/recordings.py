"""Stage 1: the recordings of a tree or a table, each checked and put in a split."""

from dataclasses import dataclass, replace
from pathlib import Path

from frontbase.errors import InputError, some
from frontbench.data import corpus
from frontbench.data.problems import Problems
from frontbench.data.readers import tables
from frontbench.io import audio, folders

_COLUMNS = {
    "file": tables.AUDIO_NAMES,
    "language": ("language", "lang"),
    "channel": ("channel",),
    "speaker": ("speaker", "speaker_id"),
    "split": ("split", "partition"),
}


@dataclass(frozen=True)
class Recording:
    """``channel`` is empty if the data names none; ``split`` is ``train`` or ``test``."""

    file: str
    language: str
    speaker: str
    channel: str = ""
    split: str = ""
    seconds: float = 0


def list_recordings(source: Path) -> list[Recording]:
    """Of a ``<language>/<speaker>/audio`` tree, or a table of file, language and channel."""
    problems, found = Problems(), []
    if source.is_dir():
        for path in folders.audio_files(source):
            language, *rest = path.relative_to(source).parts
            if len(rest) < 2:
                problems.append(f"{path}: is not below <language>/<speaker>/. Move it there.")
            else:
                found.append(Recording(str(path.absolute()), language.lower(), rest[0]))
    else:
        for where, row in tables.read_rows(source, _COLUMNS, problems):
            language, split = row.get("language", "").lower(), row.get("split", "").lower()
            if not language or split not in ("", "train", "test"):
                problems.append(f"{where}: needs a language, and any split must be train or test.")
            file, channel = str(tables.audio_path(row["file"], source)), row.get("channel", "")
            found.append(
                Recording(file, language, row.get("speaker") or row["file"], channel.upper(), split)
            )
    problems.refuse()
    if len({recording.language for recording in found}) < 2:
        raise InputError(f"{source}: has audio in fewer than two languages. Check the path.")
    for column in ("channel", "split"):
        if len({bool(getattr(recording, column)) for recording in found}) > 1:
            raise InputError(f"{source}: only some rows give a {column}. Give it in all or none.")
    return sorted(found, key=lambda recording: recording.file)


def measured(recordings: list[Recording]) -> list[Recording]:
    problems, found = Problems(), []
    for recording in recordings:
        with problems.noting(recording.language):
            channels, length, rate = audio.header(Path(recording.file))
            if channels != 1:
                raise InputError(f"{recording.file}: has {channels} channels. Make it mono.")
            found.append(replace(recording, seconds=length / rate))
    problems.refuse()
    return found


def with_splits(recordings: list[Recording]) -> list[Recording]:
    """Unless the data has its own split, a third of each language's speakers are for testing."""
    if recordings[0].split:
        return recordings
    speakers: dict[str, set[str]] = {}
    for recording in recordings:
        speakers.setdefault(recording.language, set()).add(recording.speaker)
    if lonely := sorted(language for language, own in speakers.items() if len(own) < 2):
        raise InputError(f"training and testing need two speakers of {some(lonely)}. Add another.")
    tested = {name: corpus.hold_out(own, max(1, len(own) // 3)) for name, own in speakers.items()}
    return [
        replace(r, split="test" if r.speaker in tested[r.language] else "train") for r in recordings
    ]
