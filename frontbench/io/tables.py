"""Kaldi's tables as streams: to and from files, standard input and output, and commands."""

import io
import select
import struct
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import IO

import numpy as np
from kaldiio import matio

from frontbase.errors import InputError
from frontbench.io import outputs, pipes
from frontbench.io.containers import Extent
from frontbench.io.specifiers import STANDARD, ReadSpecifier, WriteSpecifier

_MAX_KEY_BYTES = 4096
#: Kaldi's default: a byte a value, or two for a matrix of up to eight rows.
_AUTOMATIC_COMPRESSION = 1


@contextmanager
def reading(specifier: ReadSpecifier) -> Iterator[IO[bytes]]:
    """A command that fails is an error, as what it printed may be incomplete."""
    if specifier.file:
        if not specifier.file.exists():
            raise InputError(f"{specifier.file}: no such file. Check the path.")
        if specifier.file.is_dir():
            raise InputError(f"{specifier.file}: is a folder. Give it without 'scp:' or 'ark:'.")
        with specifier.file.open("rb") as file:
            yield file
    elif specifier.place == STANDARD:
        if sys.stdin.isatty():
            raise InputError("standard input: is a terminal. Pipe a table in, or name a file.")
        yield sys.stdin.buffer
    else:
        command = specifier.place.removesuffix("|").strip()
        with subprocess.Popen(command, shell=True, stdout=subprocess.PIPE) as process:
            assert process.stdout
            yield process.stdout
        if process.returncode:
            raise _failure(command, f"ended with status {process.returncode}")


def _failure(command: str, cause: str) -> InputError:
    return InputError(f"the command {command!r} {cause}. Try it in a shell.")


def wave_files(archive: IO[bytes]) -> Iterator[tuple[str, bytes]]:
    """Each key and WAV file of an archive such as ``wav-copy`` and ``extract-segments`` write."""
    while key := _next_key(archive):
        head = archive.read(8)
        if head.startswith((b"\0B", b" [", b"[")):
            raise InputError("holds features, not audio. Give the audio, as in scp:wav.scp.")
        if len(head) < 8 or not head.startswith(b"RIFF"):
            raise InputError(
                f"no WAV file follows the key {key[:40]!r}. Give an archive of audio, or scp: for "
                "a list such as wav.scp."
            )
        (size,) = struct.unpack("<I", head[4:])
        if not size or Extent(0, size, 0, "<I").is_unknown:
            raise InputError(
                f"the WAV header of {key!r} states no length, so the next key cannot be found. "
                "List the audio in an scp file."
            )
        body = archive.read(size)
        if len(body) < size:
            raise InputError(f"ends in the middle of {key!r}. Check what wrote it.")
        yield key, head + body


def _next_key(archive: IO[bytes]) -> str:
    """Empty at the end of the archive."""
    key = b""
    while len(key) < _MAX_KEY_BYTES and (byte := archive.read(1)):
        if byte not in b" \t\r\n\0":
            key += byte
        elif key:
            break
    return key.decode(errors="surrogateescape")


class TableWriter:
    """Passes each item on as soon as it is given."""

    def __init__(
        self, specifier: WriteSpecifier, archive: IO[bytes], index: IO[bytes] | None
    ) -> None:
        self._specifier = specifier
        self._archive = archive
        self._index = index
        self._offset = 0

    def write(self, key: str, item: bytes) -> None:
        head = f"{key} ".encode(errors="surrogateescape")
        self._archive.write(head + item)
        self._archive.flush()
        if self._index:
            place = f"{self._specifier.archive}:{self._offset + len(head)}\n"
            self._index.write(head + place.encode(errors="surrogateescape"))
            self._index.flush()
        self._offset += len(head) + len(item)

    def write_matrix(self, key: str, matrix: np.ndarray, compress: bool = False) -> None:
        """As float32. Text has the digits that restore it exactly, and is never compressed."""
        item, matrix = io.BytesIO(), np.ascontiguousarray(matrix, dtype=np.float32)
        if self._specifier.is_text:
            matio.write_array_ascii(item, matrix, digit=".9g")
        else:
            method = _AUTOMATIC_COMPRESSION if compress else None
            matio.write_array(item, matrix, compression_method=method)
        self.write(key, item.getvalue())

    def write_number(self, key: str, number: float) -> None:
        """As int32 or as double, by its type."""
        if self._specifier.is_text:
            self.write(key, f"{number}\n".encode())
        else:
            value = struct.pack("<i" if isinstance(number, int) else "<d", number)
            self.write(key, b"\0B" + bytes([len(value)]) + value)


@contextmanager
def writing(
    specifiers: Sequence[WriteSpecifier], command: str, inputs: Sequence[Path]
) -> Iterator[list[TableWriter]]:
    """A writer for each. Files appear only if the block succeeds, and never over the user's.

    Inside, whatever is printed goes to standard error.
    """
    _check_places(specifiers)
    with ExitStack() as stack:
        stdout = stack.enter_context(pipes.reserved_stdout())

        def opened(place: str) -> IO[bytes]:
            return stack.enter_context(_output(place, stdout, command, inputs))

        writers = []
        for specifier in specifiers:
            # An index is opened first, and so is finished after its archive.
            index = opened(specifier.index) if specifier.index else None
            writers.append(TableWriter(specifier, opened(specifier.archive), index))
        yield writers


def _check_places(specifiers: Sequence[WriteSpecifier]) -> None:
    places = [place for own in specifiers for place in own.places if place != "/dev/null"]
    if repeated := [place for place in places if places.count(place) > 1]:
        raise InputError(f"two tables would be written to {repeated[0]!r}. Give each its own.")
    is_binary = any(own.archive == STANDARD and not own.is_text for own in specifiers)
    if is_binary and sys.stdout.isatty():
        raise InputError(
            "will not write a binary archive to a terminal. Pipe it on, or use ark,t:-."
        )


@contextmanager
def _output(
    place: str, stdout: IO[bytes], command: str, inputs: Sequence[Path]
) -> Iterator[IO[bytes]]:
    path = Path(place)
    if place == STANDARD:
        yield stdout
    elif place.startswith("|"):
        with _into_command(place[1:].strip(), stdout) as pipe:
            yield pipe
    elif path.is_fifo() or path.is_char_device():
        with path.open("wb") as file:
            yield file
    else:
        with outputs.replacing(path, command, inputs) as partial, partial.open("wb") as file:
            yield file


@contextmanager
def _into_command(command: str, stdout: IO[bytes]) -> Iterator[IO[bytes]]:
    process = subprocess.Popen(command, shell=True, stdin=subprocess.PIPE, stdout=stdout)
    assert process.stdin
    try:
        yield process.stdin
    except BrokenPipeError:
        if not _has_reader(process.stdin):  # Or else it was another output's pipe.
            cause = f"stopped reading, and ended with status {process.wait()}"
            raise _failure(command, cause) from None
        raise
    finally:
        with suppress(BrokenPipeError):
            process.stdin.close()
        process.wait()
    if process.returncode:
        raise _failure(command, f"ended with status {process.returncode}")


def _has_reader(pipe: IO[bytes]) -> bool:
    poll = select.poll()
    poll.register(pipe, select.POLLERR)
    return not poll.poll(0)
