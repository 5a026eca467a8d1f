"""Telling an impulse response from noise, speech and sweeps.

Sound in a room starts at once in every band, and then only decays. The limits are wide, since a
response that is refused costs its owner more than an odd one that is let through.
"""

import numpy as np
import scipy

from frontends.dsp.resampling import resample

#: A few echoes or a short filter have most of their energy in this many seconds of samples.
_SPARSE_SECONDS = 0.01
#: No room takes longer to lose half of its energy: that is a reverberation time of 20 s.
_MAX_HALF_SECONDS = 1.0
#: Half of the energy arrives by 0.23 of the time that 95% takes if the decay is exponential, and by
#: 0.53 if the sound is steady. A far microphone's slow start may add some seconds.
_MAX_HALF_SHARE, _BUILD_UP_SECONDS = 0.33, 0.04
_BLOCK_SECONDS, _LOUD_DB, _MAX_RISE_DB = 0.1, -15, 8
#: The spectral tests look at the telephone band, in frames of 50 ms.
_RATE, _FRAME, _HOP, _FFT_SIZE = 8000, 400, 100, 1024
_OCTAVE_EDGES = (32, 64, 128, 256)
_MAX_SPREAD_SECONDS = 0.45
#: The cepstrum's bins for a pitch of 400 to 70 Hz, and the peak there that only a voice reaches.
_PITCH_LAGS, _VOICED = slice(20, 115), 0.32


def why_no_response(samples: np.ndarray, rate: int) -> str | None:
    """What shows that (N,) samples are not an impulse response, or None if nothing does."""
    if not np.isfinite(samples).all():
        return "holds NaN or infinite samples"
    if not samples.any():
        return "is silent"
    if len(samples) <= _BLOCK_SECONDS * rate:
        return None
    centred = samples - np.median(samples).astype(float)
    if not centred.any():
        return "is silent"
    power = centred**2
    onset, half, most = _arrivals(power, (0.01, 0.5, 0.95))
    half_seconds, most_seconds = (half - onset) / rate, (most - onset) / rate
    if half_seconds > _MAX_HALF_SECONDS:
        return "does not decay"
    if _arrivals(np.sort(power)[::-1], (0.9,))[0] <= _SPARSE_SECONDS * rate:
        return None
    if half_seconds > _BUILD_UP_SECONDS + _MAX_HALF_SHARE * most_seconds:
        return "does not decay"
    if _largest_rise(power[onset:], round(_BLOCK_SECONDS * rate)) > _MAX_RISE_DB:
        return "grows loud again"
    spectra = _power_spectra(resample(centred[onset : onset + 10 * rate], rate, _RATE))
    if _onset_spread(spectra) > _MAX_SPREAD_SECONDS:
        return "reaches each frequency at another time"
    return "has the pitch of a voice" if _cepstral_peak(spectra) > _VOICED else None


def is_like_response(samples: np.ndarray, rate: int) -> bool:
    """Whether (N,) samples pass as a response, and not only for being short: they fade by 20 dB."""
    power = np.square(samples - np.median(samples))
    onset = _arrivals(power, (0.01,))[0]
    tenth = max(1, (len(power) - onset) // 10)
    has_faded = power[-tenth:].sum() < 0.01 * power[onset : onset + tenth].sum()
    return bool(has_faded) and why_no_response(samples, rate) is None


def _arrivals(power: np.ndarray, shares: tuple[float, ...]) -> np.ndarray:
    """The samples by which these shares of the energy have arrived: (N,) -> (shares,)."""
    return np.searchsorted(np.cumsum(power), power.sum() * np.array(shares))


def _largest_rise(power: np.ndarray, block: int) -> float:
    """In dB, of any loud block over the quietest one before it: (N,) -> a number."""
    blocks = np.pad(power, (0, -len(power) % block)).reshape(-1, block).sum(axis=1)
    levels = 10 * np.log10(blocks / blocks.max() + 1e-12)
    return float((levels - np.minimum.accumulate(levels))[levels > _LOUD_DB].max())


def _power_spectra(samples: np.ndarray) -> np.ndarray:
    """(N,) -> (frames, bins)."""
    frames = np.lib.stride_tricks.sliding_window_view(np.pad(samples, _FRAME), _FRAME)[::_HOP]
    window = scipy.signal.get_window("hann", _FRAME)
    return np.abs(np.fft.rfft(frames * window, _FFT_SIZE)) ** 2


def _onset_spread(spectra: np.ndarray) -> float:
    """Seconds from the first octave's start to the last one's, of those with any energy."""
    octaves = np.add.reduceat(spectra, (0, *_OCTAVE_EDGES), axis=1).T
    heard = octaves[octaves.sum(axis=1) >= 1e-3 * octaves.sum()]
    return float(np.ptp([_arrivals(octave, (0.1,)) for octave in heard]) * _HOP / _RATE)


def _cepstral_peak(spectra: np.ndarray) -> float:
    """The median, over the loud frames, of the cepstrum's peak at a voice's pitch."""
    energies = spectra.sum(axis=1)
    loud = spectra[energies >= 0.1 * energies.max()]
    cepstra = np.fft.irfft(np.log(loud / loud.max(axis=1, keepdims=True) + 1e-5))
    return float(np.median(cepstra[:, _PITCH_LAGS].max(axis=1)))
