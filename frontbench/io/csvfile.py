"""CSV files that a spreadsheet shows as they are."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from frontbase.textfile import read_text


def inert(value: object) -> object:
    """Text that a spreadsheet would run as a formula gets the apostrophe that marks it as text."""
    if not (isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r"))):
        return value
    try:
        float(value)
    except ValueError:
        return f"'{value}"
    return value


def write_csv(
    path: Path, rows: Iterable[Mapping[str, object]], columns: Sequence[str] | None = None
) -> None:
    """``columns`` default to the first row's keys."""
    if columns is None:
        rows = list(rows)
        columns = list(rows[0])
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, columns, lineterminator="\n")
        writer.writeheader()
        writer.writerows({name: inert(value) for name, value in row.items()} for row in rows)


def read_csv(path: Path) -> list[dict[str, str]]:
    """A file that :func:`write_csv` wrote."""
    return list(csv.DictReader(io.StringIO(read_text(path))))
