"""The base class of the front-ends that have a torch module."""

from abc import abstractmethod
from collections.abc import Sequence
from copy import deepcopy
from typing import Any

import torch
from torch.nn.utils.rnn import pad_sequence

from frontbase.errors import blame
from frontends.batched.module import FeatureModule
from frontends.batched.postprocess import NORMALIZATIONS
from frontends.extractor import Array, Config, Frontend


class Differentiable(Frontend[Config]):
    """A subclass supplies :meth:`_module`, besides what makes it a front-end."""

    @abstractmethod
    def _module(self) -> FeatureModule:
        """It may share its weights with this extractor."""

    def module(self) -> torch.nn.Module:
        """A new module from padded audio (B, N) and lengths (B,) to features and their lengths.

        It gives :meth:`extract`'s features within rounding, is differentiable, and runs on its
        input's device. Its parameters are its own, so training it leaves the extractor as it is.
        """
        with blame(self.name), torch.inference_mode(False):
            return deepcopy(self._module()).requires_grad_()

    def _extract_each(self, items: Sequence[Array], sampling_rate: int) -> list[Any]:
        """As one batch, if that keeps a gradient or a device. The CPU gains nothing from it."""
        waves = [item for item in items if isinstance(item, torch.Tensor)]
        is_wanted = any(wave.requires_grad or not wave.is_cpu for wave in waves)
        if not (is_wanted and len(waves) == len(items) and self.config.normalize in NORMALIZATIONS):
            return super()._extract_each(items, sampling_rate)
        with blame(self.name):
            for wave in waves:
                self._checked_audio(wave, sampling_rate)
            batch = pad_sequence([wave.flatten() for wave in waves], batch_first=True)
            features, counts = self._module()(batch, [wave.numel() for wave in waves])
        return [own[:count].float() for own, count in zip(features, counts.tolist(), strict=True)]
