"""``cj-rasta-plp``: perceptual linear prediction with lin-log RASTA filtering at a constant J.

H. Hermansky and N. Morgan, "RASTA Processing of Speech", IEEE Transactions on Speech and Audio
Processing, 1994.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Literal

import numpy as np

from frontbase.errors import InputError
from frontbase.options import Range
from frontends.config import OutputConfig
from frontends.dsp import auditory
from frontends.dsp.mel import FLOOR
from frontends.dsp.prediction import all_pole_log_spectrum
from frontends.dsp.spectrum import Signal, chunks, fft_size
from frontends.extractor import Frontend
from frontends.registry import register

_NUMERATOR = 0.1 * np.array([2, 1, 0, -1, -2])
_VALUES_AT_ONCE = 2**21


@dataclass(frozen=True, kw_only=True)
class RastaConfig(OutputConfig):
    """The filters are critical bands on the Bark scale.

    Attributes:
        rasta: The domain of the band-pass filter: ``lin-log`` is log(1 + J x); ``none`` gives PLP.
        j: J, for powers of audio on the 16-bit scale.
        pole: Of the band-pass filter.
        lpc_order: Order of the all-pole model.
    """

    preemph_coeff: Annotated[float, Range(0, 1)] = 0.0
    num_filters: Annotated[int, Range(3, 256)] = 19
    rasta: Literal["lin-log", "log", "none"] = "lin-log"
    j: Annotated[float, Range(1e-15, 1e3)] = 1e-6
    pole: Annotated[float, Range(0, 0.999)] = 0.94
    lpc_order: Annotated[int, Range(1, 255)] = 12

    @property
    def centres(self) -> np.ndarray:
        return auditory.bark_centres(self.num_filters, self.low_freq, self.top_freq)

    @cached_property
    def filterbank(self) -> np.ndarray:
        frequencies = np.fft.rfftfreq(fft_size(self.window_size), 1 / self.sampling_rate)
        return auditory.critical_band_bank(frequencies, self.centres)

    def check(self) -> None:
        super().check()
        if self.lpc_order >= self.num_filters:
            raise InputError(
                f"lpc_order {self.lpc_order} is not below num_filters {self.num_filters}. Lower it."
            )


def rasta_filter(trajectories: np.ndarray, pole: float) -> np.ndarray:
    """Band-pass each column of (frames, bands), without the numerator's delay of two frames.

    The first frame is taken to have lasted for ever, so a constant gives zero from the start.
    """
    import scipy.signal  # Slow to import, and few front-ends need it.

    padded = np.pad(trajectories - trajectories[0], ((0, 2), (0, 0)), mode="edge")
    return scipy.signal.lfilter(_NUMERATOR, [1, -pole], padded, axis=0)[2:]


@register
class RastaPlp(Frontend[RastaConfig]):
    """PLP cepstra of critical-band trajectories with their slow and fast changes removed."""

    name = "cj-rasta-plp"
    config_type = RastaConfig
    _reads_in_runs = True

    @property
    def static_dim(self) -> int:
        return self.config.output_dim

    def compute(self, samples: Signal) -> np.ndarray:
        config = self.config
        power = config.band_powers(samples)
        # log(1 + J x) is log(1 / J + x) plus a constant, which the filter removes.
        offset = 1 / (config.j * 32768**2) if config.rasta == "lin-log" else FLOOR
        # Long audio is filtered a few bands at a time, for the memory's sake.
        for bands in chunks(power.shape[1], max(_VALUES_AT_ONCE // len(power), 1)):
            logs = np.log(power[:, bands].astype(float) + offset)
            power[:, bands] = logs if config.rasta == "none" else rasta_filter(logs, config.pole)
        return np.vstack([self._plp(power[chunk]) for chunk in chunks(len(power), 2048)])

    def _plp(self, compressed: np.ndarray) -> np.ndarray:
        config = self.config
        loudness = np.exp((compressed + np.log(auditory.equal_loudness(config.centres))) / 3)
        spectrum = all_pole_log_spectrum(loudness, config.lpc_order)
        return config.to_output(spectrum).astype(np.float32)
