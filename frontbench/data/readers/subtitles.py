"""Timed transcripts of long recordings: SubRip (SRT), WebVTT and NIST's STM."""

import html
import math
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

from frontbase.errors import InputError
from frontbase.textfile import numbered_lines, read_text
from frontbench.data.problems import Problems

#: Of several beside one recording, the first is used.
SUFFIXES = (".stm", ".srt", ".vtt")
UNSCORED = "ignore_time_segment_in_scoring"

_CLOCK = r"(?:(\d{1,4}):)?(\d{1,4}):([0-5]?\d)(?:[,.](\d{1,9}))?"
#: Word processors turn the arrow's hyphens into dashes. WebVTT's settings may follow the times.
_TIMES = re.compile(rf"{_CLOCK}\s*[-\u2013\u2014]+\s*>\s*{_CLOCK}(?:\s.*)?")
_MEANT_AS_TIMES = re.compile(r"\d.*-->|-->.*\d:\d|\d+:\d+:\d+[,.]\d+\D{1,9}\d+:\d+")
_NOT_A_CUE = re.compile(r"(WEBVTT|NOTE|STYLE|REGION)(\s.*)?")
_VOICE = re.compile(r"<v(?:\.[^\s>]*)?\s+([^>]*)>")
_READING = re.compile(r"<rt\b[^>]*>.*?(</rt>|(?=</ruby>))")
_WORD_TIME = re.compile(rf"<{_CLOCK}>")
_STYLE = re.compile(r"</?(?:[biuscv]|font|lang|ruby|span)(?:[.\s][^>]*)?>|\{\\[^}]*\}", re.I)
_LINE_BREAK = re.compile(r"<br\s*/?>|\\N")
_ENTITY = re.compile(r"&#?\w+;")
_NEW_TALKER = re.compile(r"^(?:[-\u2013\u2014](?![-\d])|>>+)\s*")
#: Rolling captions hold each finished line in a cue of no more than this many seconds.
_HOLD = 0.05


@dataclass(frozen=True)
class Cue:
    """What is said from ``start`` to ``end`` seconds.

    Attributes:
        where: The file and line.
        recording: As STM names it, or else the file's name without its suffix.
        channel: As STM writes it, such as ``A`` or ``1``.
        tie: How many earlier cues of the recording start at the same time.
    """

    where: str
    recording: str
    start: float
    end: float
    text: str
    speaker: str | None = None
    channel: str | None = None
    gender: str | None = None
    tie: int = 0

    @property
    def id(self) -> str:
        tie = f"-{self.tie + 1}" if self.tie else ""
        return f"{self.recording}-{round(1000 * self.start):08d}{tie}"

    @property
    def is_unscored(self) -> bool:
        return self.text.lower() == UNSCORED


def read_cues(path: Path, problems: Problems) -> list[Cue]:
    """In the file's order, with STM's unscored segments, and without subtitles that are blank."""
    read = _stm_cues if path.suffix.lower() == ".stm" else _subtitle_cues
    cues, seen = [], Counter[str]()
    for cue in read(read_text(path), path, problems):
        cues.append(replace(cue, tie=seen[cue.id]))
        seen[cue.id] += 1
    return cues


def _stm_cues(text: str, path: Path, problems: Problems) -> Iterator[Cue]:
    for number, line in numbered_lines(text):
        if not line.startswith(";;"):
            with problems.noting(f"{path}:{number}"):
                yield _stm_cue(line, f"{path}:{number}")


def _stm_cue(line: str, where: str) -> Cue:
    try:
        recording, channel, speaker, first, last, *words = line.split()
        start, end = (float(time.replace(",", ".")) for time in (first, last))
        if not math.isfinite(1000 * start + end):
            raise ValueError
    except ValueError:
        raise InputError(
            "expected 'recording channel speaker start end words', with times in seconds. "
            "Correct it."
        ) from None
    has_label = bool(words) and words[0].startswith("<") and words[0].endswith(">")
    labels = words.pop(0)[1:-1].lower().split(",") if has_label else []
    gender = next((label for label in labels if label in ("male", "female")), None)
    return Cue(where, recording, start, end, " ".join(words), speaker, channel, gender)


