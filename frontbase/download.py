"""Downloading one file, whole and with the published digest, or not at all."""

import hashlib
import http.client
import shutil
import tempfile
import urllib.request
from pathlib import Path

from tqdm import tqdm

_TIMEOUT_SECONDS = 20


class DownloadError(Exception):
    """The message is the reason alone."""


def download(url: str, destination: Path, checksum: str | None) -> None:
    """``checksum`` is as in ``sha256:0f3a...``. Several processes may fetch one file at once."""
    destination.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=destination.parent, prefix=".download-") as scratch:
        partial = Path(scratch, destination.name)
        try:
            _transfer(url, partial)
        except (OSError, ValueError, http.client.HTTPException) as error:
            raise DownloadError(getattr(error, "reason", error)) from None
        if problem := mismatch(partial, checksum):
            raise DownloadError(problem)
        partial.replace(destination)


def mismatch(path: Path, checksum: str | None) -> str | None:
    """How the file differs from ``checksum``, if it does."""
    if checksum is None:
        return None
    algorithm, _, expected = checksum.partition(":")
    with path.open("rb") as file:
        found = hashlib.file_digest(file, algorithm).hexdigest()
    return (
        None if found == expected else f"its {algorithm} is {found}, not the published {expected}"
    )


def _transfer(url: str, path: Path) -> None:
    with urllib.request.urlopen(url, timeout=_TIMEOUT_SECONDS) as response:
        if response.headers.get_content_type() == "text/html":
            raise OSError("the server sent a web page instead of the file")
        expected = int(response.headers.get("Content-Length", 0))
        with (
            path.open("wb") as file,
            tqdm.wrapattr(response, "read", total=expected, disable=None, leave=False) as body,
        ):
            shutil.copyfileobj(body, file)
    if path.stat().st_size < max(expected, 1):
        raise OSError("the transfer was cut short")
