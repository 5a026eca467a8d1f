"""Reading audio that one of Kaldi's rspecifiers names, in the table's own order."""

from collections.abc import Iterator
from pathlib import Path

from lhotse import Recording

from frontbase.errors import blame
from frontbase.textfile import decode_text, numbered_lines
from frontbench.data.entries import Entry, forget_piped_audio
from frontbench.data.problems import Problems
from frontbench.data.readers.kaldi import audio_source
from frontbench.io import audio, tables
from frontbench.io.specifiers import ReadSpecifier


def read_script(specifier: ReadSpecifier, problems: Problems) -> list[Entry]:
    """A list such as ``wav.scp``."""
    with tables.reading(specifier) as script:
        data = script.read()
    forget_piped_audio()
    folder = specifier.file.parent if specifier.file else Path()
    entries: dict[str, Entry] = {}
    for number, line in numbered_lines(decode_text(data, Path(specifier.name))):
        where, (key, *value) = f"{specifier.name}:{number}", line.split(maxsplit=1)
        if key in entries:
            problems.append(f"{where}: {key!r} is already at {entries[key].where}. Remove one.")
            continue
        with problems.noting(where):
            entries[key] = Entry(key, audio_source("".join(value), folder), where)
    return list(entries.values())


def read_archive(specifier: ReadSpecifier, problems: Problems) -> Iterator[Entry]:
    """One utterance at a time, each with its audio in memory."""
    with tables.reading(specifier) as archive, blame(specifier.name):
        for key, data in tables.wave_files(archive):
            with problems.noting(specifier.name):
                # Lhotse gets a file that is known to be sound, so that errors are ours.
                plain = audio.wav_bytes(*audio.decode(data, key), subtype="FLOAT")
                yield Entry(key, Recording.from_bytes(plain, key).to_cut(), specifier.name)
