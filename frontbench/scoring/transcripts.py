"""References and hypotheses that were written anywhere, and matching their utterances."""

import re
import sys
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate
from pathlib import Path, PureWindowsPath
from typing import Any, NamedTuple

from frontbase.errors import InputError
from frontbase.textfile import decode_text, numbered_lines, read_text
from frontbench.data.problems import Problems
from frontbench.data.readers import jsonfile, subtitles, tables

_IDS = (
    "id", "utt_id", "utterance_id", "utterance", "utt", "key", "cut_id", "segment_id",
    *tables.AUDIO_NAMES,
)  # fmt: skip
_EITHER = ("text", "transcript", "transcription", "sentence", "words")
_REFERENCES = ("reference", "ref", "ground_truth", "truth", "target", *_EITHER)
_HYPOTHESES = ("hypothesis", "hyp", "pred_text", "prediction", "pred", "predicted", *_EITHER)
_SPEAKERS = ("speaker", "speaker_id", "spk", "spk_id", "client_id")
_NUMBER = r"(\d*\.?\d+(?:e-?\d+)?)"
#: Sphinx puts a score after the id.
_TRN = re.compile(r"(.*)\(([^()\s]+)(?: -?\d+)?\)")
_CTM = re.compile(rf"(\S+)\s+(\S+)\s+{_NUMBER}\s+{_NUMBER}\s+(\S+)(?:\s+(?:{_NUMBER}|NA)\b.*)?")
_CHANNELS = {"A": "1", "B": "2"}


class Segment(NamedTuple):
    """An utterance or, in CTM, a word. Only timed formats have the last four fields.

    Attributes:
        where: The file and line.
    """

    id: str
    text: str
    where: str
    speaker: str | None = None
    recording: str | None = None
    channel: str | None = None
    start: float = 0.0
    end: float = 0.0


class Transcripts(NamedTuple):
    """What a file or folder holds. ``are_words`` says that its segments are CTM's words."""

    path: Path
    segments: list[Segment]
    are_words: bool = False


def read_transcripts(path: Path, is_reference: bool, has_ids: bool = True) -> Transcripts:
    """The format goes by the suffix or, failing that, by the form of the lines.

    Args:
        is_reference: Which text to take from a table that has both.
        has_ids: If not, each line is an utterance, and its number is its id.
    """
    problems, suffix = Problems(), Path(path.name.lower().removesuffix(".gz")).suffix
    columns: tables.Columns = {
        "text": _REFERENCES if is_reference else _HYPOTHESES,
        "id": _IDS,
        "speaker": _SPEAKERS,
        "offset": ("offset", "start"),
    }
    are_words = False
    if not has_ids:
        lines = _text(path).removesuffix("\n").split("\n")
        segments = [Segment(f"line-{n}", own, f"{path}:{n}") for n, own in enumerate(lines, 1)]
    elif path.is_dir():
        segments = _folder(path, problems)
    elif suffix in subtitles.SUFFIXES:
        segments = [
            Segment(c.id, c.text, c.where, c.speaker, c.recording, c.channel, c.start, c.end)
            for c in subtitles.read_cues(path, problems)
        ]
    elif suffix in (".json", ".jsonl", ".ndjson"):
        segments = _objects(path, columns, problems)
    else:
        segments, are_words = _lines(path, suffix, columns, problems)
    if not are_words:
        problems += _repeated(segments)
    problems.refuse()
    if not segments:
        raise InputError(f"{path}: holds no transcripts. Check the path.")
    return Transcripts(path, segments, are_words)


def read_mapping(path: Path) -> dict[str, str]:
    """A file of Kaldi's, such as ``utt2spk``."""
    return {own.id: own.text for own in _kaldi(list(numbered_lines(read_text(path))), path)}


def _text(path: Path) -> str:
    return decode_text(sys.stdin.buffer.read(), path) if str(path) == "-" else read_text(path)


def _lines(
    path: Path, suffix: str, columns: tables.Columns, problems: Problems
) -> tuple[list[Segment], bool]:
    lines = [(n, line) for n, line in numbered_lines(_text(path)) if not line.startswith(";;")]
    if not lines:
        return [], False
    header = {tables.column_name(cell.strip('" ')) for cell in re.split("[\t,;|]", lines[0][1])}
    has_header = all(header.intersection(columns[name]) for name in ("id", "text"))
    if lines[0][1].startswith('{"') and path.is_file():
        return _objects(path, columns, problems), False
    if suffix == ".csv" or (has_header and path.is_file()):
        rows = list(tables.read_rows(path, columns, problems))
        return _records(rows, problems), False
    if suffix == ".ctm" or all(_is_timed_word(line) for _, line in lines):
        return list(_ctm(lines, path, problems)), True
    if suffix == ".trn" or all(_TRN.fullmatch(line) for _, line in lines):
        return list(_trn(lines, path, problems)), False
    return _kaldi(lines, path), False


