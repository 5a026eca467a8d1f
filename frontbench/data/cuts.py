"""A user's utterances as Lhotse cuts, with everything that their data says about them."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from lhotse import AudioSource, MonoCut, Recording, SupervisionSegment, fastcopy
from lhotse.cut import Cut, MultiCut
from lhotse.utils import compute_num_samples

from frontbench.data.entries import Command, Entry, check_channels, read_source
from frontbench.data.problems import Problems
from frontbench.data.reading import list_entries
from frontbench.io.fingerprint import digest, stamp_files
from frontends.cuts import load_samples, source_files
from frontends.errors import InputError

#: Lhotse pads or trims audio whose length is within this many seconds of its manifest's.
_TOLERANCE = 0.5


class _Decoded(AudioSource):
    """Written to a manifest like any other source, but read as entries are, in all their forms."""

    def load_audio(
        self,
        offset: float = 0.0,
        duration: float | None = None,
        force_opus_sampling_rate: int | None = None,
    ) -> np.ndarray:
        rate = force_opus_sampling_rate  # A recording passes its own, whatever the format.
        start = compute_num_samples(offset, rate)
        stop = None if duration is None else start + compute_num_samples(duration, rate)
        source = Path(self.source) if self.type == "file" else Command(self.source)
        return read_source(source, slice(start, stop))[0]


def to_cut(entry: Entry, channel: int | None = None) -> Cut:
    """The manifest's own cut if there is one, and otherwise one that holds all of the entry.

    Args:
        channel: Which to keep, if the entry has several.
    """
    if isinstance(entry.source, Cut):
        cut = entry.cut or entry.source
    else:
        cut = _on_recording(entry, _recording(entry))
    if channel is not None and isinstance(cut, MultiCut):
        cut = _one_channel(cut, cut.channel[channel])
    return cut


def _recording(entry: Entry) -> Recording:
    """All of the source as it truly is, whatever a manifest says."""
    channels, length, rate = entry.source_shape()
    if isinstance(entry.source, Path):
        source = _Decoded("file", list(range(channels)), str(entry.source))
    else:
        source = _Decoded("command", list(range(channels)), entry.source.text)
    return Recording(entry.recording or entry.id, [source], rate, length, length / rate)


def _on_recording(entry: Entry, recording: Recording) -> Cut:
    rate, own = recording.sampling_rate, entry.cut
    span = entry.span(recording.num_samples, rate)
    start, duration = span.start / rate, (span.stop - span.start) / rate
    if own is None:
        cut = fastcopy(recording.to_cut(), id=entry.id, start=start, duration=duration)
        if entry.channels:
            cut = _one_channel(cut, entry.picked(recording.num_channels)[0])
        return fastcopy(cut, supervisions=_supervisions(entry, cut))
    if _is_described(recording, own.recording):
        sources = [_Decoded(**vars(source)) for source in own.recording.sources]
        return fastcopy(own, recording=fastcopy(own.recording, sources=sources))
    whole = fastcopy(recording, id=own.recording_id).to_cut()
    if entry.channels:
        whole = _one_channel(whole, entry.picked(recording.num_channels)[0])
    kept = {"id": own.id, "supervisions": own.supervisions, "custom": own.custom}
    return fastcopy(whole, start=start, duration=duration, **kept)


def _is_described(true: Recording, claimed: Recording) -> bool:
    return bool(
        (true.sampling_rate, true.num_channels) == (claimed.sampling_rate, claimed.num_channels)
        and abs(true.duration - claimed.duration) <= _TOLERANCE
    )


def _supervisions(entry: Entry, cut: Cut) -> list[SupervisionSegment]:
    if entry.text is None and entry.speaker is None and not entry.fields:
        return []
    custom = dict(entry.fields)
    said = SupervisionSegment(
        id=entry.id,
        recording_id=cut.recording_id,
        start=0.0,
        duration=cut.duration,
        channel=cut.channel,
        text=entry.text,
        speaker=entry.speaker,
        language=custom.pop("language", None),
        gender=custom.pop("gender", None),
        custom=custom or None,
    )
    return [said]


def _one_channel(cut: Cut, channel: int) -> MonoCut:
    """Unlike Lhotse's ``with_channels``, this keeps the id and every supervision."""
    return MonoCut(
        id=cut.id,
        start=cut.start,
        duration=cut.duration,
        channel=channel,
        supervisions=[replace(said, channel=channel) for said in cut.supervisions],
        recording=cut.recording,
        custom=cut.custom,
    )


def read_cuts(
    path: Path,
    problems: Problems,
    *,
    channel: int | None = None,
    channel_option: str = "--channel",
    must_load: bool = False,
) -> list[Cut]:
    """The utterances of any input as cuts of one channel, in its order and under its own ids.

    Args:
        channel_option: What the command calls its choice of ``channel``, for messages.
        must_load: Whether to read all audio now, so that damage is among the ``problems``.
    """
    cuts = []
    for entry in list_entries(path, problems):
        with problems.noting(entry.label):
            cut = to_cut(entry)
            check_channels(getattr(cut, "num_channels", 1), channel, False, channel_option)
            if isinstance(cut, MultiCut):
                cut = _one_channel(cut, cut.channel[channel or 0])
            if must_load and not np.isfinite(load_samples(cut)).all():
                raise InputError("the audio holds NaN or infinite samples. Repair the recording.")
            cuts.append(cut)
    if not cuts:
        problems.refuse("No utterance is left.")
    return cuts


def fingerprints(cuts: Sequence[Cut]) -> dict[str, str]:
    """Hashes that change when the cuts or their audio files do."""
    return {
        "(cuts)": digest(repr([cut.to_dict() for cut in cuts])),
        "(audio)": stamp_files(path for cut in cuts for path in source_files(cut)),
    }
