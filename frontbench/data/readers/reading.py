"""Any form of a user's data as a list of entries."""

import logging
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from frontbase.errors import InputError
from frontbench.data.entries import Entry, forget_piped_audio
from frontbench.data.problems import Problems
from frontbench.data.readers import (
    kaldi,
    manifests,
    microphones,
    records,
    segments,
    shar,
    subtitles,
    tables,
    transcripts,
)
from frontbench.io import audio
from frontbench.io.paths import one_word, printable

log = logging.getLogger(__name__)


def list_entries(path: Path, problems: Problems, as_arrays: bool = False) -> list[Entry]:
    """A Kaldi directory, manifests, a table, subtitles, a folder or one file, in its own order.

    With ``as_arrays``, recordings whose names differ only in a microphone's number become one.
    """
    entries = _listed(path, problems, uses_text=False, as_arrays=as_arrays)
    return _renamed(entries, printable, problems)


def read_entries(
    path: Path, problems: Problems, uses_text: bool = True, as_arrays: bool = False
) -> list[Entry]:
    """As :func:`list_entries`, but sorted by id, and with no blanks in names, as Kaldi needs.

    With ``uses_text``, words that cannot be read or may lie outside their audio are a problem.
    """
    entries = _renamed(_listed(path, problems, uses_text, as_arrays), one_word, problems)
    return sorted(entries, key=lambda entry: entry.id)


def _listed(path: Path, problems: Problems, uses_text: bool, as_arrays: bool) -> list[Entry]:
    if not path.exists():
        raise InputError(f"{path}: no such file or folder. Check the path.")
    forget_piped_audio()
    entries = _distinct(_read(path, problems, uses_text, as_arrays), problems)
    if as_arrays:
        entries = microphones.joined(entries, problems)
    doubts = [f"{entry.label}: {entry.doubt}" for entry in entries if entry.doubt]
    if uses_text:
        problems += doubts
        entries = [entry for entry in entries if not entry.doubt]
    elif unread := [entry.doubt for entry in entries if entry.doubt and entry.cut is None]:
        log.warning("%d transcript(s) are left out, such as: %s", len(unread), unread[0])
    if not entries:
        problems.refuse()
        raise InputError(
            f"{path}: no utterances found. Audio files end in {', '.join(audio.SUFFIXES)}."
        )
    return entries


def _renamed(entries: list[Entry], rename: Callable[[str], str], problems: Problems) -> list[Entry]:
    renamed = [
        replace(
            entry,
            id=rename(entry.id),
            speaker=entry.speaker and rename(entry.speaker),
            recording=entry.recording and printable(entry.recording),
        )
        for entry in entries
    ]
    return _distinct(renamed, problems)


def _distinct(entries: list[Entry], problems: Problems) -> list[Entry]:
    by_id: dict[str, Entry] = {}
    for entry in entries:
        if not entry.id.strip():
            problems.append(f"{entry.where}: the utterance has no name. Give it an id.")
        elif first := by_id.get(entry.id):
            problems.append(f"{entry.where}: {entry.id!r} is already at {first.where}. Rename one.")
        else:
            by_id[entry.id] = entry
    return list(by_id.values())


def _read(path: Path, problems: Problems, uses_text: bool, as_arrays: bool) -> list[Entry]:
    if path.is_dir():
        return _read_folder(path, problems, as_arrays)
    if path.suffix.lower() in tables.SUFFIXES:
        return records.read_table(path, problems)
    if path.suffix.lower() in manifests.SUFFIXES:
        return manifests.read_manifest(path, problems)
    if path.suffix.lower() in subtitles.SUFFIXES:
        return segments.read_timed(path, problems)
    return transcripts.read_file(path, problems, may_cut=uses_text)


def _read_folder(path: Path, problems: Problems, as_arrays: bool) -> list[Entry]:
    if kaldi.is_data_directory(path):
        return kaldi.read_directory(path, problems)
    cuts, recordings = (sorted(path.glob(f"*{kind}*.json*")) for kind in ("cuts", "recordings"))
    if listed := cuts or recordings:
        if len(listed) > 1 and not shar.are_shards(listed):
            raise InputError(f"{path}: holds several manifests. Name one, such as {listed[0]}.")
        return [entry for file in listed for entry in manifests.read_manifest(file, problems)]
    return transcripts.read_folder(path, problems, as_arrays)
