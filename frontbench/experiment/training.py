"""Stages 3 and 5: whatever the back-ends need before they can recognise speech."""

from frontbench.engine.plans import run_plan
from frontbench.engine.workers import Workers
from frontbench.experiment.layout import Experiment


def prepare_backends(experiment: Experiment, workers: Workers) -> None:
    backends = [experiment.backend(system) for system in experiment.trained_systems]
    for prepare in dict.fromkeys(work for backend in backends for work in backend.preparations):
        prepare(experiment, workers)
    systems = experiment.trained_systems
    run_plan([job for s in systems for job in experiment.backend(s).preparation_plan(s)], workers)


def train_models(experiment: Experiment, workers: Workers) -> None:
    # Networks take longest, so they start first.
    systems = sorted(
        experiment.trained_systems, key=lambda s: not experiment.backend(s).varies_with_seed
    )
    run_plan([job for s in systems for job in experiment.backend(s).training_plan(s)], workers)
