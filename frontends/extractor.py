"""The base class that makes an array function a well-behaved Lhotse feature extractor."""

import math
from abc import abstractmethod
from collections.abc import Sequence
from typing import Any, ClassVar, Generic, TypeVar

import numpy as np
import torch
from lhotse.features.base import FeatureExtractor

from frontbase.errors import InputError, blame
from frontends import joining
from frontends.config import FrontendConfig
from frontends.dsp.host import own_settings
from frontends.dsp.postprocess import normalized_like, postprocess
from frontends.dsp.silence import Sound, without_silence
from frontends.dsp.spectrum import num_frames
from frontends.samples import MAX_CHANNELS, Array, as_finite_float32, as_floats, check_no_overflow

Config = TypeVar("Config", bound=FrontendConfig)


class Frontend(FeatureExtractor, Generic[Config]):
    """A Lhotse extractor from ``name``, :attr:`static_dim` and :meth:`compute`.

    Audio is floating point at full scale 1. Its digital silence is cut out before a subclass sees
    it, so padding reaches no estimate. Stored features can be appended and padded, but not
    overlaid: enhancement is nonlinear, so mix the audio and then extract.

    Attributes:
        name: What :func:`register` makes it known as.
        config_type: Its options. For more, derive a frozen dataclass from this one.
        is_multichannel: Whether it takes (channels, N) audio from several microphones.
    """

    name: str
    config_type: ClassVar[type[FrontendConfig]] = FrontendConfig
    is_multichannel: bool = False
    #: Whether each frame depends on its own samples alone, so that silence can do no harm.
    is_framewise: ClassVar[bool] = False
    #: Whether :meth:`compute` takes any ``Signal``, which spares long audio a copy.
    _reads_in_runs: ClassVar[bool] = False
    config: Config

    def __init__(self, config: Config | None = None) -> None:
        if config is not None and not isinstance(config, self.config_type):
            raise InputError(
                f"{self.name} takes a {self.config_type.__name__}, not a {type(config).__name__}. "
                f"Use frontends.create({self.name!r}, option=value)."
            )
        super().__init__(config)

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.config!r})"

    @property
    @abstractmethod
    def static_dim(self) -> int:
        """Width of :meth:`compute`'s result."""

    @abstractmethod
    def compute(self, samples: np.ndarray) -> np.ndarray:
        """Static features (frames, static_dim) of finite float32 audio (N,), one frame or more.

        There are (N + hop // 2) // hop frames, where hop is ``config.hop``. Normalisation and
        deltas are added afterwards.
        """

    def _compute_with_silence(self, samples: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """:meth:`compute`'s result, and the frame (static_dim,) for silence beside that audio."""
        channels = samples.shape[:-1] if self.is_multichannel else ()
        zeros = np.zeros((*channels, self.config.hop), dtype=np.float32)
        return self.compute(samples), self.compute(zeros)[0]

    @property
    def spans_context(self) -> bool:
        """Whether a frame already describes its neighbours, so needs no deltas or splicing."""
        return False

    @property
    def frame_shift(self) -> float:
        """In seconds."""
        return self.config.frame_shift

    def feature_dim(self, sampling_rate: int) -> int:
        """Width of :meth:`extract`'s result, with any deltas."""
        return self.static_dim * (1 + self.config.deltas)

    @own_settings()
    def extract(self, samples: Array, sampling_rate: int) -> Any:
        """Features (frames, feature_dim) of audio (N,) or (1, N), as float32.

        NumPy in gives NumPy out; a Tensor gives a Tensor on the same device.
        """
        with blame(self.name):
            features = self._features(self._checked_audio(samples, sampling_rate))
        if isinstance(samples, torch.Tensor):
            return torch.from_numpy(features).to(samples.device)
        return features

    def extract_batch(
        self,
        samples: Array | Sequence[Array],
        sampling_rate: int,
        lengths: Array | Sequence[int] | None = None,
    ) -> Any:
        """Each item's own features; padding never reaches an estimate.

        As in Lhotse, results of equal length are stacked, and others come as a list. A single
        one-dimensional signal without ``lengths`` gives a single matrix.
        """
        if isinstance(samples, np.ndarray | torch.Tensor) and samples.ndim == 1:
            if lengths is None:
                return self.extract(samples, sampling_rate)
            samples = samples[None]
        items = list(samples)
        if lengths is not None:
            sizes = [int(length) for length in lengths]
            if len(sizes) != len(items) or not all(
                0 <= size <= item.shape[-1] for item, size in zip(items, sizes, strict=True)
            ):
                raise InputError(
                    f"{self.name}: lengths {sizes} do not fit a batch of {len(items)} items. "
                    "Give each item's number of samples before padding."
                )
            items = [item[..., :size] for item, size in zip(items, sizes, strict=True)]
        results = self._extract_each(items, sampling_rate)
        if len(results) < 2 or len({len(result) for result in results}) > 1:
            return results
        return torch.stack(results) if isinstance(results[0], torch.Tensor) else np.stack(results)

    def _extract_each(self, items: Sequence[Array], sampling_rate: int) -> list[Any]:
        return [self.extract(item, sampling_rate) for item in items]

    @staticmethod
    def mix(
        features_a: np.ndarray, features_b: np.ndarray, energy_scaling_factor_b: float
    ) -> np.ndarray:
        """Join tracks that do not overlap. This is how Lhotse appends and pads stored features."""
        if energy_scaling_factor_b != 1:
            raise joining.cannot_mix()
        return joining.join(features_a, features_b)

    @staticmethod
    def compute_energy(features: np.ndarray) -> float:
        """Lhotse asks even when appending. Infinity makes every SNR a factor that is refused."""
        return math.inf

    @staticmethod
    def scale(features: np.ndarray, energy_scaling_factor: float) -> np.ndarray:
        raise joining.cannot_mix()

    def _checked_audio(self, samples: Array, sampling_rate: int) -> np.ndarray:
        if sampling_rate != self.config.sampling_rate:
            raise InputError(
                f"the audio's sampling rate is {sampling_rate} Hz but the extractor's is "
                f"{self.config.sampling_rate} Hz. Resample with cuts.resample"
                f"({self.config.sampling_rate}), or set sampling_rate={sampling_rate}."
            )
        return self._checked_samples(samples, sampling_rate)

    def _checked_samples(self, samples: Array, sampling_rate: int) -> np.ndarray:
        return as_finite_float32(self._with_checked_shape(as_floats(samples)), sampling_rate)

    def _with_checked_shape(self, audio: np.ndarray) -> np.ndarray:
        if self.is_multichannel:
            if audio.ndim != 2 or not 2 <= len(audio) <= MAX_CHANNELS:
                raise InputError(
                    f"expected 2 to {MAX_CHANNELS} channels, shaped (channels, samples), but got "
                    f"{audio.shape}. Keep all microphones in the cut."
                )
        elif audio.ndim == 2 and len(audio) == 1:
            audio = audio[0]
        elif audio.ndim != 1:
            raise InputError(
                f"expected one channel, shaped (samples,) or (1, samples), but got {audio.shape}. "
                "Select a channel, for example with cut.with_channels(0)."
            )
        return audio

    def _features(self, audio: np.ndarray) -> np.ndarray:
        config = self.config
        if num_frames(audio.shape[-1], config.hop) == 0:
            return np.zeros((0, self.feature_dim(config.sampling_rate)), dtype=np.float32)
        if self._cuts_silence:
            features = self._around_silence(self._sound(audio))
        else:
            features = self._postprocessed(self.compute(audio), audio)
        check_no_overflow(features, "features", audio)
        return features

    def _postprocessed(self, static: np.ndarray, audio: Any) -> np.ndarray:
        config = self.config
        length = audio.shape[-1] if self.is_multichannel else len(audio)
        expected = (num_frames(length, config.hop), self.static_dim)
        if np.shape(static) != expected:
            raise InputError(
                f"compute returned the shape {np.shape(static)} for {length} samples, not "
                f"{expected}. Return (N + hop // 2) // hop frames of static_dim values."
            )
        return postprocess(static, config.normalize, config.deltas)

    @property
    def _cuts_silence(self) -> bool:
        return not (self.is_framewise and self.config.normalize == "none")

    def _sound(self, audio: np.ndarray) -> Sound:
        config = self.config
        return without_silence(audio, config.sampling_rate, config.hop, self._reads_in_runs)

    def _around_silence(self, sound: Sound) -> np.ndarray:
        """The features that the sound has alone, with a constant frame where the silence was."""
        config = self.config
        if sound.is_kept.all():
            return self._postprocessed(self.compute(sound.samples), sound.samples)
        static, silent = self._compute_with_silence(sound.samples)
        features = self._postprocessed(static, sound.samples)
        silent = normalized_like(silent, static, config.normalize)
        return sound.restore(features, np.pad(silent, (0, config.deltas * len(silent))))
