"""Any enhancer as a Lhotse transform."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from lhotse import CutSet, fastcopy
from lhotse.augmentation import AudioTransform
from lhotse.cut import Cut, MixedCut, PaddingCut

from frontbase.errors import InputError
from frontends.enhancers.base import Enhancer, checked_strength
from frontends.enhancers.lookup import enhancer
from frontends.enhancers.users import FunctionEnhancer

# Until frontbench has switched to the lookup.
Enhances = Enhancer
FunctionDenoiser = FunctionEnhancer
create_denoiser = enhancer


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
    def denoiser(self) -> Enhancer:
        return enhancer(self.frontend)

    def __call__(self, samples: np.ndarray, sampling_rate: int) -> np.ndarray:
        """(N,) or (channels, N) in, and the same out."""
        return self.denoiser.enhance(samples, sampling_rate, self.strength)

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
