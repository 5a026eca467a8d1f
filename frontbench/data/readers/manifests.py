"""Reading Lhotse's manifests, and NeMo's."""

import logging
import math
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from lhotse import MonoCut, MultiCut, Recording, SupervisionSegment, fastcopy
from lhotse.cut import Cut
from lhotse.cut.set import deserialize_cut
from lhotse.serialization import deserialize_item

from frontbase.errors import InputError, some
from frontbench.data.entries import OVERSHOOT, Command, Entry
from frontbench.data.problems import Problems
from frontbench.data.readers import records, shar
from frontbench.data.readers.jsonfile import Items, read_items
from frontbench.io.paths import find_file

log = logging.getLogger(__name__)

SUFFIXES = (".jsonl", ".json", ".gz", ".yaml", ".yml")
#: Times are often rounded, and this many seconds hold no word.
_SLACK = 0.05


class Transcript(NamedTuple):
    """What is said in a cut.

    Attributes:
        inside: The supervisions that lie in it, in order.
        has_crosstalk: Whether the cut is one of those, and others overlap it in part.
        doubt: Why its words are not known, if they are not.
    """

    inside: list[SupervisionSegment]
    has_crosstalk: bool = False
    doubt: str | None = None

    @property
    def text(self) -> str | None:
        texts = [said.text for said in self.inside if said.text is not None]
        return " ".join(texts) if texts and not self.doubt else None


def channels_of(item: Cut | SupervisionSegment) -> list[int]:
    return item.channel if isinstance(item.channel, list) else [item.channel]


def transcript(cut: Cut) -> Transcript:
    """Lhotse leaves a cut every supervision that touches it, each with all of its text."""
    heard = sorted(cut.supervisions, key=lambda said: said.start)
    end = cut.duration + _SLACK
    if isinstance(cut, MonoCut):
        heard = [said for said in heard if cut.channel in channels_of(said)] or heard
        if cut.end >= cut.recording.duration - _SLACK:
            end = cut.duration + OVERSHOOT
    inside = [said for said in heard if said.start >= -_SLACK and said.end <= end]
    others = [said for said in heard if said.start < -_SLACK or said.end > end]
    partial = [
        said
        for said in others
        if said.text and said.end > _SLACK and said.start < cut.duration - _SLACK
    ]
    sides = {tuple(channels_of(said)) for said in inside if said.text}
    if isinstance(cut, MultiCut) and len(sides) > 1:
        return Transcript(
            inside,
            doubt="its supervisions are on different channels, so no one channel holds all their "
            "words. Make the cuts with trim_to_supervisions(keep_overlapping=False).",
        )
    if not partial:
        # Without words, a supervision still tells the speaker.
        return Transcript(inside or [said for said in others if said.text is None])
    if any(said.start <= _SLACK and said.end >= cut.duration - _SLACK for said in inside):
        return Transcript(inside, has_crosstalk=True)
    return Transcript(
        inside or partial,
        doubt=f"the supervision {partial[0].id!r} reaches outside the cut, so which of its words "
        "are in it is not known. Make the cuts with trim_to_supervisions(keep_overlapping=False).",
    )


def read_manifest(path: Path, problems: Problems) -> list[Entry]:
    """Cuts, recordings with any supervisions whose file name differs in that word, or NeMo's."""
    items = read_items(path, problems)
    if items and records.is_record(items[0][1]):
        return records.read_records(items, path, problems)
    found = _deserialized(items, path, problems)
    if all(isinstance(item, Cut) for item in found):
        return _of_cuts(found, path, problems)
    is_audio = isinstance(found[0], Recording)
    kinds = ("recordings", "supervisions") if is_audio else ("supervisions", "recordings")
    partner = path.with_name(path.name.replace(*kinds))
    if partner == path or not partner.exists():
        if not all(isinstance(item, Recording) for item in found):
            raise InputError(f"{path}: holds no audio. Give cuts, or put its recordings beside it.")
        return _of_cuts([recording.to_cut() for recording in found], path, problems)
    others = _deserialized(read_items(partner, problems), partner, problems)
    recordings, supervisions = (found, others) if is_audio else (others, found)
    if not (_are_all(recordings, Recording) and _are_all(supervisions, SupervisionSegment)):
        raise InputError(f"{path} and {partner}: expected recordings and supervisions. Check them.")
    return _of_supervisions(recordings, supervisions, path, problems)


def _are_all(items: list[Any], kind: type) -> bool:
    return all(isinstance(item, kind) for item in items)


def _deserialized(items: Items, path: Path, problems: Problems) -> list[Any]:
    found, failures = [], Problems()
    for number, item in items:
        try:
            is_cut = str(item.get("type")).endswith("Cut")
            manifest = deserialize_cut(item) if is_cut else deserialize_item(item)
            _check_types(manifest)
            found.append(manifest)
        except Exception as error:  # Lhotse checks its fields in many ways.
            reason = str(error).strip().split("\n")[0]
            failures.append(f"{path}:{number}: not an item of Lhotse's ({reason}). Correct it.")
    if failures and not found:
        raise InputError(
            f"{failures[0]} A manifest holds Lhotse's cuts or recordings, or objects with an "
            "'audio_filepath', as NeMo's do."
        )
    problems += failures
    return found


