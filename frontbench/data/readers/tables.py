"""Reading the rows of a CSV or TSV file, as spreadsheets and corpora write them."""

import csv
import logging
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Self

from frontbase.errors import InputError
from frontbase.textfile import read_text
from frontbench.data.problems import Problems
from frontbench.io.paths import exists, find_file

log = logging.getLogger(__name__)

SUFFIXES = (".csv", ".tsv", ".txt", ".tab")
AUDIO_NAMES = (
    "audio", "path", "file", "wav", "filename", "file_name", "audio_filepath", "wav_filename",
    "audio_path", "audio_file", "audio_filename", "wav_path", "wav_file", "file_path", "filepath",
    "audio_file_name",
)  # fmt: skip
#: Where corpora keep the audio that a table beside it names without a folder or a suffix.
_AUDIO_FOLDERS = (".", "wavs", "wav", "audio", "clips")
_AUDIO_SUFFIXES = (".wav", ".flac", ".mp3", ".ogg", ".opus", ".sph", ".m4a")
#: Titles and notes may take this many lines above the header.
_MAX_TITLE_LINES = 30

#: Each column with the names it may go by, best first. The first column is required.
Columns = Mapping[str, Sequence[str]]
Rows = list[tuple[int, list[str]]]


class _Unclear(list[str]):
    """The cells of a row with stray quotation marks, which are not as many as the header's."""


def column_name(cell: str) -> str:
    return re.sub(r"[\s-]", "_", cell.strip().lower())


def named_columns(header: Collection[str], columns: Columns) -> dict[str, str]:
    """The name in ``header`` of each of ``columns`` that it has."""
    return {
        column: name for column, names in columns.items() for name in names[::-1] if name in header
    }


@dataclass(frozen=True)
class Sheet:
    """``header`` is on line ``line``, and each of ``rows`` comes with its own line."""

    path: Path
    line: int
    header: list[str]
    rows: Rows

    @classmethod
    def read(cls, path: Path, columns: Columns) -> Self:
        lines = read_text(path).split("\n")
        index, delimiter = _find_header(lines, columns, path)
        (line, header), *rows = _rows([""] * index + lines[index:], delimiter, columns, path)
        names = [column_name(cell) for cell in header]
        if next(iter(columns)) not in named_columns(names, columns):
            raise InputError(f"{path}:{line}: the header is not clear. Check the quotation marks.")
        return cls(path, line, names, rows)

    def cells(self, row: Sequence[str]) -> dict[str, str]:
        """By name; of two columns with one name, the first."""
        found: dict[str, str] = {}
        for name, cell in zip(self.header, row, strict=False):
            found.setdefault(name, cell)
        return found

    def complete_rows(
        self, needed: Collection[str], problems: Problems
    ) -> Iterator[tuple[str, dict[str, str]]]:
        """The file and line, and the cells, of each row that reaches all ``needed`` columns."""
        last = max(map(self.header.index, needed))
        for number, row in self.rows:
            if isinstance(row, _Unclear):
                problems.append(
                    f"{self.path}:{number}: the quotation marks leave its cells unclear. Put the "
                    "whole text in them, and double any inside it."
                )
            elif any(row[len(self.header) :]) or len(row) <= last:
                problems.append(
                    f"{self.path}:{number}: has {len(row)} fields where the header has "
                    f"{len(self.header)}. Fill in what is missing, and quote text that holds the "
                    "separator."
                )
            else:
                yield f"{self.path}:{number}", self.cells(row)


def early_lines(lines: Sequence[str]) -> list[int]:
    """The indices of those that may be a header."""
    filled = (index for index, line in enumerate(lines) if line.strip(" \t,;"))
    return list(islice(filled, _MAX_TITLE_LINES))


def _find_header(lines: Sequence[str], columns: Columns, path: Path) -> tuple[int, str]:
    """The index of the early line that names the most columns, and what separates them."""
    required = next(iter(columns))
    best, most = None, 0.0
    early = early_lines(lines)
    for index in early:
        line = lines[index]
        for delimiter in sorted("\t,;|", key=lambda mark: mark not in line):
            header = [column_name(cell.strip().strip('"')) for cell in line.split(delimiter)]
            found = named_columns(header, columns)
            # A title that reads "Audio" must not beat a header that names one known column.
            score = len(found) + any(cell not in ("", *found.values()) for cell in header) / 2
            if required in found and score > most:
                best, most = (index, delimiter if delimiter in line else ","), score
    if best is None:
        raise InputError(
            f"{path}:{early[0] + 1 if early else 1}: no column is called {required!r}. Start with "
            f"a row of names, from: {', '.join(columns)}."
        )
    return best


