"""An acoustic condition: what is done to a set of utterances."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from frontbench.io.fingerprint import digest
from frontbench.io.paths import safe_name
from frontbench.noise import channel as channels
from frontbench.noise.mixing import MAX_SNR, Level
from frontbench.noise.sources import noise_file
from frontends.errors import InputError
from frontends.options import Options, Range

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
