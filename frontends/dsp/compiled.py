"""The decorator for loops that NumPy cannot vectorise, and helpers for use in them.

Numba is slow to import, so a module that uses this is itself imported only where it is called.
The C library's exp and log would keep a loop from being vectorised; those here do not.
"""

import logging
from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numba
import numpy as np

log = logging.getLogger(__name__)

# fastmath lets two copies of a function round differently, and a call reaches one copy when it has
# just been compiled and another when it is loaded from the cache. Inlining leaves no such calls.
_jit = partial(numba.njit, fastmath=True, error_model="numpy", forceinline=True)


def compiled(function: Callable[..., Any]) -> Any:
    """Compiled at its first call, and cached on disk if Numba finds a folder that it can write."""
    try:
        return _jit(cache=True)(function)
    except RuntimeError:
        _warn_of_no_cache()
        return _jit(cache=False)(function)


@cache
def _warn_of_no_cache() -> None:
    log.warning(
        "Numba can write neither beside robust-frontends nor in the home folder, so each process "
        "compiles its loops again. To save those seconds, set NUMBA_CACHE_DIR to a writable folder."
    )


#: Taylor coefficients of 2^x, from the highest power down.
_POWER_OF_TWO = tuple(
    np.float32(np.log(2) ** n / np.prod(np.arange(1, n + 1))) for n in range(6, -1, -1)
)
#: The float32 values in a cache line.
_LINE = 16
_ONE, _HALF, _LOG_2 = np.float32(1), np.float32(0.5), np.float32(np.log(2))


@compiled
def aligned(shape: tuple[int, ...]) -> np.ndarray:
    """An empty float32 array that starts on a cache line. A vector across two loads slowly."""
    size = 1
    for length in shape:
        size *= length
    room = np.empty(size + _LINE, np.float32)
    start = -np.int64(room.ctypes.data // 4) % _LINE
    return room[start : start + size].reshape(shape)


@compiled
def aligned_copy(array: np.ndarray) -> np.ndarray:
    result = aligned(array.shape)
    source, target = array.ravel(), result.reshape(-1)
    for n in range(len(source)):
        target[n] = source[n]
    return result


@compiled
def exp32(x: float | np.float32) -> np.float32:
    """exp(x) in float32, to a few parts in a million. x is first held between -60 and 60."""
    octaves = min(max(np.float32(x), np.float32(-60)), np.float32(60)) / _LOG_2
    whole, result = np.floor(octaves + _HALF), np.float32(0)
    for coefficient in _POWER_OF_TWO:
        result = result * (octaves - whole) + coefficient
    return result * np.int32((np.int32(whole) + np.int32(127)) << np.int32(23)).view(np.float32)


@compiled
def log32(x: float | np.float32) -> np.float32:
    """log(x) of a positive float32, to about 1e-6."""
    bits = np.float32(x).view(np.int32)
    mantissa = np.int32((bits & 0x7FFFFF) | 0x3F800000).view(np.float32)
    z = (mantissa - _ONE) / (mantissa + _ONE)
    series = np.float32(0)
    for power in (9, 7, 5, 3, 1):
        series = series * z * z + np.float32(2 / power)
    return z * series + np.float32(np.int32(bits >> 23) - np.int32(127)) * _LOG_2


@compiled
def largest(values: np.ndarray) -> np.float32:
    """The maximum of finite float32 ``values`` (N,), by way of integers, which are vectorised."""
    bits, best = values.view(np.int32), np.int32(-(2**31))
    for n in range(len(bits)):
        # Negative floats order in reverse, so their lower 31 bits are flipped.
        best = max(best, np.int32(bits[n] ^ ((bits[n] >> 31) & 0x7FFFFFFF)))
    return np.int32(best ^ ((best >> 31) & 0x7FFFFFFF)).view(np.float32)
