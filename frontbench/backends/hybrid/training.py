"""Stage 5: an acoustic model for each system, all from the same tree and alignments."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from frontbench.backends.hybrid.frames import FrameLabels
from frontbench.backends.hybrid.gmm import fmllr
from frontbench.backends.hybrid.gmm.model import GmmModel
from frontbench.backends.hybrid.gmm.training import (
    TrainingSet,
    Transforms,
    train_adaptively,
    train_gmm,
)
from frontbench.backends.hybrid.inputs import Inputs, Pooled, spans_context
from frontbench.backends.hybrid.nnet.dnn import DnnModel
from frontbench.backends.hybrid.nnet.dnn_training import train_dnn
from frontbench.backends.hybrid.nnet.export import export_model, is_exportable
from frontbench.backends.hybrid.nnet.tdnn import TdnnModel
from frontbench.backends.hybrid.nnet.tdnn_chunks import phone_labels
from frontbench.backends.hybrid.nnet.tdnn_training import train_tdnn
from frontbench.backends.hybrid.store import (
    EXPORTED,
    LABELS,
    MODEL,
    PROJECTION,
    TRANSFORMS,
    Store,
    gmm_of,
)
from frontbench.backends.systems import System
from frontbench.engine.jobs import Job, Plan
from frontends.projection import Projection


def training_plan(store: Store, system: System) -> Plan:
    if system.passes == 1:
        title, make = "acoustic models", _train
    elif system.backend == "gmm":
        title, make = "adaptive GMMs", _adapt
    else:
        title, make = "adapted DNNs", _retrain
    return [(title, Job(store.model_step(system), partial(make, store, system)))]


def load_model(store: Store, system: System) -> GmmModel | DnnModel | TdnnModel:
    path = store.model_step(system).path / MODEL
    if system.backend == "gmm":
        return GmmModel.load(path)
    kind = TdnnModel if store.is_low_rate(system) else DnnModel
    return kind.load(path, store.bench.device)


def projected(store: Store, system: System, inputs: Inputs) -> Inputs:
    """``inputs`` through the system's trained projection, if the config has one."""
    if store.config.input.projection == "none":
        return inputs
    owner = system if system.passes == 1 else gmm_of(system, 1)
    return replace(inputs, projection=Projection.load(store.model_step(owner).path / PROJECTION))


def _training_set(store: Store, features: Inputs) -> TrainingSet:
    words = {
        key: said
        for key, said in store.bench.transcripts("train").items()
        if key in features.stored
    }
    return TrainingSet(features, words, store.lexicon())


def _train(store: Store, system: System, folder: Path) -> None:
    config, features = store.config, store.inputs(system.frontend, system.training_set)
    aligned = FrameLabels.load(store.alignment_step().path / LABELS)
    lengths = {key: len(matrix) for key, matrix in features.stored.items()}
    shift = system.frontend.extractor.frame_shift
    labels = aligned.retimed(lengths, shift, config.training_margin).pdfs
    if config.input.projection != "none":
        pairs = ((features[key], pdfs) for key, pdfs in labels.items())
        projection = getattr(Projection, config.input.projection)(pairs, config.input.projected_dim)
        projection.save(folder / PROJECTION)
        features = replace(features, projection=projection)
    if system.backend == "dnn":
        pooled, targets = _at_all_speeds(store, system, features, _targets(store, system, aligned))
        _write_network(store, system, pooled, targets, folder)
    else:
        data, tree = _training_set(store, features), store.tree()
        train_gmm(system.name, data, labels, tree, config.gmm, config.seed).save(folder / MODEL)


def _at_all_speeds(
    store: Store, system: System, features: Inputs, targets: FrameLabels
) -> tuple[Inputs, dict[str, np.ndarray]]:
    """The training sets as one, and its labels. As in Kaldi, each copy has speakers of its own."""
    places, speakers, labels = {}, {}, {}
    for data in store.training_sets(system):
        copy = store.inputs(system.frontend, data)
        prefix = "" if data.speed == 1 else f"sp{data.speed:g} "  # No id has a space.
        lengths = {key: len(matrix) for key, matrix in copy.stored.items()}
        shift = data.speed * system.frontend.extractor.frame_shift
        for key, own in targets.retimed(lengths, shift, store.config.training_margin).pdfs.items():
            labels[prefix + key] = own
        for key in lengths:
            places[prefix + key] = (copy.stored, key)
            speakers[prefix + key] = prefix + copy.speakers[key]
    return replace(features, stored=Pooled(places), speakers=speakers), labels


def _first_gmm(store: Store, system: System) -> GmmModel:
    return GmmModel.load(store.model_step(gmm_of(system, 1)).path / MODEL)


def _adapted(store: Store, system: System) -> tuple[GmmModel, Transforms, FrameLabels]:
    config, stored = store.config, store.inputs(system.frontend, system.training_set)
    features = projected(store, system, stored)
    model, transforms, labels = train_adaptively(
        _first_gmm(store, system),
        features,
        _training_set(store, features),
        store.tree(),
        config.adaptive_rounds,
        config.seed,
    )
    return model, transforms, FrameLabels(labels, system.frontend.extractor.frame_shift)


def _adapt(store: Store, system: System, folder: Path) -> None:
    if not store.config.adaptive_rounds:  # Only a network needs the training set's transforms then.
        _first_gmm(store, system).save(folder / MODEL)
        return
    model, transforms, labels = _adapted(store, system)
    model.save(folder / MODEL)
    fmllr.save_transforms(folder / TRANSFORMS, transforms)
    labels.save(folder / LABELS)


def _retrain(store: Store, system: System, folder: Path) -> None:
    if store.config.adaptive_rounds:
        source = store.model_step(gmm_of(system, 2)).path
        transforms = fmllr.load_transforms(source / TRANSFORMS)
        labels = FrameLabels.load(source / LABELS)
    else:
        _, transforms, labels = _adapted(store, system)
    features = projected(store, system, store.inputs(system.frontend, system.training_set))
    targets = _targets(store, system, labels).pdfs
    _write_network(store, system, replace(features, transforms=transforms), targets, folder)


def _targets(store: Store, system: System, aligned: FrameLabels) -> FrameLabels:
    """What the system's network learns for each frame: its pdf, or its phone."""
    if not store.is_low_rate(system):
        return aligned
    return replace(aligned, pdfs={key: phone_labels(pdfs) for key, pdfs in aligned.pdfs.items()})


def _write_network(
    store: Store,
    system: System,
    features: Inputs,
    labels: Mapping[str, np.ndarray],
    folder: Path,
) -> None:
    config, tree, extractor = store.config, store.tree(), system.frontend.extractor
    dnn = replace(config.dnn, context=0) if spans_context(extractor) else config.dnn
    seed = config.seed + system.repeat
    device = store.bench.device
    if store.is_low_rate(system):
        train_tdnn(system.name, features, labels, tree, dnn, seed, device).save(folder / MODEL)
        return
    model = train_dnn(system.name, features, labels, tree.num_pdfs, dnn, seed, device)
    model.save(folder / MODEL)
    if is_exportable(extractor, features):
        export_model(model, tree, extractor, features.config).save(folder / EXPORTED)
