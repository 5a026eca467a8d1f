"""Any form of a user's data as a list of entries."""

from dataclasses import replace
from pathlib import Path

from frontbench.data import kaldi, manifests, tables
from frontbench.data.entries import Entry
from frontbench.data.problems import Problems
from frontbench.io import audio
from frontends.errors import InputError


def read_entries(path: Path, problems: Problems) -> list[Entry]:
    """A Kaldi directory, Lhotse manifests, a table, a folder of audio or one file, sorted by id.

    Ids and speakers have their blanks replaced by underscores, as Kaldi's formats need.
    """
    if not path.exists():
        raise InputError(f"{path}: no such file or folder. Check the path.")
    unique: dict[str, Entry] = {}
    for entry in _read(path, problems):
        key, speaker = "_".join(entry.id.split()), entry.speaker and "_".join(entry.speaker.split())
        if not key:
            problems.append(f"{entry.where}: the utterance has no name. Give it an id.")
        elif key in unique:
            problems.append(
                f"{entry.where}: {key!r} is already at {unique[key].where}. Rename one."
            )
        else:
            unique[key] = replace(entry, id=key, speaker=speaker)
    if not unique:
        problems.refuse()
        raise InputError(
            f"{path}: no utterances found. Audio files end in {', '.join(audio.SUFFIXES)}."
        )
    return [unique[key] for key in sorted(unique)]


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
        Entry(name, file.absolute(), str(file.absolute())) for name, file in audio.named_files(path)
    ]
