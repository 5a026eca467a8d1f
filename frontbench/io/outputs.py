"""Writing one file at a path that the user chose, never over a file of theirs.

A command may replace only a file that it wrote, and that nobody has changed since. It knows one by
a mark, which holds the command's name and the file's digest. The mark is an extended attribute or,
where the file system has none, a hidden file beside it.
"""

import errno
import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from frontbase.errors import InputError
from frontbench.io.fingerprint import digest, digest_file

_ATTRIBUTE = "user.frontbench"
#: A disk with less room than this counts as full.
_FULL_BYTES = 2**16


def check_file(path: Path, command: str, inputs: Iterable[Path] = ()) -> None:
    """Refuse, before any work, a ``path`` that ``command`` cannot write without loss."""
    if not path.resolve().parent.is_dir():
        raise InputError(f"{path.parent}: is no folder. Create it, or choose another.")
    if not path.exists():
        return
    if not path.is_file():
        raise InputError(f"{path}: is not an ordinary file. Give the name of one.")
    if any(own.exists() and own.samefile(path) for own in inputs):
        raise InputError(f"{path}: is also the input, which would be lost. Choose another name.")
    if not is_written_by(path, command):
        raise InputError(
            f"{path}: exists, and is not as 'frontbench {command}' wrote it. Move it away or "
            "delete it, or choose another name."
        )


def is_written_by(path: Path, command: str) -> bool:
    """Whether a file exists, and is as :func:`replacing` left it."""
    return path.is_file() and _stored_mark(path.resolve()) == _mark(path, command)


@contextmanager
def replacing(path: Path, command: str, inputs: Iterable[Path] = ()) -> Iterator[Path]:
    """A hidden path with the same ending, whose file becomes ``path`` if the block succeeds."""
    check_file(path, command, inputs)
    target = path.resolve()
    partial = target.with_name(f".{digest(os.fsencode(target.name))}-{os.getpid()}{path.suffix}")
    try:
        with naming_full_disk(target):
            yield partial
            check_file(path, command)
            mark = _mark(partial, command)
            try:
                os.setxattr(partial, _ATTRIBUTE, mark)
            except (AttributeError, OSError):
                _beside(target).write_bytes(mark)
            partial.replace(target)
    finally:
        partial.unlink(missing_ok=True)


def _mark(path: Path, command: str) -> bytes:
    return f"{command} {digest_file(path)}".encode()


def _stored_mark(path: Path) -> bytes | None:
    with suppress(AttributeError, OSError):
        return os.getxattr(path, _ATTRIBUTE)
    with suppress(OSError):
        return _beside(path).read_bytes()
    return None


def _beside(path: Path) -> Path:
    return path.with_name(f".{path.name}.frontbench")


@contextmanager
def naming_full_disk(path: Path) -> Iterator[None]:
    """Report a failure to write ``path`` as a full disk if it is one. Libraries seldom say so."""
    try:
        yield
    except Exception as error:
        if getattr(error, "errno", None) in (errno.EDQUOT, errno.EFBIG, errno.ENOSPC):
            raise OSError(error.errno, error.strerror, str(path)) from None  # type: ignore[attr-defined]
        existing = next(own for own in (path, *path.absolute().parents) if own.exists())
        disk = shutil.disk_usage(existing)
        if disk.total and disk.free < _FULL_BYTES and os.access(existing, os.W_OK):
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC), str(path)) from None
        raise
