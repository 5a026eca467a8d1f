"""Telephone codecs, as libsndfile has them."""

import io
from typing import Literal

import numpy as np
import soundfile

from frontends.dsp.resampling import resample

Codec = Literal["g711", "gsm"]

_RATE = 8000
_SUBTYPES: dict[Codec, str] = {"g711": "ULAW", "gsm": "GSM610"}
#: The codecs take integers, so the audio is first brought to this peak.
_PEAK = 0.5


def through_codec(samples: np.ndarray, rate: int, codec: Codec) -> np.ndarray:
    """(N,) samples, coded at 8 kHz and decoded. Their rate, length, timing and level are kept."""
    narrow = resample(samples, rate, _RATE)
    if not narrow.any():
        return np.zeros_like(samples)
    gain = _PEAK / np.abs(narrow).max()
    file = io.BytesIO()
    soundfile.write(file, gain * narrow, _RATE, _SUBTYPES[codec], format="WAV")
    file.seek(0)
    decoded = soundfile.read(file, len(narrow))[0] / gain
    return resample(decoded, _RATE, rate)[: len(samples)]
