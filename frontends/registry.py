"""Front-ends by name."""

import json
from importlib.metadata import entry_points
from pathlib import Path
from typing import Any, TypeVar

from lhotse.features.base import (
    FEATURE_EXTRACTORS,
    FeatureExtractor,
    TorchaudioFeatureExtractor,
    register_extractor,
)

from frontbase.errors import InputError, blame, optional_module, unknown
from frontbase.options import Options, annotations
from frontbase.textfile import read_yaml
from frontends.importing import imported, is_import_path
from frontends.paper import PRESETS, Preset

Extractor = TypeVar("Extractor", bound=FeatureExtractor)

ENTRY_POINTS = "robust_frontends.extractors"

_OURS: list[str] = []

FEATURE_EXTRACTORS.update(PRESETS)


def register(extractor: type[Extractor]) -> type[Extractor]:
    """Class decorator: make an extractor known to Lhotse and list it in :func:`names`."""
    register_extractor(extractor)
    _OURS.append(extractor.name)
    return extractor


def names() -> list[str]:
    """The registered names of this package's front-ends, sorted."""
    return sorted(_OURS)


def presets() -> list[str]:
    """The names of the methods as their papers print them, such as ``paper/pa-pf``, sorted."""
    return sorted(PRESETS)


def create(name: str | Path, /, **overrides: Any) -> FeatureExtractor:
    """Build an extractor.

    Args:
        name: A name registered with Lhotse (ours or anyone's) or as an entry point, a preset, an
            import path such as ``my_module:MyExtractor``, or the path of a YAML config.
        overrides: Options that replace the defaults, or the file's values.

    Raises:
        InputError: The name, the file or an option is not valid.
    """
    path = Path(name)
    is_file = path.suffix.lower() in (".yaml", ".yml")
    if not is_file and (found := _find(str(name))):
        with blame(name):
            return _build(found, overrides)
    if not (is_file or path.is_file()):
        raise unknown("front-end", str(name), FEATURE_EXTRACTORS)
    options = read_yaml(path)
    with blame(path):
        if "feature_type" not in options:
            raise InputError("no front-end is named. Add a line such as 'feature_type: psil'.")
        feature_type = str(options.pop("feature_type"))
        if not (found := _find(feature_type)):
            raise unknown("feature_type", feature_type, FEATURE_EXTRACTORS)
        options = {key: _moved_along(value, path.parent) for key, value in options.items()}
        return _build(found, _merged(found, options, overrides))


def _merged(
    kind: type[FeatureExtractor] | Preset, options: dict[str, Any], overrides: dict[str, Any]
) -> dict[str, Any]:
    """An override wins even if it calls the option by its other name."""
    config = kind.extractor_type.config_type if isinstance(kind, Preset) else kind.config_type
    if isinstance(config, type) and issubclass(config, Options):
        return config.canonical(options) | config.canonical(overrides)
    return options | overrides


def _moved_along(value: Any, folder: Path) -> Any:
    """A model that is gone from where a YAML file says may have been moved together with it."""
    if not (isinstance(value, str) and value.endswith(".npz")) or Path(value).exists():
        return value
    beside = folder / Path(value).name
    return str(beside) if beside.is_file() else value


def describe(extractor: FeatureExtractor) -> dict[str, Any]:
    """The plain mapping from which, saved as YAML, :func:`create` builds it in any process."""
    kind, options = type(extractor), json.loads(json.dumps(extractor.to_dict(), default=str))
    if kind.__module__.partition(".")[0] not in ("frontends", "lhotse"):
        options["feature_type"] = f"{kind.__module__}:{kind.__qualname__}"
    return dict(options)


def settings(extractor: FeatureExtractor) -> dict[str, Any]:
    """What its stored features are compared by: :func:`describe`, less unused later options."""
    options, config = describe(extractor), extractor.config
    if not isinstance(config, Options):
        return options
    unused = annotations(type(config)).keys() - config.settings().keys()
    return {name: value for name, value in options.items() if name not in unused}


def _find(name: str) -> type[FeatureExtractor] | Preset | None:
    if name in FEATURE_EXTRACTORS:
        return FEATURE_EXTRACTORS[name]
    target = next((point.value for point in entry_points(group=ENTRY_POINTS, name=name)), name)
    if not is_import_path(target):
        return None
    found = imported(target)
    if not (isinstance(found, type) and issubclass(found, FeatureExtractor)):
        raise InputError(f"{target}: is not a subclass of Lhotse's FeatureExtractor. Name one.")
    return found


def _build(kind: type[FeatureExtractor] | Preset, options: dict[str, Any]) -> FeatureExtractor:
    if isinstance(kind, Preset):
        return kind(kind.from_dict(options))
    if issubclass(kind, TorchaudioFeatureExtractor):
        optional_module("torchaudio", "torchaudio")  # Lhotse would fail only when extracting.
    try:
        return kind(kind.config_type.from_dict(options))
    except (TypeError, AssertionError, ImportError, AttributeError) as error:
        if kind.name in _OURS:
            raise
        # This is how Lhotse's own extractors report a bad option or a missing dependency.
        raise InputError(f"{error}. Check its options and dependencies.") from None