def _is_timed_word(line: str) -> bool:
    """An id and four spoken digits have the same form, but no fractions."""
    match = _CTM.fullmatch(line)
    return match is not None and "." in match[3] and "." in match[4]


def _kaldi(lines: Sequence[tuple[int, str]], path: Path) -> list[Segment]:
    fields = ((number, line.split()) for number, line in lines)
    return [Segment(key, " ".join(words), f"{path}:{n}") for n, (key, *words) in fields]


def _trn(lines: Sequence[tuple[int, str]], path: Path, problems: Problems) -> Iterator[Segment]:
    for number, line in lines:
        if match := _TRN.fullmatch(line):
            yield Segment(match[2], match[1].strip(), f"{path}:{number}")
        else:
            problems.append(f"{path}:{number}: expected 'words (id)'. Correct it.")


def _ctm(lines: Sequence[tuple[int, str]], path: Path, problems: Problems) -> Iterator[Segment]:
    for number, line in lines:
        if match := _CTM.match(line):
            recording, channel, start, duration, word, _ = match.groups()
            span = float(start), float(start) + float(duration)
            yield Segment(recording, word, f"{path}:{number}", None, recording, channel, *span)
        else:
            problems.append(
                f"{path}:{number}: expected 'recording channel start duration word'. Correct it."
            )


def _folder(folder: Path, problems: Problems) -> list[Segment]:
    """A Kaldi data directory, or a text file for each utterance."""
    if not (folder / "text").is_file():
        files = sorted(f for f in folder.rglob("[!.]*") if f.suffix.lower() in (".txt", ".lab"))
        names = (file.relative_to(folder).with_suffix("") for file in files)
        return [
            Segment("-".join(name.parts), read_text(file), str(file))
            for name, file in zip(names, files, strict=True)
        ]
    speakers, times = (
        read_mapping(file) if file.is_file() else {}
        for file in (folder / "utt2spk", folder / "segments")
    )
    segments = []
    for own in _kaldi(list(numbered_lines(read_text(folder / "text"))), folder / "text"):
        own = own._replace(speaker=speakers.get(own.id))
        if own.id in times:
            try:
                recording, start, end = times[own.id].split()[:3]
                stop = float(end) if float(end) >= 0 else float("inf")
                own = own._replace(recording=recording, start=float(start), end=stop)
            except ValueError:
                problems.append(
                    f"{folder / 'segments'}: expected '{own.id} recording start end'. Correct it."
                )
        segments.append(own)
    return segments


def _objects(path: Path, columns: tables.Columns, problems: Problems) -> list[Segment]:
    items = jsonfile.read_items(path, problems)
    rows = []
    for number, item in items:
        cells = {tables.column_name(str(key)): value for key, value in _flat(item).items()}
        names = tables.named_columns([name for name in cells if cells[name] is not None], columns)
        rows.append((f"{path}:{number}", {column: cells[name] for column, name in names.items()}))
    if len(items) == 1 and "id" not in rows[0][1]:
        if "text" in rows[0][1]:  # As Whisper's command writes it.
            return [Segment(path.stem, str(rows[0][1]["text"]), str(path))]
        rows = [(str(path), {"id": key, "text": text}) for key, text in items[0][1].items()]
    return _records(rows, problems)


def _flat(item: Mapping[str, Any]) -> Mapping[str, Any]:
    """A Lhotse cut has its text in its supervisions."""
    said = item.get("supervisions")
    if not (isinstance(said, list) and said and all(isinstance(own, dict) for own in said)):
        return item
    text = " ".join(str(own.get("text") or "") for own in said)
    return {"id": item.get("id"), "text": text, "speaker": said[0].get("speaker")}


def _records(rows: Sequence[tuple[str, Mapping[str, Any]]], problems: Problems) -> list[Segment]:
    """Parts of one file are told apart by their offsets."""
    are_parts = len({str(row.get("id")) for _, row in rows}) < len(rows)
    segments = []
    for where, row in rows:
        text = row.get("text")
        if isinstance(text, list) and all(isinstance(word, str) for word in text):
            text = " ".join(text)
        if text is None or isinstance(text, list | dict):
            problems.append(f"{where}: has no text. Put it in a field called 'text'.")
        elif row.get("id", "") == "":
            problems.append(f"{where}: has no id. Put it in a field called 'id' or 'audio'.")
        else:
            key = f"{row['id']}@{row['offset']}" if are_parts and "offset" in row else row["id"]
            speaker = str(row.get("speaker", "")) or None
            segments.append(Segment("_".join(str(key).split()), str(text), where, speaker))
    return segments


