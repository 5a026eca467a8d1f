"""Presets: a YAML file for each method as its paper prints it, known as ``paper/NAME``."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from lhotse.features.base import FEATURE_EXTRACTORS, FeatureExtractor

from frontbase.textfile import read_yaml


@dataclass(frozen=True)
class Preset:
    """A front-end with other defaults. It stands in Lhotse's registry as a class would."""

    path: Path

    @property
    def extractor_type(self) -> type[FeatureExtractor]:
        return FEATURE_EXTRACTORS[read_yaml(self.path)["feature_type"]]

    @property
    def config_type(self) -> Self:
        return self

    def from_dict(self, overrides: Mapping[str, Any]) -> Any:
        """The front-end's config."""
        options = read_yaml(self.path)
        del options["feature_type"]
        config_type = self.extractor_type.config_type
        return config_type.from_dict(options | config_type.canonical(overrides))

    def __call__(self, config: Any = None) -> FeatureExtractor:
        return self.extractor_type(config or self.from_dict({}))


PRESETS = {f"paper/{path.stem}": Preset(path) for path in Path(__file__).parent.glob("*.yaml")}
