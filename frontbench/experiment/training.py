"""Stage 5: an acoustic model for each system, all from the same tree and alignments."""

from functools import partial
from pathlib import Path

from frontbench.asr.dnn import DnnModel
from frontbench.asr.dnn_training import train_dnn
from frontbench.asr.frames import FrameLabels, Inputs
from frontbench.asr.gmm import GmmModel
from frontbench.asr.gmm_training import TrainingSet, train_gmm
from frontbench.experiment.layout import (
    LABELS,
    MODEL,
    PROJECTION,
    TRAIN,
    DataSet,
    Experiment,
    System,
)
from frontbench.jobs import Job, run_jobs
from frontends.projection import Projection


def train_models(experiment: Experiment, num_workers: int) -> None:
    # Networks take longest, so they start first.
    systems = sorted(experiment.systems, key=lambda system: system.backend != "dnn")
    jobs = [Job(experiment.model_step(s), partial(_train, experiment, s)) for s in systems]
    run_jobs("acoustic models", jobs, num_workers)


def load_model(experiment: Experiment, system: System) -> GmmModel | DnnModel:
    path = experiment.model_step(system).path / MODEL
    return (
        GmmModel.load(path) if system.backend == "gmm" else DnnModel.load(path, experiment.device)
    )


def model_inputs(experiment: Experiment, system: System, data: DataSet) -> Inputs:
    """A data set's features as the system's trained model takes them."""
    path = experiment.model_step(system).path / PROJECTION
    projection = Projection.load(path) if experiment.config.input.mida else None
    return experiment.inputs(system.frontend, data, projection)


def _train(experiment: Experiment, system: System, folder: Path) -> None:
    config, tree = experiment.config, experiment.tree()
    features = experiment.inputs(system.frontend, TRAIN)
    aligned = FrameLabels.load(experiment.alignment_step().path / LABELS)
    lengths = {key: len(matrix) for key, matrix in features.items()}
    labels = aligned.retimed(lengths, system.frontend.extractor.frame_shift).pdfs
    if config.input.mida:
        pairs = ((features[key], pdfs) for key, pdfs in labels.items())
        projection = Projection.mida(pairs, config.input.mida)
        projection.save(folder / PROJECTION)
        features = experiment.inputs(system.frontend, TRAIN, projection)
    model: GmmModel | DnnModel
    if system.backend == "gmm":
        data = TrainingSet(features, experiment.transcripts("train"), experiment.lexicon())
        model = train_gmm(system.name, data, labels, tree, config.gmm, config.seed)
    else:
        model = train_dnn(
            system.name, features, labels, tree.num_pdfs, config.dnn, config.seed, experiment.device
        )
    model.save(folder / MODEL)
