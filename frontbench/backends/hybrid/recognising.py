"""From a system's features to its words, in one pass or two."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import groupby
from pathlib import Path

import numpy as np

from frontbench.backends.base import Hypothesis, Setting
from frontbench.backends.hybrid.gmm import fmllr
from frontbench.backends.hybrid.gmm.model import GmmModel
from frontbench.backends.hybrid.gmm.training import TrainingSet, Transforms, adapt, frame_pdfs
from frontbench.backends.hybrid.inputs import Inputs
from frontbench.backends.hybrid.search.decoder import Decoder, Weights, load_decoder
from frontbench.backends.hybrid.search.kaldi_search import SearchConfig
from frontbench.backends.hybrid.store import MODEL, TRANSFORMS, Store, gmm_of
from frontbench.backends.hybrid.training import load_model, projected
from frontbench.backends.systems import System
from frontbench.noise.sets import DataSet
from frontends.dsp.spectrum import chunks

_BATCH_UTTERANCES = 16


@lru_cache(maxsize=1)
def _decoder(folder: Path, key: str, search: SearchConfig, device: str) -> Decoder:
    """A large graph is slow to load. ``key`` tells a rebuilt one from the last."""
    return load_decoder(folder, search, device)


def _corners(store: Store, system: System) -> list[Weights]:
    """A lattice is searched at the middle of the settings that it serves, so these fix where."""
    search, tuning = store.config.search, store.config.tuning
    if search.decoder != "lattice" or not search.rescore:
        return []
    weights = getattr(tuning, f"{system.backend}_weights")
    return [(end(weights), end(tuning.penalties)) for end in (min, max)]


def recognise(
    store: Store,
    system: System,
    inputs: Mapping[str, np.ndarray],
    keys: Sequence[str],
    settings: Sequence[Setting],
) -> list[dict[str, Hypothesis]]:
    """The hypotheses for ``keys`` under each variance floor, language-model weight and penalty."""
    trained = load_model(store, system)
    graph = store.graph_step(store.is_low_rate(system))
    decoder = _decoder(graph.path, graph.key, store.config.search, store.bench.device)
    hypotheses: list[dict[str, Hypothesis]] = []
    for floor, alike in groupby(settings, key=lambda setting: setting.get("floor")):
        model = trained.floored(floor) if floor and isinstance(trained, GmmModel) else trained
        weights = [(setting["lm_weight"], setting["penalty"]) for setting in alike]
        found: list[dict[str, Hypothesis]] = [{} for _ in weights]
        for chunk in chunks(len(keys), _BATCH_UTTERANCES):
            scores = [model.log_likelihoods(inputs[key]) for key in keys[chunk]]
            batches = decoder(scores, [*weights, *_corners(store, system)])[: len(weights)]
            for own, batch in zip(found, batches, strict=True):
                own.update(zip(keys[chunk], batch, strict=True))
        hypotheses += found
    return hypotheses


def best_words(store: Store, system: System, inputs: Inputs) -> dict[str, list[str]]:
    """Of all the utterances in ``inputs``, at the system's tuned setting."""
    (found,) = recognise(store, system, inputs, list(inputs), [store.bench.tuned(system)])
    return {key: hypothesis.words for key, hypothesis in found.items()}


def speaker_transforms(
    store: Store, system: System, inputs: Inputs, words: Mapping[str, Sequence[str]]
) -> Transforms:
    """Unsupervised fMLLR: from the first pass's ``words``, then again from the adapted model's."""
    first_pass, second_pass = gmm_of(system, 1), gmm_of(system, 2)
    first = GmmModel.load(store.model_step(first_pass).path / MODEL)
    second = GmmModel.load(store.model_step(second_pass).path / MODEL)
    tree = store.tree()
    data = TrainingSet(inputs, words, store.lexicon())
    transforms = adapt(second, inputs, frame_pdfs(data.align(first, tree), tree), {})

    adapted = replace(inputs, transforms=transforms)
    (found,) = recognise(store, second_pass, adapted, list(words), [store.bench.tuned(first_pass)])
    data = replace(data, features=adapted, transcripts={k: h.words for k, h in found.items()})
    return adapt(second, inputs, frame_pdfs(data.align(second, tree), tree), transforms)


def model_inputs(store: Store, system: System, data: DataSet) -> Inputs:
    """A set's features as the system's model takes them."""
    inputs = projected(store, system, store.inputs(system.frontend, data))
    if system.passes == 1:
        return inputs
    path = store.adaptation_step(system, data).path / TRANSFORMS
    return replace(inputs, transforms=fmllr.load_transforms(path))


def write_transforms(store: Store, system: System, data: DataSet, folder: Path) -> None:
    first_pass = gmm_of(system, 1)
    inputs = model_inputs(store, first_pass, data)
    words = store.bench.hypotheses(first_pass, data)
    fmllr.save_transforms(folder / TRANSFORMS, speaker_transforms(store, system, inputs, words))
