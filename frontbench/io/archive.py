"""Kaldi archives: per-utterance feature matrices in and out, and audio in."""

from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

import numpy as np
from kaldiio import matio

from frontbase.errors import InputError


def write_archive(path: Path, items: Iterable[tuple[str, np.ndarray]]) -> None:
    """Write float32 matrices to ``path`` (an ``.ark``), and an ``.scp`` index beside it.

    The index names the archive relative to its folder, so that the folder can be moved.
    """
    with path.open("wb") as ark, path.with_suffix(".scp").open("w", encoding="utf-8") as scp:
        for key, matrix in items:
            ark.write(f"{key} ".encode())
            scp.write(f"{key} {path.name}:{ark.tell()}\n")
            matio.write_array(ark, np.ascontiguousarray(matrix, dtype=np.float32))


def join_archives(parts: Iterable[Path], path: Path) -> None:
    """Write what the archives ``parts`` hold as one."""
    write_archive(path, (item for part in parts for item in Archive(part).items()))


def locate_audio(path: Path, offset: int) -> tuple[int, int]:
    """The start and size in bytes of the audio file that ``path:offset`` stands for."""
    if not path.is_file():
        raise InputError(f"{path}: no such archive. Check the path.")
    with path.open("rb") as ark:
        ark.seek(offset)
        head = ark.read(16)
    if head.startswith(b"RIFF"):
        start, size = offset, 8 + int.from_bytes(head[4:8], "little")
    elif head.startswith(b"AUDIO") and len(head) == 16:  # kaldiio's wrapper for any format.
        start = offset + 6 + head[5]
        size = int.from_bytes(head[6 : 6 + head[5]], "little")
    elif head.startswith(b"\0B"):
        raise InputError(f"{path}:{offset}: holds features, not audio. List the audio instead.")
    else:
        raise InputError(
            f"{path}:{offset}: no audio starts there. Write the archive's index again."
        )
    return start, max(0, min(size, path.stat().st_size - start))


class Archive(Mapping[str, np.ndarray]):
    """Reads one matrix at a time from what :func:`write_archive` wrote."""

    def __init__(self, path: Path) -> None:
        self._path = path
        lines = path.with_suffix(".scp").read_text(encoding="utf-8").splitlines()
        self._offsets = {line.split(" ")[0]: int(line.rpartition(":")[2]) for line in lines}

    def __getitem__(self, key: str) -> np.ndarray:
        with self._path.open("rb") as ark:
            ark.seek(self._offsets[key])
            return matio.read_matrix_or_vector(ark)

    def __contains__(self, key: object) -> bool:
        return key in self._offsets

    def __iter__(self) -> Iterator[str]:
        return iter(self._offsets)

    def __len__(self) -> int:
        return len(self._offsets)
