"""Made-up singing, so that a denoiser does not take every held note for a siren.

A voice that follows a random tune is shaped by the spectral envelopes of slowed speech.
"""

import numpy as np
import scipy.signal

from frontends.enhancers.neural.clips import RATE, log_uniform, wander

_STFT = scipy.signal.ShortTimeFFT(scipy.signal.get_window("hann", 512), 128, RATE)
#: An envelope has this many cepstral coefficients, which leaves out any pitch under 600 Hz.
_ENVELOPE_ORDER = 26


def tune(length: int, rng: np.random.Generator) -> np.ndarray:
    """The pitch in Hz of each sample: held notes, with glides, vibrato and drift."""
    note_length = round(RATE * log_uniform(0.25, 1.5, rng))
    semitones = rng.integers(-6, 7, 1 + length // note_length).repeat(note_length)[:length]
    glide = round(RATE * rng.uniform(0.03, 0.15))
    curve = scipy.ndimage.uniform_filter1d(semitones.astype(float), glide)
    times = np.arange(length) / RATE
    curve += rng.choice([0, 0.2, 0.5, 0.9]) * np.sin(2 * np.pi * rng.uniform(4.5, 7) * times)
    for knots_a_second, depth in ((4, 0.15), (60, 0.06)):
        curve += depth * wander(times / times[-1], round(knots_a_second * times[-1]), rng)
    return log_uniform(110, 550, rng) * 2 ** (curve / 12)


def voice(pitch: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Equal harmonics of ``pitch`` (N,), and a little breath: a flat spectrum, (N,)."""
    phase = 2 * np.pi * np.cumsum(pitch) / RATE
    count = int(RATE / 2 / pitch.max())
    pulses = scipy.special.diric(phase, 2 * count + 1) * (2 * count + 1) - 1
    return pulses / pulses.std() + log_uniform(0.02, 0.2, rng) * rng.standard_normal(len(pitch))


def envelopes(speech: np.ndarray) -> np.ndarray:
    """Minimum-phase filters, as complex logarithms: (N,) -> (bins, frames)."""
    magnitudes = np.abs(_STFT.stft(speech))
    cepstra = np.fft.irfft(np.log(magnitudes + 1e-4 * magnitudes.mean()), axis=0)
    cepstra[1:] *= 2
    return np.fft.rfft(cepstra[:_ENVELOPE_ORDER], _STFT.mfft, axis=0)


def sung(speech: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Some seconds of ``speech`` (N,), with its loud frames drawn out. The mean power is 1."""
    filters = envelopes(speech)
    loudness = np.exp(filters.real).sum(axis=0)
    durations = np.where(loudness > np.median(loudness), log_uniform(2, 10, rng), 1)
    ends = np.cumsum(durations)
    length = round(ends[-1]) * _STFT.hop
    source = _STFT.stft(voice(tune(length, rng), rng))
    slowed = scipy.interpolate.make_interp_spline(ends, filters, k=1, axis=1)
    frames = np.clip(np.arange(source.shape[1]), ends[0], ends[-1])
    samples = _STFT.istft(source * np.exp(slowed(frames)), k1=length)
    return (samples / samples.std()).astype(np.float32)
