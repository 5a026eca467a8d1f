"""Sequence training of the TDNN from a random start, streaming from stored features."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager

import numpy as np
import torch
from torch.nn import functional

from frontbench.backends.hybrid.nnet.dnn_training import DnnConfig, end_epoch, feature_statistics
from frontbench.backends.hybrid.nnet.linear import Linear
from frontbench.backends.hybrid.nnet.mmi import PhoneGraph, count_bigram, mmi_loss
from frontbench.backends.hybrid.nnet.tdnn import Tdnn, TdnnModel
from frontbench.backends.hybrid.nnet.tdnn_chunks import Chunks, minibatches, phone_starts
from frontbench.backends.hybrid.tree import Tree
from frontbench.engine.capacity import keep_freed_memory
from frontbench.engine.progress import counted
from frontbench.engine.seeding import stream
from frontends.muon import Muon

#: The weight of Kaldi's second output, which learns the alignments by cross-entropy.
_CROSS_ENTROPY = 0.25


def _numbered_states(tree: Tree) -> tuple[np.ndarray, int, int]:
    """Each pdf's number among the entry states or among the loop states, and how many each has."""
    numbers = np.zeros(tree.num_pdfs, np.int32)
    entries, loops = np.unique(tree.table[:, 0]), np.unique(tree.table[:, 1])
    numbers[entries] = np.arange(len(entries))
    numbers[loops] = np.arange(len(loops))
    return numbers, len(entries), len(loops)


def _dropout_mask(shape: tuple[int, ...], rate: float, rng: np.random.Generator) -> np.ndarray:
    return (rng.random(shape) >= rate).astype(np.float32) / (1 - rate)


class _Trainee(torch.nn.Module):
    """The network with what only training needs."""

    def __init__(self, config: DnnConfig, dim: int, bigram: PhoneGraph) -> None:
        super().__init__()
        num_entries, num_loops = bigram.loop_after_entry.shape
        self.config = config
        self.bigram = bigram
        self.network = Tdnn(
            inputs=len(config.offsets) * dim,
            layers=config.layers,
            units=config.units,
            bottleneck=config.bottleneck,
            outputs=num_entries + num_loops,
        )
        self.second_output = Linear(self.network.output.in_features, num_loops)

    def hidden_matrices(self) -> list[torch.nn.Parameter]:
        output = self.network.output.weight
        return [p for p in self.network.parameters() if p.ndim == 2 and p is not output]

    def forward(self, chunks: Chunks, rng: np.random.Generator) -> torch.Tensor:
        """The loss. A dropout mask lasts a whole chunk."""
        config, device = self.config, self.second_output.weight.device
        num_chunks, num_steps, _, dim = chunks.inputs.shape
        inputs = chunks.inputs
        if config.input_noise:
            inputs = inputs + config.input_noise**0.5 * rng.standard_normal(
                inputs.shape, np.float32
            )
        inputs = inputs * _dropout_mask((num_chunks, 1, 1, dim), config.input_dropout, rng)
        masks = _dropout_mask((config.layers, num_chunks, 1, config.units), config.dropout, rng)
        with torch.autocast(device.type, torch.bfloat16, config.dtype(device) == torch.bfloat16):
            hidden = self.network.hidden(
                torch.from_numpy(inputs).to(device).view(num_chunks, num_steps, -1),
                torch.from_numpy(masks).to(device).unbind(),
            )
            scores = self.network.output(hidden).float()
            logits = self.second_output(hidden).float()
        aligned = chunks.aligned.to(device).flatten()
        cross_entropy = functional.cross_entropy(logits.flatten(0, 1), aligned)
        return mmi_loss(scores, chunks.said, self.bigram) + _CROSS_ENTROPY * cross_entropy


@contextmanager
def _without_denormals() -> Iterator[None]:
    """Unlikely paths have tiny gradients, on which a processor is slow."""
    torch.set_flush_denormal(True)
    try:
        yield
    finally:
        torch.set_flush_denormal(False)


@_without_denormals()
def train_tdnn(
    title: str,
    features: Mapping[str, np.ndarray],
    labels: Mapping[str, np.ndarray],
    tree: Tree,
    config: DnnConfig,
    seed: int,
    device: str,
) -> TdnnModel:
    """From what :func:`phone_labels` gives. Muon trains the hidden matrices, and AdamW the rest."""
    keep_freed_memory()
    numbers, num_entries, num_loops = _numbered_states(tree)
    labels = {key: np.column_stack([own[:, 0], numbers[own[:, 1:]]]) for key, own in labels.items()}
    phones = (own[phone_starts(own), 1:] for own in labels.values())
    bigram = count_bigram(phones, num_entries, num_loops)
    mean, deviation = feature_statistics(features, labels)
    with torch.random.fork_rng(devices=[]):
        torch.manual_seed(seed)
        trainee = _Trainee(config, len(mean), bigram)
    is_loop = np.isin(np.arange(tree.num_pdfs), tree.table[:, 1])
    model = TdnnModel(
        network=trainee.to(device).network,
        stride=config.stride,
        outputs=numbers + num_entries * is_loop,
        offsets=config.offsets,
        mean=mean,
        deviation=deviation,
    )
    matrices = trainee.hidden_matrices()
    muon = Muon(matrices, config.weight_decay)
    others = [p for p in trainee.parameters() if not any(p is matrix for matrix in matrices)]
    adam = torch.optim.AdamW(others, weight_decay=config.weight_decay, fused=True)

    rng = stream(seed, "tdnn")
    steps_an_epoch = sum(map(len, labels.values())) / config.stride
    for epoch in counted(title, config.epochs):
        total, seen = torch.zeros((), device=device), 0
        for chunks in minibatches(model, features, labels, config.batch_size, rng):
            # Chunks overrun the data a little, so progress is taken at the middle of the batch.
            num_steps = chunks.aligned.numel()
            share = min((seen + num_steps / 2) / steps_an_epoch, 1)
            rate = config.rate_at((epoch - 1 + share) / config.epochs)
            loss = trainee(chunks, rng)
            trainee.zero_grad()
            loss.backward()
            adam.param_groups[0]["lr"] = rate
            adam.step()
            muon.step(rate)
            total += loss.detach() * num_steps
            seen += num_steps
        end_epoch(title, epoch, total.item() / seen)
    return model
