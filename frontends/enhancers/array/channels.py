"""Which of an array's channels, (C, N), are fit for use."""

import numpy as np

from frontends.dsp.silence import silent_runs

#: A channel is left out if it has this share more of dropouts or of clipped samples than the best.
_MAX_FAULTS = 0.01
#: Two channels are one if they correlate this well.
_SAME = 1 - 1e-6


def clipped_share(samples: np.ndarray) -> float:
    """Of the samples (N,), at their highest or lowest value. A constant is all clipped."""
    low, high = samples.min(), samples.max()
    margin = 1e-4 * (high - low)
    return float(np.mean((samples <= low + margin) | (samples >= high - margin)))


def dropout_share(samples: np.ndarray, rate: int) -> float:
    """Of the samples (N,), in runs of digital silence."""
    return float(np.diff(silent_runs(samples, rate)).sum() / len(samples))


def sound_channels(channels: np.ndarray, rate: int) -> np.ndarray:
    """The numbers of those that are not dead, clipped, interrupted or a copy of an earlier one."""
    faults = np.array([clipped_share(own) + dropout_share(own, rate) for own in channels])
    is_alive = np.ptp(channels, axis=1) > 0
    if not is_alive.any():
        return np.array([0])
    kept = np.flatnonzero(is_alive & (faults <= faults[is_alive].min() + _MAX_FAULTS))
    # Differences take the weight off the lowest frequencies, where close microphones agree.
    steps = np.diff(channels[kept]).astype(float)
    steps /= np.linalg.norm(steps, axis=1, keepdims=True)
    is_copy = np.tril(np.abs(steps @ steps.T) > _SAME, -1).any(axis=1)
    return kept[~is_copy]


def equalised(channels: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each at zero mean and unit power, unless it is constant; and their levels, (C,)."""
    centred = channels - channels.mean(axis=1, keepdims=True, dtype=float)
    levels = centred.std(axis=1)
    return (centred / np.where(levels, levels, 1)[:, None]).astype(np.float32), levels
