"""``afe``."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Annotated, Self

import numpy as np
import scipy

from frontbase.errors import InputError, blame
from frontbase.options import Range, added
from frontends.config import OutputConfig
from frontends.dsp import spectrum
from frontends.dsp.gains import Gains
from frontends.dsp.mel import floored_log
from frontends.enhancers.gains import GainEnhancer
from frontends.registry import register

_FULL_SCALE = 32768
_LOW_RATE, _HIGH_BANDS = 8000, 3


@dataclass(frozen=True, kw_only=True)
class AfeConfig(OutputConfig):
    """The analysis options apply to the cepstra; the Wiener filter has the standard's framing.

    Attributes:
        wiener_stages: How many of the two noise reduction stages to run.
        waveform_processing: Emphasise the start of each pitch period.
        blind_equalization: Draw the long-term spectrum towards a flat one.
        split_bands: At 16 kHz, do as the standard does: ``num_filters`` bands under 4 kHz, and 3
            more above. It changes nothing at 8 kHz, nor in enhanced audio.
    """

    preemph_coeff: Annotated[float, Range(0, 1)] = 0.9
    num_filters: Annotated[int, Range(3, 256)] = 23
    low_freq: Annotated[float, Range(0, 96000)] = 64.0
    high_freq: Annotated[float, Range(-96000, 96000)] = 0.0
    wiener_stages: Annotated[int, Range(0, 2)] = 2
    waveform_processing: bool = True
    blind_equalization: bool = True
    split_bands: bool = added(False)

    @property
    def is_split(self) -> bool:
        return self.split_bands and self.sampling_rate != _LOW_RATE

    @cached_property
    def low_band(self) -> Self:
        """The analysis of what the Wiener filters see."""
        return replace(self, sampling_rate=_LOW_RATE) if self.is_split else self

    @property
    def output_dim(self) -> int:
        return super().output_dim + _HIGH_BANDS * (self.is_split and not self.is_cepstral)

    def check(self) -> None:
        super().check()
        if not self.is_split:
            return
        if (self.sampling_rate, self.frame_length, self.frame_shift) != (16000, 0.025, 0.01):
            raise InputError(
                "split_bands needs the standard's sampling_rate 16000, frame_length 0.025 and "
                "frame_shift 0.01. Use those, or turn it off."
            )
        with blame("with split_bands"):
            self.low_band.check()


@dataclass
class _Scaled:
    """Samples on the standard's 16-bit scale, without a copy of them all."""

    samples: np.ndarray

    def __len__(self) -> int:
        return len(self.samples)

    def __getitem__(self, span: slice, /) -> np.ndarray:
        return _FULL_SCALE * self.samples[span]


@register
class Afe(GainEnhancer[AfeConfig]):
    """Mel cepstra after two Wiener filters, waveform processing and blind equalisation."""

    name = "afe"
    config_type = AfeConfig

    @property
    def static_dim(self) -> int:
        return self.config.output_dim

    def _gains(self, samples: np.ndarray) -> Gains:
        from frontends.baselines.afe.denoising import noise_reduction_gains

        config = self.config
        return noise_reduction_gains(_Scaled(samples), config.sampling_rate, config.wiener_stages)

    def compute(self, samples: np.ndarray) -> np.ndarray:
        from frontends.baselines.afe.recursions import equalize

        config = self.config
        analyse = self._split_analysis if config.is_split else self._analysis
        bands, energy, *_ = analyse(_Scaled(samples))
        if config.blind_equalization:
            # Equalising the shape of the log spectrum equalises every cepstrum but c0.
            level, flat = bands.mean(axis=1, keepdims=True), self._flat_shape(bands.shape[1])
            bands = level + equalize(bands - level, flat, np.log(energy + 1e-20))
        return config.to_output(bands)

    def _flat_shape(self, count: int) -> np.ndarray:
        """The equaliser's target, (count,). The standard's has the same cepstra at both rates."""
        flat = np.log(self.config.low_band.filterbank.sum(axis=0))
        if count > len(flat):
            flat = scipy.fft.idct(scipy.fft.dct(flat), n=count)
        return flat - flat.mean()

    def _split_analysis(self, samples: spectrum.Signal) -> tuple[np.ndarray, np.ndarray]:
        """The log bands and the energy of :meth:`_analysis`, with the high bands added to both."""
        from frontends.baselines.afe import high_band

        preemphasis = self.config.preemph_coeff
        low, energy, level = self._analysis(high_band.HalfBand(samples, is_high=False))
        high = np.exp(high_band.log_bands(samples, level, preemphasis))
        bands = high_band.joined(low, floored_log(high / _FULL_SCALE**2))
        return bands, energy + high.sum(axis=1) / (1 + preemphasis)

    def _analysis(self, samples: spectrum.Signal) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """After noise reduction: log bands (frames, bands), and two measures (frames,).

        Those are the energy and, if the bands are split, the level that the high ones follow.
        """
        from frontends.baselines.afe import denoising, high_band

        config = self.config.low_band
        rate = config.sampling_rate
        cleaned = denoising.reduce_noise(samples, rate, config.wiener_stages)
        window = spectrum.window(config.window_type, config.window_size)
        length = spectrum.num_frames(len(samples), config.hop)
        bands = np.empty((length, config.num_filters), np.float32)
        energy, level = np.zeros((2, length), np.float32)
        for chunk in spectrum.chunks(length):
            block = spectrum.frames(cleaned, config.window_size, config.hop, chunk)
            energy[chunk] = np.einsum("ti,ti->t", block, block)
            if config.waveform_processing:
                block = denoising.emphasize_pulses(block, rate)
            power = spectrum.power(
                spectrum.frame_spectra(block, window, config.preemph_coeff, config.remove_dc_offset)
            )
            bands[chunk] = floored_log(power @ config.filterbank / _FULL_SCALE**2)
            if self.config.is_split:
                level[chunk] = high_band.level_after(power)
        return bands, energy, level
