"""Simulated impulse responses of a rectangular room. Lengths are in metres."""

from collections.abc import Sequence
from dataclasses import dataclass
from types import ModuleType

import numpy as np
import scipy

from frontbase.errors import optional_module
from frontbench.noise.diffuse import diffuse_paths
from frontends.lathoud.sectors import SPEED_OF_SOUND

#: Between these times after emission, the images give way to the statistical tail.
_TRANSITION_SECONDS = (0.04, 0.06)
#: Images all have the same sign, so they add up to a boom below this frequency.
_HIGH_PASS_HZ = 80


def acoustics() -> ModuleType:
    """pyroomacoustics, on one thread."""
    module = optional_module("pyroomacoustics", "simulation")
    module.constants.set("num_threads", 1)
    return module


def image_method(
    size: Sequence[float],
    absorption: float,
    order: int,
    sources: np.ndarray,
    microphones: np.ndarray,
    rate: int,
) -> list[list[np.ndarray]]:
    """Responses by microphone and source, for (S, 3) and (M, 3) points. Their lengths differ."""
    library = acoustics()
    room = library.ShoeBox(size, rate, materials=library.Material(absorption), max_order=order)
    room.add_microphone_array(microphones.T)
    for source in sources:
        room.add_source(source)
    room.compute_rir()
    return room.rir


@dataclass(frozen=True)
class Shoebox:
    """A room with a corner at the origin, whose sound decays by 60 dB in ``t60`` seconds.

    Early reflections come from the image method, and the rest is a decaying diffuse field. Images
    alone would take seconds for each source, and decay more slowly than they are asked to.
    """

    size: tuple[float, ...]
    t60: float

    @property
    def volume(self) -> float:
        return float(np.prod(self.size))

    @property
    def absorption(self) -> float:
        """The share of the energy that a wall takes, by Eyring's formula."""
        surface = 2 * self.volume * np.sum(np.divide(1, self.size))
        reflections = self.t60 * SPEED_OF_SOUND * surface / (4 * self.volume)
        return float(1 - 10 ** (-6 / reflections))

    def holds(self, points: np.ndarray, clearance: float) -> bool:
        """Whether (..., 3) points are all inside, and this far from the walls."""
        return bool(np.all((points >= clearance) & (points <= np.subtract(self.size, clearance))))

    def responses(
        self, sources: np.ndarray, microphones: np.ndarray, rate: int, rng: np.random.Generator
    ) -> np.ndarray:
        """(S, M, taps) from the time of emission. The direct sound at 1 m has a gain of 1."""
        times = np.arange(round(self.t60 * rate)) / rate
        late_share = np.interp(times, _TRANSITION_SECONDS, (0, 1))
        early = self._early(sources, microphones, len(times), rate)
        # 4 pi r^2 c / V images arrive in a second, each with energy 1 / r^2 before absorption.
        variance = 4 * np.pi * SPEED_OF_SOUND / (self.volume * rate) * 10 ** (-6 * times / self.t60)
        late = diffuse_paths(sources, microphones, len(times), rate, rng)
        whole = np.sqrt(1 - late_share) * early + np.sqrt(late_share * variance) * late
        high_pass = scipy.signal.butter(2, _HIGH_PASS_HZ, "highpass", fs=rate, output="sos")
        return scipy.signal.sosfilt(high_pass, whole)

    def _early(
        self, sources: np.ndarray, microphones: np.ndarray, length: int, rate: int
    ) -> np.ndarray:
        reach = _TRANSITION_SECONDS[1] * SPEED_OF_SOUND
        order = int(np.ceil(reach * np.linalg.norm(np.divide(1, self.size)))) + 1
        found = image_method(self.size, self.absorption, order, sources, microphones, rate)
        latency = acoustics().constants.get("frac_delay_length") // 2
        early = np.zeros((len(sources), len(microphones), length))
        for source, microphone in np.ndindex(early.shape[:2]):
            taps = found[microphone][source][latency : latency + length]
            early[source, microphone, : len(taps)] = taps
        return early
