"""Enhancing one recording of any length, from a file or a pipe to a file or a pipe."""

import io
import logging
import sys
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path
from typing import BinaryIO

import numpy as np

from frontbase.errors import InputError, blame, some
from frontbench.data.blocks import entry_blocks
from frontbench.data.entries import Entry, Microphones
from frontbench.data.readers import microphones
from frontbench.io import audio, outputs, pipes
from frontbench.io.encoding import Encoding, fitted_blocks
from frontbench.io.spool import Block, Spool, read_blocks
from frontends import Enhancer
from frontends.enhancers.base import enhance_into, outputs_of

log = logging.getLogger(__name__)

#: Stands for standard input or output.
STANDARD = Path("-")

#: A file, a pipe, or an array's files.
Recording = Path | Microphones


@dataclass(frozen=True)
class _Input:
    """A recording that has been opened, and of which one block has been read."""

    name: str
    blocks: Iterator[Block]
    rate: int
    channels: int
    encoding: Encoding
    is_piped: bool


@dataclass(frozen=True)
class Enhancement:
    """What is done to each recording.

    Attributes:
        strength: None is the enhancer's own.
        channel: The one to keep; without it, all are cleaned.
    """

    enhancer: Enhancer
    strength: float | None
    channel: int | None

    @property
    def is_for_arrays(self) -> bool:
        return self.enhancer.max_channels > 1

    def recording(self, paths: Sequence[Path]) -> Recording:
        """What ``paths`` name: a file or pipe, a file for each microphone, or their folder."""
        first = paths[0]
        if len(paths) == 1 and not first.is_dir():
            if self.is_for_arrays and microphones.split_name(first.stem) and _is_mono(first):
                log.warning("%s is one microphone. Name the others too, or their folder", first)
            return first
        if not self.is_for_arrays:
            raise InputError(
                f"{some([str(path) for path in paths])}: is not one recording, so one file cannot "
                "hold it. Name a folder as INPUT and as OUTPUT, or an array's enhancer such as "
                "robust-array."
            )
        if len(paths) > 1:
            return Microphones(tuple(paths))
        arrays = microphones.arrays_in(first)
        if len(arrays) != 1:
            held = f"the arrays {some(list(arrays))}" if arrays else "no files such as a.CH1.wav"
            raise InputError(
                f"{first}: holds {held}. Name one array's files, or a folder as OUTPUT."
            )
        return next(iter(arrays.values()))

    def kept(self, count: int) -> slice:
        """Of ``count`` channels. One alone is kept whichever is asked for."""
        if self.channel is None or count == 1:
            return slice(None)
        if self.channel >= count:
            raise InputError(
                f"the audio has {count} channels. Choose one with --channel, from 0 to {count - 1}."
            )
        return slice(self.channel, self.channel + 1)

    @contextmanager
    def cleaned(self, noisy: Spool) -> Iterator[Spool]:
        """``noisy`` holds the :meth:`kept` channels, and is used up."""
        with Spool(noisy.folder, noisy.rate) as cleaned:
            count = outputs_of(self.enhancer, len(noisy.tracks))
            stores = [cleaned.add_track().store for _ in range(count)]
            enhance_into(stores, self.enhancer, noisy.tracks, noisy.rate, self.strength)
            noisy.close()
            yield cleaned

    def to_file(self, source: Recording, target: Path) -> None:
        """In the format that ``target`` ends in, and never over a file of the user's."""
        with outputs.replacing(target, "enhance", files_in(source)) as partial:
            self.write(source, partial, name=target)

    def write(self, source: Recording, target: Path, name: object) -> float:
        """As :meth:`to_file`, to a new ``target`` that messages call ``name``. Returns seconds."""
        with self._opened(source, target.parent) as given, Spool(target.parent) as noisy:
            encoding = given.encoding.for_ending(target.suffix)
            with blame(given.name):
                count = outputs_of(self.enhancer, given.channels)
            with blame(name):
                encoding.check(given.rate, count)
            with _naming(given.name):
                noisy.fill(given.blocks)
                with self.cleaned(noisy) as cleaned:
                    encoding.write(target, fitted_blocks(cleaned, encoding, name), cleaned)
                    return cleaned.length / cleaned.rate

    def to_pipe(self, source: Recording, pipe: BinaryIO) -> None:
        """As WAV. From a pipe, an enhancer that streams answers each piece as it comes."""
        with self._opened(source, None) as given, Spool(None) as noisy, _naming(given.name):
            encoding = replace(given.encoding, format="").for_ending(".wav")
            if given.is_piped and hasattr(self.enhancer, "enhance_stream"):
                form = pipes.WavFormat(given.channels, given.rate, encoding.subtype)
                pipes.write_wav(pipe, _clipped(self._streamed(given), encoding), form, None)
                return
            if given.is_piped:
                log.info(
                    "%s answers when its input has ended. For live audio, use robust-stream",
                    self.enhancer.name,
                )
            noisy.fill(given.blocks)
            with self.cleaned(noisy) as cleaned:
                form = pipes.WavFormat(len(cleaned.tracks), given.rate, encoding.subtype)
                blocks = fitted_blocks(cleaned, encoding, "the audio")
                pipes.write_wav(pipe, blocks, form, cleaned.length)

    def _streamed(self, given: _Input) -> Iterator[np.ndarray]:
        stream = self.enhancer.enhance_stream(given.rate, self.strength)  # type: ignore[attr-defined]
        for samples, _ in given.blocks:
            yield np.atleast_2d(stream.accept(samples))
        yield np.atleast_2d(stream.finish())

    @contextmanager
    def _opened(self, source: Recording, folder: Path | None) -> Iterator[_Input]:
        if isinstance(source, Microphones):
            yield self._opened_array(source)
            return
        name = "standard input" if source == STANDARD else str(source)
        with _naming(name), ExitStack() as stack:
            reader = None
            if is_pipe(source):
                reader = pipes.WavReader(stack.enter_context(_pipe(source)))
                if reader.format is None:
                    source, reader = stack.enter_context(_saved(reader, folder)), None
            blocks = reader.blocks() if reader else read_blocks(source)
            if (first := next(blocks, None)) is None:
                raise InputError("holds no samples. Check what made it.")
            kept = self.kept(len(first[0]))
            picked = ((samples[kept], rate) for samples, rate in chain([first], blocks))
            form = reader and reader.format
            encoding = Encoding(subtype=form.subtype) if form else Encoding.of(source)
            opened = _Input(name, picked, first[1], len(first[0][kept]), encoding, bool(reader))
            later = stack.pop_all()
        with later:
            yield opened

    def _opened_array(self, array: Microphones) -> _Input:
        first = files_in(array)[0]
        entry = Entry(first.stem, array, str(array))
        count, _, rate = entry.source_shape()
        kept = self.kept(count)
        blocks = ((samples[kept], rate) for samples, _ in entry_blocks(entry))
        name = f"{first} and {count - 1} more"
        return _Input(name, blocks, rate, len(range(count)[kept]), Encoding.of(first), False)


