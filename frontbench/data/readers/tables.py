"""Reading the rows of a CSV or TSV file, as spreadsheets and corpora write them."""

import csv
import io
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Self

from frontbase.errors import InputError
from frontbase.textfile import read_text
from frontbench.data.problems import Problems
from frontbench.io.paths import find_file

SUFFIXES = (".csv", ".tsv", ".txt", ".tab")
AUDIO_NAMES = (
    *("audio", "path", "file", "wav", "filename", "file_name", "audio_filepath", "wav_filename"),
    *(
        "audio_path",
        "audio_file",
        "audio_filename",
        "wav_path",
        "wav_file",
        "file_path",
        "filepath",
    ),
)
#: Titles and notes may take this many lines above the header.
_MAX_TITLE_LINES = 30

#: Each column with the names it may go by, best first. The first column is required.
Columns = Mapping[str, Sequence[str]]
Rows = list[tuple[int, list[str]]]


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
        text = "\n" * index + "\n".join(lines[index:])
        (line, header), *rows = _rows(text, delimiter, '"' in lines[index], path)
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
            if any(row[len(self.header) :]) or len(row) <= last:
                problems.append(
                    f"{self.path}:{number}: has {len(row)} fields where the header has "
                    f"{len(self.header)}. Fill in what is missing, and quote text that holds the "
                    "separator."
                )
            else:
                yield f"{self.path}:{number}", self.cells(row)


def _find_header(lines: Sequence[str], columns: Columns, path: Path) -> tuple[int, str]:
    """The index of the early line that names the most columns, and what separates them."""
    filled = (index for index, line in enumerate(lines) if line.strip(" \t,;"))
    required = next(iter(columns))
    best, most = None, 0.0
    early = list(islice(filled, _MAX_TITLE_LINES))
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


def _rows(text: str, delimiter: str, has_quoted_header: bool, path: Path) -> Rows:
    """Excel quotes a TSV's cells as a CSV's. In Common Voice's, quotes belong to the sentence."""
    if delimiter != "\t":
        return _split(text, delimiter, path, is_quoted=True)
    try:
        rows = _split(text, delimiter, path, is_quoted=True)
    except InputError:
        if has_quoted_header:
            raise
    else:
        if has_quoted_header or not _has_merged_cells(rows):
            return rows
    return _split(text, delimiter, path, is_quoted=False)


def _has_merged_cells(rows: Rows) -> bool:
    """Whether two stray quotation marks were taken for a pair."""
    width = len(rows[0][1])
    return any(
        "\t" in cell and ("\n" in cell or len(row) != width) for _, row in rows for cell in row
    )


def _split(text: str, delimiter: str, path: Path, is_quoted: bool) -> Rows:
    reader = csv.reader(
        io.StringIO(text),
        delimiter=delimiter,
        quoting=csv.QUOTE_MINIMAL if is_quoted else csv.QUOTE_NONE,
        skipinitialspace=True,
        strict=True,
    )
    try:
        rows = [(reader.line_num, [cell.strip() for cell in row]) for row in reader]
    except csv.Error as error:
        raise InputError(f"{path}:{reader.line_num}: {error}. Check the quotation marks.") from None
    return [(number, row) for number, row in rows if any(row)]


def read_rows(
    path: Path, columns: Columns, problems: Problems
) -> Iterator[tuple[str, dict[str, str]]]:
    """Each row's file and line, and its values in those of ``columns`` that the header names."""
    sheet = Sheet.read(path, columns)
    names = named_columns(sheet.header, columns)
    for where, row in sheet.complete_rows(names.values(), problems):
        yield where, {column: row[name] for column, name in names.items()}


def audio_path(value: str, table: Path) -> Path:
    """A relative path starts at the table's folder, the working folder, or Common Voice's clips."""
    return find_file(value, table.parent, Path(), table.parent / "clips")
