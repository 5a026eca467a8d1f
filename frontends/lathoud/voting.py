"""The compiled loops from frames to each bin's vote for a sector (equations 4-6)."""

import numpy as np

from frontends.dsp.compiled import compiled

_PREEMPHASIS = np.float32(0.97)


@compiled
def tapered(signal: np.ndarray, hop: int, window: np.ndarray, size: int) -> np.ndarray:
    """Every whole frame of (N,), pre-emphasised, windowed and padded: (frames, size)."""
    result = np.zeros(((len(signal) - len(window)) // hop + 1, size), np.float32)
    for t, row in enumerate(result):
        frame = signal[t * hop :]
        row[0] = window[0] * (frame[0] - _PREEMPHASIS * frame[0])
        for n in range(len(window) - 1):
            row[n + 1] = window[n + 1] * (frame[n + 1] - _PREEMPHASIS * frame[n])
    return result


@compiled
def reweight(spectra: np.ndarray, magnitudes: np.ndarray, weights: np.ndarray) -> None:
    """Give ``spectra`` the magnitudes ``weights`` in place; all are (T, F)."""
    parts, old, new = spectra.reshape(-1).view(np.float32), magnitudes.ravel(), weights.ravel()
    for n in range(len(old)):
        factor = new[n] / (old[n] + np.float32(1e-30))
        parts[2 * n] *= factor
        parts[2 * n + 1] *= factor


@compiled
def count_votes(spectra: np.ndarray, start: int, stop: int, templates: np.ndarray) -> np.ndarray:
    """The number of bins in which each sector leads, for frames ``start`` to ``stop``: (frames, S).

    Args:
        spectra: w(m) exp(i phase) for each microphone, frame and bin, (Q, T, F).
        templates: The real parts of A exp(iB), then the imaginary ones, (F, S, 2P).

    The 1 in equation 5 is the same for all sectors, and is left out. A bin in which no pair has
    any weight casts no vote.
    """
    microphones, frames, bins = len(spectra), stop - start, spectra.shape[2]
    sectors, pairs = templates.shape[1], templates.shape[2] // 2
    x, y = np.empty((microphones, frames), np.float32), np.empty((microphones, frames), np.float32)
    cross, energies = (
        np.empty((2 * pairs, frames), np.float32),
        np.empty((sectors, frames), np.float32),
    )
    best, leader = np.empty(frames, np.float32), np.empty(frames, np.uint32)
    votes = np.zeros((frames, sectors), np.float32)
    for f in range(bins):
        for i in range(microphones):
            own = spectra[i, start:]
            for t in range(frames):
                x[i, t], y[i, t] = own[t, f].real, own[t, f].imag
        p = 0
        for i in range(microphones):
            for j in range(i + 1, microphones):
                for t in range(frames):
                    cross[p, t] = x[i, t] * x[j, t] + y[i, t] * y[j, t]
                for t in range(frames):
                    cross[pairs + p, t] = y[i, t] * x[j, t] - x[i, t] * y[j, t]
                p += 1
        np.dot(templates[f], cross, energies)
        for t in range(frames):
            best[t], leader[t] = energies[0, t], 0
        for s in range(1, sectors):
            for t in range(frames):
                leader[t] = np.uint32(s) if energies[s, t] > best[t] else leader[t]
                best[t] = max(best[t], energies[s, t])
        for t in range(frames):
            votes[t, leader[t]] += best[t] != 0
    return votes
