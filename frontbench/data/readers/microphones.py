"""Arrays that are stored as one file a microphone, as CHiME, AMI and AV16.3 are."""

import logging
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from lhotse.cut import Cut

from frontbase.errors import InputError, some
from frontbench.data.entries import Entry, Microphones, Single
from frontbench.data.problems import Problems
from frontbench.io import folders

log = logging.getLogger(__name__)

#: As in ``a.CH1`` or ``a_mic1``, and failing that as in ``a.Array1-01``. Group 1 is the number.
_MARKS = (
    re.compile(r"[-_. ]?(?<![a-z])(?:ch|chan|channel|mic|microphone)[-_ ]?(\d{1,3})(?!\d)", re.I),
    re.compile(r"(?<=array\d)[-_](\d{1,3})(?!\d)", re.I),
)
#: In CHiME-3 and CHiME-4, this is the talker's headset, and no part of the tablet's array.
_HEADSET = re.compile(r"_(BUS|CAF|PED|STR|BTH)\.CH0")
#: What an array is called if its files' names say nothing else.
_UNNAMED = "array"
_LOOKED_AT = 100

#: By the microphone's number, its name and audio.
_Array = dict[int, tuple[str, Single]]


def split_name(name: str) -> tuple[str, int] | None:
    """The array's name and the microphone's number: ``a.CH2_REAL`` gives ``a_REAL`` and 2."""
    for mark in _MARKS:
        if matches := list(mark.finditer(name)):
            last = matches[-1]
            rest = name[: last.start()] + name[last.end() :]
            return rest.strip("-_. ") or _UNNAMED, int(last[1])
    return None


def joined(entries: Sequence[Entry], problems: Problems) -> list[Entry]:
    """The same utterances, with one entry for those that differ only in their microphone."""
    if headsets := [entry.id for entry in entries if _HEADSET.search(entry.recording_id)]:
        log.warning("passed over %d of CHiME's headset, CH0: %s", len(headsets), some(headsets))
        entries = [entry for entry in entries if not _HEADSET.search(entry.recording_id)]
    arrays = _arrays(entries, problems)
    owners = {name: key for key, array in arrays.items() for name, _ in array.values()}
    sources = _complete(arrays, problems)
    found: list[Entry] = []
    heard: dict[str, list[Entry]] = {key: [] for key in sources}
    for entry in entries:
        if entry.recording_id not in owners:
            found.append(entry)
        elif owners[entry.recording_id] in heard:
            heard[owners[entry.recording_id]].append(entry)
    for key, own in heard.items():
        found += _utterances(key, sources[key], own, problems)
    return found


def has_microphone_files(entries: Sequence[Entry]) -> bool:
    return bool(_arrays(entries, Problems()))


def warn_if_mono(entries: Sequence[Entry], frontend: str) -> None:
    """For an array's front-end. Only the first few are looked at, and no command is run."""
    counts = set()
    for entry in entries[:_LOOKED_AT]:
        with Problems().noting(entry.label):  # They are reported with all the others.
            is_known = entry.is_in_files or isinstance(entry.source, Cut)
            counts.add(entry.shape()[0] if is_known else None)
    if counts == {1}:
        log.warning(
            "%s hears one microphone, as the audio is mono. For an array, give files with all "
            "channels, or a line of wav.scp with a file for each",
            frontend,
        )


def arrays_in(folder: Path) -> dict[str, Microphones]:
    """By name, the arrays whose files lie below a folder."""
    problems = Problems()
    entries = [Entry(name, file, str(file)) for name, file in folders.named_files(folder)]
    sources = {entry.id: entry.source for entry in joined(entries, problems)}
    problems.refuse()
    return {name: own for name, own in sources.items() if isinstance(own, Microphones)}


def _arrays(entries: Sequence[Entry], problems: Problems) -> dict[str, _Array]:
    """By name. A Lhotse manifest has its own way to say which files belong together."""
    arrays: dict[str, _Array] = {}
    for entry in entries:
        named = split_name(entry.recording_id)
        if named and entry.cut is None and isinstance(entry.source, Single):
            array, member = arrays.setdefault(named[0], {}), (entry.recording_id, entry.source)
            if array.setdefault(named[1], member) != member:
                other = array[named[1]][0]
                problems.append(f"{entry.label}: is the same microphone as {other}. Rename one.")
    return arrays if any(len(array) > 1 for array in arrays.values()) else {}


def _complete(arrays: dict[str, _Array], problems: Problems) -> dict[str, Microphones]:
    """Those that have all the microphones that most have."""
    if not arrays:
        return {}
    counts = Counter(frozenset(array) for array in arrays.values() if len(array) > 1)
    usual = max(counts, key=lambda numbers: (counts[numbers], len(numbers), sorted(numbers)))
    found = {}
    for key, array in arrays.items():
        with problems.noting(key):
            if array.keys() < usual:
                raise InputError(
                    f"lacks microphone {_listed(usual - array.keys())}, which the other arrays "
                    "have. Restore the audio, or give a smaller array as an input of its own."
                )
            found[key] = Microphones(tuple(array[number][1] for number in sorted(array)))
    log.info("joined the files of %d array(s), with microphones %s", len(found), _listed(usual))
    if gaps := set(range(min(usual), max(usual))) - usual:
        log.warning("the arrays have no microphone %s. They are used without", _listed(gaps))
    return found


def _listed(numbers: set[int] | frozenset[int]) -> str:
    return ", ".join(map(str, sorted(numbers)))


def _utterances(
    key: str, source: Microphones, entries: Sequence[Entry], problems: Problems
) -> list[Entry]:
    """An array's. Its transcripts and times may be given for any of its microphones."""
    alike: dict[str, list[Entry]] = {}
    for entry in [own for own in entries if own.start or own.end] or entries:
        name, _ = split_name(entry.id) or (entry.id, 0)
        alike.setdefault(name, []).append(entry)
    found = []
    for name, own in alike.items():
        first = next((entry for entry in own if entry.text is not None or entry.doubt), own[0])
        with problems.noting(first.label):
            said = {tuple(entry.text.split()) for entry in own if entry.text is not None}
            if len(said) > 1 or len({(entry.start, entry.end) for entry in own}) > 1:
                raise InputError(
                    "its words or times differ between the microphones, so these are no array. "
                    "Correct them, or rename the recordings."
                )
            where = str(source) if first.where == str(first.source) else first.where
            recording = first.recording and key
            found.append(replace(first, id=name, source=source, where=where, recording=recording))
    return found
