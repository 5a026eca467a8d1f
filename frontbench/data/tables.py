"""Reading a CSV or TSV file with one utterance a row."""

import csv
import io
import math
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from frontbench.data.entries import Entry
from frontbench.data.problems import Problems
from frontends.errors import InputError
from frontends.textfile import read_text

SUFFIXES = (".csv", ".tsv", ".txt", ".tab")
AUDIO_NAMES = (
    "audio",
    "path",
    "file",
    "wav",
    "filename",
    "file_name",
    "audio_filepath",
    "wav_filename",
)
_COLUMNS = {
    "audio": AUDIO_NAMES,
    "text": ("text", "transcript", "transcription", "sentence", "words"),
    "id": ("id", "utterance", "utt_id", "utterance_id"),
    "speaker": ("speaker", "speaker_id", "spk", "spk_id", "client_id"),
    "start": ("start",),
    "end": ("end",),
}


def read_rows(
    path: Path, columns: Mapping[str, Sequence[str]], problems: Problems
) -> Iterator[tuple[str, dict[str, str]]]:
    """Each row's file and line, and its values in those of ``columns`` that the header names.

    Args:
        columns: Each with the names it may go by. The first is required.
    """
    text = read_text(path)
    first = next((line for line in text.split("\n") if line.strip()), "")
    if first.strip().lower().startswith("sep="):  # Excel's hint.
        text = text.replace(first, "", 1)
    delimiter = "\t" if "\t" in first else max(",;", key=first.count)
    # In a TSV, a quotation mark is usually just part of the sentence.
    is_bare = delimiter == "\t" and '"' not in first and not _quotes_whole_fields(text)
    reader = csv.reader(
        io.StringIO(text),
        delimiter=delimiter,
        quoting=csv.QUOTE_NONE if is_bare else csv.QUOTE_MINIMAL,
        skipinitialspace=True,
        strict=True,
    )
    try:
        rows = [(reader.line_num, [cell.strip() for cell in row]) for row in reader]
    except csv.Error as error:
        raise InputError(f"{path}:{reader.line_num}: {error}. Check the quotation marks.") from None
    (number, header), *body = [(number, row) for number, row in rows if any(row)] or [(1, [])]
    header = [name.lower().replace(" ", "_") for name in header]
    places = {
        column: header.index(name)
        for column, names in columns.items()
        for name in names[::-1]
        if name in header
    }
    if (required := next(iter(columns))) not in places:
        raise InputError(
            f"{path}:{number}: no column is called {required!r}. Start with a row of names, "
            f"from: {', '.join(columns)}."
        )
    for number, row in body:
        if any(row[len(header) :]) or len(row) <= max(places.values()):
            problems.append(
                f"{path}:{number}: has {len(row)} fields where the header has {len(header)}. "
                "Fill in what is missing, and quote text that holds the separator."
            )
        else:
            yield f"{path}:{number}", {column: row[place] for column, place in places.items()}


def _quotes_whole_fields(text: str) -> bool:
    fields = [field for line in text.split("\n") for field in line.split("\t")]
    return all(field.endswith('"') and len(field) > 1 for field in fields if field.startswith('"'))


def audio_path(value: str, table: Path) -> Path:
    """A relative path starts at the table's folder, or else at the working folder."""
    beside = table.parent / value
    return (Path(value) if not beside.exists() and Path(value).exists() else beside).absolute()


def _seconds(value: str) -> float:
    try:
        if math.isfinite(seconds := float(value.replace(",", "."))):
            return seconds
    except ValueError:
        pass
    raise InputError(f"{value!r} is not a time in seconds. Correct it.")


def read_table(path: Path, problems: Problems) -> list[Entry]:
    entries = []
    for where, row in read_rows(path, _COLUMNS, problems):
        with problems.noting(where):
            start, end = _seconds(row.get("start") or "0"), _seconds(row.get("end") or "-1")
            parts = [part for part in Path(row["audio"]).parts if part not in ("/", "..")]
            name = "-".join(parts).rpartition(".")[0] + f"-{round(1000 * start):08d}" * (
                "start" in row
            )
            source, speaker = audio_path(row["audio"], path), row.get("speaker") or None
            span = (start, None if end == -1 else end)
            entries.append(
                Entry(row.get("id") or name, source, where, speaker, row.get("text"), *span)
            )
    return entries