def _rows(lines: Sequence[str], delimiter: str, columns: Columns, path: Path) -> Rows:
    """Excel quotes any table's cells. Common Voice and LJSpeech leave quotation marks as text."""
    rows: Rows = []
    header: list[str] = []
    is_never_quoted = delimiter in "\t|" and '"' not in next(filter(None, lines))
    index = 0
    while index < len(lines):
        row, count = _quoted_row(lines, index, delimiter)
        if row is None or _holds_rows(row, header, delimiter, columns):
            if is_never_quoted:
                return plain_rows(lines, delimiter)
            if not rows:
                raise InputError(
                    f"{path}:{index + 1}: the header is not clear. Check the quotation marks."
                )
            row, count = _stray_row(lines[index], delimiter, len(header)), 1
        elif count > 1 and all(
            line.count(delimiter) == len(header) - 1 for line in lines[index : index + count]
        ):
            log.warning(
                "%s:%d: %d lines are read as one row, whose text is in quotation marks. If they "
                "are rows of their own, remove the marks",
                *(path, index + 1, count),
            )
        index += count
        row[:] = [cell.strip() for cell in row]
        if any(row):
            header = header or [column_name(cell) for cell in row]
            rows.append((index, row))
    return rows


def plain_rows(lines: Sequence[str], delimiter: str) -> Rows:
    """One a line, with quotation marks as text."""
    rows = ([cell.strip() for cell in line.split(delimiter)] for line in lines)
    return [(number, row) for number, row in enumerate(rows, start=1) if any(row)]


def _quoted_row(lines: Sequence[str], index: int, delimiter: str) -> tuple[list[str] | None, int]:
    """The row that starts at a line, unless it breaks CSV's rules, and how many lines it takes."""
    rest = (f"{lines[later]}\n" for later in range(index, len(lines)))
    reader = csv.reader(rest, delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        return next(reader), reader.line_num
    except csv.Error:
        return None, 1


def _holds_rows(row: list[str], header: list[str], delimiter: str, columns: Columns) -> bool:
    """Whether two stray quotation marks were taken for a pair, so that a cell has swallowed others.

    A real cell may hold commas and line breaks, but hardly also the like of its own row's key.
    """
    suspects = [cell for cell in row if delimiter in cell and cell.strip()]
    if delimiter in "\t|":
        return bool(header) and any("\n" in cell or len(row) != len(header) for cell in suspects)
    pieces = [
        piece.strip(' "')
        for cell in suspects
        if "\n" in cell
        for piece in cell.replace("\n", delimiter).split(delimiter)
    ]
    if not pieces:
        return False
    name = named_columns(header, columns).get(next(iter(columns)))
    key = dict(zip(header, row, strict=False)).get(name or "", "").strip()
    return any(
        piece.lower().endswith(_AUDIO_SUFFIXES) or _form(piece) == _form(key) for piece in pieces
    )


def _form(key: str) -> str:
    """What the keys of a table's rows share: a suffix, or else all but their words and numbers."""
    if suffix := re.search(r"\.[a-zA-Z]\w{1,3}$", key):
        return suffix[0].lower()
    return re.sub(r"\d+", "0", re.sub(r"[^\W\d]+", "a", key)) if re.search(r"\d", key) else key


def _stray_row(line: str, delimiter: str, width: int) -> list[str]:
    """Only the marks around a whole cell are taken off."""
    cells = [re.sub(r'^"([^"]*)"$', r"\1", cell.strip()) for cell in line.split(delimiter)]
    return cells if len(cells) == width else _Unclear(cells)


def read_rows(
    path: Path, columns: Columns, problems: Problems
) -> Iterator[tuple[str, dict[str, str]]]:
    """Each row's file and line, and its values in those of ``columns`` that the header names."""
    sheet = Sheet.read(path, columns)
    names = named_columns(sheet.header, columns)
    for where, row in sheet.complete_rows(names.values(), problems):
        yield where, {column: row[name] for column, name in names.items()}


def audio_path(value: str, table: Path) -> Path:
    """A relative path starts at the table's folder, the working folder, or Common Voice's clips.

    Failing that, it may be a bare name, such as LJSpeech's for ``wavs/NAME.wav``.
    """
    path = find_file(value, table.parent, Path(), table.parent / "clips")
    if exists(path) or not value:
        return path
    others = (
        table.parent / folder / f"{value}{suffix}"
        for suffix in ("", *_AUDIO_SUFFIXES)
        for folder in _AUDIO_FOLDERS
    )
    return next(filter(exists, others), path).absolute()
