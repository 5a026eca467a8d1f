"""The options of both front-ends."""

from dataclasses import dataclass
from typing import Annotated

from frontbase.options import Range
from frontends.config import OutputConfig


@dataclass(frozen=True, kw_only=True)
class NeuralConfig(OutputConfig):
    """The analysis options apply to the cleaned audio. The network has frames of its own.

    Attributes:
        dynamic_range: Each band is floored this many dB under its mean power.
        weights: A file that a fine-tuned module saved, in place of the supplied network.
    """

    dynamic_range: Annotated[float, Range(0, 200)] = 32.0
    weights: str | None = None

    @property
    def floor(self) -> float:
        return 10 ** (-self.dynamic_range / 10)
