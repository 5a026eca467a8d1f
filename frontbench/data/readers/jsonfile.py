"""The objects of a manifest: JSON lines, a JSON list or a YAML list, perhaps gzipped."""

import gzip
import json
import re
import zlib
from pathlib import Path
from typing import Any

from frontbase.errors import InputError
from frontbase.textfile import MAX_BYTES, decode_text, numbered_lines, parse_yaml, read_bytes
from frontbench.data.problems import Problems

#: Each with its line, or its place in a list.
Items = list[tuple[int, dict[str, Any]]]
#: Escapes can give NUL or half of a surrogate pair, which no other file could then hold.
_ODD_ESCAPE = re.compile(r"\\(u[dD][89a-fA-F]|u0000|x00|0)")
_NO_CHARACTER = re.compile("[\0\ud800-\udfff]")


def _unzipped(path: Path) -> bytes:
    """Its size is counted first, since gzip's own count wraps round at 4 GiB."""
    try:
        with gzip.open(path) as file:
            if file.seek(MAX_BYTES + 1) > MAX_BYTES:
                raise InputError(f"{path}: unpacks to over {MAX_BYTES >> 20} MiB. Split it.")
            file.seek(0)
            return file.read()
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise InputError(f"{path}: cannot be unpacked ({error}). Copy it again.") from None


def read_items(path: Path, problems: Problems) -> Items:
    name = path.name.lower()
    if name.endswith((".tar.gz", ".csv.gz", ".tsv.gz", ".wav.gz")):
        raise InputError(f"{path}: is compressed. Unpack it first.")
    text = decode_text(_unzipped(path) if name.endswith(".gz") else read_bytes(path), path)
    if name.removesuffix(".gz").endswith((".yaml", ".yml")):
        values = _listed(parse_yaml(text, path, may_have_aliases=True))
    else:
        values = _json_values(text, path, problems)
    items, has_odd_escapes = [], bool(_ODD_ESCAPE.search(text))
    for number, value in values:
        if not isinstance(value, dict):
            problems.append(f"{path}:{number}: expected an object with named fields. Correct it.")
        elif has_odd_escapes and _NO_CHARACTER.search(_all_text(value)):
            problems.append(
                f"{path}:{number}: holds an escape that is no character, such as \\udce9 or "
                "\\u0000. Remove it, or give the file that it names a UTF-8 name."
            )
        else:
            items.append((number, value))
    return items


def _all_text(value: Any) -> str:
    if isinstance(value, dict):
        value = [*value, *value.values()]
    return "".join(map(_all_text, value)) if isinstance(value, list) else str(value)


def _listed(whole: Any) -> list[tuple[int, Any]]:
    return list(enumerate(whole if isinstance(whole, list) else [whole], start=1))


def _json_values(text: str, path: Path, problems: Problems) -> list[tuple[int, Any]]:
    """The suffix does not tell which it is: NeMo's ``.json`` files hold lines."""
    lines = list(numbered_lines(text))
    if lines and (lines[0][1] == "{" or lines[0][1].startswith("[")):
        return _listed(_parsed(text, path, 1))
    values = []
    for number, line in lines:
        try:
            values.append((number, _parsed(line, path, number)))
        except InputError as error:
            problems.append(str(error))
    return values


def _parsed(text: str, path: Path, first_line: int) -> Any:
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as error:
        line = first_line + getattr(error, "lineno", 1) - 1
        reason = getattr(error, "msg", error)
        raise InputError(f"{path}:{line}: not valid JSON ({reason}). Correct it.") from None
