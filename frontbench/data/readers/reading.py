"""Any form of a user's data as a list of entries."""

from dataclasses import replace
from pathlib import Path

from frontbase.errors import InputError
from frontbase.textfile import numbered_lines, read_text
from frontbench.data.entries import Entry
from frontbench.data.problems import Problems
from frontbench.data.readers import kaldi, manifests, records, shar, tables
from frontbench.io import audio, folders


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


def read_entries(path: Path, problems: Problems, uses_text: bool = True) -> list[Entry]:
    """As :func:`list_entries`, but sorted by id, and with no blanks in ids and speakers.

    Kaldi's formats need both. With ``uses_text``, words that may lie outside an utterance's audio
    are a problem.
    """
    entries = list_entries(path, problems)
    if uses_text:
        problems += [f"{entry.label}: {entry.doubt}" for entry in entries if entry.doubt]
        entries = [entry for entry in entries if not entry.doubt]
    if not entries:
        problems.refuse()
    renamed = [
        replace(entry, id=_one_word(entry.id), speaker=entry.speaker and _one_word(entry.speaker))
        for entry in entries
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
        return _read_folder(path, problems)
    if path.suffix.lower() in tables.SUFFIXES:
        return records.read_table(path, problems)
    if path.suffix.lower() in manifests.SUFFIXES:
        return manifests.read_manifest(path, problems)
    return _audio_entries(path)


def _read_folder(path: Path, problems: Problems) -> list[Entry]:
    if kaldi.is_data_directory(path):
        return kaldi.read_directory(path, problems)
    cuts, recordings = (sorted(path.glob(f"*{kind}*.json*")) for kind in ("cuts", "recordings"))
    if listed := cuts or recordings:
        if len(listed) > 1 and not shar.are_shards(listed):
            raise InputError(f"{path}: holds several manifests. Name one, such as {listed[0]}.")
        return [entry for file in listed for entry in manifests.read_manifest(file, problems)]
    return _with_transcripts(_audio_entries(path), problems)


def _audio_entries(path: Path) -> list[Entry]:
    files = folders.named_files(path)
    return [Entry(name, file.absolute(), str(file.absolute())) for name, file in files]


def _with_transcripts(entries: list[Entry], problems: Problems) -> list[Entry]:
    """As in LibriSpeech, ``SPEAKER-CHAPTER.trans.txt`` lists the words of the files beside it."""
    by_file = {Path(entry.where).with_suffix(""): entry for entry in entries}
    said: dict[str, Entry] = {}
    for folder in dict.fromkeys(file.parent for file in by_file):
        for listing in sorted(folder.glob("[!.]*.trans.txt")):
            for number, line in numbered_lines(read_text(listing)):
                key, *words = line.split(maxsplit=1)
                entry = by_file.get(folder / key)
                if entry is None:
                    problems.append(f"{listing}:{number}: no audio file is called {key!r}. Add it.")
                elif entry.id in said:
                    problems.append(f"{listing}:{number}: {key!r} is listed twice. Remove one.")
                else:
                    speaker = key.partition("-")[0] if "-" in key else None
                    said[entry.id] = replace(entry, text="".join(words), speaker=speaker)
    return [said.get(entry.id, entry) for entry in entries]
