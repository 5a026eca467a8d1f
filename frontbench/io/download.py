"""Fetching public corpora, and unpacking them without trusting the archive."""

import http.client
import logging
import shutil
import tarfile
import tempfile
import urllib.request
import zlib
from collections.abc import Sequence
from pathlib import Path, PurePosixPath

from tqdm import tqdm

from frontends.errors import InputError

log = logging.getLogger(__name__)

_TIMEOUT_SECONDS = 20


def fetch(urls: Sequence[str], destination: Path) -> None:
    """Download the first of ``urls`` that works, unless ``destination`` already exists."""
    if destination.exists():
        return
    destination.parent.mkdir(parents=True, exist_ok=True)
    partial = destination.with_name(f".{destination.name}.partial")
    failures = []
    for url in urls:
        log.info("downloading %s", url)
        try:
            _download(url, partial)
        except (OSError, ValueError, http.client.HTTPException) as error:
            failures.append(f"{url} ({getattr(error, 'reason', error)})")
            partial.unlink(missing_ok=True)
        else:
            partial.replace(destination)
            return
    raise InputError(f"Fetch {' or '.join(failures)} and save it as {destination.absolute()}")


def _download(url: str, path: Path) -> None:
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


def unpack(archive: Path, top_folder: str, destination: Path) -> None:
    """Make ``destination`` a copy of the tar archive's ``top_folder``, whole or not at all."""
    with tempfile.TemporaryDirectory(dir=destination.parent, prefix=".unpack-") as scratch:
        try:
            with tarfile.open(archive) as tar:
                for member in tar:
                    _extract(tar, member, Path(scratch))
        except (tarfile.TarError, EOFError, zlib.error) as error:
            raise InputError(f"{archive}: {error}. Delete it and fetch it again.") from None
        if not (Path(scratch) / top_folder).is_dir():
            raise InputError(f"{archive}: has no {top_folder}/. Delete it and fetch it again.")
        (Path(scratch) / top_folder).rename(destination)


def _extract(tar: tarfile.TarFile, member: tarfile.TarInfo, root: Path) -> None:
    """Copy a regular file's bytes. Links, devices, owners and modes never reach the disk."""
    name = PurePosixPath(member.name)
    if name.is_absolute() or ".." in name.parts or not (member.isfile() or member.isdir()):
        raise tarfile.TarError(f"refusing the unsafe entry {member.name!r}")
    if member.isfile() and (source := tar.extractfile(member)):
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        with (root / name).open("wb") as file:
            shutil.copyfileobj(source, file)
