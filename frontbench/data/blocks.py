"""An utterance's audio in blocks, so that hours of it need little memory."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from lhotse import MonoCut, MultiCut

from frontbase.errors import InputError
from frontbench.data.entries import Entry, Microphones, read_source
from frontbench.io import spool
from frontbench.io.spool import Block, read_blocks


def entry_blocks(entry: Entry) -> Iterator[Block]:
    """Files come in blocks. A command's or a mixture's audio can only be had whole."""
    entry = _as_files(entry) or entry
    if not entry.is_in_files:
        yield entry.load()
        return
    count, length, rate = entry.source_shape()
    picked, span = entry.picked(count), entry.span(length, rate)
    if isinstance(entry.source, Path):
        blocks = read_blocks(entry.source, None if span == slice(0, length) else span)
    else:
        assert isinstance(entry.source, Microphones)
        starts = range(span.start, span.stop, spool.BLOCK)
        spans = (slice(start, min(start + spool.BLOCK, span.stop)) for start in starts)
        blocks = (read_source(entry.source, own) for own in spans)
    yield from ((samples[picked], rate) for samples, _ in blocks)


def _as_files(entry: Entry) -> Entry | None:
    """The same audio without Lhotse, if it is a cut's plain files and they are as it says."""
    cut = entry.source
    if not isinstance(cut, MonoCut | MultiCut) or cut.recording.transforms:
        return None
    sources = cut.recording.sources
    if any(source.type != "file" for source in sources):
        return None
    files = tuple(Path(source.source) for source in sources)
    numbers = [number for source in sources for number in source.channels]
    wanted = cut.channel if isinstance(cut, MultiCut) else [cut.channel]
    plain = replace(
        entry,
        source=files[0] if len(files) == 1 else Microphones(files),
        start=cut.start,
        end=(round(cut.start * cut.sampling_rate) + cut.num_samples) / cut.sampling_rate,
        channels=tuple(index for index, number in enumerate(numbers) if number in wanted),
    )
    try:
        claimed = len(numbers), cut.recording.num_samples, cut.sampling_rate
        is_same = plain.source_shape() == claimed and plain.shape()[1] == cut.num_samples
    except InputError:  # Lhotse may still read it, or else says why not.
        return None
    return plain if is_same and set(wanted) <= set(numbers) else None
