"""Long recordings, cut into utterances at the times of their subtitles or STM files."""

import logging
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from frontbase.errors import InputError, some
from frontbench.data.entries import Entry
from frontbench.data.problems import Problems
from frontbench.data.readers import subtitles
from frontbench.data.readers.subtitles import Cue
from frontbench.io import audio, folders
from frontbench.io.paths import path_key

log = logging.getLogger(__name__)

#: As in ``talk.en-GB.vtt``.
LANGUAGE_TAG = re.compile(r"\.[a-z]{2,3}([-_]\w+)*$")
#: Where corpora keep audio, beside the folder of its STM files or subtitles.
_AUDIO_FOLDERS = ("sph", "wav", "wavs", "audio", "flac")


def read_timed(path: Path, problems: Problems) -> list[Entry]:
    """Subtitles or an STM file. The audio is beside it, below it, or in a folder such as ../sph."""
    cues = subtitles.read_cues(path, problems)
    wanted = {cue.recording for cue in cues}
    found: dict[str, list[Path]] = {}
    for files in _near(path):
        by_name = files_by_name(folders.playable(files))
        for name in wanted - found.keys():
            if matches := files_called(name, by_name, is_stem=path.suffix.lower() != ".stm"):
                found[name] = matches
        if wanted == found.keys():
            break
    if not (cues or problems):
        raise InputError(f"{path}: holds no words with times. Export it again.")
    entries = []
    for name, own in cues_by_recording(cues).items():
        with problems.noting(own[0].where):
            entries += to_entries(own, only_file(name, found.get(name, [])), name, problems)
    return entries


def _near(path: Path) -> Iterator[list[Path]]:
    """The files of each place in which to look, nearest first."""
    home = Path(os.path.normpath(path.absolute().parent))
    yield folders.beside(path)
    for folder in (home, *(home.parent / name for name in _AUDIO_FOLDERS)):
        yield audio.find_files(folder)


def cues_by_recording(cues: Iterable[Cue]) -> dict[str, list[Cue]]:
    found: dict[str, list[Cue]] = {}
    for cue in cues:
        found.setdefault(cue.recording, []).append(cue)
    return found


def files_by_name(files: Iterable[Path]) -> dict[str, list[Path]]:
    found: dict[str, list[Path]] = {}
    for file in files:
        for name in {file.name, file.stem}:
            found.setdefault(path_key(name), []).append(file)
    return found


def files_called(name: str, by_name: dict[str, list[Path]], is_stem: bool = False) -> list[Path]:
    """An STM file may give a folder and a suffix. With ``is_stem``, a language tag may follow."""
    last = path_key(name.replace("\\", "/").rpartition("/")[2])
    spellings = [last, LANGUAGE_TAG.sub("", last)] if is_stem else [last]
    return next(filter(None, map(by_name.get, spellings)), [])


def only_file(name: str, files: Sequence[Path]) -> Path:
    if not files:
        raise InputError(f"no audio file is called {name!r}. Put it beside this file.")
    if len(files) > 1:
        listed = some([str(file) for file in files])
        raise InputError(f"{name!r} may be any of {listed}. Put the right one beside this file.")
    return files[0]


def to_entries(cues: Sequence[Cue], file: Path, name: str, problems: Problems) -> list[Entry]:
    """The entries of a recording's cues, as parts of ``file`` under the recording's ``name``."""
    if unscored := sum(cue.is_unscored for cue in cues):
        log.info("%s: left out %d segment(s) marked %s", name, unscored, subtitles.UNSCORED)
    labels = {cue.channel for cue in cues} - {None}
    entries = []
    for cue in (cue for cue in cues if not cue.is_unscored):
        with problems.noting(cue.where):
            entry = Entry(
                id=replace(cue, recording=name).id,
                source=file,
                where=cue.where,
                speaker=cue.speaker,
                text=cue.text,
                start=cue.start,
                end=cue.end,
                channels=_channel(cue.channel, labels, file),
                recording=name,
                fields={"gender": cue.gender} if cue.gender else {},
            )
            entries.append(entry)
    return entries


def _channel(label: str | None, labels: set[str | None], file: Path) -> tuple[int] | None:
    """STM counts from A or 1, unless one of its ``labels`` is 0. One channel needs no choice."""
    if label is None or audio.header(file)[0] == 1:
        return None
    if label.isdecimal():
        return (int(label[:9]) - ("0" not in labels),)
    if re.fullmatch("[a-zA-Z]", label):
        return (ord(label.lower()) - ord("a"),)
    raise InputError(f"the audio has several channels, and {label!r} names none. Write A or B.")
