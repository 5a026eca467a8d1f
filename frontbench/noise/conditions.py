"""An acoustic condition: what is done to a set of utterances."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any, Literal

from frontbase.errors import InputError
from frontbase.options import Options, Range, added
from frontbench.io.paths import safe_name
from frontbench.noise.array_scene import ArrayScene
from frontbench.noise.codec import Codec
from frontbench.noise.mixing import MAX_SNR, Level

Decibels = Annotated[float, Range(-MAX_SNR, MAX_SNR)]

#: The options of a condition that draws from a whole folder of responses.
ANY_ROOM: dict[str, Any] = {"room": "room", "responses": ("*",)}


@dataclass(frozen=True, kw_only=True)
class Condition(Options):
    """What is done to a set of utterances.

    Attributes:
        noises: Each utterance gets one of these, drawn at random. Empty adds no noise.
        snr: One SNR in dB, or the two ends of a range to draw from.
        level: How the speech level is measured.
        channel: A filter for speech and noise alike.
        span: The part of each noise to use, as fractions of its length.
        room: What a set of impulse responses is called. Each utterance is heard through one,
            drawn at random, before any noise is added.
        responses: Patterns of their file names. Without any, ``room`` is their sub-folder.
        room_by: Whether each utterance draws a response, or each speaker keeps one.
        margin: Seconds of its own background that an utterance first gets at each end, so that
            it begins and ends with noise alone.
        extend_band: Fill the frequencies that a noise recorded at a lower rate lacks.
        part: Such as (2, 3), for a test set of only the second of every three utterances.
        all_channels: Hear the room through all channels of its responses, and not only the first.
        simulated: Record it with an array in a simulated room, in which the noises play.
        codec: A telephone codec that speech and noise go through last, at 8 kHz.
    """

    noises: tuple[str, ...] = ()
    snr: tuple[Decibels, ...] = ()
    level: Level = "active"
    channel: str | None = None
    span: tuple[Annotated[float, Range(0, 1)], ...] = (0.0, 1.0)
    room: str | None = added(None)
    responses: tuple[str, ...] = added(())
    room_by: Literal["utterance", "speaker"] = added("utterance")
    margin: Annotated[float, Range(0, 10)] = added(0.0)
    extend_band: bool = added(False)
    part: tuple[int, ...] = added(())
    all_channels: bool = added(False)
    simulated: ArrayScene | None = added(None)  # noqa: RUF009
    codec: Codec | None = added(None)  # noqa: RUF009

    def check(self) -> None:
        if bool(self.noises) != bool(self.snr):
            raise InputError("noises and SNRs go together. Give both or neither.")
        if self.all_channels and not self.room:
            raise InputError("all_channels are those of a room's responses. Name the room.")
        if self.simulated and (self.room or self.channel):
            raise InputError("a simulated array has its own rooms. Remove room and channel.")
        if self.codec and (self.simulated or self.all_channels):
            raise InputError("a telephone codec takes one channel, and no array. Remove codec.")
        if len(self.snr) > 2 or list(self.snr) != sorted(self.snr):
            raise InputError(f"SNR range {list(self.snr)} is not valid. Give its low and high end.")
        if len(self.span) != 2 or self.span[0] >= self.span[1]:
            raise InputError(f"span {list(self.span)} is not valid. Give two rising fractions.")
        if self.part and not (len(self.part) == 2 and 1 <= self.part[0] <= self.part[1]):
            raise InputError(
                f"part {list(self.part)} is not valid. Write [2, 3] for the second of three."
            )

    @property
    def is_padded_clean(self) -> bool:
        """Whether it adds margins to every utterance, and nothing else."""
        return self.margin > 0 and self == Condition(margin=self.margin)

    @property
    def utterances(self) -> slice:
        """Which of a split's utterances its set holds."""
        return slice(self.part[0] - 1, None, self.part[1]) if self.part else slice(None)

    @property
    def first_microphone(self) -> "Condition":
        """Equal for conditions whose first channels are the same audio."""
        return replace(self, simulated=self.simulated and replace(self.simulated, microphones=8))

    @property
    def _room_name(self) -> str | None:
        if self.simulated:
            return self.simulated.name(has_noise=bool(self.noises))
        return f"{self.room}_array" if self.all_channels else self.room

    @property
    def path(self) -> str:
        """The name of the way from talker to recording, without the noise; empty if it is clean."""
        parts = [self._room_name, self.channel and Path(self.channel).stem, self.codec]
        return safe_name("_".join(filter(None, parts)))

    @property
    def group(self) -> str:
        """Aurora-4's: A clean, B noise, C another channel, D both. E is in a room."""
        if self.room or self.simulated:
            return "E"
        if self.channel or self.codec:
            return "D" if self.noises else "C"
        return "B" if self.noises else "A"

    @property
    def name(self) -> str:
        """Such as ``clean``, ``babble_6dB_padded`` or ``pooled_5to15dB_telephone``."""
        parts = []
        if self.noises:
            parts.append(self.noises[0] if len(self.noises) == 1 else "pooled")
            parts.append("to".join(f"{snr:g}" for snr in self.snr) + "dB")
        if self.simulated:  # The scene comes first, and says enough about several noises.
            parts = [self.path, *(part for part in parts if part != "pooled")]
        elif self._room_name:
            parts.append(self._room_name)
        if self.channel:
            parts.append(Path(self.channel).stem)
        if self.codec:
            parts.append(self.codec)
        if self.margin:
            parts.append("padded")
        return safe_name("_".join(parts)) or "clean"
