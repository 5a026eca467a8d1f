"""Whole sets of utterances under one acoustic condition."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Annotated

from lhotse import CutSet, fastcopy
from lhotse.cut import Cut

from frontbench.engine.seeding import stream
from frontbench.io import audio
from frontbench.io.csvfile import write_csv
from frontbench.io.fingerprint import digest
from frontbench.io.paths import file_name, safe_name
from frontbench.noise import channel as channels
from frontbench.noise.mixing import MAX_SNR, Level, checked_speech, headroom, mix
from frontbench.noise.sources import Noise, load_noise, noise_file
from frontends.cuts import load_samples
from frontends.errors import InputError, blame
from frontends.options import Options, Range

CUTS = "cuts.jsonl.gz"
_COLUMNS = ("id", "noise", "snr", "offset", "gain", "scale", "level", "channel")

Decibels = Annotated[float, Range(-MAX_SNR, MAX_SNR)]


@dataclass(frozen=True, kw_only=True)
class Condition(Options):
    """What is done to a set of utterances.

    Attributes:
        noises: Each utterance gets one of these, drawn at random. Empty adds no noise.
        snr: One SNR in dB, or the two ends of a range to draw from.
        level: How the speech level is measured.
        channel: A filter for speech and noise alike.
        span: The part of each noise to use, as fractions of its length.
    """

    noises: tuple[str, ...] = ()
    snr: tuple[Decibels, ...] = ()
    level: Level = "active"
    channel: str | None = None
    span: tuple[Annotated[float, Range(0, 1)], ...] = (0.0, 1.0)

    def check(self) -> None:
        if bool(self.noises) != bool(self.snr):
            raise InputError("noises and SNRs go together. Give both or neither.")
        if len(self.snr) > 2 or list(self.snr) != sorted(self.snr):
            raise InputError(f"SNR range {list(self.snr)} is not valid. Give its low and high end.")
        if len(self.span) != 2 or self.span[0] >= self.span[1]:
            raise InputError(f"span {list(self.span)} is not valid. Give two rising fractions.")

    @property
    def name(self) -> str:
        """Such as ``clean``, ``babble_6dB`` or ``pooled_5to15dB_telephone``."""
        parts = []
        if self.noises:
            parts.append(self.noises[0] if len(self.noises) == 1 else "pooled")
            parts.append("to".join(f"{snr:g}" for snr in self.snr) + "dB")
        if self.channel:
            parts.append(Path(self.channel).stem)
        return safe_name("_".join(parts)) or "clean"

    def sources(self, noise_dir: Path) -> dict[str, str]:
        """Fingerprints of the files that the condition reads."""
        found = {name: digest(noise_file(noise_dir, name).read_bytes()) for name in self.noises}
        if self.channel:
            found["(channel)"] = channels.fingerprint(self.channel)
        return found


def write_conditions(
    cuts: Sequence[Cut],
    conditions: Sequence[Condition],
    noise_dir: Path,
    seed: int,
    home: Path,
    folder: Path,
) -> None:
    """Write audio, a cut manifest and ``mixtures.csv`` to ``folder``, which becomes ``home``.

    Each utterance gets one of ``conditions``, drawn at random.
    """

    @cache
    def noise_at(name: str, rate: int, span: tuple[float, ...]) -> Noise:
        return load_noise(noise_dir, name, rate, (span[0], span[1]))

    (folder / "audio").mkdir()
    mixed, rows = [], []
    for cut in cuts:
        rate = cut.sampling_rate
        condition = conditions[int(stream(seed, "condition", cut.id).integers(len(conditions)))]
        row: dict[str, object] = {"channel": condition.channel or ""}
        with blame(f"utterance {cut.id}"):
            samples = checked_speech(load_samples(cut))
            if condition.noises:
                name = str(stream(seed, "noise", cut.id).choice(sorted(condition.noises)))
                mixture = mix(
                    samples,
                    noise_at(name, rate, condition.span),
                    (condition.snr[0], condition.snr[-1]),
                    level=condition.level,
                    channel=condition.channel,
                    seed=seed,
                    key=cut.id,
                )
                samples = mixture.samples
                row |= {key: value for key, value in vars(mixture).items() if key in _COLUMNS}
                row["level"] = condition.level
            else:
                if condition.channel:
                    samples = channels.apply_channel(samples, rate, condition.channel)
                row["scale"] = scale = headroom(samples)
                samples = scale * samples
        file = Path("audio", file_name(cut.id))
        audio.write_audio(folder / file, samples, rate)
        mixed.append(with_audio(cut, home / file, (1, len(samples)), row))
        rows.append({"id": cut.id, **row})
    CutSet.from_cuts(mixed).to_file(folder / CUTS)
    write_csv(folder / "mixtures.csv", rows, _COLUMNS)


def with_audio(cut: Cut, path: Path, shape: tuple[int, ...], mixture: dict[str, object]) -> Cut:
    """A cut's supervisions on a new file of ``shape`` (channels, samples)."""
    plain = audio.describe(cut.id, path, cut.sampling_rate, shape[1], shape[0]).to_cut()
    return fastcopy(
        plain,
        supervisions=[
            replace(s, recording_id=cut.id, channel=plain.channel) for s in cut.supervisions
        ],
        custom=(getattr(cut, "custom", None) or {}) | {"mixture": mixture},
    )
