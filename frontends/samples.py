"""Checking the samples that a caller hands to an extractor or an enhancer."""

import numpy as np
import torch

from frontbase.errors import InputError

Array = np.ndarray | torch.Tensor

MAX_CHANNELS, MAX_HOURS = 64, 24
_MIN_RATE, _MAX_RATE = 4000, 768_000
#: With more rows than this, and more rows than columns, the axes are the wrong way round.
_MANY_CHANNELS = 16


def check_rate(sampling_rate: int) -> None:
    if not _MIN_RATE <= sampling_rate <= _MAX_RATE:
        raise InputError(
            f"the sampling rate is {sampling_rate}. Give it in Hz, from {_MIN_RATE} to {_MAX_RATE}."
        )


def as_floats(samples: Array) -> np.ndarray:
    """As a NumPy array. Integers are refused, since their full scale is unknown."""
    if isinstance(samples, torch.Tensor):
        tensor = samples.detach().cpu()
        samples = (tensor.float() if tensor.is_floating_point() else tensor).numpy()
    audio = np.asarray(samples)
    if audio.dtype.kind != "f":
        raise InputError(
            f"samples are {audio.dtype}. Pass floating-point audio at full scale 1 "
            "(divide 16-bit values by 32768)."
        )
    return audio


def as_finite_float32(audio: np.ndarray, sampling_rate: int) -> np.ndarray:
    """``audio`` is (N,) or (channels, N)."""
    if audio.shape[-1] > MAX_HOURS * 3600 * sampling_rate:
        raise InputError(f"the audio is over {MAX_HOURS} hours long. Cut it into windows.")
    if audio.size and not np.isfinite([audio.min(), audio.max()]).all():
        index = np.isfinite(np.atleast_2d(audio)).all(axis=0).argmin()
        raise InputError(
            f"the audio holds NaN or infinite samples, first at index {index}. "
            "Repair or remove the recording."
        )
    return audio.astype(np.float32, copy=False)


def checked_channels(samples: Array, sampling_rate: int) -> np.ndarray:
    """Audio (N,) or (channels, N) as finite float32 (channels, N)."""
    audio = as_floats(samples)
    channels = np.atleast_2d(audio)
    count, length = channels.shape[:2]
    is_transposed = count > _MANY_CHANNELS and 0 < length < count
    if audio.ndim not in (1, 2) or not 0 < count <= MAX_CHANNELS or is_transposed:
        raise InputError(
            f"expected audio shaped (samples,) or (channels, samples), with at most {MAX_CHANNELS} "
            f"channels, but got {audio.shape}. If that is (samples, channels), as soundfile reads "
            "it, pass its transpose."
        )
    return as_finite_float32(channels, sampling_rate)


def check_no_overflow(result: np.ndarray, what: str, audio: np.ndarray) -> None:
    if not np.isfinite(result).all():
        raise InputError(
            f"{what} overflowed on audio that peaks at {np.abs(audio).max(initial=0):g}. "
            "Scale the audio to full scale 1."
        )
