"""What replaces the magnitude spectrogram (sections 5.2 and 5.3).

``ratio`` is m / delta_A and ``log_odds`` the log-odds of activity, both (frames, bins).
"""

import numpy as np
from scipy.special import expit


def postfilt(ratio: np.ndarray, log_odds: np.ndarray) -> np.ndarray:
    """Equation 7: 1 + (m / delta_A - 1) P(act)."""
    return 1 + (ratio - 1) * expit(log_odds)


def powerfilt(ratio: np.ndarray, log_odds: np.ndarray) -> np.ndarray:
    """Equation 8: (m / delta_A) ^ P(act)."""
    return np.maximum(ratio, 1) ** expit(log_odds)


def psil(log_odds: np.ndarray, epsilon: float) -> np.ndarray:
    """-log min(1 - epsilon, P(sil)), as a softplus so that P(sil) cannot underflow."""
    softplus = np.maximum(log_odds, 0) + np.log1p(np.exp(-np.minimum(np.abs(log_odds), 30)))
    return np.maximum(softplus, -float(np.log1p(-epsilon)))


def global_activity(log_odds: np.ndarray) -> np.ndarray:
    """Omega, the mean of P(act) over frequency: (frames, bins) -> (frames,)."""
    return expit(log_odds).mean(axis=1)
