"""Any form of a user's data as a list of entries."""

from dataclasses import replace
from pathlib import Path

from frontbench.data import kaldi, manifests, tables
from frontbench.data.entries import Entry
from frontbench.data.problems import Problems
from frontbench.io import audio, folders
from frontends.errors import InputError


def list_entries(path: Path, problems: Problems) -> list[Entry]:
    """A Kaldi directory, manifests, a table, a folder of audio or one file, in its own order."""
    if not path.exists():
        raise InputError(f"{path}: no such file or folder. Check the path.")
    entries = _distinct(_read(path, problems), problems)
    if not entries:
        problems.refuse()
        raise InputError(
            f"{path}: no utterances found. Audio files end in {', '.join(audio.SUFFIXES)}."
        )
    return entries


def read_entries(path: Path, problems: Problems) -> list[Entry]:
    """As :func:`list_entries`, but sorted by id, and with no blanks in ids and speakers.

    Kaldi's formats need both.
    """
    renamed = [
        replace(entry, id=_one_word(entry.id), speaker=entry.speaker and _one_word(entry.speaker))
        for entry in list_entries(path, problems)
    ]
    return sorted(_distinct(renamed, problems), key=lambda entry: entry.id)


def _one_word(name: str) -> str:
    return "_".join(name.split())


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


def _read(path: Path, problems: Problems) -> list[Entry]:
    if path.is_dir():
        if kaldi.is_data_directory(path):
            return kaldi.read_directory(path, problems)
        found = [sorted(path.glob(f"*{kind}*.json*")) for kind in ("cuts", "recordings")]
        if listed := found[0] or found[1]:
            if len(listed) > 1:
                raise InputError(f"{path}: holds several manifests. Name one, such as {listed[0]}.")
            return manifests.read_lhotse(listed[0], problems)
    elif path.suffix.lower() in tables.SUFFIXES:
        return tables.read_table(path, problems)
    elif path.suffix.lower() in manifests.SUFFIXES:
        return manifests.read_lhotse(path, problems)
    return [
        Entry(name, file.absolute(), str(file.absolute()))
        for name, file in folders.named_files(path)
    ]
