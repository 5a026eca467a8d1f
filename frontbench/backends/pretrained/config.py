"""The pretrained recognisers' part of a recipe's YAML file."""

from dataclasses import dataclass
from typing import Annotated, Literal

from frontbase.options import Range, added
from frontbench.backends.base import BackendConfig, Precision


@dataclass(frozen=True, kw_only=True)
class PretrainedConfig(BackendConfig):
    """docs/pretrained.md describes each option."""

    recognizers: tuple[str, ...] = added(())
    language: str = added("en")
    normalizer: Literal["standard", "whisper", "none"] = added("standard")
    recognizer_precision: Precision = added("float32")  # noqa: RUF009
    cautious_tuning: bool = added(False)
    strengths: tuple[Annotated[float, Range(0, 1)], ...] = added((0.2, 0.4, 0.6, 0.8, 1.0))
