"""``pncc``."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated

import numpy as np
import scipy

from frontbase.options import Range
from frontends.config import OutputConfig
from frontends.dsp import auditory
from frontends.dsp.spectrum import Signal, chunks, fft_size, with_context
from frontends.extractor import Frontend
from frontends.registry import register

_RISE, _FALL = 0.999, 0.5
#: A lower envelope starts at this share of its first input.
_START = 0.9
_MASK_DECAY, _MASKED_SHARE = 0.85, 0.2
_MEAN_POWER_POLE = 0.999
_TINY = 1e-30


@dataclass(frozen=True, kw_only=True)
class PnccConfig(OutputConfig):
    """The filters are gammatone filters, centred from ``low_freq`` to ``high_freq``.

    Attributes:
        medium_time_frames: Frames on each side in the medium-time power.
        excitation_threshold: Power under this multiple of its lower envelope counts as noise.
        temporal_masking: Suppress what follows a stronger sound.
        smoothing_bands: Bands on each side over which the weights are averaged.
        exponent: Of the power law that takes the logarithm's place.
    """

    frame_length: Annotated[float, Range(0.002, 0.5)] = 0.0256
    num_filters: Annotated[int, Range(3, 256)] = 40
    low_freq: Annotated[float, Range(0, 96000)] = 200.0
    high_freq: Annotated[float, Range(-96000, 96000)] = 0.0
    medium_time_frames: Annotated[int, Range(0, 50)] = 2
    excitation_threshold: Annotated[float, Range(0, 100)] = 2.0
    temporal_masking: bool = True
    smoothing_bands: Annotated[int, Range(0, 50)] = 4
    exponent: Annotated[float, Range(0.01, 1)] = 1 / 15

    @cached_property
    def filterbank(self) -> np.ndarray:
        frequencies = np.fft.rfftfreq(fft_size(self.window_size), 1 / self.sampling_rate)
        return auditory.gammatone_bank(frequencies, self.num_filters, self.low_freq, self.top_freq)


def local_mean(values: np.ndarray, reach: int, axis: int) -> np.ndarray:
    """The mean over as many of ``reach`` neighbours on each side as there are."""
    box = np.ones(2 * reach + 1)
    counts = scipy.ndimage.correlate1d(np.ones(values.shape[axis]), box, mode="constant")
    sums = scipy.ndimage.correlate1d(values, box, axis, mode="constant")
    return sums / np.expand_dims(counts, 1 - axis)


def _suppressed(power: np.ndarray, config: PnccConfig) -> Iterator[tuple[slice, np.ndarray]]:
    """Runs of the frames of ``power`` (frames, bands), after noise suppression and masking."""
    from frontends.baselines.pncc import recursions

    last_background, last_floor, peak = np.zeros((3, power.shape[1]))
    for chunk in chunks(len(power)):
        wide, inner = with_context(chunk, config.medium_time_frames, len(power))
        medium = local_mean(power[wide].astype(float), config.medium_time_frames, axis=0)[inner]
        if chunk.start == 0:
            last_background[:] = _START * medium[0]
        background = recursions.asymmetric_filter(medium, _RISE, _FALL, last_background)
        excess = np.maximum(medium - background, 0)
        if chunk.start == 0:
            last_floor[:] = _START * excess[0]
        floor = recursions.asymmetric_filter(excess, _RISE, _FALL, last_floor)
        if config.temporal_masking:
            excess = recursions.temporal_masking(excess, _MASK_DECAY, _MASKED_SHARE, peak)
        is_excited = medium >= config.excitation_threshold * background
        kept = np.where(is_excited, np.maximum(excess, floor), floor)
        weights = local_mean(kept / (medium + _TINY), config.smoothing_bands, axis=1)
        yield chunk, power[chunk] * weights


def normalized_power(power: np.ndarray, config: PnccConfig) -> np.ndarray:
    """Noise suppression, masking and mean power normalisation of (frames, bands)."""
    from frontends.baselines.pncc import recursions

    weighted = np.empty_like(power)
    for chunk, rows in _suppressed(power, config):
        weighted[chunk] = rows
    mean_power = recursions.running_mean(weighted.mean(axis=1, dtype=float), _MEAN_POWER_POLE)
    weighted /= mean_power[:, None] + _TINY
    return weighted


@register
class Pncc(Frontend[PnccConfig]):
    """Gammatone powers with slowly varying noise suppressed, under a power law."""

    name = "pncc"
    config_type = PnccConfig
    _reads_in_runs = True

    @property
    def static_dim(self) -> int:
        return self.config.output_dim

    def compute(self, samples: Signal) -> np.ndarray:
        config = self.config
        power = normalized_power(config.band_powers(samples), config)
        return config.to_output(np.power(power, config.exponent, out=power))
