"""The base class of everything that turns audio into cleaner audio."""

import warnings
from abc import ABC, abstractmethod
from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from numbers import Real
from pathlib import PurePath
from typing import Any

import numpy as np
import torch

from frontbase.errors import InputError, blame
from frontends.dsp.host import own_settings
from frontends.dsp.segments import cross_faded
from frontends.dsp.spectrum import Signal
from frontends.enhancers.alignment import aligned
from frontends.importing import import_path, users_code
from frontends.samples import Array, check_no_overflow, check_rate, checked_channels

#: One channel's samples in consecutive pieces.
Runs = Generator[np.ndarray, None, None]

#: Longer audio is cleaned in segments of this many samples of all channels, to bound the memory.
_SEGMENT_SAMPLES, _OVERLAP = 2**23, 0.05


def checked_strength(strength: float | None, default: float = 1.0) -> float:
    if strength is None:
        return default
    if not (isinstance(strength, Real) and 0 <= strength <= 1):
        raise InputError(f"strength is {strength!r}. Use a number from 0, the input, to 1.")
    return float(strength)


def blend(noisy: Any, cleaned: Any, strength: float) -> Any:
    """``strength`` of the cleaned audio and the rest of the input; both arrays or both Tensors."""
    return (1 - strength) * noisy + strength * cleaned


class Enhancer(ABC):
    """Turns audio into cleaner audio. A subclass overrides :meth:`clean`.

    Attributes:
        name: What messages and tables call it; by default, its class's name.
        min_channels, max_channels: How many channels it hears together. With at most 1, each
            channel is cleaned on its own. With more, all channels go in and one comes out.
        default_strength: What :meth:`enhance` takes if it is given no strength.
    """

    name: str
    min_channels: int = 1
    max_channels: int = 1
    default_strength: float = 1.0
    #: Whether :meth:`clean` is known to keep the length, timing and level of its input.
    _is_aligned = False

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if not hasattr(cls, "name"):
            cls.name = cls.__name__

    @abstractmethod
    def clean(self, samples: np.ndarray, sampling_rate: int) -> Any:
        """Finite float32 ``samples`` with less noise, as an array or Tensor (N,) at their rate.

        They are (N,), or (channels, N) if :attr:`max_channels` is over 1, and never all zero.
        A delay, an inversion or a gain in the result is measured and removed.
        """

    def prepare(self) -> None:  # noqa: B027
        """Load any model, so that a missing one is reported before the work. Not always called."""

    @own_settings()
    def enhance(self, samples: Array, sampling_rate: int, strength: float | None = None) -> Any:
        """Audio (N,) or (channels, N) at any rate with less noise, aligned to the sample.

        The result has the kind, type and shape of ``samples``, but is (N,) if :attr:`max_channels`
        is over 1.

        Args:
            strength: The share of the cleaned audio in the result; the rest is the input, or an
                array's first channel. By default, :attr:`default_strength`.
        """
        with blame(self.name):
            strength = checked_strength(strength, self.default_strength)
            check_rate(sampling_rate)
            channels = checked_channels(samples, sampling_rate)
            groups = self._groups(list(channels))
        given = samples.detach() if isinstance(samples, torch.Tensor) else np.asarray(samples)
        if self.max_channels > 1 and given.ndim == 2:
            given = given[0]
        if not (strength and channels.size):
            return given.clone() if isinstance(given, torch.Tensor) else given.copy()

        result = np.empty((len(groups), channels.shape[1]), np.float32)
        for group, row in zip(groups, result, strict=True):
            self._enhance_into(row.__setitem__, group, int(sampling_rate), strength)
        if isinstance(given, torch.Tensor):
            return torch.from_numpy(result).to(given).view(given.shape)
        return result.astype(given.dtype, copy=False).reshape(given.shape)

    def _check_channels(self, count: int) -> None:
        if self.max_channels > 1 and not self.min_channels <= count <= self.max_channels:
            raise InputError(
                f"takes {self.min_channels} to {self.max_channels} channels, but the audio has "
                f"{count}. Give it that many microphones."
            )

    def _groups(self, channels: Sequence[Signal]) -> list[Sequence[Signal]]:
        """For each channel of the result, those that it is made from."""
        self._check_channels(len(channels))
        return [channels] if self.max_channels > 1 else [[channel] for channel in channels]

    def _enhance_into(
        self,
        store: Callable[[slice, np.ndarray], object],
        group: Sequence[Signal],
        rate: int,
        strength: float,
    ) -> None:
        """Hand ``store`` each span of one channel of the result, in order, with its samples."""
        position = 0
        with blame(self.name), own_settings(), closing(self._runs(group, rate)) as runs:
            for run in runs:
                span = slice(position, position + len(run))
                store(span, blend(group[0][span], run, strength))
                position = span.stop

    def _runs(self, group: Sequence[Signal], rate: int) -> Runs:
        """One of :meth:`_groups` cleaned. It may be on disk, and too long to read at once."""

        def cleaned(span: slice) -> np.ndarray:
            return self._cleaned_segment(np.stack([channel[span] for channel in group]), rate)

        return cross_faded(cleaned, len(group[0]), self._segment_size(rate) // len(group), _OVERLAP)

    def _segment_size(self, rate: int) -> int:
        return _SEGMENT_SAMPLES

    def _cleaned_segment(self, channels: np.ndarray, rate: int) -> np.ndarray:
        """(channels, N) -> (N,)."""
        if not channels.any():
            return channels[0]

        def clean(heard: np.ndarray) -> Any:
            return self.clean(heard if self.max_channels > 1 else heard[0], rate)

        if not self._is_aligned:
            return aligned(users_code()(clean), channels, rate, self._warn)
        cleaned = clean(channels)
        check_no_overflow(cleaned, "enhancement", channels)
        return cleaned

    def _warn(self, topic: str, message: str) -> None:
        """Once for each topic."""
        told = vars(self).setdefault("_told", set())
        if topic not in told:
            told.add(topic)
            warnings.warn(f"{self.name}: {message}", stacklevel=2)

    def _settings(self) -> dict[str, Any]:
        """What identifies its output. See :func:`frontends.registry.settings`."""
        options = {
            name: str(value) if isinstance(value, PurePath) else value
            for name, value in vars(self).items()
            if isinstance(value, str | int | float | PurePath) and not name.startswith("_")
        }
        return options | {"function": import_path(type(self))}
