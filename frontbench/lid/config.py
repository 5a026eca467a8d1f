"""The YAML file of the lid recipe."""

from dataclasses import dataclass
from typing import Annotated

from frontbase.errors import InputError
from frontbase.options import Options, Range

Count = Annotated[int, Range(1, 100_000)]


@dataclass(frozen=True, kw_only=True)
class LidConfig(Options):
    """The defaults are the paper's.

    Attributes:
        train_channels, test_channels: Data that names no channels goes through simulated ones.
        durations: Seconds in a segment; training uses them all.
        non_target: A language label that is trained on, but never detected.
        gaussians, ivector_dim, hidden_units: The sizes of the UBM, the i-vectors and the MLP.
        iterations, epochs: EM steps for the i-vector extractor, and passes of the MLP's training.
    """

    title: str = "Language identification"
    description: str = ""
    sampling_rate: Annotated[int, Range(8000, 48000)] = 8000
    frontends: tuple[str, ...] = ("plain-mfcc",)
    train_channels: tuple[str, ...] = ("B", "E", "G", "H")
    test_channels: tuple[str, ...] = ("A", "C", "D", "F")
    durations: tuple[Annotated[float, Range(0.5, 600)], ...] = (120, 30, 10)
    non_target: str = "other"
    gaussians: Count = 1024
    ivector_dim: Count = 300
    hidden_units: Count = 2000
    iterations: Count = 5
    epochs: Count = 30
    seed: Annotated[int, Range(0, 2**32 - 1)] = 0

    def check(self) -> None:
        for name in ("frontends", "train_channels", "test_channels", "durations"):
            values = getattr(self, name)
            if not values or len(set(values)) < len(values):
                raise InputError(f"{name} is empty or repeats a value. Correct it.")
