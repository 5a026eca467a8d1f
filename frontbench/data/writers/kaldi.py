"""Writing extracted features, or new audio, as a Kaldi data directory."""

import logging
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import kaldiio
import numpy as np

from frontbase.errors import some
from frontbench.data.entries import Command, Entry, Packed
from frontbench.data.readers.kaldi import DERIVED
from frontbench.data.readers.manifests import transcript
from frontbench.data.writers.export import Extracted, write_lines
from frontbench.data.writers.mixtures import warn_of_pooling, with_mixture
from frontbench.io import audio
from frontbench.io.paths import check_listable, file_name, fits_scp, is_one_line, one_word

log = logging.getLogger(__name__)

#: Each id's utterance and speaker names.
Names = Mapping[str, tuple[str, str]]


def kaldi_names(entries: Sequence[Entry]) -> Names:
    """Names such that utterances and speakers sort alike, as Kaldi needs.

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
    check_listable(data.home, in_scp=True)
    names = kaldi_names(data.entries)
    write_kaldi_features(data.entries, data.features, data.frame_shift, folder, data.home)
    _write_audio(data, names, folder)
    _write_utterances(data.entries, names, data.durations, folder)
    warn_of_pooling(data.entries, data.home, "To keep them apart, give each its own speaker id")


def write_kaldi_audio(
    entries: Sequence[Entry],
    files: Mapping[str, Path],
    durations: Mapping[str, float],
    folder: Path,
) -> None:
    """A directory without features, in which each utterance has a new file; both are by id."""
    for parent in {file.parent for file in files.values()}:
        check_listable(parent, in_scp=True)
    names = kaldi_names(entries)
    _write_table(folder / "wav.scp", {names[key][0]: files[key] for key in names})
    _write_utterances(entries, names, durations, folder)


def _write_utterances(
    entries: Sequence[Entry], names: Names, durations: Mapping[str, float], folder: Path
) -> None:
    _write_text(entries, names, folder)
    _write_fields(entries, names, folder)
    utterances: dict[str, list[str]] = {}
    for name, speaker in sorted(names.values()):
        utterances.setdefault(speaker, []).append(name)
    _write_table(folder / "utt2spk", dict(names.values()))
    _write_table(folder / "spk2utt", {key: " ".join(own) for key, own in utterances.items()})
    _write_table(folder / "utt2dur", {names[key][0]: durations[key] for key in names})
    if any(names[key][0] != key for key in names):
        log.info(
            "renamed the utterances so that they sort by speaker; utt2original has the old ids"
        )
        _write_table(folder / "utt2original", {names[key][0]: key for key in names})


def _write_table(path: Path, values: Mapping[str, object]) -> None:
    """Python sorts by code point, which for UTF-8 is the order of the C locale."""
    write_lines(path, (f"{key} {values[key]}".rstrip() for key in sorted(values)))


def write_kaldi_features(
    entries: Sequence[Entry],
    features: Mapping[str, np.ndarray],
    frame_shift: float,
    folder: Path,
    home: Path,
) -> None:
    """``features`` by id, and each speaker's statistics, in a ``folder`` that becomes ``home``."""
    names = kaldi_names(entries)
    cmvn: dict[str, np.ndarray] = {}
    lengths = {}

    def matrices() -> Iterable[tuple[str, np.ndarray]]:
        for key in sorted(names, key=names.__getitem__):
            name, speaker = names[key]
            matrix = features[key]
            sums = [
                [*matrix.sum(0, float), len(matrix)],
                [*np.square(matrix, dtype=float).sum(0), 0],
            ]
            cmvn[speaker] = cmvn.get(speaker, 0) + np.array(sums)
            lengths[name] = len(matrix)
            yield name, matrix

    _write_ark("feats", matrices(), folder, home)
    _write_ark("cmvn", cmvn.items(), folder, home)
    _write_table(folder / "utt2num_frames", lengths)
    write_lines(folder / "frame_shift", [str(frame_shift)])


def _write_ark(
    name: str, items: Iterable[tuple[str, np.ndarray]], folder: Path, home: Path
) -> None:
    lines = []
    with (folder / f"{name}.ark").open("wb") as ark:
        for key, matrix in items:
            lines.append(f"{key} {home / name}.ark:{ark.tell() + len(key.encode()) + 1}")
            kaldiio.save_ark(ark, {key: matrix})
    write_lines(folder / f"{name}.scp", lines)