def _subtitle_cues(text: str, path: Path, problems: Problems) -> list[Cue]:
    cues = []
    for number, times, lines in _blocks(text, path, problems):
        with problems.noting(f"{path}:{number}"):
            start, end = _span(times)
            voices = {voice.strip() for line in lines for voice in _VOICE.findall(line)}
            speaker = _unescaped(voices.pop()) if len(voices) == 1 else None
            said = "\n".join(filter(None, map(_spoken, lines)))
            cues.append(Cue(f"{path}:{number}", path.stem, start, end, said, speaker))
    cues = _unrolled([cue for cue in cues if cue.text])
    return [replace(cue, text=" ".join(cue.text.split())) for cue in cues if cue.text]


def _blocks(text: str, path: Path, problems: Problems) -> Iterator[tuple[int, str, list[str]]]:
    """Each cue's line number, its line of times, and its lines of text.

    A cue starts at its times, since people leave out blank lines and put in others.
    """
    lines = [line.strip() for line in text.split("\n")]
    is_webvtt = path.suffix.lower() == ".vtt" or text.lstrip().startswith("WEBVTT")
    starts = [
        i for i, line in enumerate(lines) if _TIMES.match(line) or _MEANT_AS_TIMES.match(line)
    ]
    if not starts:
        if text.strip() and not text.lstrip().startswith("WEBVTT"):
            problems.append(f"{path}: has no line such as 00:00:01,000 --> 00:00:02,500. Add them.")
        return
    is_numbered = _last_filled(lines[: starts[0]]).isdecimal()
    for start, stop in pairwise([*starts, len(lines)]):
        own, is_last = lines[start + 1 : stop], stop == len(lines)
        if is_webvtt:
            own = _without_notes(own)
        if not is_last:
            own = _without_name(own, is_numbered, is_webvtt)
        yield start + 1, lines[start], own


def _last_filled(lines: list[str]) -> str:
    return next(filter(None, reversed(lines)), "")


def _without_notes(lines: list[str]) -> list[str]:
    """WebVTT's comments and styles run from a blank line to the next."""
    kept, is_note = [], False
    for index, line in enumerate(lines):
        if not line or (index and not lines[index - 1]):
            is_note = bool(_NOT_A_CUE.fullmatch(line))
        kept.append("" if is_note else line)
    return kept


def _without_name(lines: list[str], is_numbered: bool, is_webvtt: bool) -> list[str]:
    """The lines between two cues' times, without the second one's number or identifier."""
    last = _last_filled(lines)
    stands_alone = lines[-2:] == ["", last] and bool(last)
    if (last.isdecimal() and (is_numbered or stands_alone)) or (is_webvtt and stands_alone):
        return lines[: len(lines) - 1 - lines[::-1].index(last)]
    return lines


def _span(line: str) -> tuple[float, float]:
    if not (match := _TIMES.fullmatch(line)):
        raise InputError(f"{line!r} is not of the form 00:00:01,000 --> 00:00:02,500. Correct it.")
    return _seconds(*match.groups()[:4]), _seconds(*match.groups()[4:])


def _seconds(hours: str | None, minutes: str, seconds: str, fraction: str | None) -> float:
    whole = 3600 * int(hours or 0) + 60 * int(minutes) + int(seconds)
    return float(f"{whole}.{fraction or 0}")


def _spoken(line: str) -> str:
    """Without markup. Other words in angle brackets, such as ``<unk>``, stay."""
    for markup in (_READING, _WORD_TIME, _STYLE):
        line = markup.sub("", line)
    return _NEW_TALKER.sub("", _unescaped(_LINE_BREAK.sub(" ", line)).strip())


def _unescaped(text: str) -> str:
    """``html.unescape`` alone would also change the likes of "cut&copy"."""
    return _ENTITY.sub(lambda entity: html.unescape(entity[0]), text)


def _unrolled(cues: list[Cue]) -> list[Cue]:
    """Rolling captions, as YouTube makes them, show each line three times. The first is kept."""

    def repeats(before: Cue, cue: Cue) -> bool:
        return cue.text.partition("\n")[0] == before.text.rpartition("\n")[2]

    def is_hold(cue: Cue) -> bool:
        return cue.end - cue.start <= _HOLD

    if not any(is_hold(cue) and repeats(before, cue) for before, cue in pairwise(cues)):
        return cues
    return cues[:1] + [
        replace(cue, text=cue.text.partition("\n")[2])
        if repeats(before, cue) and (is_hold(cue) or "\n" in cue.text)
        else cue
        for before, cue in pairwise(cues)
    ]