def files_in(source: Recording) -> list[Path]:
    if isinstance(source, Path):
        return [source]
    return [own for own in source.channels if isinstance(own, Path)]


def _is_mono(path: Path) -> bool:
    return path.is_file() and audio.header(path)[0] == 1


def is_pipe(source: Path) -> bool:
    return source == STANDARD or source.is_fifo() or source.is_socket()


@contextmanager
def _naming(name: str) -> Iterator[None]:
    """As ``blame``, but a message that names the file already stays as it is."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{name}: {str(error).removeprefix(f'{name}: ')}") from None


@contextmanager
def _pipe(source: Path) -> Iterator[io.BufferedIOBase]:
    if source != STANDARD:
        with source.open("rb") as file:
            yield file
    elif sys.stdin.isatty():
        raise InputError("is a terminal. Pipe audio in, or name a file.")
    else:
        yield sys.stdin.buffer  # type: ignore[misc]


@contextmanager
def _saved(reader: pipes.WavReader, folder: Path | None) -> Iterator[Path]:
    """Other formats than plain WAV are read from a file, which messages do not name."""
    with tempfile.NamedTemporaryFile(dir=folder, prefix=".") as file:
        reader.copy_to(file.file)
        file.flush()
        try:
            yield Path(file.name)
        except InputError as error:
            raise InputError(str(error).replace(f"{file.name}: ", "")) from None


def _clipped(blocks: Iterable[np.ndarray], encoding: Encoding) -> Iterator[np.ndarray]:
    """Live audio cannot be turned down as a whole."""
    count = 0
    for block in blocks:
        count += int(np.sum(np.abs(block) > 1)) if encoding.can_clip else 0
        yield encoding.rounded(block)
    if count:
        log.warning("%d sample(s) were clipped. Turn the input down, or pipe floats", count)
