"""The causal network in NumPy, a frame at a time. ``network.py`` is its torch twin.

A live piece holds a frame or two, so its cost lies in the number of operations, and NumPy's are
several times as cheap as torch's. The layers take their arrays from a ``memory``, in the order in
which :class:`Past` keeps them, and update them in place.
"""

from collections.abc import Iterator

import numpy as np
import scipy
import torch
from numpy.lib.stride_tricks import sliding_window_view

from frontends.enhancers.neural import network as twin
from frontends.enhancers.neural.spectra import NUM_BANDS, NUM_BINS, TINY, pooling, spreading
from frontends.enhancers.neural.time import EMPTY_WEIGHT

Memory = Iterator[np.ndarray]

#: NumPy takes an array more quickly than a Python number.
_ZERO = np.zeros((), np.float32)


def running_mean(values: np.ndarray, is_live: bool, sums: np.ndarray, decay: float) -> np.ndarray:
    """Up to the frame ``values`` (C,). ``sums`` (C + 1,) ends with their weight, and is updated."""
    sums *= decay
    if is_live:
        sums[:-1] += values
        sums[-1] += 1
    return sums[:-1] / (float(sums[-1]) + EMPTY_WEIGHT)


def _input_features(magnitudes: np.ndarray, memory: Memory) -> np.ndarray:
    """(bands,) -> (3, bands)."""
    is_live = bool(magnitudes.max() > twin.SILENCE)
    mean = running_mean(magnitudes, is_live, next(memory), twin.DECAY)
    floor = twin.FLOOR * float(mean.sum()) / NUM_BANDS + TINY**0.5
    logs = np.log(magnitudes + floor)
    mean_log = running_mean(logs, is_live, next(memory), twin.DECAY)
    peaks = np.log(mean + floor) - mean_log
    shape = mean_log - float(mean_log.sum()) / NUM_BANDS
    features = np.array([logs - mean_log, peaks, shape / 3])
    return features if is_live else np.zeros_like(features)


def _normalized(x: np.ndarray) -> np.ndarray:
    return x * (float(x.dot(x)) / len(x) + twin.EPSILON) ** -0.5


def _relu(x: np.ndarray) -> np.ndarray:
    return np.maximum(x, _ZERO)


