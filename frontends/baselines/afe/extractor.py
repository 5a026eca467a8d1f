"""``afe``."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np

from frontends.config import OutputConfig
from frontends.denoiser import Denoiser
from frontends.dsp import spectrum
from frontends.dsp.gains import Gains
from frontends.dsp.mel import floored_log
from frontends.options import Range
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


@register
class Afe(Denoiser[AfeConfig]):
    """Mel cepstra after two Wiener filters, waveform processing and blind equalisation."""

    name = "afe"
    config_type = AfeConfig

    @property
    def static_dim(self) -> int:
        return self.config.output_dim

    def _gains(self, samples: np.ndarray) -> Gains:
        from frontends.baselines.afe.denoising import noise_reduction_gains

        config = self.config
        scaled = _FULL_SCALE * samples
        return noise_reduction_gains(scaled, config.sampling_rate, config.wiener_stages)

    def _compute(self, samples: np.ndarray) -> np.ndarray:
        from frontends.baselines.afe import denoising, recursions

        config, rate = self.config, self.config.sampling_rate
        samples = denoising.reduce_noise(_FULL_SCALE * samples, rate, config.wiener_stages)
        framed, pieces = spectrum.frames(samples, config.window_size, config.hop), []
        window = spectrum.window(config.window_type, config.window_size)
        for block in (framed[chunk] for chunk in spectrum.chunks(len(framed))):
            if config.waveform_processing:
                block = denoising.emphasize_pulses(block, rate)
            spectra = spectrum.frame_spectra(
                block, window, config.preemph_coeff, config.remove_dc_offset
            )
            pieces.append(floored_log(spectrum.power(spectra) @ config.filterbank / _FULL_SCALE**2))
        bands = np.vstack(pieces)
        if config.blind_equalization:
            # Equalising the shape of the log spectrum equalises every cepstrum but c0.
            level, flat = bands.mean(axis=1, keepdims=True), np.log(config.filterbank.sum(axis=0))
            log_energy = np.log(np.einsum("ti,ti->t", framed, framed) + 1e-20)
            bands = level + recursions.equalize(bands - level, flat - flat.mean(), log_energy)
        return config.to_output(bands)