def _listed_audio(entry: Entry, data: Extracted) -> str | None:
    """The entry's line of wav.scp, unless that cannot name just what was used."""
    if not isinstance(entry.source, Path | Command | Packed):
        return None
    if data.shape(entry)[0] > 1 and (entry.channels or data.channel is not None):
        return None
    source = entry.source.command if isinstance(entry.source, Packed) else entry.source
    if isinstance(source, Command):
        return f"{source.text} |" if is_one_line(source.text) else None
    return str(source) if fits_scp(source) else None


def _stored_audio(entry: Entry, data: Extracted, folder: Path) -> str:
    file = Path("wav", file_name(entry.id))
    (folder / "wav").mkdir(exist_ok=True)
    samples, rate = entry.load(channel=data.channel)
    audio.write_audio(folder / file, samples, rate, subtype="PCM_16")
    return str(data.home / file)


def _write_audio(data: Extracted, names: Names, folder: Path) -> None:
    """What wav.scp cannot name is written out: a channel, a mixture, or a file with an odd name."""
    places, starts, recordings, is_segmented = {}, {}, {}, False
    for entry in data.entries:
        name = names[entry.id][0]
        if listed := _listed_audio(entry, data):
            places[name], starts[name] = listed, entry.start
            recordings[name] = one_word(entry.recording_id) or name
            is_segmented |= bool(entry.start) or entry.end is not None
        else:
            places[name], starts[name] = _stored_audio(entry, data, folder), 0.0
            recordings[name] = name
    if not is_segmented:
        _write_table(folder / "wav.scp", places)
        return
    by_recording = {recordings[name]: place for name, place in places.items()}
    if any(by_recording[recordings[name]] != place for name, place in places.items()):
        recordings, by_recording = {name: name for name in places}, places
    _write_table(folder / "wav.scp", by_recording)
    segments = {
        name: f"{recordings[name]} {starts[name]} {round(starts[name] + data.durations[key], 8)}"
        for key, (name, _) in names.items()
    }
    _write_table(folder / "segments", segments)


def _write_text(entries: Sequence[Entry], names: Names, folder: Path) -> None:
    texts = {names[e.id][0]: " ".join(e.text.split()) for e in entries if e.text is not None}
    if texts:
        _write_table(folder / "text", texts)
    if texts and (lacking := [entry.id for entry in entries if entry.text is None]):
        log.warning(
            "text lacks %d utterance(s) that have no transcript, which Kaldi's fix_data_dir.sh "
            "would remove: %s",
            *(len(lacking), some(lacking)),
        )
    if shared := [entry.id for entry in entries if len(_values(entry, "speaker")) > 1]:
        log.warning(
            "utt2spk gives %d cut(s) with several speakers to the first; --format lhotse keeps "
            "them all: %s",
            *(len(shared), some(shared)),
        )


def _values(entry: Entry, field: str) -> set[object]:
    """Those that the supervisions in the entry's cut have."""
    inside = transcript(entry.cut).inside if entry.cut is not None else []
    return {getattr(said, field) for said in inside} - {None}


def _fields(entry: Entry) -> dict[str, str]:
    fields = with_mixture(entry)
    for name in ("language", "gender"):
        if len(values := _values(entry, name)) == 1:
            (fields[name],) = values
    return {
        name: " ".join(str(value).split())
        for name, value in fields.items()
        if name.isidentifier() and name not in DERIVED and len(name.encode()) < 100
    }


def _write_fields(entries: Sequence[Entry], names: Names, folder: Path) -> None:
    """Kaldi's validator wants spk2gender and utt2lang to be complete; other names it leaves be."""
    tables: dict[str, dict[str, str]] = {}
    for entry in entries:
        for field, value in _fields(entry).items():
            tables.setdefault(field, {})[names[entry.id][0]] = value
    for field, values in tables.items():
        is_complete = len(values) == len(names)
        if field == "gender" and is_complete and (genders := _by_speaker(values, names)):
            _write_table(folder / "spk2gender", genders)
        elif field == "language" and is_complete:
            _write_table(folder / "utt2lang", values)
        else:
            _write_table(folder / f"utt2{field}", values)


def _by_speaker(genders: Mapping[str, str], names: Names) -> dict[str, str] | None:
    """Only if each speaker has one, and it is one of Kaldi's two."""
    letters = {"m": "m", "male": "m", "f": "f", "female": "f"}
    pairs = {(speaker, letters.get(genders[name].lower(), "")) for name, speaker in names.values()}
    by_speaker = dict(pairs)
    return by_speaker if len(by_speaker) == len(pairs) and all(by_speaker.values()) else None
