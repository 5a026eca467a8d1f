"""Finding files, naming them safely, and writing one whole or not at all."""

import os
import re
import unicodedata
from pathlib import Path

from frontbench.io.fingerprint import digest


def safe_name(text: str) -> str:
    """``text`` with whatever does not belong in a file name replaced."""
    return re.sub(r"[^\w.+=-]", "_", text).lstrip(".+=-")


def file_name(utterance: str) -> str:
    """Distinct for distinct ids, however odd their characters."""
    name = safe_name(utterance)
    return f"{name}.wav" if name == utterance else f"{name}-{digest(utterance)[:8]}.wav"


def path_key(path: Path | str) -> str:
    """Alike for the spellings of one path. macOS decomposes the accents in file names."""
    return unicodedata.normalize("NFC", os.path.normpath(path))


def find_file(value: str, *folders: Path) -> Path:
    """In the first of ``folders`` that has it, perhaps written as on Windows; else in the first."""
    for spelling in dict.fromkeys([value, value.replace("\\", "/")]):
        for folder in folders:
            if exists(folder / spelling):
                return (folder / spelling).absolute()
    return (folders[0] / value).absolute()


def exists(path: Path) -> bool:
    return can_stat(path) and path.exists()


def can_stat(path: Path) -> bool:
    """Not if the name is too long, as when a transcript stands in a path's place, or holds NUL."""
    try:
        path.stat()
    except (FileNotFoundError, NotADirectoryError):
        return True
    except (OSError, ValueError):
        return False
    return True


def write_atomically(path: Path, data: bytes) -> None:
    partial = path.with_name(f".{path.name}.partial")
    partial.write_bytes(data)
    partial.replace(path)
