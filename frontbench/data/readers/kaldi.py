"""Reading a Kaldi data directory."""

import logging
import math
import re
from pathlib import Path

from frontbase.errors import InputError
from frontbase.textfile import numbered_lines, read_text
from frontbench.data.entries import Command, Entry, Microphones, Packed, Source
from frontbench.data.problems import Problems
from frontbench.io import audio
from frontbench.io.archive import locate_audio
from frontbench.io.paths import exists, find_file

log = logging.getLogger(__name__)

#: By key: the file and line, and the rest of that line.
Table = dict[str, tuple[str, str]]
#: Tables that follow from the audio or from other tables, and so are no fields of their own.
DERIVED = ("spk", "dur", "num_frames", "num_samples", "original", "utt")


def is_data_directory(path: Path) -> bool:
    return any((path / name).is_file() for name in ("wav.scp", "feats.scp", "utt2spk"))


def read_table(path: Path, problems: Problems) -> Table:
    table: Table = {}
    for number, line in numbered_lines(read_text(path) if path.exists() else ""):
        key, *rest = line.split(maxsplit=1)
        if key in table:
            problems.append(f"{path}:{number}: {key!r} is already at {table[key][0]}. Remove one.")
        else:
            table[key] = (f"{path}:{number}", "".join(rest))
    return table


def audio_source(value: str, folder: Path) -> Source:
    """A relative path starts at the working folder, as in Kaldi, or else at the directory."""
    if value.endswith("|"):
        return Command(value[:-1].strip())
    if not value:
        raise InputError("names no audio. Add a path, or a command that ends in '|'.")
    value = value.strip("\"'")
    path = find_file(value, Path(), folder)
    if (match := re.fullmatch(r"(.+):(\d{1,18})", value)) and not exists(path):
        archive = find_file(match[1], Path(), folder)
        return Packed(archive, *locate_audio(archive, int(match[2])))
    words = value.split()
    are_files = len(words) > 1 and all(word.lower().endswith(audio.SUFFIXES) for word in words)
    if are_files and not exists(path):  # As ESPnet lists an array.
        return Microphones(tuple(find_file(word, Path(), folder) for word in words))
    return path


def _fields(folder: Path, owner: str, problems: Problems) -> dict[str, dict[str, str]]:
    """By utterance or speaker, what tables such as ``utt2lang`` and ``spk2gender`` say."""
    fields: dict[str, dict[str, str]] = {}
    for path in sorted(folder.glob(f"{owner}2*")):
        name = path.name.removeprefix(f"{owner}2")
        if name.isidentifier() and name not in DERIVED and path.is_file():
            for key, (_, value) in read_table(path, problems).items():
                fields.setdefault(key, {})["language" if name == "lang" else name] = value
    return fields


def _segment(value: str) -> tuple[str, float, float | None, tuple[int, ...] | None]:
    try:
        recording, first, last, *channel = value.split()
        start, end, channels = float(first), float(last), tuple(map(int, channel))
        if math.isfinite(start + end) and len(channels) <= 1 and min(channels, default=0) >= 0:
            return recording, start, None if end == -1 else end, channels or None
    except ValueError:
        pass
    raise InputError(f"expected 'recording start end' in seconds, not {value!r}. Correct it.")


def read_directory(folder: Path, problems: Problems) -> list[Entry]:
    if not (folder / "wav.scp").is_file():
        raise InputError(
            f"{folder}: has no wav.scp. Front-ends work on audio, so a feats.scp cannot take its "
            "place. Add it."
        )
    if (folder / "feats.scp").exists():
        log.info("%s is not used: features are computed from wav.scp", folder / "feats.scp")
    recordings, segments, texts, speakers = (
        read_table(folder / name, problems) for name in ("wav.scp", "segments", "text", "utt2spk")
    )
    listing = "segments" if (folder / "segments").exists() else "wav.scp"
    utterances, entries = segments if listing == "segments" else recordings, []
    # These are only passed on, so a repeated line in them costs no utterance.
    of_utterance, of_speaker = (_fields(folder, owner, Problems()) for owner in ("utt", "spk"))
    for key, (where, value) in utterances.items():
        with problems.noting(where):
            segment = _segment(value) if listing == "segments" else (key, 0.0, None, None)
            name, start, end, channels = segment
            if name not in recordings:
                raise InputError(f"wav.scp has no recording {name!r}. Add it there.")
            if speakers and len(speakers.get(key, ("", ""))[1].split()) != 1:
                raise InputError(f"utt2spk does not give {key!r} one speaker. Correct it there.")
            speaker, text = (table[key][1] if key in table else None for table in (speakers, texts))
            entry = Entry(
                id=key,
                source=audio_source(recordings[name][1], folder),
                where=where,
                speaker=speaker,
                text=text,
                start=start,
                end=end,
                channels=channels,
                recording=name,
                fields=of_speaker.get(speaker or key, {}) | of_utterance.get(key, {}),
            )
            entries.append(entry)
    problems += [
        f"{where}: {listing} has no utterance {key!r}. Add it there, or remove this line."
        for key, (where, _) in texts.items()
        if key not in utterances
    ]
    return entries
