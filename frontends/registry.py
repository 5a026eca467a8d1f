"""Front-ends by name, and the settings that identify them."""

import json
import os
from importlib.metadata import entry_points
from pathlib import Path
from typing import Any, TypeVar

from lhotse.features.base import (
    FEATURE_EXTRACTORS,
    FeatureExtractor,
    TorchaudioFeatureExtractor,
)

from frontbase.errors import InputError, blame, unknown
from frontbase.options import Options, annotations
from frontbase.textfile import read_yaml
from frontends.command_line import is_command_line
from frontends.enhancers.base import Enhancer
from frontends.enhancers.features import EnhancedFeatures, features_of
from frontends.enhancers.peers import PEERS
from frontends.enhancers.users import CommandEnhancer, FunctionEnhancer
from frontends.importing import import_path, imported, is_import_path
from frontends.paper import PRESETS, Preset
from frontends.torchaudio_extra import require_torchaudio

Class = TypeVar("Class", bound=type)
#: What makes an extractor from a config.
Kind = type[FeatureExtractor] | Preset

ENTRY_POINTS = "robust_frontends.extractors"

_OURS: list[str] = []

FEATURE_EXTRACTORS.update(PRESETS)
FEATURE_EXTRACTORS.update({peer.name: features_of(peer, peer.name) for peer in PEERS})
_TAKEN = set(FEATURE_EXTRACTORS)


def register(kind: Class) -> Class:
    """Class decorator: make an extractor or an :class:`Enhancer` known by its ``name``.

    :func:`create`, :func:`enhancer` and Lhotse then take that name, in this process.
    """
    if not issubclass(kind, FeatureExtractor | Enhancer) or not kind.name:
        raise InputError(f"{kind.__name__}: is no Frontend or Enhancer with a name. Make it one.")
    if _is_ours(kind):
        _OURS.append(kind.name)
    elif kind.name in _TAKEN or kind.name in _OURS:
        raise InputError(f"{kind.__name__}: the name {kind.name!r} is taken. Choose another.")
    is_extractor = issubclass(kind, FeatureExtractor)
    FEATURE_EXTRACTORS[kind.name] = kind if is_extractor else features_of(kind, kind.name)
    return kind


def names() -> list[str]:
    """The registered names of this package's front-ends, sorted."""
    return sorted(_OURS)


def presets() -> list[str]:
    """The names of the methods as their papers print them, such as ``paper/pa-pf``, sorted."""
    return sorted(PRESETS)


def create(name: str | Path | Enhancer, /, **overrides: Any) -> FeatureExtractor:
    """Build an extractor.

    Args:
        name: A name registered with Lhotse (ours or anyone's) or as an entry point, a preset, an
            import path such as ``my_module:MyExtractor``, or the path of a YAML config. Or
            whatever :func:`enhancer` takes, whose audio then gets robust-v2's floored analysis.
        overrides: Options that replace the defaults, or the file's values.

    Raises:
        InputError: The name, the file or an option is not valid.
    """
    if isinstance(name, Enhancer):
        return _build(features_of(name, name.name), overrides)
    if not is_config_file(name):
        if not (found := _find(str(name))):
            raise unknown("front-end", str(name), FEATURE_EXTRACTORS)
        with blame(name):
            return _build(found, overrides)
    path = Path(name)
    options = read_yaml(path)
    with blame(path):
        if "feature_type" not in options:
            raise InputError("no front-end is named. Add a line such as 'feature_type: psil'.")
        feature_type = str(options.pop("feature_type"))
        if not (found := _find(feature_type)):
            raise unknown("feature_type", feature_type, FEATURE_EXTRACTORS)
        options = {key: _moved_along(value, path.parent) for key, value in options.items()}
        return _build(found, _merged(found, options, overrides))


def is_config_file(name: str | Path) -> bool:
    """Whether :func:`create` reads ``name`` as a YAML file."""
    text, path = str(name), Path(name)
    if is_command_line(text):
        return False
    if path.suffix.lower() in (".yaml", ".yml"):
        return True
    # Unlike Path's, this test takes a text that is too long for a name.
    is_file = text not in FEATURE_EXTRACTORS and os.path.isfile(path)  # noqa: PTH113
    return is_file and not is_import_path(_target(text))


def is_known(name: str | Path) -> bool:
    return is_config_file(name) or _find(str(name)) is not None


def _merged(kind: Kind, options: dict[str, Any], overrides: dict[str, Any]) -> dict[str, Any]:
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
    if not _is_ours(kind) and not kind.__module__.startswith("lhotse."):
        options["feature_type"] = import_path(kind)
    elif isinstance(extractor, EnhancedFeatures) and not is_import_path(extractor.name):
        options["feature_type"] = extractor._enhancer_settings().get("function", extractor.name)
    return dict(options)


def settings(source: FeatureExtractor | Enhancer) -> dict[str, Any]:
    """What its stored features or audio are compared by.

    For an extractor, that is :func:`describe` less unused later options. A user's enhancer has its
    import path as ``function``, and a model's file is named by its path, so that the caller can
    tell when either changes.
    """
    if not isinstance(source, FeatureExtractor):
        return source._settings()
    options, config = describe(source), source.config
    if isinstance(source, EnhancedFeatures):
        options = source._enhancer_settings() | options
    if not isinstance(config, Options):
        return options
    unused = annotations(type(config)).keys() - config.settings().keys()
    return {name: value for name, value in options.items() if name not in unused}


def _is_ours(kind: type) -> bool:
    return kind.__module__.startswith("frontends.")


def _target(name: str) -> str:
    return next((point.value for point in entry_points(group=ENTRY_POINTS, name=name)), name)


def _find(name: str) -> Kind | None:
    if name in FEATURE_EXTRACTORS:
        return FEATURE_EXTRACTORS[name]
    if is_command_line(name):
        return features_of(CommandEnhancer(name), name)
    if not is_import_path(target := _target(name)):
        return None
    found = imported(target)
    kind = found if isinstance(found, type) else type(found)
    if kind is found and issubclass(kind, FeatureExtractor):
        return kind
    if issubclass(kind, Enhancer):
        return features_of(found, target)
    if kind is found or not callable(found):
        raise InputError(
            f"{target}: is not a function from audio to audio, nor a subclass of Enhancer or of "
            "Lhotse's FeatureExtractor. Name one of those."
        )
    return features_of(FunctionEnhancer(target), target)


def _build(kind: Kind, options: dict[str, Any]) -> FeatureExtractor:
    if isinstance(kind, Preset):
        return kind(kind.from_dict(options))
    if issubclass(kind, TorchaudioFeatureExtractor):
        require_torchaudio()
    try:
        return kind(kind.config_type.from_dict(options))
    except (TypeError, AssertionError, ImportError, AttributeError) as error:
        if _is_ours(kind):
            raise
        # This is how Lhotse's own extractors report a bad option or a missing dependency.
        raise InputError(f"{error}. Check its options and dependencies.") from None
