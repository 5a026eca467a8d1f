"""``sector-activity``: how many frequency bins point to each sector around a microphone array."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Literal

import numpy as np
import scipy

from frontbase.errors import InputError
from frontbase.options import Range, added
from frontends.config import FrontendConfig
from frontends.dsp import spectrum
from frontends.extractor import Frontend
from frontends.lathoud import sectors
from frontends.registry import register
from frontends.samples import MAX_CHANNELS

Degrees = Annotated[float, Range(-90, 90)]
Metres = Annotated[float, Range(0.01, 1000)]

_HISTOGRAM_BINS = 128


@dataclass(frozen=True, kw_only=True)
class SectorConfig(FrontendConfig):
    """The array, its sectors and the weights.

    Attributes:
        microphones: The x, y and z of each channel in metres. The default is AV16.3's array.
        num_sectors: Equal slices of azimuth, anticlockwise from -180 degrees.
        min_elevation, max_elevation, min_distance, max_distance: The bounds of every sector.
        frame_length: Window length in seconds.
        weighting: ``none`` is equation 4; ``magnitude`` and ``posterior`` are w_MAG and w_POST.
        block_length: Seconds of audio that each fit of the mixture sees.
        fitted_frames: About how many frames of a block that fit takes, evenly spread; 0 for all.
        em_iterations: Number of EM steps, or with a tolerance the most that are taken.
        em_tolerance: EM stops once a step changes the parameters by less; 0 takes every step.
    """

    microphones: tuple[tuple[float, ...], ...] = tuple(
        map(tuple, sectors.circular_array().round(6))
    )
    num_sectors: Annotated[int, Range(2, 360)] = 18
    min_elevation: Degrees = 0.0
    max_elevation: Degrees = 90.0
    min_distance: Metres = 0.5
    max_distance: Metres = 3.0
    frame_length: Annotated[float, Range(0.002, 0.5)] = 0.032
    weighting: Literal["none", "magnitude", "posterior"] = "posterior"
    block_length: Annotated[float, Range(0.2, 60)] = 20.0
    fitted_frames: Annotated[int, Range(0, 100_000)] = added(200)
    em_iterations: Annotated[int, Range(1, 100_000)] = added(20)
    em_tolerance: Annotated[float, Range(0, 1)] = added(0.0)

    @property
    def window_size(self) -> int:
        return round(self.frame_length * self.sampling_rate)

    @property
    def block_frames(self) -> int:
        return round(self.block_length / self.frame_shift)

    def check(self) -> None:
        super().check()
        sectors.check_positions(self.microphones, MAX_CHANNELS)
        if self.min_elevation > self.max_elevation or self.min_distance > self.max_distance:
            raise InputError("a sector's minimum exceeds its maximum. Swap them.")
        if self.frame_length < self.frame_shift:
            raise InputError("frame_length is shorter than frame_shift. Lengthen the frames.")


def posterior_weights(magnitudes: np.ndarray, config: SectorConfig) -> np.ndarray:
    """w_POST, from a mixture fitted to one microphone: (T, F) -> the same."""
    from frontends.lathoud import mixture

    stride = math.ceil(len(magnitudes) / config.fitted_frames) if config.fitted_frames else 1
    model = mixture.fit(
        magnitudes[::stride],
        num_bins=_HISTOGRAM_BINS,
        iterations=config.em_iterations,
        tolerance=config.em_tolerance,
    )
    return mixture.p_active(magnitudes, model)


@register
class SectorActivity(Frontend[SectorConfig]):
    """For a microphone array: the share of frequency bins that vote for each azimuth sector."""

    name = "sector-activity"
    config_type = SectorConfig
    is_multichannel = True

    @property
    def static_dim(self) -> int:
        return self.config.num_sectors

    @cached_property
    def _templates(self) -> np.ndarray:
        config = self.config
        points = sectors.sector_points(
            config.num_sectors,
            (config.min_elevation, config.max_elevation),
            (config.min_distance, config.max_distance),
        )
        size = spectrum.fft_size(config.window_size)
        frequencies = np.fft.rfftfreq(size, 1 / config.sampling_rate)[1:-1]
        phasors = sectors.sector_phasors(np.array(config.microphones), points, frequencies)
        return np.hstack([phasors.real, phasors.imag]).swapaxes(1, 2).astype(np.float32, order="C")

    def compute(self, samples: np.ndarray) -> np.ndarray:
        config = self.config
        if len(samples) != len(config.microphones):
            raise InputError(
                f"the audio has {len(samples)} channels but the array has "
                f"{len(config.microphones)} microphones. Give each channel's position."
            )
        size, hop = config.window_size, config.hop
        blocks = spectrum.even_chunks(
            spectrum.num_frames(samples.shape[1], hop), config.block_frames
        )
        pieces = (
            [spectrum.samples_under(x, block, size, hop) for x in samples] for block in blocks
        )
        return np.vstack([self.block_activity(channels) for channels in pieces])

    def block_activity(self, channels: Sequence[np.ndarray]) -> np.ndarray:
        """From each microphone's samples (N,) under the T frames of one block, (T, sectors)."""
        from frontends.lathoud import voting

        config, bins = self.config, len(self._templates)
        size, hop = config.window_size, config.hop
        window, length = spectrum.window("hamming", size), (len(channels[0]) - size) // hop + 1
        spectra = np.empty((len(channels), length, bins), np.complex64)
        for own, signal in zip(spectra, channels, strict=True):
            for chunk in spectrum.chunks(length, 128):
                piece = signal[chunk.start * hop : (chunk.stop - 1) * hop + size]
                frames = voting.tapered(piece, hop, window, spectrum.fft_size(size))
                own[chunk] = scipy.fft.rfft(frames)[:, 1:-1]
            if config.weighting != "magnitude":
                magnitudes = np.abs(own)
                if config.weighting == "posterior":
                    weights = posterior_weights(magnitudes, config)
                else:
                    weights = np.ones_like(magnitudes)
                voting.reweight(own, magnitudes, weights)
        votes = [
            voting.count_votes(spectra, chunk.start, chunk.stop, self._templates)
            for chunk in spectrum.chunks(length, 64)
        ]
        return np.vstack(votes) / bins
