"""A user's utterances as Lhotse cuts, with everything that their data says about them."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from lhotse import AudioSource, MonoCut, Recording, SupervisionSegment, fastcopy
from lhotse.cut import Cut, MultiCut
from lhotse.utils import compute_num_samples

from frontbase.errors import InputError
from frontbench.data.entries import (
    OVERSHOOT,
    Command,
    Entry,
    Microphones,
    Packed,
    Shape,
    Single,
    check_channels,
    files_of,
    piped_fingerprint,
    read_source,
    sources_of,
)
from frontbench.data.problems import Problems
from frontbench.data.readers.manifests import channels_of
from frontbench.data.readers.reading import list_entries
from frontbench.io import audio
from frontbench.io.fingerprint import digest, stamp_files
from frontends.cuts import load_samples, source_files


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


def to_cut(entry: Entry, shape: Shape) -> Cut:
    """All that is known of the entry, on its audio as it truly is: of ``shape``, when whole."""
    own = entry.cut
    if isinstance(entry.source, Cut):
        return own
    channels, length, rate = shape
    span = entry.span(length, rate)
    if isinstance(entry.source, Microphones):
        sources = [_audio_source(own, [n]) for n, own in enumerate(entry.source.channels)]
    else:
        sources = [_audio_source(entry.source, list(range(channels)))]
    recording = Recording(entry.recording_id, sources, rate, length, length / rate)
    cut = fastcopy(
        recording.to_cut(),
        id=entry.id,
        start=span.start / rate,
        duration=(span.stop - span.start) / rate,
    )
    if entry.channels:
        cut = one_channel(cut, entry.picked(channels)[0])
    if own is None:
        return fastcopy(cut, supervisions=_supervisions(entry, cut))
    supervisions = [_fitted(said, own, cut) for said in own.supervisions]
    return fastcopy(cut, supervisions=supervisions, custom=own.custom)


def _audio_source(source: Single, channels: list[int]) -> AudioSource:
    listable = source.command if isinstance(source, Packed) else source
    if isinstance(listable, Command):
        return _Decoded("command", channels, listable.text)
    return _Decoded("file", channels, str(listable))


def _fitted(said: SupervisionSegment, old: Cut, new: Cut) -> SupervisionSegment:
    """One that ended with the cut still does, though the manifest had its length wrong."""
    ends_with_cut = abs(said.end - old.duration) < 1e-3 and said.start < new.duration
    if ends_with_cut and abs(new.duration - old.duration) > 1e-4:
        said = replace(said, duration=new.duration - said.start)
    return said if channels_of(old) == channels_of(new) else replace(said, channel=new.channel)


def _as_listed(entry: Entry) -> Cut:
    """The manifest's own cut, to the sample, unless it is wrong about its audio."""
    true, own = to_cut(entry, entry.source_shape()), entry.cut
    audio.check_duration(true.duration)
    if own is None or not isinstance(entry.source, Path | Command):
        return true
    found, claimed = true.recording, own.recording
    (source,) = claimed.sources
    if (
        (found.sampling_rate, found.num_channels) != (claimed.sampling_rate, claimed.num_channels)
        or abs(found.duration - claimed.duration) > OVERSHOOT
        or (source.type == "file" and Path(source.source).absolute() != entry.source)
    ):
        return true
    return fastcopy(own, recording=fastcopy(claimed, sources=[_Decoded(**vars(source))]))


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


def one_channel(cut: Cut, channel: int) -> MonoCut:
    """Unlike Lhotse's ``with_channels``, this keeps the id, and supervisions if none is its."""
    heard = [said for said in cut.supervisions if channel in channels_of(said)] or cut.supervisions
    return MonoCut(
        id=cut.id,
        start=cut.start,
        duration=cut.duration,
        channel=channel,
        supervisions=[replace(said, channel=channel) for said in heard],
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
    all_channels: bool = False,
    otherwise: str = "",
) -> list[Cut]:
    """The utterances of any input as cuts of one channel, in its order and under its own ids.

    Args:
        channel_option: What the command calls its choice of ``channel``, for messages.
        all_channels: Keep them all, and join an array's files, unless ``channel`` chooses one.
        otherwise: What the command offers in place of that choice.
        must_load: Whether to read all audio now, so that damage is among the ``problems``.
    """
    cuts = []
    for entry in list_entries(path, problems, as_arrays=all_channels):
        with problems.noting(entry.label):
            cut = _as_listed(entry)
            if channel is not None or not all_channels:
                count = getattr(cut, "num_channels", 1)
                check_channels(count, channel, False, channel_option, otherwise)
                if isinstance(cut, MultiCut):
                    cut = one_channel(cut, cut.channel[min(channel or 0, count - 1)])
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
        **piped_fingerprint([source for cut in cuts for source in sources_of(cut)]),
    }


def audio_files(cuts: Sequence[Cut]) -> list[Path]:
    """The files that :func:`fingerprints` stamps."""
    return files_of([source for cut in cuts for source in sources_of(cut)])
