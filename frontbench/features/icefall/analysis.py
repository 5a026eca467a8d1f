"""The features that an icefall model hears: a front-end's, or Fbank behind an enhancer."""

import logging
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from lhotse import Fbank, FbankConfig
from lhotse.features.base import FeatureExtractor
from lhotse.utils import compute_num_frames

import frontends
from frontbase.errors import InputError
from frontbench.engine.jobs import single_threaded
from frontbench.engine.seeding import stream
from frontbench.features.candidate import Candidate, enhancer_settings, is_multichannel
from frontbench.features.extraction import checked_features
from frontbench.features.probing import code_probes, stamp_models
from frontbench.io.fingerprint import digest
from frontends import Enhancer, registry

log = logging.getLogger(__name__)

#: What icefall's models hear.
RATE, NUM_FILTERS = 16000, 80


@dataclass(frozen=True)
class Analysis:
    """From audio to what a model hears: an extractor, with any enhancer in front."""

    extractor: FeatureExtractor
    enhancer: Enhancer | None = None
    strength: float | None = None

    @classmethod
    def of_frontend(cls, frontend: str) -> Self:
        """A name gets icefall's log-mel bands, as far as it has them. A YAML file is as it is."""
        extractor = frontends.create(frontend)
        if not registry.is_config_file(frontend) and frontend not in frontends.presets():
            wanted = {"output": "fbank", "num_filters": NUM_FILTERS}
            offered = wanted.keys() & extractor.to_dict().keys()
            extractor = frontends.create(frontend, **{name: wanted[name] for name in offered})
        if is_multichannel(extractor):
            raise _needs_array(frontend)
        Candidate(frontend, extractor).prepare()
        analysis = cls(extractor)
        if (dim := extractor.feature_dim(analysis.rate)) != NUM_FILTERS:
            log.warning("%s gives %d features, so set the model's feature_dim", frontend, dim)
        return analysis

    @classmethod
    def of_enhancer(cls, name: str, strength: float | None) -> Self:
        enhancer = frontends.enhancer(name)
        if enhancer.min_channels > 1:
            raise _needs_array(name)
        enhancer.prepare()
        return cls(Fbank(FbankConfig(num_mel_bins=NUM_FILTERS)), enhancer, strength)

    @property
    def rate(self) -> int:
        return int(self.extractor.to_dict().get("sampling_rate", RATE))

    def features(self, samples: np.ndarray) -> np.ndarray:
        """(N,) -> (frames, dim)."""
        if self.enhancer:
            samples = self.enhancer.enhance(samples, self.rate, self.strength)
        found = checked_features(self.extractor, samples[None], self.rate)
        expected = compute_num_frames(
            len(samples) / self.rate, self.extractor.frame_shift, self.rate
        )
        if len(found) != expected:
            raise InputError(
                f"the front-end gave {len(found)} frames, and Lhotse's datasets need {expected}. "
                "Make it pad the ends, as with snip_edges off."
            )
        return found.astype(np.float32, copy=False)

    def settings(self) -> dict[str, Any]:
        """What its stored features are compared by."""
        options = registry.settings(self.extractor)
        if not self.enhancer:
            return options
        return options | {"enhancer": enhancer_settings(self.enhancer), "strength": self.strength}

    def fingerprints(self) -> dict[str, str]:
        """Hashes that change when a model's file or the code does."""
        options = registry.settings(self.enhancer or self.extractor)
        samples = stream(0, "trial").normal(0, 0.05, self.rate).astype(np.float32)
        with single_threaded():
            trial = digest(self.features(samples).tobytes())
        return code_probes(options) | {"models": stamp_models(options), "trial": trial}


def _needs_array(name: str) -> InputError:
    return InputError(
        f"{name}: hears several microphones, and this command reads one. Run 'frontbench enhance' "
        "with it first, and give this command that audio."
    )
