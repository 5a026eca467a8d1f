"""Viterbi training of GMM/HMMs: forced alignment, the flat start, and speaker adaptation."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Annotated, Self

import numpy as np

from frontbase.errors import InputError
from frontbase.options import Options, Range
from frontbench.backends.hybrid.gmm import fmllr
from frontbench.backends.hybrid.gmm.model import GmmModel
from frontbench.backends.hybrid.gmm.transcript_graph import transcript_graph
from frontbench.backends.hybrid.inputs import Inputs
from frontbench.backends.hybrid.search.graph import SILENCE_UNIT
from frontbench.backends.hybrid.tree import Alignment, Tree, context_statistics, grow_tree
from frontbench.data.language.lexicon import NUM_STATES, Lexicon
from frontbench.engine.jobs import shards
from frontbench.engine.progress import counted, with_progress
from frontbench.engine.seeding import stream
from frontbench.engine.workers import Workers

log = logging.getLogger(__name__)

Count = Annotated[int, Range(1, 10**7)]

#: As in Kaldi, monophones learn from a subset: 45 minutes at the usual frame rate.
_MONOPHONE_FRAMES = 270_000
_WORDS_A_TASK = 5000
#: Tried in turn, in units of log-likelihood. The first is 20 at Kaldi's acoustic scale of 0.1.
_BEAMS = (200.0, 800.0, 1e20)
Transforms = dict[str, np.ndarray]
_EM_STEPS_A_ROUND = 3


@dataclass(frozen=True, kw_only=True)
class GmmSchedule(Options):
    """One round of Viterbi training.

    Attributes:
        gaussians: The total that is reached after three quarters of the iterations.
        iterations: Number of EM steps.
        realign: The steps, counted from 1, after which the data is aligned afresh.
    """

    gaussians: Count = 2000
    iterations: Count = 16
    realign: tuple[Count, ...] = (6, 12)


@dataclass(frozen=True, kw_only=True)
class TreeConfig(Options):
    """The tree stops growing at ``pdfs`` leaves, and gives no leaf under ``min_frames`` frames."""

    pdfs: Count = 400
    min_frames: Count = 100


@dataclass(frozen=True)
class Aligner:
    lexicon: Lexicon
    tree: Tree
    model: GmmModel

    def align(self, features: np.ndarray, words: Sequence[str]) -> Alignment | None:
        """None means that the utterance has too few frames for its words."""
        graph = transcript_graph(words, self.lexicon, self.tree)
        for beam in _BEAMS:
            states = self.model.best_states(features, graph, beam)
            if len(states):
                starts = np.flatnonzero(np.diff(states, prepend=0))
                durations = np.diff(starts, append=len(states)).reshape(-1, NUM_STATES)
                return Alignment(graph.units[states[starts[::NUM_STATES]]], durations)
        return None

    def align_all(
        self, features: Mapping[str, np.ndarray], transcripts: Mapping[str, Sequence[str]]
    ) -> dict[str, Alignment]:
        """The alignment of every utterance that is long enough for its words."""
        found = {key: self.align(features[key], words) for key, words in transcripts.items()}
        return {key: alignment for key, alignment in found.items() if alignment is not None}


@dataclass(frozen=True)
class TrainingSet:
    """Features and words by utterance, the lexicon that covers those words, and who aligns them."""

    features: Mapping[str, np.ndarray]
    transcripts: Mapping[str, Sequence[str]]
    lexicon: Lexicon
    workers: Workers = field(default_factory=Workers)

    def align(self, model: GmmModel, tree: Tree) -> dict[str, Alignment]:
        """The alignment of every utterance that is long enough for its words."""
        aligner = Aligner(self.lexicon, tree, model)
        items = list(self.transcripts.items())
        groups = shards(items, [len(words) for _, words in items], _WORDS_A_TASK)
        tasks = [partial(aligner.align_all, self.features, dict(group)) for group in groups]
        found: dict[str, Alignment] = {}
        for part in with_progress("aligning", self.workers.finish(tasks), len(tasks)):
            found |= part
        return {key: found[key] for key in self.transcripts if key in found}

    def sample(self, num_frames: int, rng: np.random.Generator) -> Self:
        """Random utterances of about ``num_frames`` frames in all, or all if there are fewer."""
        chosen = set()
        total = 0
        for key in rng.permutation(sorted(self.transcripts)).tolist():
            if total >= num_frames:
                break
            chosen.add(key)
            total += len(self.features[key])
        kept = {key: words for key, words in self.transcripts.items() if key in chosen}
        return replace(self, transcripts=kept)


def frame_pdfs(alignments: Mapping[str, Alignment], tree: Tree) -> dict[str, np.ndarray]:
    return {key: tree.frame_pdfs(alignment) for key, alignment in alignments.items()}


def equal_alignment(
    words: Sequence[str], num_frames: int, lexicon: Lexicon, rng: np.random.Generator
) -> Alignment | None:
    """Share the frames evenly among the states of random pronunciations between two silences."""
    units = [SILENCE_UNIT]
    for word in words:
        variants = lexicon.entries[word]
        units += lexicon.units(variants[rng.integers(len(variants))])
    units.append(SILENCE_UNIT)
    num_states = NUM_STATES * len(units)
    if num_frames < num_states:
        return None
    durations = np.diff(np.arange(num_states + 1) * num_frames // num_states)
    return Alignment(np.array(units), durations.reshape(-1, NUM_STATES))


def train_gmm(
    title: str,
    data: TrainingSet,
    labels: Mapping[str, np.ndarray],
    tree: Tree,
    schedule: GmmSchedule,
    seed: int,
) -> GmmModel:
    """Train from each frame's pdf. An utterance that cannot be realigned keeps its labels."""
    rng, labels = stream(seed, "gmm"), dict(labels)
    model = GmmModel.flat(tree.num_pdfs, data.features[next(iter(labels))].shape[1])
    for step in counted(title, schedule.iterations):
        growth = min(1, step / (0.75 * schedule.iterations))
        target = round(tree.num_pdfs + growth * (schedule.gaussians - tree.num_pdfs))
        if step == schedule.iterations:
            target = 0  # Gaussians split now would never be trained.
        utterances = ((data.features[key], pdfs) for key, pdfs in sorted(labels.items()))
        model, score = model.reestimated(utterances, target, rng)
        log.debug(
            "%s: step %d, log-likelihood %.3f a frame, %d Gaussians",
            *(title, step, score, model.num_gaussians),
        )
        if step in schedule.realign:
            labels |= frame_pdfs(data.align(model, tree), tree)
    return model


