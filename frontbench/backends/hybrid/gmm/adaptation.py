"""Speaker-adaptive training, and the transforms of speakers that training never heard."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from frontbench.backends.hybrid.gmm import fmllr
from frontbench.backends.hybrid.gmm.model import GmmModel
from frontbench.backends.hybrid.gmm.training import TrainingSet, frame_pdfs
from frontbench.backends.hybrid.inputs import Inputs
from frontbench.backends.hybrid.tree import Tree
from frontbench.engine.seeding import stream

Transforms = dict[str, np.ndarray]
_EM_STEPS_A_ROUND = 3


def adapt(
    model: GmmModel, inputs: Inputs, labels: Mapping[str, np.ndarray], previous: Transforms
) -> Transforms:
    """A transform for every speaker in ``inputs``, from the utterances that have ``labels``."""
    keys: dict[str, list[str]] = {}
    for key in inputs:
        keys.setdefault(inputs.speakers[key], []).append(key)
    speakers = (
        (speaker, [(inputs[key], labels[key]) for key in own if key in labels])
        for speaker, own in keys.items()
    )
    return fmllr.estimate(model, speakers, previous)


def train_adaptively(
    model: GmmModel, inputs: Inputs, data: TrainingSet, tree: Tree, rounds: int, seed: int
) -> tuple[GmmModel, Transforms, dict[str, np.ndarray]]:
    """Alternate between the transforms and the model; 0 ``rounds`` leave the model as it is.

    Also returns each frame's pdf under the result.
    """
    rng, labels = stream(seed, "sat"), frame_pdfs(data.align(model, tree), tree)
    transforms = adapt(model, inputs, labels, {})
    for number in range(rounds):
        if number:
            transforms = adapt(model, inputs, labels, transforms)
        adapted = replace(inputs, transforms=transforms)
        for _ in range(_EM_STEPS_A_ROUND):
            model, _ = model.reestimated(((adapted[k], v) for k, v in labels.items()), 0, rng)
        if number % 2 or number == rounds - 1:
            labels |= frame_pdfs(replace(data, features=adapted).align(model, tree), tree)
    return model, transforms, labels
