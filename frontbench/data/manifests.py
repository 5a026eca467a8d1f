"""Reading Lhotse manifests."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from lhotse import CutSet, MonoCut, Recording, RecordingSet, SupervisionSet, fastcopy, load_manifest
from lhotse.cut import Cut

from frontbench.data.entries import Command, Entry
from frontbench.data.problems import Problems
from frontends.errors import InputError

SUFFIXES = (".jsonl", ".json", ".gz", ".yaml", ".yml")


def read_manifest(path: Path) -> Any:
    try:
        manifest = load_manifest(path)
    except Exception:  # Lhotse tries every manifest type and format in turn.
        manifest = None
    if manifest is None:
        raise InputError(f"{path}: not a readable Lhotse manifest. Write it again with Lhotse.")
    return manifest


def _source(recording: Recording) -> Path | Command | None:
    """Plain sources are read directly, since a manifest's lengths and rate may be wrong."""
    (source, *others), count = recording.sources, recording.num_channels
    if others or recording.transforms or source.channels != list(range(count)):
        return None
    if source.type == "file":
        return Path(source.source).absolute()
    return Command(source.source) if source.type == "command" else None


def _entry(cut: Cut, where: str) -> Entry:
    if not cut.has_recording:
        raise InputError("has features but no audio. Give cuts with recordings.")
    said = sorted(cut.supervisions, key=lambda supervision: supervision.start)
    texts = [supervision.text for supervision in said if supervision.text is not None]
    about = (said[0].speaker if said else None, " ".join(texts) if texts else None)
    if not (isinstance(cut, MonoCut) and (source := _source(cut.recording))):
        return Entry(cut.id, cut, where, *about, cut=cut)
    end = None if cut.end >= cut.recording.duration - 1e-3 else cut.end
    channels = (cut.channel,) if cut.recording.num_channels > 1 else None
    return Entry(cut.id, source, where, *about, cut.start, end, channels, cut=cut)


def _cuts(path: Path, problems: Problems) -> tuple[list[Cut], bool]:
    manifest = read_manifest(path)
    if isinstance(manifest, CutSet):
        return list(manifest), False
    is_audio = isinstance(manifest, RecordingSet)
    kinds = ("recordings", "supervisions") if is_audio else ("supervisions", "recordings")
    partner = path.with_name(path.name.replace(*kinds))
    if partner == path or not partner.exists():
        if is_audio:
            return [recording.to_cut() for recording in manifest], False
        raise InputError(f"{path}: holds no audio. Give cuts, or put its recordings beside it.")
    recordings, supervisions = (manifest, read_manifest(partner))[:: 1 if is_audio else -1]
    if not (isinstance(recordings, RecordingSet) and isinstance(supervisions, SupervisionSet)):
        raise InputError(f"{path} and {partner}: expected recordings and supervisions. Check them.")
    by_id, cuts = {recording.id: recording for recording in recordings}, []
    for said in supervisions:
        if recording := by_id.get(said.recording_id):
            whole = recording.to_cut()
            place = {"start": said.start, "duration": said.duration, "supervisions": [said]}
            channels = said.channel if isinstance(said.channel, list) else [said.channel]
            kind, channel = (
                (MonoCut, channels[0]) if len(channels) == 1 else (type(whole), channels)
            )
            cuts.append(kind(said.id, channel=channel, recording=recording, **place))
        else:
            problems.append(f"{path} ({said.id}): no recording {said.recording_id!r}. Add it.")
    return cuts, True


def read_lhotse(path: Path, problems: Problems) -> list[Entry]:
    """Cuts, or recordings with any supervisions whose file name differs only in that word."""
    entries = []
    cuts, is_paired = _cuts(path, problems)
    for number, cut in enumerate(cuts, start=1):
        with problems.noting(f"{path}:{number} ({cut.id})"):
            entry = _entry(cut, f"{path}:{number}")
            if is_paired:
                said = [own.with_offset(-cut.start) for own in cut.supervisions]
                entry = replace(entry, cut=fastcopy(cut, supervisions=said))
            entries.append(entry)
    return entries
