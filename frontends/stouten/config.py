"""The options of ``mbfe`` and ``conv-mbfe``."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np

from frontbase.errors import InputError
from frontbase.options import Range
from frontends.prior.config import PriorConfig


@dataclass(frozen=True, kw_only=True)
class MbfeConfig(PriorConfig):
    """The enhancement, and what follows it.

    Attributes:
        dynamic_features: Let first and second derivatives take part in the posteriors.
        likelihood_exponent: The power that likelihoods are raised to; the paper's is 0.5.
        adapt_noise: Follow the noise mean through the utterance.
        smoothing: Filter each band with 1 / (2 - z^-1)^2.
        drop_outer_bands: Leave out the lowest and the highest band afterwards.
    """

    dynamic_features: bool = True
    likelihood_exponent: Annotated[float, Range(0.01, 1)] = 0.5
    adapt_noise: bool = False
    smoothing: bool = False
    drop_outer_bands: bool = False

    @property
    def _bands(self) -> int:
        return self.num_filters - 2 * self.drop_outer_bands

    @property
    def output_dim(self) -> int:
        return self.num_ceps if self.is_cepstral else self._bands

    def to_output(self, log_mel: np.ndarray) -> np.ndarray:
        return super().to_output(log_mel[:, 1:-1] if self.drop_outer_bands else log_mel)

    def check(self) -> None:
        super().check()
        if self.output_dim > self._bands:
            raise InputError(
                f"num_ceps {self.num_ceps} exceeds the {self._bands} bands that drop_outer_bands "
                "leaves. Lower num_ceps."
            )


@dataclass(frozen=True, kw_only=True)
class ConvMbfeConfig(MbfeConfig):
    """The schedule of the channel estimate.

    Attributes:
        first_block, first_iterations: Frames and EM steps for the first estimate.
        block, iterations: The same for each later update.
        channel_memory: What earlier evidence still counts for after ``block`` frames.
    """

    first_block: Annotated[int, Range(1, 100_000)] = 500
    first_iterations: Annotated[int, Range(1, 100)] = 10
    block: Annotated[int, Range(1, 100_000)] = 100
    iterations: Annotated[int, Range(1, 100)] = 5
    channel_memory: Annotated[float, Range(0, 1)] = 0.9
