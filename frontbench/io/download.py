"""Fetching public corpora, and unpacking them without trusting the archive."""

import logging
import shutil
import tarfile
import tempfile
import zipfile
import zlib
from collections.abc import Sequence
from pathlib import Path, PurePosixPath

from frontbase.download import DownloadError, download, mismatch
from frontbase.errors import InputError

log = logging.getLogger(__name__)


def fetch(
    urls: Sequence[str], destination: Path, checksum: str | None = None, mirror: str | None = None
) -> None:
    """Download the first of ``urls`` that works, unless ``destination`` already exists.

    Args:
        checksum: The published one, as in ``sha256:0f3a...``. A public address that serves
            anything else is passed over. The user's own copy may be repacked, so gets a warning.
        mirror: A site that has the file under the same name, to be asked in place of ``urls``.
    """
    if destination.exists() or mirror:
        if not destination.exists():
            _fetch_first([f"{mirror}/{destination.name}"], destination, checksum=None)
        if problem := mismatch(destination, checksum):
            log.warning("%s is used, but %s. Results may differ", destination, problem)
    else:
        _fetch_first(urls, destination, checksum)


def fetch_folder(
    urls: Sequence[str],
    top_folder: str,
    destination: Path,
    *,
    title: str,
    remedy: str,
    checksum: str | None = None,
    mirror: str | None = None,
) -> None:
    """Create ``destination`` from an archive's ``top_folder``, unless it exists.

    The archive is kept beside it, and one that is already there is used.

    Args:
        title, remedy: For the error: what the archive holds, and what the user can do instead.
    """
    if destination.exists():
        return
    archive = destination.parent / urls[0].rpartition("/")[2]
    try:
        fetch(urls, archive, checksum, mirror)
    except InputError as error:
        raise InputError(f"{title} could not be downloaded. {error}, or {remedy}.") from None
    unpack(archive, top_folder, destination)


def _fetch_first(urls: Sequence[str], destination: Path, checksum: str | None) -> None:
    failures = []
    for url in urls:
        log.info("downloading %s", url)
        try:
            return download(url, destination, checksum)
        except DownloadError as error:
            failures.append(f"{url} ({error})")
    raise InputError(f"Fetch {' or '.join(failures)} and save it as {destination.absolute()}")


def unpack(archive: Path, top_folder: str, destination: Path) -> None:
    """Make ``destination`` a copy of a tar or zip archive's ``top_folder``, whole or not at all."""
    with tempfile.TemporaryDirectory(dir=destination.parent, prefix=".unpack-") as scratch:
        try:
            if archive.suffix == ".zip":
                with zipfile.ZipFile(archive) as zipped:
                    zipped.extractall(scratch)  # It writes no link, and nothing outside.
            else:
                with tarfile.open(archive) as tar:
                    for member in tar:
                        _extract(tar, member, Path(scratch))
        except (tarfile.TarError, zipfile.BadZipFile, EOFError, zlib.error) as error:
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
