"""The options of both front-ends."""

from dataclasses import dataclass
from typing import Annotated

from frontbase.errors import InputError
from frontbase.options import Range
from frontends.config import FlooredConfig
from frontends.enhancers.neural.config import NeuralConfig
from frontends.lathoud.sectors import check_positions

MAX_CHANNELS = 16


@dataclass(frozen=True, kw_only=True)
class BeamConfig(FlooredConfig):
    """The analysis options apply to the beamformer's audio.

    Attributes:
        microphones: The x, y and z of each channel in metres. Needed only to choose a direction.
        azimuth: Take the talker at this many degrees, anticlockwise from the x axis.
    """

    microphones: tuple[tuple[float, ...], ...] = ()
    azimuth: Annotated[float, Range(-360, 360)] | None = None

    def check(self) -> None:
        super().check()
        if self.microphones:
            check_positions(self.microphones, MAX_CHANNELS)
        elif self.azimuth is not None:
            raise InputError("azimuth needs the array's geometry. Give microphones too.")


@dataclass(frozen=True, kw_only=True)
class ArrayConfig(BeamConfig, NeuralConfig):
    """The parts of the method.

    Attributes:
        talker: Take the most active talker (1) or the next (2), found from ``microphones``.
        wpe_taps: How many past frames of 16 ms predict the reverberation; 0 leaves it in.
        tracking: Follow a talker who moves. Without it, the beam is fixed for each segment.
        post_filter: The strength at which the network cleans the beamformer's audio. By default
            it is 0.5 for audio, and 1 for features.
    """

    talker: Annotated[int, Range(1, 2)] | None = None
    wpe_taps: Annotated[int, Range(0, 32)] = 5
    tracking: bool = True
    post_filter: Annotated[float, Range(0, 1)] | None = None

    def check(self) -> None:
        super().check()
        if self.talker and not self.microphones:
            raise InputError("talker needs the array's geometry. Give microphones too.")
        if self.talker and self.azimuth is not None:
            raise InputError("talker and azimuth both choose whom to hear. Give one of them.")
