"""Safe names for files, and writing one whole or not at all."""

import re
from pathlib import Path

from frontbench.io.fingerprint import digest


def safe_name(text: str) -> str:
    """``text`` with whatever does not belong in a file name replaced."""
    return re.sub(r"[^\w.+=-]", "_", text).lstrip(".+=-")


def file_name(utterance: str) -> str:
    """Distinct for distinct ids, however odd their characters."""
    name = safe_name(utterance)
    return f"{name}.wav" if name == utterance else f"{name}-{digest(utterance)[:8]}.wav"


def write_atomically(path: Path, data: bytes) -> None:
    partial = path.with_name(f".{path.name}.partial")
    partial.write_bytes(data)
    partial.replace(path)
