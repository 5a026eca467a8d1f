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
from frontends.dsp.segments import cross_faded, even_size
from frontends.dsp.spectrum import Signal, chunks
from frontends.enhancers.alignment import aligned
from frontends.importing import import_path, users_code
from frontends.samples import Array, check_no_overflow, check_rate, checked_channels

#: One channel's samples in consecutive pieces.
Runs = Generator[np.ndarray, None, None]

#: Longer audio is cleaned in segments of this many samples of all channels, to bound the memory.
_SEGMENT_SAMPLES = 2**23
#: The share of a segment that is cross-faded with the next.
OVERLAP = 0.05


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
    #: What :meth:`clean` resamples to, if it does.
    _own_rate: int | None = None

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
            check_rate(sampling_rate)
            channels = checked_channels(samples, sampling_rate)
        result = np.empty((outputs_of(self, len(channels)), channels.shape[1]), np.float32)
        stores = [row.__setitem__ for row in result]
        enhance_into(stores, self, list(channels), int(sampling_rate), strength)
        given = samples.detach() if isinstance(samples, torch.Tensor) else np.asarray(samples)
        if self.max_channels > 1 and given.ndim == 2:
            given = given[0]
        if strength == 0:  # With all the digits of a float64.
            return given.clone() if isinstance(given, torch.Tensor) else given.copy()
        if isinstance(given, torch.Tensor):
            return torch.from_numpy(result).to(given).view(given.shape)
        return result.astype(given.dtype, copy=False).reshape(given.shape)

    def _check_count(self, count: int) -> None:
        """Of the channels that an array's enhancer is given."""
        if not self.min_channels <= count <= self.max_channels:
            raise InputError(
                f"takes {self.min_channels} to {self.max_channels} channels, but the audio has "
                f"{count}. Give it that many microphones."
            )

    def _default_strength_for(self, count: int) -> float:
        """For ``count`` channels that it hears together."""
        return self.default_strength

    def _runs(self, group: Sequence[Signal], rate: int) -> Runs:
        """One channel, or all of an array's, cleaned. They may be too long to read at once."""

        def cleaned(span: slice) -> np.ndarray:
            return self._cleaned_segment(np.stack([channel[span] for channel in group]), rate)

        length = len(group[0])
        return cross_faded(cleaned, length, self._segment_size(length, len(group), rate), OVERLAP)

    def _segment_size(self, length: int, channels: int, rate: int) -> int:
        """For ``length`` samples: as few segments as fit, and no longer than they need be."""
        limit = _SEGMENT_SAMPLES * rate // max(rate, self._own_rate or rate) // channels
        return even_size(length, limit, OVERLAP)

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


def outputs_of(enhancer: Enhancer, count: int) -> int:
    """How many channels it makes of ``count``, if it takes that many."""
    if enhancer.max_channels == 1:
        return count
    with blame(enhancer.name):
        enhancer._check_count(count)
    return 1


@own_settings()
def enhance_into(
    stores: Sequence[Callable[[slice, np.ndarray], object]],
    enhancer: Enhancer,
    channels: Sequence[Signal],
    rate: int,
    strength: float | None,
) -> None:
    """:meth:`Enhancer.enhance` of finite float32 ``channels`` that may lie on disk.

    Each channel of the result has one of ``stores``, which gets its spans and samples in order.
    """
    groups = [channels] if enhancer.max_channels > 1 else [[channel] for channel in channels]
    with blame(enhancer.name):
        strength = checked_strength(strength, enhancer._default_strength_for(len(groups[0])))
        check_rate(rate)
        for store, group in zip(stores, groups, strict=True):
            noisy, position = group[0], 0
            untouched = (noisy[span] for span in chunks(len(noisy), _SEGMENT_SAMPLES))
            runs = enhancer._runs(group, rate) if strength and len(noisy) else untouched
            with closing(runs):
                for run in runs:
                    span = slice(position, position + len(run))
                    store(span, blend(noisy[span], run, strength))
                    position = span.stop
