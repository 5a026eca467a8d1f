"""Any denoiser by its name, and as a Lhotse transform."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Protocol

import numpy as np
from lhotse import CutSet, fastcopy
from lhotse.augmentation import AudioTransform
from lhotse.cut import Cut, MixedCut, PaddingCut
from lhotse.features.base import FEATURE_EXTRACTORS

from frontbase.errors import InputError, blame
from frontends import registry
from frontends.denoiser import blend, checked_strength
from frontends.importing import call_users, imported, is_import_path

#: A function's result may be longer or shorter by this many seconds, as if it worked in blocks.
_SLACK = 0.05


class Enhances(Protocol):
    name: str

    def enhance(
        self, samples: np.ndarray, sampling_rate: int, strength: float | None = None
    ) -> Any: ...


@dataclass
class FunctionDenoiser:
    """A user's ``module:function`` from float32 samples (N,) and their rate to cleaner samples."""

    name: str

    def enhance(
        self, samples: np.ndarray, sampling_rate: int, strength: float | None = None
    ) -> np.ndarray:
        strength = checked_strength(strength)
        if not strength:
            return samples
        noisy = samples.astype(np.float32).ravel()
        result = call_users(self.name, noisy, sampling_rate)
        with blame(self.name):
            cleaned = _checked_result(result, len(noisy), sampling_rate)
        return blend(samples, cleaned.astype(samples.dtype), strength)


def _checked_result(result: Any, length: int, rate: int) -> np.ndarray:
    if hasattr(result, "detach"):
        result = result.detach().float().cpu()
    cleaned = np.squeeze(np.asarray(result if hasattr(result, "shape") else None))
    if cleaned.dtype.kind != "f" or cleaned.ndim > 1 or not np.isfinite(cleaned).all():
        raise InputError(
            "did not return one channel of finite floating-point samples. Return an array "
            "like the one that it is given."
        )
    if abs(cleaned.size - length) > _SLACK * rate:
        raise InputError(
            f"returned {cleaned.size} samples for {length}. Return audio at the rate that it is "
            "given, and without delay."
        )
    kept = cleaned.ravel()[:length]
    return np.pad(kept, (0, length - len(kept)))


def create_denoiser(source: str) -> Enhances:
    """From what :func:`frontends.create` takes, or from the import path of a function."""
    if is_import_path(source) and not isinstance(found := imported(source), type):
        if not callable(found):
            raise InputError(f"{source}: is not a function. Name one from audio to audio.")
        return FunctionDenoiser(source)
    extractor = registry.create(source)
    if not hasattr(extractor, "enhance"):
        able = [name for name in registry.names() if hasattr(FEATURE_EXTRACTORS[name], "enhance")]
        raise InputError(
            f"{source}: gives features only, and no audio. Choose from {', '.join(able)}, or give "
            "your own function as module:function."
        )
    return extractor


@dataclass
class Enhance(AudioTransform):
    """Cleans audio when Lhotse loads it, each channel on its own.

    Attributes:
        frontend: A name, a YAML file, or a ``module:function`` from audio to audio.
        strength: The share of the cleaned audio in the result; the rest is the input. By default,
            the front-end's own.
    """

    frontend: str
    strength: float | None = None

    def __post_init__(self) -> None:
        self.frontend = str(self.frontend)
        checked_strength(self.strength)

    @cached_property
    def denoiser(self) -> Enhances:
        return create_denoiser(self.frontend)

    def __call__(self, samples: np.ndarray, sampling_rate: int) -> np.ndarray:
        """(N,) or (channels, N) in, and the same out."""
        channels = np.atleast_2d(samples)
        cleaned = [self.denoiser.enhance(own, sampling_rate, self.strength) for own in channels]
        return np.reshape(cleaned, samples.shape)

    def reverse_timestamps(
        self, offset: float, duration: float | None, sampling_rate: int
    ) -> tuple[float, float | None]:
        return offset, duration

    def on_cuts(self, cuts: CutSet) -> CutSet:
        """The same cuts, which load cleaned audio and have no stored features any more."""
        _ = self.denoiser  # A wrong name is refused here, and not in a data loader.
        return cuts.map(self._on_cut)

    def _on_cut(self, cut: Cut) -> Cut:
        if not cut.has_recording:
            raise InputError(f"cut {cut.id}: has no audio to enhance. Keep its recording.")
        cut = cut.drop_features()
        if isinstance(cut, PaddingCut):
            return cut
        if isinstance(cut, MixedCut):
            return fastcopy(cut, transforms=[*(cut.transforms or []), self])
        transforms = [*(cut.recording.transforms or []), self]
        return fastcopy(cut, recording=fastcopy(cut.recording, transforms=transforms))
