"""The standard's frame-by-frame rules. ``t`` counts frames from 1, as it does there.

Where a rule has a ``state``, that is updated in place, and ``past`` frames have gone before.
"""

import numpy as np

from frontends.dsp.compiled import compiled

_MIN_NOISE = np.exp(-10.0)
#: The least ratio of speech to noise magnitude, -22 dB.
_MIN_RATIO = np.float32(0.079432823)
_ZERO, _HALF, _ONE = np.float32(0), np.float32(0.5), np.float32(1)


@compiled
def halved(power: np.ndarray) -> np.ndarray:
    """The means of neighbouring bins; the last stands alone: (T, 2n + 1) -> (T, n + 1)."""
    result = np.empty((len(power), power.shape[1] // 2 + 1), np.float32)
    for t in range(len(power)):
        source, target = power[t], result[t]
        for k in range(len(target) - 1):
            target[k] = _HALF * (source[2 * k] + source[2 * k + 1])
        target[-1] = source[-1]
    return result


@compiled
def smoothed_magnitudes(power: np.ndarray) -> np.ndarray:
    """The root of the mean of each frame and the one before it: (T, bins)."""
    result = np.empty_like(power)
    for t in range(len(power)):
        present, past, target = power[t], power[max(t - 1, 0)], result[t]
        for k in range(len(target)):
            target[k] = np.sqrt(_HALF * (present[k] + past[k]))
    return result


@compiled
def variances(frames: np.ndarray) -> np.ndarray:
    """(T, size) -> (T,)."""
    result, size = np.empty(len(frames)), frames.shape[1]
    for t in range(len(frames)):
        total, squares = 0.0, 0.0
        for n in range(size):
            total, squares = total + frames[t, n], squares + np.float64(frames[t, n]) ** 2
        result[t] = max(squares / size - (total / size) ** 2, 0)
    return result


@compiled
def detect_speech(energies: np.ndarray) -> np.ndarray:
    """The detector for noise estimation, from the energy of each 80 samples: (T,) -> (T,)."""
    speech, mean, run, hangover = np.zeros(len(energies), np.bool_), 0.0, 0, 0
    for t, energy in enumerate(energies, 1):
        level = 0.5 + 16 * np.log2(1 + energy / 64)
        if level - mean < 20 or t < 10:
            pole = 1 - 1 / t if t < 10 else 0.97 if level < mean else 0.99
            mean = max(mean + (1 - pole) * (level - mean), 80)
        if t > 4 and level - mean > 15:
            speech[t - 1], run = True, run + 1
        else:
            hangover, run = 15 if run > 4 else hangover, 0
            speech[t - 1], hangover = hangover > 0, max(hangover - 1, 0)
    return speech


@compiled
def noise_in_pauses(
    magnitudes: np.ndarray, speech: np.ndarray, state: np.ndarray, past: int
) -> np.ndarray:
    """The first stage's noise magnitude, a mean over frames without speech: (T, bins)."""
    noise = np.empty_like(magnitudes)
    for t in range(1, len(magnitudes) + 1):
        step = 0 if speech[t - 1] else 1 / min(past + t, 100)
        for k in range(len(state)):
            state[k] = max(state[k] + step * (magnitudes[t - 1, k] - state[k]), _MIN_NOISE)
        noise[t - 1] = state
    return noise


@compiled
def residual_noise(magnitudes: np.ndarray, state: np.ndarray, past: int) -> np.ndarray:
    """The second stage's noise magnitude, which needs no detector: (T, bins)."""
    noise = np.empty_like(magnitudes)
    for t in range(1, len(magnitudes) + 1):
        for k in range(len(state)):
            power, old = np.float64(magnitudes[t - 1, k]) ** 2, state[k]
            if past + t < 11:
                new = old + (power - old) / (past + t)
            else:
                new = old * (0.9 + 0.1 * power / (power + old) * (1 + 1 / (1 + 0.1 * power / old)))
            state[k] = max(new, _MIN_NOISE**2)
            noise[t - 1, k] = np.sqrt(state[k])
    return noise


@compiled
def wiener_gains(
    magnitudes: np.ndarray, smoothed: np.ndarray, noise: np.ndarray, clean: np.ndarray
) -> np.ndarray:
    """A decision-directed gain, refined once: (T, bins) each. ``clean`` (bins,) is the state."""
    gains = np.empty_like(magnitudes)
    for t in range(len(magnitudes)):
        for k in range(len(clean)):
            excess = max(smoothed[t, k] - noise[t, k], _ZERO)
            first = np.float32(0.98) * clean[k] + np.float32(0.02) * excess
            second = smoothed[t, k] * first / (first + noise[t, k])
            ratio = max(second / noise[t, k], _MIN_RATIO)
            gains[t, k] = ratio / (_ONE + ratio)
            clean[k] = gains[t, k] * magnitudes[t, k]
    return gains


@compiled
def aggression(snr: np.ndarray, audible: np.ndarray) -> np.ndarray:
    """Gain factorisation: how much of the second filter to apply, 0.8 in noise to 0.1 in speech."""
    shares, low, share = np.empty_like(snr), 0.0, 0.8
    for t, level in enumerate(snr, 1):
        if level - low < 10 or t < 10:
            pole = 1 - 1 / t if t < 10 else 0.95 if level < low else 0.99
            low = pole * low + (1 - pole) * level
        if audible[t - 1]:
            share = min(share + 0.15, 0.8) if level < low + 3.5 else max(share - 0.3, 0.1)
        shares[t - 1] = share
    return shares


@compiled
def subtract_noise(powers: np.ndarray) -> np.ndarray:
    """Spectral subtraction over 4 kHz, with a speech detector of its own: (T, bands)."""
    result, noise = np.empty_like(powers), np.zeros(powers.shape[1])
    mean, run, hangover = 0.0, 0, 0
    for t, frame in enumerate(powers, 1):
        level = np.log(max(frame.sum(), 0.001))
        if level - mean < 1.2 or t < 10:
            mean += (1 / t if t < 10 else 0.02 if level < mean else 0.005) * (level - mean)
        if level - mean > 2.2:
            is_speech, run = True, run + 1
        else:
            hangover, run = 15 if run > 4 else hangover, 0
            is_speech, hangover = hangover > 0, max(hangover - 1, 0)
        for k, power in enumerate(frame):
            if not is_speech:
                step = 1 / min(t, 100) if t < 10 or power < noise[k] else 0.005
                noise[k] = max(noise[k] + step * (power - noise[k]), _MIN_NOISE)
            result[t - 1, k] = max(power - 1.5 * noise[k], 0.1 * power)
    return result


@compiled
def filter_by_frame(padded: np.ndarray, responses: np.ndarray, hop: int) -> np.ndarray:
    """Give each ``hop`` samples their own symmetric filter, (T, taps); (N + taps - 1,) -> (N,)."""
    reach = responses.shape[1] // 2
    result = np.empty(len(padded) - 2 * reach, padded.dtype)
    for start in range(0, len(result), hop):
        block, taps = result[start : start + hop], responses[min(start // hop, len(responses) - 1)]
        middle = padded[start + reach :]
        for n in range(len(block)):
            block[n] = taps[reach] * middle[n]
        for tap in range(reach):
            early, late = padded[start + tap :], padded[start + 2 * reach - tap :]
            weight = taps[tap]
            for n in range(len(block)):
                block[n] += weight * (early[n] + late[n])
    return result


@compiled
def teager_contour(frame: np.ndarray, reach: int) -> np.ndarray:
    """The Teager energy of (size,) samples, summed over ``reach`` on each side. Ends repeat."""
    size = len(frame)
    energy, contour = np.empty(size + 2 * reach, np.float32), np.zeros(size, np.float32)
    inner = energy[reach + 1 :]
    for n in range(size - 2):
        inner[n] = abs(frame[n + 1] * frame[n + 1] - frame[n] * frame[n + 2])
    energy[: reach + 1] = abs(frame[0] * (frame[0] - frame[1]))
    energy[size + reach - 1 :] = abs(frame[-1] * (frame[-1] - frame[-2]))
    for offset in range(2 * reach + 1):
        shifted = energy[offset:]
        for n in range(size):
            contour[n] += shifted[n]
    return contour


@compiled
def _highest(values: np.ndarray, start: int, stop: int) -> int:
    """Non-negative floats order as their bits do, and an integer maximum is vectorised."""
    part, best = values[start:stop].view(np.int32), np.int64(0)
    for n in range(len(part)):
        best = max(best, (np.int64(part[n]) << 24) | (0xFFFFFF - n))
    return start + 0xFFFFFF - int(best & 0xFFFFFF)


@compiled
def emphasize_periods(frames: np.ndarray, shortest: int, longest: int, lead: int) -> np.ndarray:
    """Weight the 80% of each pitch period after its energy peak by 1.2, and the rest by 0.8.

    Peaks of each frame's energy contour are sought outwards from its highest, between
    ``shortest`` and ``longest`` samples apart. The raised part starts ``lead`` samples early.
    ``frames`` (T, size) is changed in place.
    """
    size = frames.shape[1]
    for frame in frames:
        contour = teager_contour(frame, lead)
        peaks = [_highest(contour, 0, size)]
        while peaks[0] >= shortest:
            peaks.insert(0, _highest(contour, max(peaks[0] - longest, 0), peaks[0] - shortest + 1))
        while peaks[-1] + shortest < size:
            peaks.append(_highest(contour, peaks[-1] + shortest, peaks[-1] + longest + 1))
        period, weights = longest, contour
        weights[:] = 0.8
        for index, peak in enumerate(peaks):
            if index + 1 < len(peaks):
                period = peaks[index + 1] - peak
            weights[max(peak - lead, 0) : peak - lead + int(0.8 * period)] = 1.2
        for n in range(size):
            frame[n] *= weights[n]
    return frames


@compiled
def equalize(cepstra: np.ndarray, target: np.ndarray, log_energy: np.ndarray) -> np.ndarray:
    """Blind equalisation: a least-mean-squares bias that draws (T, B) towards ``target`` (B,)."""
    result, bias = np.empty_like(cepstra), np.zeros_like(target)
    for t in range(len(cepstra)):
        step = 0.0087890625 * min(1, max(0, log_energy[t] - 211 / 64))
        for b in range(len(bias)):
            result[t, b] = cepstra[t, b] - bias[b]
            bias[b] += step * (result[t, b] - target[b])
    return result
