"""Any enhancer as a Lhotse transform."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, wraps
from typing import Any

from lhotse import CutSet, fastcopy
from lhotse.augmentation import AudioTransform
from lhotse.cut import Cut, MixedCut, PaddingCut

from frontbase.errors import InputError
from frontends.enhancers.base import Enhancer, checked_strength
from frontends.enhancers.lookup import enhancer
from frontends.samples import Array

#: That of Lhotse's extractors, and of ours.
_USUAL_RATE = 16000
#: The methods of a MixedCut that may build their result from its tracks, without its transforms.
_REBUILDING = (
    "truncate", "resample", "perturb_speed", "perturb_tempo", "perturb_volume", "compress",
    "clip_amplitude", "normalize_loudness", "reverb_rir", "move_to_memory",
    "with_recording_path_prefix", "with_features_path_prefix",
)  # fmt: skip


@dataclass
class Enhance(AudioTransform):
    """Cleans audio when Lhotse loads it: each channel on its own, or an array's together.

    Attributes:
        frontend: Whatever :func:`frontends.enhancer` takes.
        strength: The share of the cleaned audio in the result; the rest is the input. By default,
            the enhancer's own.
        sampling_rate: Of audio that comes without its rate, as among ``wave_transforms``.
    """

    frontend: str | Enhancer
    strength: float | None = None
    sampling_rate: int | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.frontend, Enhancer):
            self.frontend = str(self.frontend)
        checked_strength(self.strength)

    @cached_property
    def enhancer(self) -> Enhancer:
        """The one that ``frontend`` names, built on first use."""
        return enhancer(self.frontend)

    @property
    def denoiser(self) -> Enhancer:
        """The released name of :attr:`enhancer`."""
        return self.enhancer

    def __call__(self, samples: Array, sampling_rate: int | None = None) -> Any:
        """As :meth:`Enhancer.enhance`."""
        if sampling_rate is None:
            sampling_rate = self.sampling_rate or self._assumed_rate
        return self.enhancer.enhance(samples, sampling_rate, self.strength)

    @cached_property
    def _assumed_rate(self) -> int:
        rate = getattr(getattr(self.enhancer, "config", None), "sampling_rate", _USUAL_RATE)
        warnings.warn(
            f"{self.enhancer.name}: the audio comes without its sampling rate, and is taken to be "
            f"at {rate} Hz. State it with Enhance(..., sampling_rate={rate}).",
            stacklevel=4,
        )
        return rate

    def reverse_timestamps(
        self, offset: float, duration: float | None, sampling_rate: int
    ) -> tuple[float, float | None]:
        return offset, duration

    def to_dict(self) -> dict[str, Any]:
        """A manifest has no use for ``sampling_rate``, since each recording states its own."""
        if isinstance(self.frontend, Enhancer):
            raise InputError(
                f"{self.frontend.name}: a manifest cannot hold an object. Give Enhance its name, "
                "import path or YAML file."
            )
        return {"name": "Enhance", "kwargs": {"frontend": self.frontend, "strength": self.strength}}

    def on_cuts(self, cuts: CutSet) -> CutSet:
        """The same cuts, which load cleaned audio and have no stored features any more."""
        self.enhancer.prepare()  # A wrong name is refused here, and not in a data loader.
        if self.enhancer.max_channels > 1:
            raise InputError(
                f"{self.enhancer.name}: makes one channel of several, which a recording's "
                "transform cannot. Use it as an extractor or among wave_transforms, or write new "
                "cuts with 'frontbench enhance'."
            )
        return cuts.map(self._on_cut)

    def _on_cut(self, cut: Cut) -> Cut:
        if not cut.has_recording:
            raise InputError(f"cut {cut.id}: has no audio to enhance. Keep its recording.")
        return _with_transforms(cut.drop_features(), [self])


def _with_transforms(cut: Cut, transforms: Sequence[AudioTransform]) -> Cut:
    """They come after those that it has."""
    if isinstance(cut, PaddingCut):
        return cut
    if isinstance(cut, MixedCut):
        return fastcopy(cut, transforms=[*(cut.transforms or []), *transforms])
    recording = cut.recording
    recording = fastcopy(recording, transforms=[*(recording.transforms or []), *transforms])
    return fastcopy(cut, recording=recording)


def _is_enhanced(cut: MixedCut) -> bool:
    return any(isinstance(transform, Enhance) for transform in cut.transforms or [])


def _keeping_enhancement(method: Callable[..., Cut]) -> Callable[..., Cut]:
    @wraps(method)
    def keeping(cut: MixedCut, *arguments: Any, **options: Any) -> Cut:
        if not _is_enhanced(cut):
            return method(cut, *arguments, **options)
        # Padded or mixed again, it is itself a track, and Lhotse's index stops at that depth.
        index = options.get("_supervisions_index")
        if index is not None and any(track.cut.id not in index for track in cut.tracks):
            del options["_supervisions_index"]
        result = method(cut, *arguments, **options)
        kept = (result.transforms or []) if isinstance(result, MixedCut) else []
        is_kept = kept[: len(cut.transforms)] == cut.transforms
        return result if is_kept else _with_transforms(result, cut.transforms)

    return keeping


def _refusing_separate_tracks(method: Callable[..., Cut]) -> Callable[..., Cut]:
    @wraps(method)
    def refusing(cut: MixedCut, *arguments: Any, **options: Any) -> Cut:
        result = method(cut, *arguments, **options)
        if _is_enhanced(cut) and isinstance(result, MixedCut):
            raise InputError(
                f"cut {cut.id}: is enhanced as a whole, so its tracks have no features of their "
                "own. Leave mix_eagerly on."
            )
        return result

    return refusing


# Lhotse drops a MixedCut's transforms when it rebuilds the cut, which would then load the noisy
# mixture. A subclass would not survive a manifest, so the methods themselves are wrapped. Cuts
# without an Enhance behave as before.
for _name in (name for name in _REBUILDING if hasattr(MixedCut, name)):
    setattr(MixedCut, _name, _keeping_enhancement(getattr(MixedCut, _name)))
MixedCut.compute_and_store_features = _refusing_separate_tracks(MixedCut.compute_and_store_features)
