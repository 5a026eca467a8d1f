"""The network's own view of a spectrogram: fixed mel bands, each relative to its own levels."""

from functools import lru_cache

import numpy as np

from frontends.dsp import background, mel

NUM_BANDS = 40
_LOW_FREQ, _HIGH_FREQ = 20.0, 7600.0
_NOISE_SHARE = 0.25
#: Log ratios are held within this, and divided by a third of it.
_LIMIT = 9.0


@lru_cache(maxsize=16)
def filterbank(fft_size: int, sampling_rate: int) -> np.ndarray:
    """The bands that lie wholly under the Nyquist frequency, (bins, at most NUM_BANDS)."""
    edges = np.linspace(mel.hz_to_mel(_LOW_FREQ), mel.hz_to_mel(_HIGH_FREQ), NUM_BANDS + 2)
    count = np.sum(edges[2:] <= mel.hz_to_mel(sampling_rate / 2))
    return mel.filterbank(NUM_BANDS, fft_size, sampling_rate, _LOW_FREQ, _HIGH_FREQ)[:, :count]


@lru_cache(maxsize=16)
def spreading(fft_size: int, sampling_rate: int) -> np.ndarray:
    """Interpolates gains from those bands to FFT bins, holding the outer ones: (bands, bins)."""
    centres = np.linspace(mel.hz_to_mel(_LOW_FREQ), mel.hz_to_mel(_HIGH_FREQ), NUM_BANDS + 2)[1:]
    count = filterbank(fft_size, sampling_rate).shape[1]
    bins = mel.hz_to_mel(np.fft.rfftfreq(fft_size, 1 / sampling_rate))
    return np.array([np.interp(bins, centres[:count], row) for row in np.eye(count)], np.float32)


def network_input(power: np.ndarray) -> np.ndarray:
    """Band powers against the noise and against their mean: (frames, bands) -> (frames, 2 x 40).

    Neither ratio changes with the level or the channel. Bands that the sampling rate lacks are
    zero, and digital silence counts as noise.
    """
    logs = mel.floored_log(power)
    live = background.has_signal(logs)
    live |= not live.any()
    sound = logs[live]
    noise = sound[background.quietest_frames(sound, _NOISE_SHARE)].mean(axis=0)
    logs[~live] = noise
    ratios = np.zeros((len(power), 2, NUM_BANDS), dtype=np.float32)
    ratios[:, 0, : len(noise)] = logs - noise
    ratios[:, 1, : len(noise)] = logs - np.log(power[live].mean(axis=0) + mel.FLOOR)
    return np.clip(ratios, -_LIMIT, _LIMIT).reshape(len(power), -1) * np.float32(3 / _LIMIT)
