"""Front-ends that learn from clean speech, and the folder that holds what one has learnt."""

from collections.abc import Sequence
from pathlib import Path

import yaml
from lhotse.cut import Cut
from lhotse.features.base import FeatureExtractor

import frontends
from frontbase.textfile import read_yaml
from frontbench.engine.steps import Step

CONFIG, MODEL = "frontend.yaml", "model.npz"


def is_trainable(extractor: FeatureExtractor) -> bool:
    """Whether it has ``fit(cuts, path, seed=...)``, which returns an extractor using ``path``."""
    return hasattr(extractor, "fit")


def write_fitted(
    extractor: FeatureExtractor, cuts: Sequence[Cut], seed: int, home: Path, folder: Path
) -> None:
    """Write a model and the config that names it to ``folder``, which becomes ``home``."""
    model = (folder / MODEL).absolute()
    options = extractor.fit(cuts, model, seed=seed).to_dict()
    write_config(_renamed(options, model, home.absolute() / MODEL), folder)


def write_config(options: dict[str, object], folder: Path) -> None:
    (folder / CONFIG).write_text(yaml.safe_dump(options), encoding="utf-8")


def load_fitted(folder: Path, home: Path) -> FeatureExtractor:
    """The extractor in a ``folder`` that was written as ``home``, and may have been moved since."""
    options = _renamed(read_yaml(folder / CONFIG), home / MODEL, folder.absolute() / MODEL)
    return frontends.create(
        folder / CONFIG, **{k: v for k, v in options.items() if k != "feature_type"}
    )


def _renamed(options: dict[str, object], old: Path, new: Path) -> dict[str, object]:
    return {name: str(new) if value == str(old) else value for name, value in options.items()}


def is_from_experiment(config: Path) -> bool:
    """Whether stage 4 wrote this YAML file, so that a recogniser was trained on its features."""
    if config.name != CONFIG:
        return False
    record = Step(config.parent, "Run stage 4").record()
    return bool(record and record.inputs)
