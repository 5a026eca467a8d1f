"""A denoiser under test, whose audio is stored as other front-ends' features are."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from frontbench.features.candidate import Candidate, check_distinct, is_config_file
from frontbench.features.probing import code_probes, stamp_models
from frontbench.io.fingerprint import stamp_function
from frontbench.io.paths import safe_name
from frontends import registry
from frontends.importing import is_import_path
from frontends.transform import Enhances, FunctionDenoiser, create_denoiser

#: What unprocessed audio is called.
NONE = "none"


def denoiser_settings(denoiser: Enhances) -> dict[str, Any]:
    """What its stored audio is compared by. For a function, that is its module's text."""
    if isinstance(denoiser, FunctionDenoiser):
        return {"function": denoiser.name, "code": stamp_function(denoiser.name)}
    options = registry.settings(denoiser)
    return options | {"(models)": stamp_models(options)}


@dataclass(frozen=True)
class Waveform:
    """Stands in for an extractor. Its features are the cleaned samples, (N, 1)."""

    denoiser: Enhances | None
    strength: float = 1.0

    @property
    def name(self) -> str:
        return self.denoiser.name if self.denoiser else NONE

    def extract(self, samples: np.ndarray, sampling_rate: int) -> np.ndarray:
        if self.denoiser:
            samples = self.denoiser.enhance(samples, sampling_rate, self.strength)
        return samples.reshape(-1, 1)


@dataclass(frozen=True)
class AudioCandidate(Candidate):
    """``source`` is what the user called it."""

    extractor: Waveform
    source: str

    @classmethod
    def named(cls, source: str) -> "AudioCandidate":
        if source == NONE:
            return cls(NONE, Waveform(None), source)
        denoiser, label = create_denoiser(source), source
        if is_import_path(source):
            label = denoiser.name.rpartition(":")[2]
        elif is_config_file(source):
            label = Path(source).stem
        return cls(safe_name(label), Waveform(denoiser), source)

    @property
    def has_options(self) -> bool:
        return hasattr(self.extractor.denoiser, "config")

    @property
    def options(self) -> dict[str, Any]:
        return registry.describe(self.extractor.denoiser) if self.has_options else {}

    @cached_property
    def probes(self) -> dict[str, str]:
        return code_probes(self.options | {"source": self.source})

    @property
    def settings(self) -> dict[str, Any]:
        denoiser = self.extractor.denoiser
        return {"(audio)": denoiser and denoiser_settings(denoiser)}


def create_audio_candidates(sources: Iterable[str]) -> list[Candidate]:
    """Unprocessed audio comes first, whether or not it is among ``sources``."""
    return check_distinct([AudioCandidate.named(own) for own in dict.fromkeys([NONE, *sources])])
