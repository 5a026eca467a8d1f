"""Enhancers by name."""

import hashlib
from pathlib import Path
from typing import Any

import numpy as np
from lhotse.features.base import FEATURE_EXTRACTORS, FeatureExtractor

from frontbase.errors import InputError, unknown
from frontends import registry
from frontends.command_line import CommandLine, is_command_line
from frontends.enhancers.base import Enhancer
from frontends.enhancers.features import EnhancedFeatures
from frontends.importing import is_import_path


def enhancer(name: str | Path | Enhancer, /, **overrides: Any) -> Enhancer:
    """Build an enhancer.

    Args:
        name: One of ours that gives audio, or its preset or YAML file; ``gtcrn``, ``ul-unas``,
            ``rnnoise``, ``deepfilternet``, ``noisereduce`` or ``nara-wpe``; a registered name;
            the import path of a function or of an :class:`Enhancer`; or a command line with
            ``{input}`` and ``{output}``.
        overrides: Options of one of ours, as for :func:`create`.

    Raises:
        InputError: The name, the file or an option is not valid.
    """
    if isinstance(name, Enhancer) and not overrides:
        return name
    if not isinstance(name, Enhancer) and not registry.is_known(name):
        raise unknown("enhancer", str(name), enhancer_names())
    extractor = registry.create(name, **overrides)
    if isinstance(extractor, Enhancer):
        return extractor
    if isinstance(extractor, EnhancedFeatures):
        if overrides:
            raise InputError(f"{name}: has no options as an enhancer. Leave them out.")
        return extractor.enhancer
    if hasattr(extractor, "enhance"):
        return _ExtractorsMethod(extractor)
    raise InputError(
        f"{name}: gives features only, and no audio. Choose from {', '.join(enhancer_names())}, or "
        "give your own function as module:function."
    )


def enhancer_names() -> list[str]:
    """The registered ones, ours and others', sorted."""
    return sorted(name for name, kind in FEATURE_EXTRACTORS.items() if hasattr(kind, "enhance"))


def label(source: str, found: Enhancer | FeatureExtractor) -> str:
    """What tables and folders call the enhancer or extractor that was ``found`` for ``source``."""
    if is_command_line(source):
        # The digest sets one program's uses apart.
        digest = hashlib.sha256(source.encode(errors="replace")).hexdigest()
        return f"{Path(CommandLine(source).program).stem}-{digest[:4]}"
    if is_import_path(source):
        return found.name.rpartition(":")[2]
    return Path(source).stem if registry.is_config_file(source) else source


class _ExtractorsMethod(Enhancer):
    """Someone's Lhotse extractor that has an ``enhance`` method like ours."""

    def __init__(self, extractor: FeatureExtractor) -> None:
        self._extractor = extractor
        self.name = extractor.name

    def clean(self, samples: np.ndarray, sampling_rate: int) -> Any:
        return self._extractor.enhance(samples, sampling_rate, 1.0)

    def _settings(self) -> dict[str, Any]:
        return registry.settings(self._extractor)
