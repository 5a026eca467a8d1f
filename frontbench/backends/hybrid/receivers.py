"""From a scene's microphones to features for the model that one clean channel trained."""

import numpy as np

import frontends
from frontbase.errors import InputError
from frontbench.backends.hybrid.inputs import Inputs
from frontbench.backends.hybrid.store import (
    EXPORTED,
    Store,
)
from frontbench.backends.systems import System
from frontbench.noise.scene import Scene
from frontbench.noise.sets import DataSet
from frontends.cuts import load_samples

#: The front-end of each receiver that unmixes, and whether the acoustic model steers it.
_ICA: dict[str | None, tuple[str, bool]] = {
    "subband-ica": ("subband-ica", True),
    "negentropy-only": ("subband-ica", False),
    "paper_subband-ica": ("paper/subband-ica", True),
    "paper_negentropy-only": ("paper/subband-ica", False),
}


class _OnDemand(dict[str, np.ndarray]):
    """A scene's features, each computed when first asked for."""

    def __init__(self, store: Store, system: System, data: DataSet) -> None:
        assert isinstance(data.condition, Scene)
        self._cuts = {cut.id: cut for cut in store.bench.cuts(data)}
        self._scene, self._receiver = data.condition, system.receiver
        self._extractor = store.bench.extractor(system.frontend)
        if system.receiver in _ICA:
            name, is_steered = _ICA[system.receiver]
            model = store.model_step(system).path / EXPORTED
            if not model.exists():
                raise InputError(
                    "subband-ica needs a network on plain-mfcc or plain-fbank, without a "
                    "projection or speaker normalisation. Change the config."
                )
            options = self._extractor.config.to_dict()
            options["output"] = "cepstra" if self._extractor.name == "plain-mfcc" else "fbank"
            options |= {"model": model, "steered": is_steered}
            del options["use_fft_mag"]
            self._extractor = frontends.create(name, **options)

    def __missing__(self, key: str) -> np.ndarray:
        samples, rate = load_samples(self._cuts[key]), self._cuts[key].sampling_rate
        if self._receiver == "one-mic":
            samples = samples[0]
        elif self._receiver == "delay-and-sum":
            samples = self._scene.delay_and_sum(samples, rate)
        return np.asarray(self._extractor.extract(samples, rate))


def received(store: Store, system: System, data: DataSet) -> Inputs:
    """What ``system.receiver`` makes of a scene. Every utterance is processed on its own."""
    config = store.config.input.after(system.frontend.extractor)
    if config.normalize_by == "speaker":
        raise InputError("an array's features are normalised by utterance. Change normalize_by.")
    return Inputs(_OnDemand(store, system, data), config, store.bench.speakers(data.split))
