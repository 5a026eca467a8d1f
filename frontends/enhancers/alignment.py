"""Bringing the result of someone else's enhancer to the timing, polarity and level of its input.

Mixed with the input, a late result makes a comb filter, an inverted one cancels the speech, and a
loud one drowns it. All three are measured on each call, from that call's audio alone.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
import scipy

from frontbase.errors import InputError

#: In seconds: the longest delay that is sought, and by how much whole blocks may change a length.
_MAX_DELAY, _SLACK = 1.0, 0.05
#: A delay is measured on this many samples, around the result's loudest.
_EXCERPT = 2**19
#: Bins with less than this share of the mean cross-power are not whitened any further.
_WHITENING_FLOOR = 1e-3
#: A peak counts from this many standard deviations of unrelated audio's correlation.
_SIGNIFICANT = 8.0
#: It must also be this many times the value at no delay, which a mere filter's is not.
_CLEARLY_BETTER = 1.25
#: Removing noise adds no power, so a result with more than this gain is turned down.
_LOUD = 1.4
#: A lower gain is only reported: it is also what a denoiser does to audio without speech.
_QUIET = 0.25
#: From this correlation coefficient on, the result is taken to follow the input's waveform.
_RELATED = 0.3


def aligned(
    clean: Callable[[np.ndarray], Any],
    channels: np.ndarray,
    rate: int,
    warn: Callable[[str, str], None],
) -> np.ndarray:
    """What ``clean`` makes of ``channels`` (C, N), matched to the first of them: float32 (N,).

    ``warn`` is given the topic and the text of anything that the user should know.
    """
    noisy = channels[0]
    cleaned = _as_samples(clean(channels.copy()))
    delay, sign = find_delay(noisy, cleaned, rate)
    if abs(len(cleaned) - len(noisy)) > _SLACK * rate + abs(delay):
        raise InputError(
            f"returned {len(cleaned)} samples for {len(noisy)}. Return all of the audio, at the "
            "rate that it is given."
        )
    if delay:
        timing = f"{abs(delay) / rate * 1000:.3g} ms {'late' if delay > 0 else 'early'}"
        warn("delay", f"its audio is {timing}. That delay is removed.")
    if delay > 0 and len(cleaned) < len(noisy) + delay:
        # The end is still inside the enhancer, and silence pushes it out.
        flush = delay + round(_SLACK * rate)
        cleaned = _as_samples(clean(np.pad(channels, ((0, 0), (0, flush)))))
    if sign < 0:
        warn("polarity", "its audio is inverted. That polarity is reversed.")
    return _levelled(sign * _advanced(cleaned, delay, len(noisy)), noisy, warn)


def find_delay(noisy: np.ndarray, cleaned: np.ndarray, rate: int) -> tuple[int, int]:
    """By how many samples ``cleaned`` (M,) lags ``noisy`` (N,), and its polarity, 1 or -1.

    This is the peak of the cross-correlation with the phase transform (GCC-PHAT), which a voice's
    pitch cannot mislead. Without a clear peak elsewhere, the answer is no delay.
    """
    length = min(len(noisy), len(cleaned))
    if not cleaned[:length].any():
        return 0, 1
    loudest = int(np.abs(cleaned[:length]).argmax())
    start = max(min(loudest - _EXCERPT // 2, length - _EXCERPT), 0)
    span = slice(start, min(start + _EXCERPT, length))
    reach = min(round(_MAX_DELAY * rate), span.stop - start - 1)

    scores = _whitened_correlation(noisy[span], cleaned[span], reach)
    best = int(np.abs(scores).argmax())
    if abs(scores[best]) < max(_SIGNIFICANT, _CLEARLY_BETTER * scores[reach]):
        return 0, 1
    return best - reach, int(np.sign(scores[best]))


def _whitened_correlation(first: np.ndarray, second: np.ndarray, reach: int) -> np.ndarray:
    """Of two signals (N,), in units of its RMS, at lags from -reach to reach: (2 reach + 1,)."""
    length = len(first)
    size = scipy.fft.next_fast_len(length + reach, real=True)
    # Both are cut off at the same places, and bare edges would match at no delay.
    edge = np.minimum(np.arange(length) + 0.5, length - 0.5 - np.arange(length))
    taper = np.sin(np.pi / 2 * np.minimum(edge / (0.02 * length), 1)) ** 2
    cross = np.fft.rfft(taper * second, size) * np.fft.rfft(taper * first, size).conj()
    if not cross.any():
        return np.zeros(2 * reach + 1)
    power = np.abs(cross)
    correlation = np.fft.irfft(cross / (power + _WHITENING_FLOOR * power.mean()), size)
    return correlation[np.arange(-reach, reach + 1)] / np.sqrt(np.mean(correlation**2))


def _as_samples(result: Any) -> np.ndarray:
    if hasattr(result, "detach"):
        result = result.detach().float().cpu()
    samples = np.squeeze(np.asarray(result if hasattr(result, "shape") else None))
    if samples.dtype.kind != "f" or samples.ndim > 1 or not np.isfinite(samples).all():
        raise InputError(
            "did not return one channel of finite floating-point samples. Return an array "
            "like the one that it is given."
        )
    return samples.ravel().astype(np.float32, copy=False)


def _advanced(samples: np.ndarray, delay: int, length: int) -> np.ndarray:
    """``samples[delay : delay + length]``, with zeros beyond both ends."""
    kept = np.pad(samples, (max(-delay, 0), 0))[max(delay, 0) :][:length]
    return np.pad(kept, (0, length - len(kept)))


def _levelled(
    cleaned: np.ndarray, noisy: np.ndarray, warn: Callable[[str, str], None]
) -> np.ndarray:
    """If ``cleaned`` is g times the speech in ``noisy``, g is <y, y> / <x, y> at any SNR."""
    power, input_power, shared = (
        float(np.einsum("n,n", first, second, dtype=float))
        for first, second in ((cleaned, cleaned), (noisy, noisy), (cleaned, noisy))
    )
    if not (power and input_power):
        return cleaned
    is_related = shared > _RELATED * np.sqrt(power * input_power)
    gain = power / shared if is_related else float(np.sqrt(power / input_power))
    decibels = abs(20 * np.log10(gain))
    if gain > _LOUD:
        warn("loud", f"its audio is {decibels:.0f} dB louder than its input. That scale is undone.")
        return cleaned / gain
    if gain < _QUIET and is_related:
        warn(
            "quiet",
            f"its audio is {decibels:.0f} dB quieter than its input. Unless that has no speech, "
            "check the scale: audio goes in and out at full scale 1.",
        )
    return cleaned