def flat_start(
    data: TrainingSet, monophone: GmmSchedule, tying: TreeConfig, triphone: GmmSchedule, seed: int
) -> tuple[Tree, GmmModel, dict[str, Alignment]]:
    """Monophones from even alignments, then tied triphones, and the final alignments."""
    lexicon = data.lexicon
    subset = data.sample(_MONOPHONE_FRAMES, stream(seed, "monophone subset"))
    even = {
        key: equal_alignment(words, len(data.features[key]), lexicon, stream(seed, "flat", key))
        for key, words in subset.transcripts.items()
    }
    alignments = {key: alignment for key, alignment in even.items() if alignment is not None}
    if not alignments:
        raise InputError(
            "every training utterance is too short for its transcript. "
            "Check that the audio and the text belong together."
        )
    tree = Tree.monophone(len(lexicon.phones))
    log.info("training monophones on %d utterances", len(subset.transcripts))
    model = train_gmm("monophones", subset, frame_pdfs(alignments, tree), tree, monophone, seed)

    alignments = data.align(model, tree)
    contexts, sums = context_statistics((data.features[k], a) for k, a in alignments.items())
    tree = grow_tree(contexts, sums, len(lexicon.phones), tying.pdfs, tying.min_frames)
    log.info("training triphones: %d states in context, tied to %d", len(contexts), tree.num_pdfs)
    model = train_gmm("triphones", data, frame_pdfs(alignments, tree), tree, triphone, seed)
    return tree, model, data.align(model, tree)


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
