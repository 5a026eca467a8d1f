"""A diffuse field, in which sound arrives from all directions alike.

Independent signals are mixed to have its coherence, after Habets, Cohen and Gannot (JASA, 2008).
"""

import numpy as np
import scipy

from frontends.lathoud.sectors import SPEED_OF_SOUND

_FRAME = 512


def coherence(points: np.ndarray, frequencies: np.ndarray) -> np.ndarray:
    """sin(kd) / kd between (P, 3) points in metres, at (F,) frequencies in Hz: (F, P, P)."""
    distances = np.linalg.norm(points[:, None] - points, axis=-1)
    return np.sinc(2 * frequencies[:, None, None] * distances / SPEED_OF_SOUND)


def mixing_matrices(points: np.ndarray, frequencies: np.ndarray) -> np.ndarray:
    """The coherence's symmetric square root, which varies smoothly with frequency: (F, P, P)."""
    values, vectors = np.linalg.eigh(coherence(points, frequencies))
    return (vectors * np.sqrt(values.clip(0))[:, None]) @ vectors.swapaxes(1, 2)


def diffuse_noise(signals: np.ndarray, microphones: np.ndarray, rate: int) -> np.ndarray:
    """Uncorrelated (M, N) signals as a field with their mean spectrum, at (M, 3) microphones."""
    length = signals.shape[1]
    padded = np.pad(signals, [(0, 0), (0, _FRAME)])
    frequencies, _, spectra = scipy.signal.stft(padded, rate, nperseg=_FRAME)
    # The coherence is only right if the signals are equally loud at each frequency.
    powers = np.mean(np.abs(spectra) ** 2, axis=2, keepdims=True) + np.finfo(float).tiny
    spectra = spectra * np.sqrt(powers.mean(axis=0) / powers)
    mixed = mixing_matrices(microphones, frequencies) @ spectra.swapaxes(0, 1)
    return scipy.signal.istft(mixed.swapaxes(0, 1), rate, nperseg=_FRAME)[1][:, :length]


def diffuse_paths(
    sources: np.ndarray, microphones: np.ndarray, length: int, rate: int, rng: np.random.Generator
) -> np.ndarray:
    """White noise of unit variance for each pair of (S, 3) and (M, 3) points: (S, M, length).

    By reciprocity, it has a diffuse field's coherence between sources as between microphones.
    """
    bands = _FRAME // 2
    bins_per_band = -(-length // _FRAME)
    centres = (np.arange(bands) + 0.5) * rate / _FRAME
    shape = (bands, bins_per_band, len(sources), len(microphones))
    left, right = (mixing_matrices(own, centres)[:, None] for own in (sources, microphones))
    real, imaginary = left @ rng.standard_normal((2, *shape)) @ right
    spectra = (real + 1j * imaginary).reshape(-1, *shape[2:]).transpose(1, 2, 0)
    return scipy.fft.irfft(spectra / np.sqrt(2), bins_per_band * _FRAME, norm="ortho")[..., :length]
