"""PNCC's filters over time, on (frames, bands) powers.

A ``state`` or ``peak`` (bands,) is updated in place, ready for the frames that follow.
"""

import numpy as np

from frontends.dsp.compiled import compiled


@compiled
def asymmetric_filter(power: np.ndarray, rise: float, fall: float, state: np.ndarray) -> np.ndarray:
    """A filter with one pole for each direction; a slow ``rise`` gives the lower envelope."""
    result = np.empty_like(power)
    for t in range(len(power)):
        for b in range(len(state)):
            pole = rise if power[t, b] >= state[b] else fall
            result[t, b] = state[b] = pole * state[b] + (1 - pole) * power[t, b]
    return result


@compiled
def temporal_masking(
    power: np.ndarray, decay: float, masked_share: float, peak: np.ndarray
) -> np.ndarray:
    """Power under the decaying peak before it is replaced by ``masked_share`` of that peak."""
    result = np.empty_like(power)
    for t in range(len(power)):
        for b in range(len(peak)):
            is_masked = power[t, b] < decay * peak[b]
            result[t, b] = masked_share * peak[b] if is_masked else power[t, b]
            peak[b] = max(decay * peak[b], power[t, b])
    return result


@compiled
def running_mean(values: np.ndarray, pole: float) -> np.ndarray:
    """Of (frames,) values, starting from their overall mean."""
    result, state = np.empty_like(values), values.mean()
    for t, value in enumerate(values):
        result[t] = state = pole * state + (1 - pole) * value
    return result
