"""Speech from the eSpeak NG library, and coloured noise, for running without a corpus."""

import ctypes
from functools import cache
from pathlib import Path

import numpy as np

from frontbase.errors import InputError, optional_module
from frontends.dsp.resampling import resample

# From espeak-ng's speak_lib.h.
_SYNCHRONOUS, _RATE, _PITCH, _UTF8 = 2, 1, 3, 1
_Callback = ctypes.CFUNCTYPE(
    ctypes.c_int, ctypes.POINTER(ctypes.c_short), ctypes.c_int, ctypes.c_void_p
)


class Synthesizer:
    """The library keeps state between calls, so the same order of calls gives the same audio."""

    def __init__(self) -> None:
        espeakng_loader = optional_module("espeakng_loader", "demo")
        data = Path(espeakng_loader.get_data_path())
        names = (path.name for path in (data / "voices" / "!v").iterdir())
        self.variants = sorted(name for name in names if name.isalnum())
        self._library = ctypes.CDLL(espeakng_loader.get_library_path())
        self._rate = self._library.espeak_Initialize(_SYNCHRONOUS, 0, bytes(data), 0)
        self._pieces: list[np.ndarray] = []
        self._callback = _Callback(self._receive)  # Kept here, or it would be collected.
        self._library.espeak_SetSynthCallback(self._callback)

    def _receive(self, samples: "ctypes._Pointer[ctypes.c_short]", count: int, _: int) -> int:
        if count > 0:
            self._pieces.append(np.ctypeslib.as_array(samples, (count,)) / 32768)
        return 0

    def say(self, text: str, voice: str, rate: int, rng: np.random.Generator) -> np.ndarray:
        """``text`` in a voice such as ``en-us+m3``, at a random speed and pitch: (N,) samples."""
        library, data = self._library, text.lower().encode() + b"\0"
        if library.espeak_SetVoiceByName(voice.encode()):
            raise InputError(f"eSpeak NG has no voice {voice!r}. Reinstall espeakng-loader.")
        library.espeak_ng_SetRandSeed(ctypes.c_long(int(rng.integers(1, 2**31))))
        library.espeak_SetParameter(_RATE, int(rng.integers(140, 200)), 0)
        library.espeak_SetParameter(_PITCH, int(rng.integers(35, 65)), 0)
        self._pieces.clear()
        library.espeak_Synth(data, ctypes.c_size_t(len(data)), 0, 0, 0, _UTF8, None, None)
        return resample(np.concatenate(self._pieces), self._rate, rate)


@cache
def synthesizer() -> Synthesizer:
    """The library can be set up only once in a process."""
    return Synthesizer()


def coloured_noise(exponent: float, length: int, rate: int, rng: np.random.Generator) -> np.ndarray:
    """Of unit power, with a spectrum that falls as 1 / f^exponent above 50 Hz: (length,)."""
    slope = np.maximum(np.fft.rfftfreq(length, 1 / rate), 50) ** (-exponent / 2)
    noise = np.fft.irfft(np.fft.rfft(rng.standard_normal(length)) * slope, length)
    return noise / noise.std()
