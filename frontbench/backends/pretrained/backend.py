"""A pretrained recogniser as a back-end. All that is tuned is each denoiser's strength."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
import torch

from frontbench.backends.base import Backend, Hypothesis, Orthography, Setting, dtype_for
from frontbench.backends.pretrained import hub
from frontbench.backends.pretrained.config import PretrainedConfig
from frontbench.backends.pretrained.ctc import Ctc
from frontbench.backends.pretrained.external import External, KeptCalls, is_external
from frontbench.backends.pretrained.recognizers import (
    Recognizer,
    fingerprint,
    load_recognizer,
)
from frontbench.backends.pretrained.whisper import Whisper
from frontbench.backends.systems import System
from frontbench.features.candidate import NONE, EnhancerCandidate
from frontbench.io.fingerprint import digest
from frontbench.noise.sets import DataSet
from frontends.cuts import load_samples
from frontends.enhancers.base import blend

STRENGTH = "strength"
#: Whisper is harmed by a denoiser's artefacts, and a CTC model gains most from a high strength.
_USUAL_STRENGTHS: dict[type, float] = {Whisper: 0.35, Ctc: 0.8, External: 0.5}


def nearest(values: Sequence[float], wanted: float) -> int:
    """The index of the nearest of rising ``values``, and of two the lower."""
    return int(np.abs(np.subtract(values, wanted)).round(6).argmin())


@dataclass(frozen=True)
class PretrainedBackend(Backend[PretrainedConfig]):
    """Its ``name`` is that of the recogniser."""

    hears: ClassVar = "audio"
    axis_names: ClassVar = {STRENGTH: "strength"}
    has_whole_grid: ClassVar = True
    #: A model that takes minutes over this much audio then loses little when it is interrupted.
    shard_seconds: ClassVar = 120

    @property
    def _dtype(self) -> torch.dtype:
        return dtype_for(self.bench.config.recognizer_precision, torch.device(self.bench.device))

    @property
    def _recognizer(self) -> Recognizer:
        bench = self.bench
        return load_recognizer(self.name, bench.config.language, bench.device, self._dtype)

    @property
    def is_external(self) -> bool:
        return is_external(self.name)

    @property
    def _kept_calls(self) -> KeptCalls:
        folder = self.bench.home / "decode" / ".calls" / digest(self.name)
        return KeptCalls(External(self.name), folder, self._rate)

    @property
    def _rate(self) -> int:
        return self.bench.config.sampling_rate

    def check(self) -> None:
        _ = self._kept_calls if self.is_external else self._recognizer

    def probes(self, data: DataSet) -> dict[str, str]:
        if not self.is_external:
            commit = hub.revision(self.name)
            return {"revision": commit} if commit else {}
        cuts = self.bench.cuts(data)
        key = self._kept_calls.refresh(lambda: ((cut.id, load_samples(cut)[0]) for cut in cuts))
        return {"recognizer": key}

    def orthography(self) -> Orthography:
        """Whisper's normaliser takes the list of spellings that a model brings, as its card did."""
        config = self.bench.config
        takes_list = config.normalizer == "whisper" and not self.is_external
        spellings = self._recognizer.spellings if takes_list else {}
        return Orthography(config.normalizer, config.language, spellings)

    def search_settings(self, system: System) -> dict[str, Any]:
        settings: dict[str, Any] = {
            "recognizer": self.name,
            "files": fingerprint(self.name),
            "language": self.bench.config.language,
            "dtype": str(self._dtype),
            "grid": self.grid(system),
        }
        if self.grid(system) and self.bench.config.cautious_tuning:
            settings["cautious"] = True
        return settings

    def grid(self, system: System) -> dict[str, Sequence[float]]:
        if system.frontend.label == NONE or not self.bench.config.strengths:
            return {}
        return {STRENGTH: sorted(set(self.bench.config.strengths))}

    def start(self, system: System) -> int | None:
        if not self.bench.config.cautious_tuning:
            return None
        return nearest(self.grid(system)[STRENGTH], self.usual_strength)

    @property
    def usual_strength(self) -> float:
        return _USUAL_STRENGTHS[External if self.is_external else type(self._recognizer)]

    def _strength(self, system: System, setting: Setting) -> float:
        if system.frontend.label == NONE:
            return 0
        return setting.get(STRENGTH, self.usual_strength)

    def recognise(
        self, system: System, data: DataSet, keys: Sequence[str], settings: Sequence[Setting]
    ) -> list[dict[str, Hypothesis]]:
        cuts = {cut.id: cut for cut in self.bench.cuts(data)}
        strengths = [self._strength(system, setting) for setting in settings]
        # Whisper's batches end together if their utterances are about equally long.
        ordered = sorted(keys, key=lambda key: cuts[key].duration)
        heard = []
        for key in ordered:
            noisy = load_samples(cuts[key])[0]
            enhanced = self.bench.enhanced(system.frontend, data, key)
            heard += [(key, blend(noisy, enhanced, strength)) for strength in strengths]
        if self.is_external:
            texts: Iterator[str] = map(self._kept_calls.text, heard)
        else:
            texts = iter(self._recognizer([samples for _, samples in heard], self._rate))
        found = {key: [Hypothesis(next(texts).split()) for _ in strengths] for key in ordered}
        return [{key: found[key][index] for key in keys} for index in range(len(strengths))]

    def transcribe(
        self, system: System, inputs: Mapping[str, np.ndarray], speakers: Mapping[str, str]
    ) -> dict[str, list[str]]:
        assert isinstance(system.frontend, EnhancerCandidate)
        strength = self._strength(system, self.bench.tuned(system))
        heard = {
            key: system.frontend.enhance(own, self._rate, strength) for key, own in inputs.items()
        }
        if self.is_external:
            recognizer = External(self.name)
            texts = [recognizer.text(utterance, self._rate) for utterance in heard.items()]
        else:
            texts = self._recognizer(list(heard.values()), self._rate)
        return {key: text.split() for key, text in zip(inputs, texts, strict=True)}
