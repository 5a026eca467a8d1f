"""The base of every front-end's module: checks, digital silence and post-processing."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Generic, TypeVar

import numpy as np
import torch
from lhotse.utils import LOG_EPSILON
from torch.nn.functional import pad
from torch.nn.utils.rnn import pad_sequence

from frontbase.errors import InputError
from frontends.batched.analysis import frame_counts
from frontends.batched.postprocess import NORMALIZATIONS, add_deltas, normalized_like
from frontends.config import FrontendConfig
from frontends.dsp.host import without_autocast
from frontends.dsp.silence import Sound, kept_spans

Config = TypeVar("Config", bound=FrontendConfig)


class FeatureModule(torch.nn.Module, ABC, Generic[Config]):
    """A subclass supplies :meth:`static`.

    Args:
        cuts_silence: Whether digital silence is taken out before that sees the audio.
    """

    def __init__(self, config: Config, cuts_silence: bool) -> None:
        super().__init__()
        if config.normalize not in NORMALIZATIONS:
            raise InputError(
                f"normalize={config.normalize!r} has no torch module. Use cmn or cmvn, or extract."
            )
        self.config = config
        self._cuts_silence = cuts_silence

    @abstractmethod
    def static(
        self, waves: torch.Tensor, lengths: torch.Tensor
    ) -> tuple[torch.Tensor, torch.Tensor]:
        """Features (B, frames, dim) of zero-padded audio, and frames (B, dim) for its silence."""

    def forward(
        self, waves: torch.Tensor, lengths: torch.Tensor | Sequence[int] | None = None
    ) -> tuple[torch.Tensor, torch.Tensor]:
        """Features (B, frames, dim) of audio (B, N), and each item's number of frames (B,).

        Args:
            lengths: Each item's number of samples; by default, N. What lies beyond is never read,
                and the features are padded as Lhotse pads them.
        """
        given = _checked_lengths(waves, lengths)
        sizes = given.cpu()
        counts = frame_counts(sizes, self.config.hop).tolist()
        waves = waves.to(torch.promote_types(waves.dtype, torch.float32))
        items = [wave[:size] for wave, size in zip(waves, sizes.tolist(), strict=True)]

        sounds = [self._sound(item) for item in items]
        items = [
            item if sound is None else item[torch.from_numpy(sound.samples)]
            for item, sound in zip(items, sounds, strict=True)
        ]
        # The extra sample gives a batch of empty items something to index.
        padded = pad(pad_sequence(items, batch_first=True), (0, 1))
        kept = torch.tensor([len(item) for item in items], device="cpu")
        with without_autocast(waves.device.type):
            static, silent = self.static(padded, kept)
            features = list(map(self._finished, static, silent, counts, sounds))
        batch = pad_sequence(features, batch_first=True, padding_value=LOG_EPSILON)
        return batch, frame_counts(given, self.config.hop)

    def _sound(self, wave: torch.Tensor) -> Sound | None:
        """If there is silence to cut, the rest, with positions in the place of samples."""
        if not self._cuts_silence or wave.is_meta:
            return None
        is_sound = (wave != 0).cpu().numpy()
        spans, is_kept = kept_spans(is_sound, self.config.sampling_rate, self.config.hop)
        if len(spans) == 1:
            return None
        positions = np.arange(len(wave))
        return Sound(np.concatenate([positions[span] for span in spans]), is_kept)

    def _finished(
        self, static: torch.Tensor, silent: torch.Tensor, count: int, sound: Sound | None
    ) -> torch.Tensor:
        """One item's normalised features and deltas, with its silence put back: (count, width)."""
        config = self.config
        if count == 0:
            return static[:0].repeat(1, 1 + config.deltas)
        static = static[: count if sound is None else int(sound.is_kept.sum())]
        features = add_deltas(normalized_like(static, static, config.normalize), config.deltas)
        if sound is None:
            return features
        silent = normalized_like(silent, static, config.normalize)
        choices = torch.cat([features, pad(silent, (0, config.deltas * len(silent)))[None]])
        rows = np.where(sound.is_kept, sound.is_kept.cumsum() - 1, len(features))
        return choices[torch.from_numpy(rows)]


def _checked_lengths(
    waves: torch.Tensor, lengths: torch.Tensor | Sequence[int] | None
) -> torch.Tensor:
    if not (isinstance(waves, torch.Tensor) and waves.ndim == 2 and len(waves)):
        raise InputError(
            f"expected a Tensor shaped (batch, samples), but got a {type(waves).__name__} shaped "
            f"{tuple(np.shape(waves))}. Give a single signal as waves[None]."
        )
    if not waves.is_floating_point():
        raise InputError(
            f"samples are {waves.dtype}. Pass floating-point audio at full scale 1 "
            "(divide 16-bit values by 32768)."
        )
    batch, size = waves.shape
    device = lengths.device if isinstance(lengths, torch.Tensor) else "cpu"
    sizes = torch.as_tensor([size] * batch if lengths is None else lengths, device=device)
    if (
        sizes.shape != (batch,)
        or sizes.is_floating_point()
        or sizes.min() < 0
        or sizes.max() > size
    ):
        raise InputError(
            f"lengths {sizes.tolist()} do not fit a batch shaped {(batch, size)}. Give each item's "
            "whole number of samples before padding."
        )
    return sizes.long()
