"""A table's time columns: which they are, and the part of the audio that they give."""

import logging
import math
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from frontbase.errors import InputError
from frontbench.io import audio

log = logging.getLogger(__name__)

#: Of several names for one thing, the earliest here is used.
_ROLES = {
    "start": ("start", "begin", "beginning", "beg", "onset", "from", "tmin", "xmin", "offset"),
    "end": ("end", "stop", "finish", "until", "to", "tmax", "xmax"),
    "duration": ("duration", "dur", "length", "len"),
}
#: How many make a second. Samples are told apart, since their rate is the audio's.
_SAMPLES = 0
_UNITS = {
    **dict.fromkeys(("milliseconds", "millis", "msec", "ms"), 1000),
    **dict.fromkeys(("seconds", "second", "secs", "sec", "s"), 1),
    **dict.fromkeys(("samples", "sample"), _SAMPLES),
}
_FILLER = "timestamp|timecode|time|segment|seg|utterance|utt|clip|audio|hhmmss|ssmsec|in|at|t"
_ROLE, _UNIT = "|".join(word for own in _ROLES.values() for word in own), "|".join(_UNITS)
_NAME = re.compile(f"(?:{_FILLER})*({_UNIT})??({_ROLE})(?:{_FILLER})*({_UNIT})?")
_BOUNDARY = re.compile(
    r"(?<![a-z])(start|begin|onset|offset|(end|stop|finish)(?![a-z])|end(time|frame|pos|point))"
    r"|^t[012]$"
)
_VAGUE = re.compile(r"time|dur(ation)?(?![a-z])|span|interval|range")
_NUMBER = re.compile(r"[-+.,\[(]*\d")
_DATE = re.compile(r"\d+([-/.])\d\d?\1\d+")
_CLOCK = re.compile(r"(?:(\d+):)?(\d+):([0-5]?\d(?:\.\d*)?)")
#: A file's stated duration may be off by this many seconds, as a codec's padding makes it.
_SLACK = 0.1

Row = Mapping[str, Any]


@dataclass(frozen=True)
class Column:
    """``unit`` is how many make a second."""

    name: str
    unit: int

    def cell(self, row: Row) -> str:
        value = row.get(self.name)
        return "" if value is None else str(value).strip()

    def seconds(self, row: Row, file: Path) -> float | None:
        """None for an empty cell. -1, which stands for the end, is kept whatever the unit."""
        if not (cell := self.cell(row)):
            return None
        text = cell.replace(",", ".")
        if clock := _CLOCK.fullmatch(text):
            hours, minutes, seconds = (float(part or 0) for part in clock.groups())
            return 3600 * hours + 60 * minutes + seconds
        unit = self.unit
        if match := re.fullmatch(f"([0-9.]+) ?({_UNIT})", text.lower()):
            text, unit = match[1], _UNITS[match[2]]
        with suppress(ValueError):
            if not math.isfinite(number := float(text)):
                raise ValueError
            if number == -1 or unit != _SAMPLES:
                return number if number == -1 else number / unit
        if unit == _SAMPLES and re.fullmatch(r"\d{1,18}(\.0*)?", text):
            return float(text) / audio.header(file)[2]
        raise InputError(f"{cell!r} is not a time in seconds. Correct it.")


@dataclass(frozen=True)
class Times:
    start: Column | None = None
    end: Column | None = None
    duration: Column | None = None

    @classmethod
    def find(cls, names: Sequence[str], rows: Sequence[Row], where: str) -> Self:
        """Among the columns ``names``. One that looks like a time and is not used gets a word."""
        names = [name for name in names if name in ("start", "end") or _holds_times(name, rows)]
        known: dict[str, Column] = {}
        for name in sorted(names, key=len):
            if match := _NAME.fullmatch(re.sub(r"[\W_]", "", name)):
                known.setdefault(match[2], Column(name, _UNITS[match[1] or match[3] or "s"]))
        if "onset" in known and "offset" in known:
            known.setdefault("end", known.pop("offset"))
        chosen = {
            role: next((known[word] for word in words if word in known), None)
            for role, words in _ROLES.items()
        }
        if not chosen["start"] and not {"duration", "dur"} & known.keys():
            chosen["duration"] = None  # A length by itself may as well count words.
        times = cls(**chosen)
        times._mention([name for name in names if name not in times.names], where)
        return times

    @property
    def names(self) -> list[str]:
        return [column.name for column in (self.start, self.end, self.duration) if column]

    def _mention(self, unused: Sequence[str], where: str) -> None:
        is_complete = self.start and (self.end or self.duration)
        for name in unused:
            if _BOUNDARY.search(name) and not is_complete:
                raise InputError(
                    f"{where}: the column {name!r} looks like a time in the audio, but is not "
                    "understood. Call it start, end or duration, and give seconds; or, if it is "
                    "something else, give it another name."
                )
            if _BOUNDARY.search(name) or _VAGUE.search(name):
                log.warning("%s: the column %r looks like a time, but is not used", where, name)

    def span(self, row: Row, file: Path) -> tuple[float, float | None]:
        """Start and end in seconds; an end of None is that of the file."""
        start, end, duration = (
            column.seconds(row, file) if column else None
            for column in (self.start, self.end, self.duration)
        )
        if end is not None and end != -1:
            start = start or 0.0
            if duration and (rate := _samples_a_second((end - start) / duration, file)):
                return start / rate, end / rate
            return start, end
        if not duration or duration == -1 or end == -1:
            return start or 0.0, None
        assert self.duration
        if not start and _is_whole(duration, self.duration.cell(row), file):
            return 0.0, None
        return start or 0.0, (start or 0.0) + duration


def _holds_times(name: str, rows: Sequence[Row]) -> bool:
    """One such cell is enough, so that an ``n/a`` is an error and does not hide the column."""
    cells = (Column(name, 1).cell(row) for row in rows)
    return any(_NUMBER.match(cell) and not _DATE.match(cell) for cell in cells)


def _samples_a_second(ratio: float, file: Path) -> int | None:
    """SpeechBrain's tables give start and stop in samples, and a duration in seconds."""
    if ratio < 1000:
        return None
    rate = audio.header(file)[2]
    return rate if math.isclose(ratio, rate, rel_tol=0.05) else None


def _is_whole(duration: float, written: str, file: Path) -> bool:
    """Whether it is the file's own length, however rounded, or in another unit."""
    try:
        _, length, rate = audio.header(file)
    except InputError:  # It is reported when the audio is needed.
        return True
    is_rounded = written.isdigit() and float(written) == duration
    slack = 1 if is_rounded else _SLACK
    in_other_units = (abs(duration / unit - length / rate) < 0.01 for unit in (1000, rate))
    return abs(duration - length / rate) < slack or any(in_other_units)
