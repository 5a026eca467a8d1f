"""What lies between a sound and its recording, to train on: microphones, codecs and radios."""

import io

import numpy as np
import scipy
import soundfile

from frontends.enhancers.neural import clips
from frontends.enhancers.neural.clips import FREQUENCIES, decibels, log_uniform

#: Formats and subtypes of libsndfile that delay nothing.
_CODECS = [("WAV", "ULAW"), ("WAV", "GSM610"), ("WAV", "IMA_ADPCM"), ("OGG", "VORBIS")]


def microphone(rng: np.random.Generator) -> np.ndarray:
    """A microphone, and at times a telephone's or a codec's band: (bins,)."""
    response = clips.colour(rng.choice([0, 2, 5]), rng).astype(np.float32)
    if rng.random() < 0.2:
        response *= 1 / (1 + (log_uniform(60, 400, rng) / (FREQUENCIES + 1)) ** 4)
    if rng.random() < 0.2:
        response *= np.clip((rng.uniform(3400, 7800) - FREQUENCIES) / 200, 0, 1)
    return response


def coded(samples: np.ndarray, rate: int, rng: np.random.Generator) -> np.ndarray:
    """After a lossy codec, which at times is driven into clipping."""
    container, subtype = _CODECS[rng.integers(len(_CODECS))]
    gain = decibels(rng.uniform(-20, 5)) / (np.abs(samples).max() + np.float32(1e-9))
    file = io.BytesIO()
    soundfile.write(file, np.clip(gain * samples, -0.99, 0.99), rate, subtype, format=container)
    file.seek(0)
    return soundfile.read(file, len(samples), dtype="float32")[0] / gain


def radio_band(rng: np.random.Generator) -> np.ndarray:
    """A headset and a radio's filters, (bins,)."""
    high_pass = 1 / (1 + (rng.uniform(200, 450) / (FREQUENCIES + 1)) ** 4)
    low_pass = 1 / (1 + (FREQUENCIES / rng.uniform(2500, 3800)) ** 12)
    return (clips.colour(5, rng) * high_pass * low_pass).astype(np.float32)


def transmitted(
    degraded: np.ndarray, wanted: np.ndarray, rate: int, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Both clips (N,) after a radio's gain control. Only the first is overdriven, and gets hiss."""
    powers = degraded**2 / (np.mean(degraded**2) + np.float32(1e-18))
    recent = scipy.ndimage.uniform_filter1d(powers, round(rate * rng.uniform(0.1, 1)), mode="wrap")
    gain = (np.abs(recent) + np.float32(0.05)) ** np.float32(-rng.uniform(0, 0.4))
    degraded, wanted = gain * degraded, gain * wanted

    ceiling = degraded.std() * log_uniform(0.7, 5, rng) + np.float32(1e-9)
    overdriven = np.tanh(degraded / ceiling)
    # Overdrive also turns the speech down, which is no fault to learn to undo.
    overdriven *= (degraded @ degraded) / (overdriven @ degraded + np.float32(1e-18))
    hiss = clips.to_samples(
        clips.to_spectrum(rng.standard_normal(clips.LENGTH)) * radio_band(rng), rate
    )
    hiss *= degraded.std() * decibels(-rng.uniform(5, 35)) / hiss.std()
    return overdriven + hiss, wanted