def _repeated(segments: Sequence[Segment]) -> Iterator[str]:
    first: dict[str, str] = {}
    for own in segments:
        if own.id in first:
            yield (
                f"{own.where}: the id {own.id!r} is also at {first[own.id]}. Remove one or, if "
                "the lines have no ids, pass --no-ids."
            )
        first.setdefault(own.id, own.where)


def matched(
    reference: Transcripts, hypotheses: Sequence[Transcripts]
) -> tuple[list[Segment], list[dict[str, str]]]:
    """The utterances to score, and each system's text by their ids, with any others that it has.

    If some system transcribes whole recordings, or cuts them up in its own way, so do all.
    """
    said = _by_recording(reference.segments) if reference.are_words else reference.segments
    if any(_is_by_recording(own, said) for own in hypotheses):
        recordings = {own.id: own.recording or own.id for own in said}
        wholes = _by_recording(said)
        return wholes, [_whole_texts(own, recordings, wholes) for own in hypotheses]
    return said, [_texts(own, said) for own in hypotheses]


def _is_by_recording(hypotheses: Transcripts, said: Sequence[Segment]) -> bool:
    recordings = {own.recording for own in said} - {None}
    if hypotheses.are_words or not recordings:
        return False
    keys = {own.id for own in hypotheses.segments}
    if hypotheses.segments[0].recording:
        return keys != {own.id for own in said}
    stems = set(map(_stem, keys))
    return keys.isdisjoint(own.id for own in said) and not recordings.isdisjoint(keys | stems)


def _by_recording(segments: Sequence[Segment]) -> list[Segment]:
    """Each recording's text in order of time. The sides of a call stay apart."""
    groups: dict[str, dict[str | None, list[Segment]]] = defaultdict(lambda: defaultdict(list))
    for own in sorted(segments, key=lambda own: own.start):
        groups[own.recording or own.id][_channel(own)].append(own)
    return [
        parts[0]._replace(
            id=f"{recording}-{channel}" if len(channels) > 1 else recording,
            text=" ".join(own.text for own in parts if own.text.lower() != subtitles.UNSCORED),
            speaker=None,
            end=float("inf"),
        )
        for recording, channels in sorted(groups.items())
        for channel, parts in channels.items()
    ]


def _whole_texts(
    hypotheses: Transcripts, recordings: Mapping[str, str], wholes: Sequence[Segment]
) -> dict[str, str]:
    order = {key: float(place) for place, key in enumerate(recordings)}
    placed = [
        own._replace(recording=recordings[own.id], start=order[own.id])
        if own.id in recordings and not own.recording
        else own
        for own in hypotheses.segments
    ]
    return _texts(Transcripts(hypotheses.path, _by_recording(placed)), wholes)


def _texts(hypotheses: Transcripts, said: Sequence[Segment]) -> dict[str, str]:
    heard, keys = hypotheses.segments, {own.id for own in said}
    if hypotheses.are_words:
        if not {own.recording for own in said}.isdisjoint(own.recording for own in heard):
            return _placed_in_time(heard, said)
        heard = _by_recording(heard)
    if len(heard) == len(said) == 1 and (heard[0].recording or said[0].recording):
        return {said[0].id: heard[0].text}  # Subtitles take their name from their file.
    stems = {_stem(key): key for key in keys}
    are_clear = len(stems) == len(keys) and len({_stem(own.id) for own in heard}) == len(heard)
    if are_clear and keys.isdisjoint(own.id for own in heard):
        return {stems.get(_stem(own.id), own.id): own.text for own in heard}
    return {own.id: own.text for own in heard}


def _stem(key: str) -> str:
    """An id may be its audio file's path."""
    return re.sub(r"\.[a-zA-Z]\w{1,3}$", "", PureWindowsPath(key).name)


def _channel(segment: Segment) -> str | None:
    return segment.channel and _CHANNELS.get(segment.channel.upper(), segment.channel)


def _placed_in_time(words: Sequence[Segment], said: Sequence[Segment]) -> dict[str, str]:
    """As in sclite, a word goes to the first segment that ends after its middle, or the last."""
    tracks: dict[tuple[str | None, str | None], list[Segment]] = defaultdict(list)
    for own in sorted(said, key=lambda own: own.start):
        tracks[own.recording, _channel(own)].append(own)
    ends = {key: list(accumulate((own.end for own in track), max)) for key, track in tracks.items()}
    heard = {word.recording for word in words}
    found: dict[str, list[str]] = {own.id: [] for own in said if own.recording in heard}
    for word in sorted(words, key=lambda own: own.start):
        key = (word.recording, _channel(word))
        key = key if key in tracks else (word.recording, None)
        if key in tracks:
            index = bisect_left(ends[key], (word.start + word.end) / 2)
            found[tracks[key][min(index, len(ends[key]) - 1)].id].append(word.text)
        else:
            found.setdefault(f"{word.recording}-{word.channel}", []).append(word.text)
    return {key: " ".join(own) for key, own in found.items()}
