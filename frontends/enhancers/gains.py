"""The base class of the front-ends whose estimate of clean speech becomes a spectral mask."""

from abc import abstractmethod
from dataclasses import replace
from functools import cached_property
from typing import Self

import numpy as np

from frontbase.errors import InputError
from frontends.dsp.gains import Gains, apply_gains, frame_times
from frontends.dsp.resampling import resample
from frontends.dsp.spectrum import num_frames
from frontends.enhancers.base import Enhancer
from frontends.extractor import Config, Frontend

_NARROW_RATE, _WIDE_RATE = 8000, 16000
_SEGMENT_SECONDS = 60


class GainEnhancer(Frontend[Config], Enhancer):
    """A subclass supplies :meth:`_gains`, besides what makes it a front-end."""

    _is_aligned = True

    @abstractmethod
    def _gains(self, samples: np.ndarray) -> Gains:
        """The factors on the magnitudes of audio (N,), which is as :meth:`compute` gets it."""

    def clean(self, samples: np.ndarray, sampling_rate: int) -> np.ndarray:
        """Above the band that the front-end analyses, its top gain goes on."""
        is_narrow = sampling_rate < min(self.config.sampling_rate, _WIDE_RATE)
        frontend = self._narrowband if is_narrow else self
        analysed = resample(samples, sampling_rate, frontend.config.sampling_rate)
        if num_frames(len(analysed), frontend.config.hop) == 0 or not analysed.any():
            return samples
        return apply_gains(samples, sampling_rate, frontend._gains_around_silence(analysed))

    def _segment_size(self, length: int, channels: int, rate: int) -> int:
        return _SEGMENT_SECONDS * rate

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

    def _gains_around_silence(self, samples: np.ndarray) -> Gains:
        """At most 1, and on the config's frames. Digital silence takes no part in the estimate."""
        sound, shift = self._sound(samples), self.config.frame_shift
        gains = self._gains(sound.samples)
        times = frame_times(int(sound.is_kept.sum()), shift)
        values = np.minimum(gains.at(times, gains.frequencies), 1)
        return Gains(sound.restore(values, values.mean(axis=0)), gains.frequencies, shift)
