"""The base class of the front-ends that estimate clean speech, and so can return it as audio."""

from abc import abstractmethod
from dataclasses import replace
from functools import cached_property
from numbers import Real
from typing import Any, ClassVar, Self

import numpy as np
import torch

from frontbase.errors import InputError, blame
from frontends.dsp.gains import Gains, apply_gains, frame_times
from frontends.dsp.resampling import resample
from frontends.dsp.segments import CrossFade, segment_starts
from frontends.dsp.spectrum import chunks, num_frames
from frontends.dsp.threads import one_blas_thread
from frontends.extractor import Array, Config, Frontend, check_no_overflow

_NARROW_RATE = 8000
_MIN_RATE, _MAX_RATE = 4000, 768_000
#: Longer audio is cleaned in segments of this many seconds, which bounds the memory.
_SEGMENT_SECONDS, _OVERLAP = 60, 0.05
_BLEND_SAMPLES = 2**16


def checked_strength(strength: float | None, default: float = 1.0) -> float:
    if strength is None:
        return default
    if not (isinstance(strength, Real) and 0 <= strength <= 1):
        raise InputError(f"strength is {strength!r}. Use a number from 0, the input, to 1.")
    return float(strength)


def check_rate(sampling_rate: int) -> None:
    if not _MIN_RATE <= sampling_rate <= _MAX_RATE:
        raise InputError(
            f"the sampling rate is {sampling_rate}. Give it in Hz, from {_MIN_RATE} to {_MAX_RATE}."
        )


def blend(noisy: Any, cleaned: Any, strength: float) -> Any:
    """``strength`` of the cleaned audio and the rest of the input; both arrays or both Tensors."""
    return (1 - strength) * noisy + strength * cleaned


class Denoiser(Frontend[Config]):
    """A subclass supplies :meth:`_cleaned`, besides what makes it a front-end."""

    #: What :meth:`enhance` takes if it is given no strength.
    default_strength: ClassVar[float] = 1.0

    @abstractmethod
    def _cleaned(self, audio: np.ndarray, rate: int) -> np.ndarray:
        """Finite float32 ``audio`` (N,) with less noise."""

    def enhance(self, samples: Array, sampling_rate: int, strength: float | None = None) -> Any:
        """Audio (N,) or (1, N) with less noise, of the same kind and shape and without delay.

        It may have any rate. Above the band that the front-end analyses, its top gain goes on.

        Args:
            strength: The share of the cleaned audio in the result; the rest is the input. By
                default, :attr:`default_strength`.
        """
        with blame(self.name), one_blas_thread():
            strength = checked_strength(strength, self.default_strength)
            check_rate(sampling_rate)
            audio = self._checked_samples(samples, sampling_rate)
            cleaned = self._cleaned(audio, int(sampling_rate)) if strength else audio
        if isinstance(samples, torch.Tensor):
            like = torch.tensor(cleaned).to(samples).view(samples.shape)
            return blend(samples.detach(), like, strength)
        noisy = np.asarray(samples)
        result = cleaned.astype(noisy.dtype, copy=cleaned is audio).reshape(noisy.shape)
        for chunk in chunks(noisy.shape[-1], _BLEND_SAMPLES):
            result[..., chunk] = blend(noisy[..., chunk], result[..., chunk], strength)
        return result


class GainEnhancer(Denoiser[Config]):
    """One whose estimate becomes gains on the input's spectrum. A subclass supplies those."""

    @abstractmethod
    def _gains(self, samples: np.ndarray) -> Gains:
        """The factors on the magnitudes of audio (N,), which is as :meth:`compute` gets it."""

    @property
    def _is_tied_to_rate(self) -> bool:
        """Whether a model of the user's forbids another analysis."""
        return False

    @cached_property
    def _narrowband(self) -> Self:
        """The same front-end at 8 kHz if its options allow, so that no band of it is empty."""
        if self.config.sampling_rate <= _NARROW_RATE or self._is_tied_to_rate:
            return self
        try:
            return type(self)(replace(self.config, sampling_rate=_NARROW_RATE))
        except InputError:
            return self

    def _cleaned(self, audio: np.ndarray, rate: int) -> np.ndarray:
        denoiser = self._narrowband if rate < min(self.config.sampling_rate, 16000) else self
        size = _SEGMENT_SECONDS * rate
        if len(audio) <= size:
            return denoiser._cleaned_segment(audio, rate)
        joined = CrossFade(len(audio), size, 1)
        for start in segment_starts(len(audio), size, _OVERLAP):
            joined.add(start, denoiser._cleaned_segment(audio[start : start + size], rate)[:, None])
        return joined.result()[:, 0]

    def _cleaned_segment(self, audio: np.ndarray, rate: int) -> np.ndarray:
        config = self.config
        analysed = resample(audio, rate, config.sampling_rate)
        if num_frames(len(analysed), config.hop) == 0 or not analysed.any():
            return audio
        cleaned = apply_gains(audio, rate, self._gains_around_silence(analysed))
        check_no_overflow(cleaned, "enhancement", audio)
        return cleaned

    def _gains_around_silence(self, samples: np.ndarray) -> Gains:
        """At most 1, and on the config's frames. Digital silence takes no part in the estimate."""
        sound, shift = self._sound(samples), self.config.frame_shift
        gains = self._gains(sound.samples)
        times = frame_times(int(sound.is_kept.sum()), shift)
        values = np.minimum(gains.at(times, gains.frequencies), 1)
        return Gains(sound.restore(values, values.mean(axis=0)), gains.frequencies, shift)