def _taps(x: np.ndarray, history: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """As :meth:`Past.taps`. ``history`` holds the last frames, two distances of them."""
    joined = np.concatenate([history, x[None]])
    history[:] = joined[1:]
    return joined[len(history) // 2], x, joined[0]


def _copied(weight: torch.Tensor) -> np.ndarray:
    """A view would dangle once torch moved the weight to shared memory, to send it to a worker."""
    return weight.numpy().copy()


class _Linear:
    def __init__(self, layer: torch.nn.Linear) -> None:
        self._weight, self._bias = _copied(layer.weight.T), _copied(layer.bias)

    def __call__(self, x: np.ndarray) -> np.ndarray:
        result = x.dot(self._weight)
        result += self._bias
        return result


class _Convolution:
    def __init__(self, layer: twin.Convolution) -> None:
        self._mix = _Linear(layer.mix)

    def __call__(self, x: np.ndarray, memory: Memory) -> np.ndarray:
        return x + self._mix(np.concatenate(_taps(_relu(x), next(memory)), axis=1))


class _Gated:
    def __init__(self, layer: twin.Gated) -> None:
        self._widen, self._narrow = _Linear(layer.widen), _Linear(layer.narrow)
        self._kernel = list(_copied(layer.kernel))

    def __call__(self, x: np.ndarray, memory: Memory) -> np.ndarray:
        wide, kernel = self._widen(_normalized(x)), self._kernel
        values, gates = wide[: len(x)], wide[len(x) :]
        before, own, third = _taps(values, next(memory))
        filtered = before * kernel[0] + own * kernel[1] + third * kernel[2]
        return x + self._narrow(gates * scipy.special.expit(gates) * filtered)


class _Lstm:
    def __init__(self, layer: torch.nn.LSTM) -> None:
        weights = {name: _copied(value) for name, value in layer.named_parameters()}
        self._weight = np.hstack([weights["weight_ih_l0"], weights["weight_hh_l0"]])
        self._bias = weights["bias_ih_l0"] + weights["bias_hh_l0"]

    def __call__(self, x: np.ndarray, memory: Memory) -> np.ndarray:
        state = next(memory)
        hidden, cell = state[0], state[1]
        # In torch's order: the input gate, the forget gate, the candidate and the output gate.
        logits = (self._weight.dot(np.concatenate([x, hidden])) + self._bias).reshape(4, -1)
        gates = scipy.special.expit(logits)
        cell[:] = gates[1] * cell + gates[0] * np.tanh(logits[2])
        hidden[:] = gates[3] * np.tanh(cell)
        return hidden


class _Recurrent:
    def __init__(self, layer: twin.Recurrent) -> None:
        self._lstms = [_Lstm(layer.first), _Lstm(layer.second)]
        self._mix = _Linear(layer.mix)

    def __call__(self, x: np.ndarray, memory: Memory) -> np.ndarray:
        normalized = _normalized(x)
        return x + self._mix(np.concatenate([lstm(normalized, memory) for lstm in self._lstms]))


class _Round:
    def __init__(self, layer: twin.Round) -> None:
        self._summarise, self._gather = _Linear(layer.summarise), _Linear(layer.gather)
        self._layers = [_FULLBAND_LAYERS[type(own)](own) for own in layer.layers]
        self._scatter, self._expand = _Linear(layer.scatter), _Linear(layer.expand)
        self._convolution = _Convolution(layer.convolution)

    def __call__(
        self, subbands: np.ndarray, fullband: np.ndarray, memory: Memory
    ) -> tuple[np.ndarray, np.ndarray]:
        fullband = fullband + self._gather(self._summarise(_relu(subbands)).ravel())
        for layer in self._layers:
            fullband = layer(fullband, memory)
        context = self._scatter(_normalized(fullband)).reshape(len(subbands), -1)
        return self._convolution(subbands + self._expand(context), memory), fullband


_FULLBAND_LAYERS: dict[type, type] = {twin.Gated: _Gated, twin.Recurrent: _Recurrent}


class LiveNetwork:
    """A copy of a causal ``network``. It holds no state, so any number of streams can share it."""

    def __init__(self, network: twin.Network) -> None:
        self.twin = network
        self.memory_shapes = network.memory_shapes()
        self._into_subbands = _Linear(network.into_bands)
        self._into_fullband = _Linear(network.into_trunk)
        self._places = _copied(network.places)
        self._convolution = _Convolution(network.convolution)
        self._rounds = [_Round(own) for own in network.rounds if isinstance(own, twin.Round)]
        self._out_of_subbands = _Linear(network.out_of_bands)
        self._out_of_fullband = _Linear(network.out_of_trunk)

    def __call__(self, powers: np.ndarray, memory: Memory) -> np.ndarray:
        """The magnitude mask of the next frame's ``powers``: (bins,) -> (bins,)."""
        known = min(len(powers), NUM_BINS)
        features = _input_features(np.sqrt(powers[:known].dot(pooling()[:known]) + TINY), memory)
        patches = np.concatenate([features, _ZERO], axis=None).take(_PATCHES)
        subbands = self._convolution(self._into_subbands(patches) + self._places, memory)
        fullband = self._into_fullband(features.ravel())
        for own in self._rounds:
            subbands, fullband = own(subbands, fullband, memory)
        outputs = self._out_of_subbands(_relu(subbands))
        offsets, slopes = outputs[:, : twin.SUBBAND_WIDTH], outputs[:, twin.SUBBAND_WIDTH :]
        logits = offsets.ravel() + slopes.ravel() * features[0]
        logits += self._out_of_fullband(_normalized(fullband))
        mask = scipy.special.expit(logits).dot(spreading())
        return mask.take(np.arange(len(powers)), mode="clip")


def _patch_positions() -> np.ndarray:
    """Where each sub-band's inputs lie in the flattened features; -1 beyond the outer bands."""
    width = twin.SUBBAND_WIDTH
    positions = np.arange(twin.NUM_FEATURES * NUM_BANDS).reshape(-1, NUM_BANDS)
    padded = np.pad(positions, [(0, 0), (width // 2, width // 2)], constant_values=-1)
    windows = sliding_window_view(padded, 2 * width, axis=1)[:, ::width]
    return np.hstack(list(windows))


_PATCHES = _patch_positions()
