"""Utterances that are listed one a row, in a table, or one an object, as in NeMo's manifests."""

import logging
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from frontbase.errors import InputError
from frontbase.textfile import read_text
from frontbench.data.entries import Entry
from frontbench.data.problems import Problems
from frontbench.data.readers import tables
from frontbench.data.readers.jsonfile import Items
from frontbench.data.readers.times import Row, Times
from frontbench.io.paths import exists

log = logging.getLogger(__name__)

COLUMNS = {
    "audio": tables.AUDIO_NAMES,
    "text": (
        "text", "transcript", "transcription", "sentence", "words",
        "normalized_text", "normalized_transcription", "raw_text", "raw_transcription",
    ),
    "id": ("id", "utterance", "utt_id", "utterance_id"),
    "speaker": ("speaker", "speaker_id", "spk", "spk_id", "client_id"),
    "start": ("start",),
    "end": ("end",),
}  # fmt: skip
_FIELDS = {"lang": "language", "locale": "language", "sex": "gender"}


def read_table(path: Path, problems: Problems, columns: tables.Columns = COLUMNS) -> list[Entry]:
    sheet = read_sheet(path, columns)
    names = tables.named_columns(sheet.header, columns)
    others = [
        name for name in sheet.header if name in ("start", "end") or name not in names.values()
    ]
    times = Times.find(others, [sheet.cells(row) for _, row in sheet.rows], f"{path}:{sheet.line}")
    # A duration at the end of a row is often left out, and a start without it is still clear.
    needed = [*names.values(), *(column.name for column in (times.start, times.end) if column)]
    entries = []
    for where, row in sheet.complete_rows(needed, problems):
        with problems.noting(where):
            entries.append(_entry(row, columns, times, where, path))
    _warn_of_shared_audio(entries, path)
    return entries


def read_sheet(path: Path, columns: tables.Columns = COLUMNS) -> tables.Sheet:
    return _without_header(path) or tables.Sheet.read(path, columns)


def _without_header(path: Path) -> tables.Sheet | None:
    """LJSpeech's ``name|text|normalised text`` and its kin, if a row comes before any header."""
    lines = read_text(path).split("\n")
    for line in (lines[index] for index in tables.early_lines(lines)):
        cells = [tables.column_name(cell.strip(' "')) for cell in re.split("[\t,;|]", line)]
        key, bar, _ = line.partition("|")
        if bar and cells[0] not in tables.AUDIO_NAMES:
            file = tables.audio_path(key.strip(), path)
            if exists(file) and file.is_file():
                break
        if set(cells) & set(tables.AUDIO_NAMES):
            return None
    else:
        return None
    rows = tables.plain_rows(lines, "|")
    if tables.column_name(rows[0][1][0]) in COLUMNS["id"]:
        (line_number, names), *rows = rows
        return tables.Sheet(path, line_number, ["audio", *map(tables.column_name, names[1:])], rows)
    if 2 * sum(any(row[3:]) for _, row in rows) > len(rows):
        raise InputError(
            f"{path}: has no header, and too many columns to tell which is the text. Start with a "
            "row of names, such as audio|speaker|language|text."
        )
    header = _guessed_header([row for _, row in rows])
    log.info("%s has no header, and is read as %s", path, "|".join(header))
    if header[1] == "raw_text":
        rows = [(number, _with_normalised(row)) for number, row in rows]
    return tables.Sheet(path, 1, header, rows)


def _guessed_header(rows: Sequence[list[str]]) -> list[str]:
    """Of two columns after the audio, one may be the speaker: it is numbers, or it repeats."""
    wide = [row[1:3] for row in rows if len(row) >= 3]
    if 2 * len(wide) < len(rows):
        return ["audio", "text"]
    second, third = ({row[column] for row in wide if all(row)} for column in (0, 1))

    def are_speakers(cells: set[str], texts: set[str]) -> bool:
        return bool(cells) and 2 * len(cells) <= len(texts) and not cells & texts

    are_numbers = bool(third) and all(map(str.isdecimal, third)) and not second & third
    is_shorter = sum(len(row[1]) - len(row[0]) for row in wide) < 0
    if are_numbers or (is_shorter and are_speakers(third, second)):
        return ["audio", "text", "speaker"]
    return ["audio", "speaker" if are_speakers(second, third) else "raw_text", "text"]


def _with_normalised(row: list[str]) -> list[str]:
    """A text that needs no normalising is often written only once."""
    return [*row[:2], row[1], *row[3:]] if len(row) >= 2 and not any(row[2:3]) else row


def is_record(item: Mapping[str, Any]) -> bool:
    """Whether an object of a JSON file names an audio file, as none of Lhotse's does."""
    return any(tables.column_name(str(key)) in tables.AUDIO_NAMES for key in item)


def read_records(
    items: Items, path: Path, problems: Problems, columns: tables.Columns = COLUMNS
) -> list[Entry]:
    """``items`` come with their lines."""
    rows = [{tables.column_name(str(key)): own[key] for key in own} for _, own in items]
    header = dict.fromkeys(name for row in rows for name in row)
    names = tables.named_columns(header, columns)
    others = [name for name in header if name in ("start", "end") or name not in names.values()]
    times, entries = Times.find(others, rows, str(path)), []
    for (number, _), row in zip(items, rows, strict=True):
        with problems.noting(f"{path}:{number}"):
            entries.append(_entry(row, columns, times, f"{path}:{number}", path))
    _warn_of_shared_audio(entries, path)
    return entries


def _entry(row: Row, columns: tables.Columns, times: Times, where: str, path: Path) -> Entry:
    names = tables.named_columns([name for name in row if row[name] is not None], columns)
    if nested := [name for name in names.values() if isinstance(row[name], list | dict)]:
        raise InputError(f"{nested[0]!r} holds several values. Give one.")
    cells = {column: str(row[name]) for column, name in names.items()}
    if "audio" not in cells:
        raise InputError("names no audio. Add an 'audio_filepath'.")
    source = tables.audio_path(cells["audio"], path)
    start, end = times.span(row, source)
    recording = _name(cells["audio"], source)
    name = f"{recording}-{round(1000 * start):08d}" if times.start else recording
    used = {"", *names.values(), *times.names}
    return Entry(
        id=cells.get("id") or name or source.name,
        source=source,
        where=where,
        speaker=cells.get("speaker") or None,
        text=cells.get("text"),
        start=start,
        end=end,
        recording=recording if times.start else None,
        fields={
            _FIELDS.get(name, name): value
            for name, value in row.items()
            if name not in used and value not in ("", None)
        },
    )


def _name(value: str, source: Path) -> str:
    """The path as it is written, without its suffix."""
    if "\\" not in str(source):
        value = value.replace("\\", "/")
    if source.stem == Path(value).name != source.name:
        value += source.suffix
    parts = [part for part in Path(value).parts if part not in ("/", "..")]
    return "-".join(parts).rpartition(".")[0]


def _warn_of_shared_audio(entries: Sequence[Entry], path: Path) -> None:
    """Times under names that mean nothing here, as in another language, show in this way."""
    texts: dict[object, set[str | None]] = {}
    for entry in entries:
        texts.setdefault((entry.source, entry.start, entry.end), set()).add(entry.text)
    if shared := sum(len(own) > 1 for own in texts.values()):
        log.warning(
            "%s: %d recording(s) have several transcripts of the same audio. If these are parts, "
            "call the columns of their times start and end",
            path,
            shared,
        )
