"""Stage 5: an acoustic model for each system, all from the same tree and alignments."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from frontbench.backends.hybrid import fmllr
from frontbench.backends.hybrid.adaptation import train_adaptively
from frontbench.backends.hybrid.dnn import DnnModel
from frontbench.backends.hybrid.dnn_training import train_dnn
from frontbench.backends.hybrid.export import export_model, is_exportable
from frontbench.backends.hybrid.frames import FrameLabels
from frontbench.backends.hybrid.gmm import GmmModel
from frontbench.backends.hybrid.gmm_training import TrainingSet, train_gmm
from frontbench.backends.hybrid.inputs import Inputs, spans_context
from frontbench.backends.systems import System
from frontbench.engine.jobs import Job, run_jobs
from frontbench.engine.workers import Workers
from frontbench.experiment.layout import EXPORTED, LABELS, MODEL, PROJECTION, TRANSFORMS, Experiment
from frontends.projection import Projection


def train_models(experiment: Experiment, workers: Workers) -> None:
    # Networks take longest, so they start first.
    systems = sorted(experiment.trained_systems, key=lambda system: system.backend != "dnn")
    rounds = {
        "acoustic models": (_train, [s for s in systems if s.passes == 1]),
        "adaptive GMMs": (_adapt, [s for s in systems if (s.passes, s.backend) == (2, "gmm")]),
        "adapted DNNs": (_retrain, [s for s in systems if (s.passes, s.backend) == (2, "dnn")]),
    }
    for title, (make, members) in rounds.items():
        if jobs := [Job(experiment.model_step(s), partial(make, experiment, s)) for s in members]:
            run_jobs(title, jobs, workers)


def load_model(experiment: Experiment, system: System) -> GmmModel | DnnModel:
    path = experiment.model_step(system).path / MODEL
    return (
        GmmModel.load(path) if system.backend == "gmm" else DnnModel.load(path, experiment.device)
    )


def projected(experiment: Experiment, system: System, inputs: Inputs) -> Inputs:
    """``inputs`` through the system's trained projection, if the config has one."""
    if experiment.config.input.projection == "none":
        return inputs
    owner = system if system.passes == 1 else system.gmm(1)
    return replace(
        inputs, projection=Projection.load(experiment.model_step(owner).path / PROJECTION)
    )


def _training_set(experiment: Experiment, features: Inputs) -> TrainingSet:
    words = {
        key: said for key, said in experiment.transcripts("train").items() if key in features.stored
    }
    return TrainingSet(features, words, experiment.lexicon())


def _train(experiment: Experiment, system: System, folder: Path) -> None:
    config, features = experiment.config, experiment.inputs(system.frontend, system.training_set)
    aligned = FrameLabels.load(experiment.alignment_step().path / LABELS)
    lengths = {key: len(matrix) for key, matrix in features.stored.items()}
    labels = aligned.retimed(lengths, system.frontend.extractor.frame_shift).pdfs
    if config.input.projection != "none":
        pairs = ((features[key], pdfs) for key, pdfs in labels.items())
        projection = getattr(Projection, config.input.projection)(pairs, config.input.projected_dim)
        projection.save(folder / PROJECTION)
        features = replace(features, projection=projection)
    if system.backend == "dnn":
        _write_network(experiment, system, features, labels, folder)
    else:
        data, tree = _training_set(experiment, features), experiment.tree()
        train_gmm(system.name, data, labels, tree, config.gmm, config.seed).save(folder / MODEL)


def _adapt(experiment: Experiment, system: System, folder: Path) -> None:
    config, stored = experiment.config, experiment.inputs(system.frontend, system.training_set)
    features = projected(experiment, system, stored)
    model, transforms, labels = train_adaptively(
        GmmModel.load(experiment.model_step(system.gmm(1)).path / MODEL),
        features,
        _training_set(experiment, features),
        experiment.tree(),
        config.adaptive_rounds,
        config.seed,
    )
    model.save(folder / MODEL)
    fmllr.save_transforms(folder / TRANSFORMS, transforms)
    FrameLabels(labels, system.frontend.extractor.frame_shift).save(folder / LABELS)


def _retrain(experiment: Experiment, system: System, folder: Path) -> None:
    source = experiment.model_step(system.gmm(2)).path
    features = projected(
        experiment, system, experiment.inputs(system.frontend, system.training_set)
    )
    features = replace(features, transforms=fmllr.load_transforms(source / TRANSFORMS))
    _write_network(experiment, system, features, FrameLabels.load(source / LABELS).pdfs, folder)


def _write_network(
    experiment: Experiment,
    system: System,
    features: Inputs,
    labels: Mapping[str, np.ndarray],
    folder: Path,
) -> None:
    config, tree, extractor = experiment.config, experiment.tree(), system.frontend.extractor
    dnn = replace(config.dnn, context=0) if spans_context(extractor) else config.dnn
    seed = config.seed + system.repeat
    model = train_dnn(system.name, features, labels, tree.num_pdfs, dnn, seed, experiment.device)
    model.save(folder / MODEL)
    if is_exportable(extractor, features):
        export_model(model, tree, extractor, features.config).save(folder / EXPORTED)
