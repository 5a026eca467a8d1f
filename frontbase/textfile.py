"""The one place where users' text files are decoded."""

import codecs
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any

import yaml

from frontbase.errors import InputError

MAX_BYTES, _MAX_YAML_BYTES = 2**32, 2**20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # Before UTF-16, whose mark is a prefix of this one.
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
#: What the user has named for text that is not UTF-8, if anything.
OTHER_ENCODING: ContextVar[str | None] = ContextVar("other_encoding", default=None)


@contextmanager
def other_encoding(name: str) -> Iterator[None]:
    """Inside, text that has no byte-order mark and is not UTF-8 is read as ``name``."""
    try:
        "a".encode(name)
    except (LookupError, ValueError):
        raise InputError(
            f"unknown encoding {name!r}. Name one such as cp1252, latin-1, gbk or shift_jis."
        ) from None
    token = OTHER_ENCODING.set(name)
    try:
        yield
    finally:
        OTHER_ENCODING.reset(token)


def read_bytes(path: Path, limit: int = MAX_BYTES) -> bytes:
    try:
        if path.stat().st_size > limit:
            raise InputError(f"{path}: is over {limit >> 20} MiB. Check the path, or split it.")
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Check the path.") from None


def _is_utf8(data: bytes) -> bool:
    """UTF-16 without a mark, and ISO 2022, would decode too, but hold NUL or escape bytes."""
    try:
        data.decode()
    except UnicodeDecodeError:
        return False
    return b"\0" not in data and b"\x1b" not in data


def _encoding(data: bytes) -> str:
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    other = OTHER_ENCODING.get()
    if other is None or data.startswith(codecs.BOM_UTF8) or _is_utf8(data):
        return "utf-8"
    return other


def decode_text(data: bytes, source: Path) -> str:
    """Decode UTF-8, or whatever a byte-order mark declares, with every line end as LF."""
    encoding = _encoding(data)
    try:
        text = data.decode(encoding).removeprefix("\ufeff")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"{source}:{line}: byte 0x{error.object[error.start]:02x} is not valid "
            f"{encoding.upper()}. Save the file as UTF-8, or name its encoding, as in "
            "--encoding cp1252."
        ) from None
    if "\0" in text:
        raise InputError(
            f"{source}: holds NUL bytes, so it is binary, or UTF-16 without a byte-order mark. "
            "Save the file as UTF-8, or pass --encoding utf-16-le."
        )
    return text.replace("\r\n", "\n").replace("\r", "\n").removesuffix("\x1a")


def read_text(path: Path) -> str:
    return decode_text(read_bytes(path), path)


def numbered_lines(text: str) -> Iterator[tuple[int, str]]:
    """The stripped non-blank lines, each with its line number."""
    for number, line in enumerate(text.split("\n"), start=1):
        if stripped := line.strip():
            yield number, stripped


class _Loader(yaml.SafeLoader):
    """PyYAML would let the second of two equal keys win without a word."""

    def compose_node(self, parent: Any, index: Any) -> Any:
        # A few nested aliases can stand for billions of values.
        if self.check_event(yaml.AliasEvent):
            event, problem = self.peek_event(), "aliases are not supported; write the value out"
            raise yaml.MarkedYAMLError(problem=problem, problem_mark=event.start_mark)
        return super().compose_node(parent, index)

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        keys = [key.value for key, _ in node.value]
        for index, (key, _) in enumerate(node.value):
            if key.value in keys[:index]:
                problem = f"{key.value!r} occurs twice"
                raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
        return super().construct_mapping(node, deep)


def parse_yaml(text: str, path: Path, may_have_aliases: bool = False) -> Any:
    """PyYAML writes aliases unasked, so manifests need them."""
    try:
        return yaml.load(text.expandtabs(2), yaml.SafeLoader if may_have_aliases else _Loader)
    except (ValueError, RecursionError) as error:  # A date such as 2020-13-45, or deep nesting.
        raise InputError(f"{path}: not valid YAML ({error}). Correct the file.") from None
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        where = f"{path}:{mark.line + 1}" if mark else str(path)
        problem = getattr(error, "problem", error)
        raise InputError(f"{where}: not valid YAML ({problem}). Correct the file.") from None


def read_yaml(path: Path) -> dict[str, Any]:
    """Read a YAML file that holds one mapping."""
    data = parse_yaml(decode_text(read_bytes(path, _MAX_YAML_BYTES), path), path)
    if not isinstance(data, dict):
        raise InputError(f"{path}: expected lines of the form 'option: value'.")
    return data
