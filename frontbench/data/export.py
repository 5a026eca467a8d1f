"""Writing extracted features in the forms that other toolkits read."""

import logging
import struct
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import kaldiio
import numpy as np
from lhotse import AudioSource, CutSet, Features, MonoCut, Recording, SupervisionSegment

from frontbench.data.entries import Command, Entry
from frontbench.io.paths import file_name
from frontends.errors import InputError

log = logging.getLogger(__name__)

_HTK_USER = 9


@dataclass(frozen=True)
class Extracted:
    """Features by utterance id, and what a manifest says about them.

    Attributes:
        durations: In seconds, by id.
        home: Where the folder being written will be.
    """

    entries: Sequence[Entry]
    features: Mapping[str, np.ndarray]
    durations: Mapping[str, float]
    name: str
    frame_shift: float
    sampling_rate: int
    home: Path


def _stem(entry: Entry) -> str:
    return file_name(entry.id).removesuffix(".wav")


def write_npy(data: Extracted, folder: Path) -> None:
    for entry in data.entries:
        np.save(folder / f"{_stem(entry)}.npy", data.features[entry.id])
    _write_lines(folder / "files.scp", (f"{e.id} {data.home / _stem(e)}.npy" for e in data.entries))


def write_htk(data: Extracted, folder: Path) -> None:
    for entry in data.entries:
        matrix = data.features[entry.id]
        if 4 * matrix.shape[1] >= 2**15:
            raise InputError("HTK files hold at most 8191 features a frame. Use another --format.")
        period = round(data.frame_shift * 1e7)
        header = struct.pack(">iihh", len(matrix), period, 4 * matrix.shape[1], _HTK_USER)
        (folder / f"{_stem(entry)}.htk").write_bytes(header + matrix.astype(">f4").tobytes())
    _write_lines(folder / "files.scp", (f"{e.id} {data.home / _stem(e)}.htk" for e in data.entries))


def _recording(entry: Entry, data: Extracted) -> Recording | None:
    """The audio, if a plain Lhotse recording describes what the features came from."""
    if not isinstance(entry.source, Path) or entry.start or entry.end is not None:
        return None
    channels, length, rate = replace(entry, channels=None).shape()
    if (channels, rate) != (1, data.sampling_rate):
        return None
    return Recording(
        entry.id, [AudioSource("file", [0], str(entry.source))], rate, length, length / rate
    )


def write_lhotse(data: Extracted, folder: Path) -> None:
    (folder / "feats").mkdir()
    cuts = []
    for entry in data.entries:
        matrix, duration, key = (
            data.features[entry.id],
            data.durations[entry.id],
            f"{_stem(entry)}.npy",
        )
        np.save(folder / "feats" / key, matrix)
        stored = Features(
            *(data.name, *matrix.shape, data.frame_shift, data.sampling_rate, 0, duration),
            *("numpy_files", str(data.home / "feats"), key, entry.id, 0),
        )
        said = SupervisionSegment(
            entry.id, entry.id, 0, duration, text=entry.text, speaker=entry.speaker
        )
        cuts.append(MonoCut(entry.id, 0, duration, 0, [said], stored, _recording(entry, data)))
    CutSet.from_cuts(cuts).to_file(folder / "cuts.jsonl.gz")


def kaldi_names(entries: Sequence[Entry]) -> dict[str, tuple[str, str]]:
    """Each id's utterance and speaker names, such that both sort alike, as Kaldi needs.

    Names stay as they are if they already do. Otherwise speakers are padded to one width, and
    put in front of their utterances' ids.
    """
    names = {entry.id: (entry.id, entry.speaker or entry.id) for entry in entries}
    speakers = [speaker for _, speaker in sorted(names.values())]
    if speakers == sorted(speakers):
        return names
    width, distinct = max(map(len, speakers)), set(speakers)
    padded = {speaker: speaker.ljust(width, "_") for speaker in distinct}
    if len(set(padded.values())) < len(distinct):
        padded = {speaker: f"{index:06d}" for index, speaker in enumerate(sorted(distinct))}
    return {
        key: (f"{padded[speaker]}-{key}", padded[speaker]) for key, (_, speaker) in names.items()
    }


def write_kaldi(data: Extracted, folder: Path) -> None:
    """Python sorts by code point, which for UTF-8 is the order of the C locale."""
    names = kaldi_names(data.entries)
    entries = sorted(data.entries, key=lambda entry: names[entry.id])
    utterances: dict[str, list[str]] = {}
    cmvn: dict[str, np.ndarray] = {}
    lengths = {}

    def matrices() -> Iterable[tuple[str, np.ndarray]]:
        for entry in entries:
            (name, speaker), matrix = names[entry.id], data.features[entry.id]
            utterances.setdefault(speaker, []).append(name)
            sums = [
                [*matrix.sum(0, float), len(matrix)],
                [*np.square(matrix, dtype=float).sum(0), 0],
            ]
            cmvn[speaker], lengths[entry.id] = cmvn.get(speaker, 0) + np.array(sums), len(matrix)
            yield name, matrix

    _write_ark("feats", matrices(), folder, data.home)
    _write_ark("cmvn", cmvn.items(), folder, data.home)
    _write_lines(folder / "spk2utt", (" ".join([s, *own]) for s, own in utterances.items()))
    _write_lines(folder / "frame_shift", [str(data.frame_shift)])
    columns: dict[str, Callable[[Entry], object]] = {
        "utt2spk": lambda entry: names[entry.id][1],
        "utt2num_frames": lambda entry: lengths[entry.id],
        "utt2dur": lambda entry: data.durations[entry.id],
    }
    if all(entry.text is not None for entry in entries):
        columns["text"] = lambda entry: " ".join((entry.text or "").split())
    if any(names[key][0] != key for key in names):
        log.info(
            "renamed the utterances so that they sort by speaker; utt2original has the old ids"
        )
        columns["utt2original"] = lambda entry: entry.id
    if all(isinstance(entry.source, Path | Command) for entry in entries):
        columns["wav.scp"] = lambda e: (
            f"{e.source.text} |" if isinstance(e.source, Command) else e.source
        )
        if any(entry.start or entry.end is not None or entry.channels for entry in entries):
            columns["segments"] = lambda e: " ".join(
                map(
                    str,
                    [names[e.id][0], e.start, e.start + data.durations[e.id], *(e.channels or ())],
                )
            )
    for file, value in columns.items():
        _write_lines(folder / file, (f"{names[e.id][0]} {value(e)}".rstrip() for e in entries))


def _write_ark(
    name: str, items: Iterable[tuple[str, np.ndarray]], folder: Path, home: Path
) -> None:
    lines = []
    with (folder / f"{name}.ark").open("wb") as ark:
        for key, matrix in items:
            lines.append(f"{key} {home / name}.ark:{ark.tell() + len(key.encode()) + 1}")
            kaldiio.save_ark(ark, {key: matrix})
    _write_lines(folder / f"{name}.scp", lines)


def _write_lines(path: Path, lines: Iterable[str]) -> None:
    path.write_text("".join(f"{line}\n" for line in lines), encoding="utf-8", newline="\n")


WRITERS = {"kaldi": write_kaldi, "lhotse": write_lhotse, "htk": write_htk, "npy": write_npy}
