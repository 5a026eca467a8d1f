"""``afe``."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np

from frontbase.options import Range
from frontends.config import OutputConfig
from frontends.dsp import spectrum
from frontends.dsp.gains import Gains
from frontends.dsp.mel import floored_log
from frontends.enhancers.gains import GainEnhancer
from frontends.registry import register

_FULL_SCALE = 32768


@dataclass(frozen=True, kw_only=True)
class AfeConfig(OutputConfig):
    """The analysis options apply to the cepstra; the Wiener filter has the standard's framing.

    Attributes:
        wiener_stages: How many of the two noise reduction stages to run.
        waveform_processing: Emphasise the start of each pitch period.
        blind_equalization: Draw the long-term spectrum towards a flat one.
    """

    preemph_coeff: Annotated[float, Range(0, 1)] = 0.9
    num_filters: Annotated[int, Range(3, 256)] = 23
    low_freq: Annotated[float, Range(0, 96000)] = 64.0
    high_freq: Annotated[float, Range(-96000, 96000)] = 0.0
    wiener_stages: Annotated[int, Range(0, 2)] = 2
    waveform_processing: bool = True
    blind_equalization: bool = True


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
        bands, log_energy = self._log_mel_and_energy(samples)
        if config.blind_equalization:
            # Equalising the shape of the log spectrum equalises every cepstrum but c0.
            level, flat = bands.mean(axis=1, keepdims=True), np.log(config.filterbank.sum(axis=0))
            bands = level + equalize(bands - level, flat - flat.mean(), log_energy)
        return config.to_output(bands)

    def _log_mel_and_energy(self, samples: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """After noise reduction: (frames, bands), and the log energy (frames,)."""
        from frontends.baselines.afe import denoising

        config, rate = self.config, self.config.sampling_rate
        cleaned = denoising.reduce_noise(_Scaled(samples), rate, config.wiener_stages)
        window = spectrum.window(config.window_type, config.window_size)
        length = spectrum.num_frames(len(samples), config.hop)
        bands = np.empty((length, config.num_filters), np.float32)
        energy = np.empty(length, np.float32)
        for chunk in spectrum.chunks(length):
            block = spectrum.frames(cleaned, config.window_size, config.hop, chunk)
            energy[chunk] = np.einsum("ti,ti->t", block, block)
            if config.waveform_processing:
                block = denoising.emphasize_pulses(block, rate)
            spectra = spectrum.frame_spectra(
                block, window, config.preemph_coeff, config.remove_dc_offset
            )
            bands[chunk] = floored_log(spectrum.power(spectra) @ config.filterbank / _FULL_SCALE**2)
        return bands, np.log(energy + 1e-20)
