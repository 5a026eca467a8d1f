"""Short hashes that change when a value or a file does."""

import hashlib
import inspect
import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from frontends.importing import imported


def digest(value: Any) -> str:
    """A short hash of bytes, or of anything that JSON can hold."""
    data = value if isinstance(value, bytes) else json.dumps(value, sort_keys=True).encode()
    return hashlib.sha256(data).hexdigest()[:20]


def stamp_files(paths: Iterable[Path]) -> str:
    """A hash of the names, sizes and modification times of files too large to read twice."""
    stamps = []
    for path in paths:
        status = path.stat() if path.exists() else None
        stamps.append([str(path.resolve()), status and [status.st_size, status.st_mtime_ns]])
    return digest(stamps)


def stamp_function(path: str) -> str:
    """A hash of the text of the module that defines ``module:function``."""
    file = getattr(inspect.getmodule(imported(path)), "__file__", None)
    return digest(Path(file).read_bytes() if file else path)
