"""From a scene's microphones to words, by the model that one clean channel trained."""

from collections.abc import Mapping, Sequence
from functools import cached_property, partial
from typing import Any

import kaldialign
import numpy as np

import frontends
from frontbase.errors import InputError
from frontbench.backends.base import Hypothesis, Setting
from frontbench.backends.hybrid import recognising
from frontbench.backends.hybrid.inputs import Inputs
from frontbench.backends.hybrid.steering import with_network
from frontbench.backends.hybrid.store import EXPORTED, Store
from frontbench.backends.hybrid.training import projected
from frontbench.backends.systems import Receiver, System
from frontbench.noise.scene import Scene
from frontbench.noise.sets import DataSet
from frontends.couvreur.extractor import SubbandIca
from frontends.cuts import load_samples
from frontends.dsp.mel import floored_log
from frontends.dsp.postprocess import postprocess

#: How the receiver ``equal-priors`` departs from ``paper/subband-ica``.
EQUAL_PRIORS: dict[str, Any] = {
    "equal_priors": True,
    "negatives": "magnitude",
    "starts": "cancelling",
    "num_starts": 6,
    "iterations": 6,
}
#: The front-end of each receiver that searches for its unmixing vector, and its options.
_ICA: dict[str, tuple[str, dict[str, Any]]] = {
    "subband-ica": ("subband-ica", {}),
    "negentropy-only": ("subband-ica", {"steered": False}),
    "paper_subband-ica": ("paper/subband-ica", {}),
    "paper_negentropy-only": ("paper/subband-ica", {"steered": False}),
    "equal-priors": ("paper/subband-ica", EQUAL_PRIORS),
}
#: The others' vectors, as shares of the way from the first microphone to the cancelling vector.
_SHARES = {"one-mic": np.zeros(1), "oracle-geometry": np.ones(1), "oracle-wer": np.arange(12) / 10}


class Array:
    """A scene's microphones before a trained ``system``.

    Its methods take an utterance's audio as stage 2 stores it, (channels, N), and return features.
    """

    def __init__(self, store: Store, system: System, scene: Scene) -> None:
        self._store, self._system, self._scene = store, system, scene
        self._plain = store.bench.extractor(system.frontend)
        self._rate = store.config.sampling_rate

    def features(self, receiver: Receiver, audio: np.ndarray) -> list[np.ndarray]:
        """One matrix, or for ``oracle-wer`` one for each vector that it chooses among."""
        scene = self._scene
        if receiver in _ICA:
            return [self.unmixed(self._extractors[receiver], audio)]
        if receiver == "delay-and-sum":
            return [self._plain.extract(scene.delay_and_sum(audio, self._rate), self._rate)]
        if receiver == "one-mic" and scene.mixing == "waveforms":
            return [self._plain.extract(audio[0], self._rate)]
        first, cancelling = np.eye(len(scene.speech_distances))[0], scene.cancelling_vector()
        return self._combined(first + np.outer(_SHARES[receiver], cancelling - first), audio)

    def ica(self, name: str, **options: Any) -> SubbandIca:
        """That front-end, on the system's analysis and steered by its network."""
        store, system, plain = self._store, self._system, self._plain
        if not (store.model_step(system).path / EXPORTED).exists():
            raise InputError(
                "unmixing needs a network on plain-mfcc or plain-fbank, without a "
                "projection or speaker normalisation. Change the config."
            )
        analysis = plain.config.to_dict()
        analysis["output"] = "cepstra" if plain.name == "plain-mfcc" else "fbank"
        del analysis["use_fft_mag"]
        extractor = frontends.create(name, **analysis, **options)
        assert isinstance(extractor, SubbandIca)
        return with_network(store, system, extractor)

    def unmixed(self, extractor: SubbandIca, audio: np.ndarray) -> np.ndarray:
        if self._scene.mixing == "waveforms":
            return np.asarray(extractor.extract(audio, self._rate))
        return self._postprocessed(extractor.unmixed(self._spectra(audio)))

    @cached_property
    def _extractors(self) -> dict[str, SubbandIca]:
        return {receiver: self.ica(name, **options) for receiver, (name, options) in _ICA.items()}

    def _combined(self, vectors: np.ndarray, audio: np.ndarray) -> list[np.ndarray]:
        """The magnitude of equation 9, for each of ``vectors`` (count, microphones)."""
        config = self._extractors["subband-ica"].config
        energies = np.tensordot(vectors, self._spectra(audio) @ config.filterbank, 1)
        logs = floored_log(np.abs(energies, dtype=np.float32))
        return [self._postprocessed(config.to_output(own)) for own in logs]

    def _spectra(self, audio: np.ndarray) -> np.ndarray:
        """The microphones' powers, (microphones, frames, bins)."""
        analysis = self._plain.config
        spectra = np.stack([analysis.spectrogram(own, lambda power: power) for own in audio])
        if self._scene.mixing == "waveforms":
            return spectra
        return np.tensordot(self._scene.mixing_matrix.astype(np.float32), spectra, 1)

    def _postprocessed(self, static: np.ndarray) -> np.ndarray:
        return postprocess(static, self._plain.config.normalize, self._plain.config.deltas)


def recognise(
    store: Store, system: System, data: DataSet, keys: Sequence[str], settings: Sequence[Setting]
) -> list[dict[str, Hypothesis]]:
    """What ``system.receiver`` hears in a scene. Every utterance is processed on its own."""
    assert isinstance(data.condition, Scene) and system.receiver
    config = store.config.input.after(system.frontend.extractor)
    if config.normalize_by == "speaker":
        raise InputError("an array's features are normalised by utterance. Change normalize_by.")
    array = Array(store, system, data.condition)
    cuts = {cut.id: cut for cut in store.bench.cuts(data)}

    def decoded(features: Mapping[str, np.ndarray]) -> list[dict[str, Hypothesis]]:
        inputs = projected(store, system, Inputs(features, config, {}))
        return recognising.recognise(store, system, inputs, list(features), settings)

    heard = [array.features(system.receiver, load_samples(cuts[key])) for key in keys]
    trials = [decoded(dict(zip(keys, own, strict=True))) for own in zip(*heard, strict=True)]
    if system.receiver != "oracle-wer":
        return trials[0]
    said = store.bench.transcripts(data.split)
    return [fewest_errors(said, rivals) for rivals in zip(*trials, strict=True)]


def fewest_errors(
    said: Mapping[str, Sequence[str]], rivals: Sequence[Mapping[str, Hypothesis]]
) -> dict[str, Hypothesis]:
    """Of each utterance's hypotheses in ``rivals``, the one nearest to its transcript."""

    def errors(key: str, hypothesis: Hypothesis) -> int:
        return int(kaldialign.edit_distance(said[key], hypothesis.words)["total"])

    return {key: min((own[key] for own in rivals), key=partial(errors, key)) for key in rivals[0]}
