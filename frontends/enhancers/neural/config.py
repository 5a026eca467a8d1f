"""The options of the neural denoisers."""

from dataclasses import dataclass

from frontends.config import FlooredConfig


@dataclass(frozen=True, kw_only=True)
class NeuralConfig(FlooredConfig):
    """The analysis options apply to the cleaned audio. The network has frames of its own.

    Attributes:
        weights: A file that a fine-tuned module saved, in place of the supplied network.
    """

    weights: str | None = None
