"""One utterance plus one noise."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import Literal, get_args

import numpy as np

from frontbase.errors import InputError, unknown
from frontbench.data.level import active_level, mean_level
from frontbench.engine.seeding import stream
from frontbench.noise.channel import apply_channel
from frontbench.noise.sources import Noise

Level = Literal["active", "power"]

#: The largest sample that 16-bit audio can hold.
FULL_SCALE = 32767 / 32768
MAX_SNR = 100
_BLOCK_SECONDS = 0.02
#: A block is silent if it varies this much less than the whole noise: 50 dB.
_SILENT = 1e-5
#: A stretch is passed over if it has less than this share of the fullest one's sounding blocks.
_FULL_ENOUGH = 0.5
#: A stretch's mean is removed if it holds more than this share of the power: 0.04 dB.
_OFFSET_SHARE = 0.01


@dataclass(frozen=True, eq=False)
class Mixture:
    """``samples = scale * (speech + gain * noise[offset:])``, both through the channel, if any.

    Attributes:
        samples: The noisy audio, (N,).
        noise: The noise's name.
        snr: The signal-to-noise ratio in dB.
        offset: Where the segment starts in the noise recording, in samples at the speech's rate.
        gain: The factor applied to the noise.
        scale: The factor applied to the sum: 1, unless the sum would have clipped.
    """

    samples: np.ndarray
    noise: str
    snr: float
    offset: int
    gain: float
    scale: float


def headroom(samples: np.ndarray) -> float:
    """1, or the smaller factor that brings the peak just under full scale."""
    peak = float(np.abs(samples).max())
    return 1.0 if peak <= FULL_SCALE else 0.99 / peak


def mix(
    speech: np.ndarray,
    noise: Noise,
    snr: float | tuple[float, float],
    *,
    level: Level = "active",
    channel: str | Path | None = None,
    seed: int = 0,
    key: str = "",
) -> Mixture:
    """Add a randomly placed segment of noise to speech, passing over silence in the noise.

    Args:
        speech: Samples (N,) at full scale 1 and the noise's sampling rate.
        noise: Repeated from its start if it is shorter than the speech.
        snr: Speech level minus the segment's mean power in dB, or a range to draw that from.
        level: How speech is measured: ``"active"`` by ITU-T P.56, ``"power"`` over its length.
        channel: As in :func:`apply_channel`. It filters both signals before they are measured.
        seed, key: With the noise's name, these fix the draws. Use the utterance id as the key.
    """
    speech = checked_speech(speech)
    offset, target, _ = draw_segment(noise, len(speech), snr, seed, key)
    segment = noise.samples.take(np.arange(offset, offset + len(speech)), mode="wrap")
    segment = without_offset(segment)
    mixture = mix_segment(speech[None], segment[None], noise, offset, target, level, channel)
    return replace(mixture, samples=mixture.samples[0])


def draw_segment(
    noise: Noise, length: int, snr: float | tuple[float, float], seed: int, key: str
) -> tuple[int, float, np.random.Generator]:
    """Where ``length`` samples of the noise start, their SNR, and the source of further draws."""
    low, high = snr if isinstance(snr, tuple | list) else (snr, snr)
    if not -MAX_SNR <= low <= high <= MAX_SNR:
        raise InputError(f"SNR {snr} is not valid. Use dB within +-{MAX_SNR}, the lower end first.")
    if length == 0:
        raise InputError("the speech has no samples, so there can be no SNR. Remove the utterance.")
    rng = stream(seed, "mix", noise.name, key)
    spare = len(noise.samples) - length
    offset = int(rng.integers(spare + 1 if spare >= 0 else len(noise.samples)))
    target = float(rng.uniform(low, high))
    return sounding_offset(noise, offset, length, rng), target, rng


def mix_segment(
    speech: np.ndarray,
    segment: np.ndarray,
    noise: Noise,
    offset: int,
    snr: float,
    level: Level,
    channel: str | Path | None,
) -> Mixture:
    """Add a ``segment`` made of the noise from ``offset``. It and the speech are (channels, N)."""
    rate = noise.sampling_rate
    if channel is not None:
        speech, segment = (through_channel(x, rate, channel) for x in (speech, segment))
    if mean_level(segment[0]) < mean_level(noise.samples) - 100:
        raise InputError(
            f"noise {noise.name!r} is silent for the {speech.shape[1] / rate:.2f} s drawn at "
            f"{(noise.start + offset) / rate:.2f} s. Cut the silence out of the recording."
        )
    samples, gain, scale = at_snr(speech, segment, snr, rate, level)
    return Mixture(samples, noise.name, snr, noise.start + offset, gain, scale)


def at_snr(
    speech: np.ndarray, noise: np.ndarray, snr: float, rate: int, level: Level
) -> tuple[np.ndarray, float, float]:
    """``scale * (speech + gain * noise)``, the gain and the scale. All audio is (channels, N).

    The first channel has the SNR, and none clips.
    """
    if level not in get_args(Level):
        raise unknown("level", level, get_args(Level))
    noise_level, scale = mean_level(noise[0]), 1.0
    while True:
        # P.56 is not exactly proportional to gain, so measure the speech at its final scale.
        decibels = speech_level(scale * speech[0], rate, level)
        gain = 10 ** ((decibels - snr - noise_level) / 20) / scale
        samples = scale * (speech + gain * noise)
        if (shrink := headroom(samples)) == 1:
            return samples, gain, scale
        scale *= shrink


def through_channel(samples: np.ndarray, rate: int, channel: str | Path) -> np.ndarray:
    """:func:`apply_channel` at each microphone: (channels, N) -> (channels, N)."""
    return np.stack([apply_channel(own, rate, channel) for own in samples])


def checked_speech(speech: np.ndarray) -> np.ndarray:
    """One channel of finite audio as float64 (N,), from (N,) or Lhotse's (1, N)."""
    speech = np.asarray(speech)
    if speech.ndim == 2 and len(speech) == 1:
        speech = speech[0]
    if speech.ndim != 1 or speech.dtype.kind != "f":
        raise InputError(
            f"expected one channel of floating-point speech but got {speech.dtype} "
            f"{speech.shape}. Select a channel, at full scale 1."
        )
    if not np.isfinite(speech).all():
        raise InputError("the speech holds NaN or infinite samples. Repair or remove it.")
    return speech.astype(np.float64)


