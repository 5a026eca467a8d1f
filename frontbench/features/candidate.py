"""A front-end under test."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from lhotse.features.base import FeatureExtractor

import frontends
from frontbase.errors import InputError
from frontbench.features.probing import code_probes
from frontbench.io.paths import safe_name
from frontends.importing import is_import_path
from frontends.registry import describe, settings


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
            return cls(safe_name(extractor.name if is_import_path(source) else source), extractor)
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
        return code_probes(self.options)

    def require_one_microphone(self) -> None:
        if getattr(self.extractor, "is_multichannel", False):
            raise InputError(
                f"{self.label} needs several microphones, and training has one. "
                "See the an4_two_mic recipe."
            )


def is_config_file(source: str) -> bool:
    return source not in frontends.names() and Path(source).is_file()


def create_candidates(sources: Iterable[str], sampling_rate: int) -> list[Candidate]:
    return check_distinct([Candidate.create(source, sampling_rate) for source in sources])


def check_distinct(found: list[Candidate]) -> list[Candidate]:
    labels = [candidate.label.lower() for candidate in found]
    if repeated := [label for label in labels if labels.count(label) > 1]:
        raise InputError(f"two front-ends would be called {repeated[0]!r}. Rename the file.")
    return found
