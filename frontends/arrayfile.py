"""Trained parameters as versioned ``.npz`` files, which load without pickle."""

import zipfile
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from frontbase.errors import InputError, blame, check_format_version


def save_arrays(path: Path, kind: str, version: int, arrays: Mapping[str, Any]) -> None:
    """Write atomically. ``kind`` says what the file holds, and ``version`` in which layout."""
    partial = path.with_name(f".{path.name}.partial")
    try:
        with partial.open("wb") as file:
            np.savez_compressed(file, kind=kind, format_version=version, **arrays)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def load_arrays(path: Path, kind: str, version: int) -> dict[str, np.ndarray]:
    """Read what :func:`save_arrays` wrote, refusing another kind or an unknown version."""
    with blame(path):
        try:
            with path.open("rb") as file, np.lib.npyio.NpzFile(file, allow_pickle=False) as stored:
                arrays = dict(stored)
        except OSError as error:
            raise InputError(f"{error.strerror}. Check the path of the {kind}.") from None
        except (ValueError, EOFError, zipfile.BadZipFile, zlib.error):
            raise InputError(f"damaged, or not a {kind} file. Make it again.") from None
        if str(arrays.pop("kind", "")) != kind:
            raise InputError(f"not a {kind} file. Check the path.")
        check_format_version(int(arrays.pop("format_version")), version)
    return arrays
