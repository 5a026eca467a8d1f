"""What replaces the magnitude spectrogram (sections 5.2 and 5.3).

``ratio`` is m / delta_A and ``posterior`` is P(act), both (frames, bins).
"""

import numpy as np


def postfilt(ratio: np.ndarray, posterior: np.ndarray) -> np.ndarray:
    """Equation 7: 1 + (m / delta_A - 1) P(act)."""
    return 1 + (ratio - 1) * posterior


def powerfilt(ratio: np.ndarray, posterior: np.ndarray) -> np.ndarray:
    """Equation 8: (m / delta_A) ^ P(act)."""
    return np.exp(posterior * np.log(np.maximum(ratio, 1)))


def psil(surprisal: np.ndarray, epsilon: float) -> np.ndarray:
    """-log min(1 - epsilon, P(sil)), from -log P(sil)."""
    return np.maximum(surprisal, -float(np.log1p(-epsilon)))


def global_activity(posterior: np.ndarray) -> np.ndarray:
    """Omega, the mean of P(act) over frequency: (frames, bins) -> (frames,)."""
    return posterior.mean(axis=1)
