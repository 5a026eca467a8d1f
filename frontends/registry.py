"""Front-ends by name."""

from pathlib import Path
from typing import Any, TypeVar

from lhotse.features.base import FEATURE_EXTRACTORS, FeatureExtractor, register_extractor

from frontends.errors import InputError, blame, unknown
from frontends.textfile import read_yaml

Extractor = TypeVar("Extractor", bound=FeatureExtractor)

_OURS: list[str] = []


def register(extractor: type[Extractor]) -> type[Extractor]:
    """Class decorator: make an extractor known to Lhotse and list it in :func:`names`."""
    register_extractor(extractor)
    _OURS.append(extractor.name)
    return extractor


def names() -> list[str]:
    """The registered names of this package's front-ends, sorted."""
    return sorted(_OURS)


def create(name: str | Path, /, **overrides: Any) -> FeatureExtractor:
    """Build an extractor.

    Args:
        name: A name registered with Lhotse (ours or anyone's), or the path of a YAML config.
        overrides: Options that replace the defaults, or the file's values.

    Raises:
        InputError: The name, the file or an option is not valid.
    """
    if isinstance(name, str) and name in FEATURE_EXTRACTORS:
        with blame(name):
            return _build(name, overrides)
    path = Path(name)
    if path.suffix.lower() not in (".yaml", ".yml") and not path.is_file():
        raise unknown("front-end", str(name), FEATURE_EXTRACTORS)
    options = read_yaml(path)
    with blame(path):
        if "feature_type" not in options:
            raise InputError("no front-end is named. Add a line such as 'feature_type: psil'.")
        feature_type = str(options.pop("feature_type"))
        if feature_type not in FEATURE_EXTRACTORS:
            raise unknown("feature_type", feature_type, FEATURE_EXTRACTORS)
        return _build(feature_type, options | overrides)


def _build(name: str, options: dict[str, Any]) -> FeatureExtractor:
    extractor_type = FEATURE_EXTRACTORS[name]
    try:
        return extractor_type(extractor_type.config_type.from_dict(options))
    except (TypeError, AssertionError, ImportError) as error:
        if name in _OURS:
            raise
        # This is how Lhotse's own extractors report a bad option or a missing dependency.
        raise InputError(f"{error}. Check this extractor's options and dependencies.") from None
