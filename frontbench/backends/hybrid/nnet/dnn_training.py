"""The networks' options, and cross-entropy training of the perceptron from stored features."""

import logging
import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Annotated, Literal, NamedTuple, Self

import numpy as np
import torch

from frontbase.errors import InputError
from frontbase.options import Options, Range, added
from frontbench.backends.base import Precision, dtype_for
from frontbench.backends.hybrid.frames import Labelled, in_batches
from frontbench.backends.hybrid.nnet.dnn import DnnModel, Mlp, splice_indices
from frontbench.engine.capacity import keep_freed_memory
from frontbench.engine.progress import counted
from frontbench.engine.seeding import stream
from frontends.dsp.gmm import Gmm, with_squares

log = logging.getLogger(__name__)

#: Frames are shuffled within groups of random utterances of this size, which bounds memory.
_BUFFER_FRAMES = 200_000
_WARM_UP = 0.05
_POOL_STARTS = 2**20


@dataclass(frozen=True, kw_only=True)
class DnnConfig(Options):
    """The network and its training.

    Attributes:
        context: Frames spliced on each side of the present one.
        context_step: Frames between spliced ones.
        layers, units: Number and width of the hidden layers.
        input_dropout, dropout: For the input, and for hidden layers.
        input_noise: The variance of noise added to the input in training, as a share of each
            feature's own. Like a GMM's variance floor, it keeps a class from being too narrow.
        learning_rate: AdamW's peak rate, between a linear warm-up and a linear decay.
        precision: Of the matrix products in training. ``auto`` is bfloat16 on a processor with
            instructions for it, where that is over twice as fast, and float32 elsewhere.
        architecture: A perceptron that learns each frame's pdf, or a time-delay network that
            learns sequences of phones at a lower frame rate.
        bottleneck: The width inside each layer of a ``tdnn``.
        stride: A ``tdnn`` takes one step for this many frames. ``batch_size`` counts steps.
    """

    context: Annotated[int, Range(0, 50)] = 3
    context_step: Annotated[int, Range(1, 10)] = 3
    layers: Annotated[int, Range(1, 20)] = 3
    units: Annotated[int, Range(1, 16384)] = 384
    input_dropout: Annotated[float, Range(0, 0.9)] = 0.1
    dropout: Annotated[float, Range(0, 0.9)] = 0.1
    epochs: Annotated[int, Range(1, 1000)] = 8
    batch_size: Annotated[int, Range(1, 65536)] = 512
    learning_rate: Annotated[float, Range(1e-6, 1)] = 0.002
    weight_decay: Annotated[float, Range(0, 10)] = 0.1
    precision: Precision = "auto"
    architecture: Literal["mlp", "tdnn"] = added("mlp")
    bottleneck: Annotated[int, Range(1, 4096)] = added(64)
    stride: Annotated[int, Range(1, 10)] = added(3)
    input_noise: Annotated[float, Range(0, 10)] = added(0.0)

    @property
    def offsets(self) -> np.ndarray:
        """Of the frames that make up an input."""
        return self.context_step * np.arange(-self.context, self.context + 1)

    def rate_at(self, progress: float) -> float:
        """The learning rate when this share of the training is done."""
        return self.learning_rate * min(progress / _WARM_UP, (1 - progress) / (1 - _WARM_UP))

    def dtype(self, device: torch.device) -> torch.dtype:
        return dtype_for(self.precision, device)


class _Pool(NamedTuple):
    """Matrices cut from one long random sequence: drawing each anew takes a third of a CPU step."""

    values: torch.Tensor
    rng: np.random.Generator

    @classmethod
    def of_masks(
        cls, rate: float, size: int, rng: np.random.Generator, device: str, dtype: torch.dtype
    ) -> Self:
        keep = (rng.random(size + _POOL_STARTS) >= rate) / (1 - rate)
        return cls(torch.from_numpy(keep).to(dtype).to(device), rng)

    @classmethod
    def of_noise(cls, variance: float, size: int, rng: np.random.Generator, device: str) -> Self:
        noise = math.sqrt(variance) * rng.standard_normal(size + _POOL_STARTS, np.float32)
        return cls(torch.from_numpy(noise).to(device), rng)

    def draw(self, rows: int, columns: int) -> torch.Tensor:
        start = int(self.rng.integers(_POOL_STARTS))
        return self.values[start : start + rows * columns].view(rows, columns)


def feature_statistics(
    features: Mapping[str, np.ndarray], keys: Iterable[str]
) -> tuple[np.ndarray, np.ndarray]:
    """The mean and deviation over the utterances ``keys``, both (dim,)."""
    sums = np.sum([with_squares(features[key].astype(float)).sum(axis=0) for key in keys], axis=0)
    overall = Gmm.from_statistics(sums[None], variance_floor=1e-8)
    return overall.means[0].astype(np.float32), np.sqrt(overall.variances[0]).astype(np.float32)