def _check_types(item: Any) -> None:
    """Lhotse takes any value for any field."""
    if not isinstance(getattr(item, "id", ""), str):
        raise ValueError("an id must be a string")
    if not isinstance(getattr(item, "text", None), str | None):
        raise ValueError("a text must be a string")
    numbers = [getattr(item, name, 0) for name in ("start", "duration")]
    numbers.append(getattr(item, "sampling_rate", None) or 0)
    if not all(isinstance(number, int | float) and math.isfinite(number) for number in numbers):
        raise ValueError("times and rates must be numbers")
    if isinstance(item, Recording) and not item.sources:
        raise ValueError("a recording needs a source")
    for part in [*getattr(item, "supervisions", ()), getattr(item, "recording", None)]:
        if part is not None:
            _check_types(part)


def _source(recording: Recording, manifest: Path) -> Path | Command | None:
    """Plain sources are read directly, since a manifest's lengths and rate may be wrong."""
    (source, *others), count = recording.sources, recording.num_channels
    if others or recording.transforms or source.channels != list(range(count)):
        return None
    if source.type == "file":
        return find_file(str(source.source), Path(), manifest.parent)
    return Command(source.source) if source.type == "command" else None


def _entry(cut: Cut, said: Transcript, path: Path, number: int) -> Entry:
    if not cut.has_recording:
        raise InputError("has features but no audio. Give cuts with recordings.")
    speaker = said.inside[0].speaker if said.inside else None
    entry = Entry(
        id=cut.id,
        source=cut,
        where=f"{path}:{number}",
        speaker=None if speaker is None else str(speaker),
        text=said.text,
        doubt=said.doubt,
        recording=cut.recording.id if isinstance(cut, MonoCut | MultiCut) else None,
        cut=cut,
    )
    if not (isinstance(cut, MonoCut) and (source := _source(cut.recording, path))):
        return entry
    reaches_end = -1e-3 <= cut.end - cut.recording.duration <= OVERSHOOT
    return replace(
        entry,
        source=source,
        start=cut.start,
        end=None if reaches_end else cut.end,
        channels=(cut.channel,) if cut.recording.num_channels > 1 else None,
    )


def _of_cuts(cuts: list[Cut], path: Path, problems: Problems) -> list[Entry]:
    is_shar = any(map(shar.is_placeholder, cuts))
    packed = shar.packed_audio(path) if is_shar else {}
    custom = shar.custom_fields(path, problems) if is_shar else {}
    entries, overlapped = [], []
    for number, cut in enumerate(cuts, start=1):
        with problems.noting(f"{path}:{number} ({cut.id})"):
            said = transcript(cut) if cut.has_recording else Transcript([])
            entry = _entry(cut, said, path, number)
            if shar.is_placeholder(cut):
                if cut.id not in packed:
                    raise InputError("its Shar archive has no audio for it. Export it again.")
                own = (cut.custom or {}) | custom.get(cut.id, {})
                entry = replace(entry, source=packed[cut.id], cut=fastcopy(cut, custom=own or None))
            entries.append(entry)
            if said.has_crosstalk:
                overlapped.append(cut.id)
    if overlapped:
        log.warning(
            "%s: in %d cut(s), supervisions that reach outside the cut are left out of its "
            "transcript, as keep_overlapping=False would have them: %s",
            *(path, len(overlapped), some(overlapped)),
        )
    return entries


def _of_supervisions(
    recordings: list[Recording],
    supervisions: list[SupervisionSegment],
    path: Path,
    problems: Problems,
) -> list[Entry]:
    by_id = {recording.id: recording for recording in recordings}
    entries: list[Entry] = []
    for said in supervisions:
        if (recording := by_id.get(said.recording_id)) is None:
            problems.append(f"{path} ({said.id}): no recording {said.recording_id!r}. Add it.")
            continue
        channels = channels_of(said)
        kind = MonoCut if len(channels) == 1 else MultiCut
        cut = kind(
            id=said.id,
            start=said.start,
            duration=said.duration,
            channel=channels[0] if len(channels) == 1 else channels,
            supervisions=[said],
            recording=recording,
        )
        entry = _entry(cut, Transcript([said]), path, len(entries) + 1)
        # A cut counts its supervisions' times from its own start.
        entries.append(replace(entry, cut=fastcopy(cut, supervisions=[replace(said, start=0.0)])))
    if unused := sorted(by_id.keys() - {said.recording_id for said in supervisions}):
        log.warning(
            "%s: passed over %d recording(s) without a supervision: %s",
            *(path, len(unused), some(unused)),
        )
    return entries
