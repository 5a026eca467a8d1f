"""Extracted features, and writing them for Lhotse, HTK and NumPy."""

import struct
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from lhotse import CutSet, Features, MonoCut, MultiCut, SupervisionSegment, fastcopy
from lhotse.cut import Cut

from frontbase.errors import InputError
from frontbench.data.entries import Entry, Microphones, Packed, Shape, read_source
from frontbench.data.readers.cuts import one_channel, to_cut
from frontbench.io import audio
from frontbench.io.fingerprint import digest
from frontbench.io.paths import check_listable, file_name, is_utf8

_HTK_USER = 9


@dataclass(frozen=True, kw_only=True)
class Extracted:
    """Features by utterance id, and what a manifest says about them.

    Attributes:
        durations: In seconds, by id.
        shapes: Of the sources, by id, as far as they are known without reading them again.
        channel: The one that the user chose, if any.
        home: Where the folder being written will be.
    """

    entries: Sequence[Entry]
    features: Mapping[str, np.ndarray]
    durations: Mapping[str, float]
    shapes: Mapping[str, Shape]
    name: str
    frame_shift: float
    sampling_rate: int
    channel: int | None
    home: Path

    def shape(self, entry: Entry) -> Shape:
        return self.shapes.get(entry.id) or entry.source_shape()


def write_lines(path: Path, lines: Iterable[str]) -> None:
    path.write_text("".join(f"{line}\n" for line in lines), encoding="utf-8", newline="\n")


def _stem(entry: Entry) -> str:
    return file_name(entry.id).removesuffix(".wav")


def write_npy(data: Extracted, folder: Path) -> None:
    for entry in data.entries:
        np.save(folder / f"{_stem(entry)}.npy", data.features[entry.id])
    _write_file_list(data, ".npy", folder)


def write_htk(data: Extracted, folder: Path) -> None:
    for entry in data.entries:
        matrix = data.features[entry.id]
        if 4 * matrix.shape[1] >= 2**15:
            raise InputError("HTK files hold at most 8191 features a frame. Use another --format.")
        period = round(data.frame_shift * 1e7)
        header = struct.pack(">iihh", len(matrix), period, 4 * matrix.shape[1], _HTK_USER)
        (folder / f"{_stem(entry)}.htk").write_bytes(header + matrix.astype(">f4").tobytes())
    _write_file_list(data, ".htk", folder)


def _write_file_list(data: Extracted, suffix: str, folder: Path) -> None:
    check_listable(data.home, in_scp=True)
    lines = (f"{entry.id} {data.home / _stem(entry)}{suffix}" for entry in data.entries)
    write_lines(folder / "files.scp", lines)


def _cut(entry: Entry, data: Extracted) -> MonoCut | MultiCut:
    """The input's cut, on the channel and at the rate that the features came from."""
    cut: Cut = to_cut(entry, data.shape(entry))
    if not isinstance(cut, MonoCut | MultiCut):
        # As in Lhotse, a mixture's features take the place of its tracks.
        said = [replace(own, recording_id=entry.id, channel=0) for own in cut.supervisions]
        custom = {**_custom_of_tracks(cut), **(getattr(cut, "custom", None) or {})}
        return MonoCut(entry.id, 0, cut.duration, 0, supervisions=said, custom=custom or None)
    if isinstance(cut, MultiCut) and data.channel is not None:
        cut = one_channel(cut, cut.channel[min(data.channel, cut.num_channels - 1)])
    cut = fastcopy(cut, id=entry.id, features=None)
    if cut.sampling_rate != data.sampling_rate:
        cut = fastcopy(cut, recording=cut.recording.resample(data.sampling_rate))
    if entry.cut is None and not cut.supervisions:
        bare = SupervisionSegment(entry.id, cut.recording_id, 0, cut.duration, cut.channel)
        cut = fastcopy(cut, supervisions=[bare])
    return cut


def _custom_of_tracks(cut: Cut) -> dict[str, object]:
    """Of two tracks with one field, the first is the speech."""
    tracks = reversed(getattr(cut, "tracks", []))
    return {
        name: value
        for track in tracks
        for name, value in (getattr(track.cut, "custom", None) or {}).items()
    }


def _with_listable_audio(entry: Entry, home: Path, folder: Path) -> Entry:
    """A manifest cannot hold a path that is not UTF-8, so that audio gets a copy."""
    source = entry.source
    place = source.command.text if isinstance(source, Packed) else str(source)
    if not isinstance(source, Path | Packed | Microphones) or is_utf8(place):
        return entry
    file = Path("audio", f"{digest(place)}.wav")
    if not (folder / file).exists():
        (folder / "audio").mkdir(exist_ok=True)
        audio.write_audio(folder / file, *read_source(source), subtype="FLOAT")
    return replace(entry, source=home / file)


def write_lhotse(data: Extracted, folder: Path) -> None:
    check_listable(data.home)
    (folder / "feats").mkdir()
    with CutSet.open_writer(folder / "cuts.jsonl.gz") as writer:
        for entry in data.entries:
            matrix, key = data.features[entry.id], f"{_stem(entry)}.npy"
            np.save(folder / "feats" / key, matrix)
            cut = _cut(_with_listable_audio(entry, data.home, folder), data)
            # Resampling rounds a length up, and Lhotse counts the frames from the duration.
            duration = data.durations[entry.id]
            stored = Features(
                type=data.name,
                num_frames=matrix.shape[0],
                num_features=matrix.shape[1],
                frame_shift=data.frame_shift,
                sampling_rate=data.sampling_rate,
                start=cut.start,
                duration=duration,
                storage_type="numpy_files",
                storage_path=str(data.home / "feats"),
                storage_key=key,
                recording_id=cut.recording.id if cut.has_recording else entry.id,
                channels=cut.channel,
            )
            writer.write(fastcopy(cut, duration=duration, features=stored))
