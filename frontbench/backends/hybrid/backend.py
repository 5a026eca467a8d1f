"""The GMM/HMM and the DNN/HMM as back-ends. They share a tree, alignments and a graph."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import Any, ClassVar

import numpy as np
from lhotse.features.base import FeatureExtractor

from frontbase.errors import InputError
from frontbench.backends.base import Backend, Hypothesis, Setting
from frontbench.backends.hybrid import receivers, recognising, steering
from frontbench.backends.hybrid.aligning import graph_job, make_alignments
from frontbench.backends.hybrid.config import HybridConfig
from frontbench.backends.hybrid.inputs import Inputs
from frontbench.backends.hybrid.search.decoder import k2_search
from frontbench.backends.hybrid.store import Store, gmm_of, is_steered
from frontbench.backends.hybrid.training import projected, training_plan
from frontbench.backends.systems import System
from frontbench.engine.jobs import Job, Plan
from frontbench.engine.steps import Step
from frontbench.features.candidate import Candidate
from frontbench.noise.sets import DataSet


class HybridBackend(Backend[HybridConfig]):
    preparations = (make_alignments,)
    axis_names: ClassVar = {
        "lm_weight": "LM weight",
        "penalty": "penalty",
        "floor": "variance floor",
    }
    least_values: ClassVar = {"floor": 0}

    @cached_property
    def store(self) -> Store:
        return Store(self.bench)

    def check(self) -> None:
        if self.bench.config.search.decoder == "k2":
            k2_search()
        if self.store.aligner.is_multichannel:
            raise InputError("the alignments are made from one microphone. Use another front-end.")
        for frontend in self.bench.candidates:
            owner = self.store.trained(System(frontend, self.name)).frontend
            if (own := self._input_form(frontend)) != (trained := self._input_form(owner)):
                raise InputError(
                    f"{frontend.label} gives {own}, but the model that is trained_on {owner.label} "
                    f"takes {trained}. Give both the same analysis, or remove trained_on."
                )

    def check_system(self, system: System) -> None:
        if is_steered(system):
            steering.check(self.store, system)

    def _input_form(self, frontend: Candidate) -> str:
        config, extractor = self.bench.config, frontend.extractor
        deltas = config.input.after(extractor).deltas
        width = extractor.feature_dim(config.sampling_rate) * (1 + deltas)
        return f"{width} features every {1000 * extractor.frame_shift:g} ms"

    def with_stored_frontends(
        self, config: HybridConfig, store: Callable[[Candidate, str], str]
    ) -> HybridConfig:
        aligner = store(self.store.aligner, "aligner")
        return replace(config, alignment=replace(config.alignment, frontend=aligner))

    def helpers(self, system: System) -> list[System]:
        """The owner of its model, and the GMM/HMMs that give a second pass its transforms."""
        owners = [system, self.store.trained(system)]
        gmms = [gmm_of(own, passes) for own in owners for passes in (1, 2)]
        return [replace(owners[1], repeat=0), *(gmms if system.passes == 2 else [])]

    def preparation_plan(self, system: System) -> Plan:
        return [("decoding graph", graph_job(self.store, self.store.is_low_rate(system)))]

    def training_sets(self, system: System) -> list[DataSet]:
        return self.store.training_sets(system) if self.store.trained(system) == system else []

    def training_plan(self, system: System) -> Plan:
        return training_plan(self.store, self.store.trained(system))

    def model_steps(self, system: System) -> tuple[Step, ...]:
        return self.store.model_step(system), self.store.graph_step(self.store.is_low_rate(system))

    def input_plan(self, system: System, data: DataSet) -> Plan:
        if system.passes == 1:
            return []
        write = partial(recognising.write_transforms, self.store, system, data)
        return [("speaker transforms", Job(self.input_step(system, data), write))]

    def reads_features(self, system: System) -> bool:
        return not (system.receiver or is_steered(system))

    def extractor(self, system: System) -> FeatureExtractor:
        extractor = super().extractor(system)
        return (
            steering.with_network(self.store, system, extractor)
            if is_steered(system)
            else extractor
        )

    def input_step(self, system: System, data: DataSet) -> Step:
        if not self.reads_features(system):
            return self.bench.audio_step(data)
        if system.passes == 2:
            return self.store.adaptation_step(system, data)
        return super().input_step(system, data)

    def search_settings(self, system: System) -> dict[str, Any]:
        grid = self.grid(system)
        tried = {"weights": grid["lm_weight"], "penalties": grid["penalty"]}
        if "floor" in grid:
            tried["floors"] = grid["floor"]
        frontend = {"frontend": system.frontend.settings} if is_steered(system) else {}
        return self.bench.config.search.settings() | tried | frontend

    def grid(self, system: System) -> dict[str, Sequence[float]]:
        tuning = self.bench.config.tuning
        weights = getattr(tuning, f"{system.backend}_weights")
        return {"penalty": sorted(tuning.penalties), "lm_weight": sorted(weights)}

    def recognise(
        self, system: System, data: DataSet, keys: Sequence[str], settings: Sequence[Setting]
    ) -> list[dict[str, Hypothesis]]:
        if system.receiver:
            return receivers.recognise(self.store, system, data, keys, settings)
        if is_steered(system):
            inputs = steering.inputs(self.store, system, data, keys)
        else:
            inputs = recognising.model_inputs(self.store, system, data)
        return recognising.recognise(self.store, system, inputs, keys, settings)

    def transcribe(
        self, system: System, inputs: Mapping[str, np.ndarray], speakers: Mapping[str, str]
    ) -> dict[str, list[str]]:
        config = self.bench.config.input.after(system.frontend.extractor)
        heard = projected(self.store, system, Inputs(inputs, config, speakers))
        if system.passes == 2:
            words = recognising.best_words(self.store, gmm_of(system, 1), heard)
            transforms = recognising.speaker_transforms(self.store, system, heard, words)
            heard = replace(heard, transforms=transforms)
        return recognising.best_words(self.store, system, heard)


class GmmBackend(HybridBackend):
    """A Gaussian mixture for each tied state."""

    def grid(self, system: System) -> dict[str, Sequence[float]]:
        floors = sorted(self.bench.config.tuning.variance_floors)
        return {"floor": floors, **super().grid(system)} if floors else super().grid(system)


class DnnBackend(HybridBackend):
    """A network that gives the tied states' posteriors."""

    varies_with_seed = True