def speech_level(speech: np.ndarray, rate: int, level: Level) -> float:
    """In dB, of (N,) samples that must hold some speech."""
    decibels = active_level(speech, rate) if level == "active" else mean_level(speech)
    if decibels == -math.inf:
        remedy = "Measure it with the level 'power'" if speech.any() else "Remove the utterance"
        raise InputError(f"no speech activity was found, so there can be no SNR. {remedy}.")
    return decibels


def sounding_offset(noise: Noise, offset: int, length: int, rng: np.random.Generator) -> int:
    """``offset``, or another if the ``length`` samples from there are mostly silence."""
    block = min(round(_BLOCK_SECONDS * noise.sampling_rate), len(noise.samples))
    is_sounding = _sounding_blocks(noise, block)
    if is_sounding.all():
        return offset
    blocks = max(1, length // block)
    starts = len(is_sounding) - blocks + 1 if length <= len(noise.samples) else len(is_sounding)
    totals = np.cumsum([0, *np.resize(is_sounding, starts + blocks - 1)])
    counts = totals[blocks:] - totals[:-blocks]
    if counts.max() < min(2, blocks):
        raise InputError(
            f"noise {noise.name!r} is silent for almost all of any "
            f"{length / noise.sampling_rate:.2f} s. Cut the silence out of the recording."
        )
    if counts[min(offset // block, starts - 1)] >= _FULL_ENOUGH * counts.max():
        return offset
    return block * int(rng.choice(np.flatnonzero(counts >= 0.9 * counts.max())))


@lru_cache(maxsize=16)
def _sounding_blocks(noise: Noise, block: int) -> np.ndarray:
    whole_blocks = noise.samples[: len(noise.samples) // block * block].reshape(-1, block)
    variances = whole_blocks.var(axis=1)
    return variances > _SILENT * variances.mean()


def without_offset(segment: np.ndarray) -> np.ndarray:
    """A constant masks no speech, so it must not count as noise: (N,) -> (N,)."""
    mean = segment.mean()
    return segment - mean if mean**2 > _OFFSET_SHARE * np.mean(segment**2) else segment