def _log_priors(labels: Mapping[str, np.ndarray], num_pdfs: int) -> np.ndarray:
    counts = np.bincount(np.concatenate(list(labels.values())), minlength=num_pdfs)
    # The network gives an unseen pdf almost no posterior; a tiny prior would undo that.
    counts = np.where(counts > 0, counts, counts.max())
    return np.log(counts / counts.sum()).astype(np.float32)


def shuffled_groups(
    features: Mapping[str, np.ndarray], labels: Mapping[str, np.ndarray], rng: np.random.Generator
) -> Iterator[list[Labelled]]:
    """One epoch of utterances in random order, in groups that fit in memory."""
    shuffled = ((features[key], labels[key]) for key in rng.permutation(sorted(labels)).tolist())
    return in_batches(shuffled, _BUFFER_FRAMES)


def end_epoch(title: str, epoch: int, loss: float) -> None:
    if not math.isfinite(loss):
        raise InputError(f"{title}: training diverged. Lower dnn.learning_rate.")
    log.debug("%s: epoch %d, loss %.3f", title, epoch, loss)


def _untrained(
    features: Mapping[str, np.ndarray],
    labels: Mapping[str, np.ndarray],
    num_pdfs: int,
    config: DnnConfig,
    seed: int,
) -> DnnModel:
    mean, deviation = feature_statistics(features, labels)
    with torch.random.fork_rng(devices=[]):
        torch.manual_seed(seed)
        network = Mlp([len(config.offsets) * len(mean), *[config.units] * config.layers, num_pdfs])
    return DnnModel(network, config.offsets, mean, deviation, _log_priors(labels, num_pdfs))


def _minibatches(
    model: DnnModel,
    features: Mapping[str, np.ndarray],
    labels: Mapping[str, np.ndarray],
    batch_size: int,
    rng: np.random.Generator,
) -> Iterator[tuple[torch.Tensor, torch.Tensor]]:
    """One epoch of spliced frames and their pdfs, in random order."""
    for group in shuffled_groups(features, labels, rng):
        matrices, pdfs = zip(*group, strict=True)
        frames = model.standardized(np.concatenate(matrices))
        targets, neighbours, order = (
            torch.from_numpy(array).long().to(model.device)
            for array in (
                np.concatenate(pdfs),
                splice_indices([len(matrix) for matrix in matrices], model.offsets),
                rng.permutation(len(frames)),
            )
        )
        for batch in order.tensor_split(math.ceil(len(order) / batch_size)):
            spliced = frames.index_select(0, neighbours[batch].flatten())
            yield spliced.view(len(batch), -1), targets[batch]


def train_dnn(
    title: str,
    features: Mapping[str, np.ndarray],
    labels: Mapping[str, np.ndarray],
    num_pdfs: int,
    config: DnnConfig,
    seed: int,
    device: str,
) -> DnnModel:
    """Train on each frame's pdf, for a fixed number of epochs."""
    keep_freed_memory()
    model = _untrained(features, labels, num_pdfs, config, seed)
    network, rng = model.network.to(device), stream(seed, "dnn")
    optimizer = torch.optim.AdamW(
        network.parameters(), weight_decay=config.weight_decay, fused=True
    )
    widths = [len(model.offsets) * len(model.mean), *[config.units] * config.layers]
    dtype = config.dtype(model.device)
    first, hidden = (
        _Pool.of_masks(rate, config.batch_size * max(widths), rng, device, dtype)
        for rate in (config.input_dropout, config.dropout)
    )
    noise = _Pool.of_noise(
        config.input_noise, config.batch_size * widths[0], stream(seed, "input noise"), device
    )
    num_frames, seen = sum(len(pdfs) for pdfs in labels.values()), 0
    for epoch in counted(title, config.epochs):
        total = torch.zeros((), device=device)
        for inputs, targets in _minibatches(model, features, labels, config.batch_size, rng):
            seen += len(targets)
            optimizer.param_groups[0]["lr"] = config.rate_at(seen / (num_frames * config.epochs))
            masks = [(hidden if i else first).draw(len(targets), w) for i, w in enumerate(widths)]
            if config.input_noise:
                inputs.add_(noise.draw(*inputs.shape))
            with torch.autocast(model.device.type, torch.bfloat16, dtype == torch.bfloat16):
                loss = torch.nn.functional.cross_entropy(network(inputs, masks), targets)
            optimizer.zero_grad()
            loss.backward()
            optimizer.step()
            total += loss.detach() * len(targets)
        end_epoch(title, epoch, total.item() / num_frames)
    return model
