"""A front-end under test."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from lhotse.features.base import FeatureExtractor

import frontends
from frontbase.errors import InputError
from frontbench.features.probing import code_probes, stamp_models
from frontbench.io.fingerprint import stamp_function
from frontbench.io.paths import safe_name
from frontends import Enhancer
from frontends.enhancers.lookup import label
from frontends.registry import describe, is_config_file, settings

#: What unprocessed audio is called.
NONE = "none"


@dataclass(frozen=True)
class Candidate:
    """An extractor, with the name that its folders and table rows get."""

    label: str
    extractor: FeatureExtractor

    @classmethod
    def create(cls, source: str, sampling_rate: int) -> "Candidate":
        """From a name or import path, which takes ``sampling_rate``, or from a YAML file."""
        extractor = frontends.create(source)
        rate = extractor.to_dict().get("sampling_rate", sampling_rate)
        if not is_config_file(source):
            if rate != sampling_rate:
                extractor = frontends.create(source, sampling_rate=sampling_rate)
            return cls(safe_name(label(source, extractor)), extractor)
        if rate != sampling_rate:
            raise InputError(
                f"{source}: is set up for {rate} Hz audio but the experiment's is "
                f"{sampling_rate} Hz. Set 'sampling_rate: {sampling_rate}' in a copy of the file."
            )
        return cls(safe_name(Path(source).stem), extractor)

    @property
    def options(self) -> dict[str, Any]:
        """All of them, as a YAML file holds them."""
        return describe(self.extractor)

    @property
    def settings(self) -> dict[str, Any]:
        """What a step compares."""
        return settings(self.extractor)

    @cached_property
    def probes(self) -> dict[str, str]:
        """What tells a step that the user's code for it has changed."""
        return code_probes(self.settings)

    def prepare(self) -> None:
        """Fetch or load any model now, so that a missing one is one error and not many."""
        if enhancer := getattr(self.extractor or self, "enhancer", None):
            enhancer.prepare()

    @property
    def is_multichannel(self) -> bool:
        """Whether it hears all of an array's microphones. Others hear the first."""
        return is_multichannel(self.extractor)

    @property
    def min_channels(self) -> int:
        return min_channels(self.extractor)

    def check_microphones(self, has_array: bool) -> None:
        """``has_array`` is whether any test set has several."""
        if self.min_channels > 1 and not has_array:
            raise InputError(
                f"{self.label} needs several microphones, and all test speech has one. Give it "
                "multi-channel recordings or impulse responses."
            )


@dataclass(frozen=True)
class EnhancerCandidate(Candidate):
    """For a back-end that hears audio, so it has no extractor.

    Attributes:
        enhancer: None for unprocessed audio.
        source: What the user called it.
    """

    enhancer: Enhancer | None
    source: str

    @classmethod
    def named(cls, source: str) -> "EnhancerCandidate":
        if source == NONE:
            return cls(NONE, None, None, source)
        enhancer = frontends.enhancer(source)
        return cls(safe_name(label(source, enhancer)), None, enhancer, source)

    @property
    def options(self) -> dict[str, Any]:
        return describe(self.enhancer) if isinstance(self.enhancer, FeatureExtractor) else {}

    @cached_property
    def settings(self) -> dict[str, Any]:
        return {"(audio)": self.enhancer and enhancer_settings(self.enhancer)}

    @cached_property
    def probes(self) -> dict[str, str]:
        return code_probes(settings(self.enhancer)) if self.enhancer else {}

    @property
    def is_multichannel(self) -> bool:
        return self.enhancer is not None and self.enhancer.max_channels > 1

    @property
    def min_channels(self) -> int:
        return self.enhancer.min_channels if self.enhancer else 1

    def enhance(self, samples: np.ndarray, rate: int, strength: float = 1.0) -> np.ndarray:
        """(channels, N) -> (N,). One microphone stays as it is if the enhancer needs several."""
        if self.enhancer is None or len(samples) == 1 < self.min_channels:
            return samples[0]
        heard = samples if self.is_multichannel else samples[:1]
        return self.enhancer.enhance(heard, rate, strength).ravel()


def is_multichannel(extractor: FeatureExtractor) -> bool:
    return bool(getattr(extractor, "is_multichannel", False))


def min_channels(extractor: FeatureExtractor) -> int:
    """An array's extractor needs two, unless it or its enhancer says otherwise."""
    owner = getattr(extractor, "enhancer", extractor)
    return getattr(owner, "min_channels", 2) if is_multichannel(extractor) else 1


def enhancer_settings(enhancer: Enhancer) -> dict[str, Any]:
    """What its stored audio is compared by. For a function, that includes its module's text."""
    options = settings(enhancer)
    if "function" in options:
        return {"code": stamp_function(options["function"])} | options
    return options | {"(models)": stamp_models(options)}


def create_candidates(sources: Iterable[str], sampling_rate: int) -> list[Candidate]:
    return _check_distinct([Candidate.create(source, sampling_rate) for source in sources])


def create_enhancer_candidates(sources: Iterable[str]) -> list[Candidate]:
    """Unprocessed audio comes first, whether or not it is among ``sources``."""
    named = dict.fromkeys([NONE, *sources])
    return _check_distinct([EnhancerCandidate.named(source) for source in named])


def _check_distinct(found: list[Candidate]) -> list[Candidate]:
    labels = [candidate.label.lower() for candidate in found]
    if repeated := [label for label in labels if labels.count(label) > 1]:
        raise InputError(f"two front-ends would be called {repeated[0]!r}. Rename the file.")
    return found
