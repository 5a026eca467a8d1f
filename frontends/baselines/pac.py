"""``pac-mfcc``: cepstra from the angle, not the dot product, between a frame and its rotations.

S. Ikbal, H. Misra and H. Bourlard, "Phase AutoCorrelation (PAC) Derived Robust Speech Features",
ICASSP 2003.
"""

from dataclasses import dataclass

import numpy as np
import scipy

from frontends.config import OutputConfig
from frontends.dsp.mel import FLOOR, floored_log
from frontends.extractor import Frontend
from frontends.registry import register


@dataclass(frozen=True, kw_only=True)
class PacConfig(OutputConfig):
    """The shared options, and one more.

    Attributes:
        use_energy: Put back the frame's energy, which angles do not carry. Only c0 changes.
    """

    use_energy: bool = True


def pac_spectrum(power: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The spectrum of 1 - 2 theta / pi, and the energy: (frames, bins) -> that, and (frames, 1).

    theta is the arc cosine of the normalised circular autocorrelation.
    """
    autocorrelation = scipy.fft.dct(power, type=1) / (2 * power.shape[1] - 2)
    energy = autocorrelation[:, :1] + np.float32(FLOOR)
    cosines = np.clip(autocorrelation / energy, -1, 1)
    cosines[:, 0] = 1
    return np.abs(scipy.fft.dct(np.arcsin(cosines), type=1)) * np.float32(2 / np.pi), energy


@register
class PacMfcc(Frontend[PacConfig]):
    """Mel cepstra of the phase autocorrelation, which fills the valleys that noise disturbs."""

    name = "pac-mfcc"
    config_type = PacConfig
    is_framewise = True

    @property
    def static_dim(self) -> int:
        return self.config.output_dim

    def compute(self, samples: np.ndarray) -> np.ndarray:
        config = self.config

        def log_bands(power: np.ndarray) -> np.ndarray:
            spectrum, energy = pac_spectrum(power)
            return floored_log(spectrum @ config.filterbank) + config.use_energy * np.log(energy)

        return config.to_output(config.spectrogram(samples, log_bands))
