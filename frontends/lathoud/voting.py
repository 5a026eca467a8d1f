"""Each frequency bin's vote for its most active sector (equations 4-6)."""

import numpy as np

from frontends.dsp.compiled import compiled


@compiled
def count_votes(spectra: np.ndarray, templates: np.ndarray) -> np.ndarray:
    """The number of bins in which each sector leads, (T, S).

    Args:
        spectra: w(m) exp(i phase) for each microphone, frame and bin, (Q, T, F).
        templates: The real parts of A exp(iB), then the imaginary ones, (F, S, 2P).

    The 1 in equation 5 is the same for all sectors, and is left out. A bin in which no pair has
    any weight casts no vote.
    """
    microphones, frames, bins = spectra.shape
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
            for t in range(frames):
                x[i, t], y[i, t] = spectra[i, t, f].real, spectra[i, t, f].imag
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
