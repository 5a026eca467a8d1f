"""What benchmarks/frontends.py times: our front-ends, their ``enhance``, and their peers."""

import os
from collections.abc import Callable
from functools import partial

import numpy as np

import frontends
from frontbench import peers
from frontends.config import MelConfig
from frontends.couvreur.model import SubbandModel
from frontends.dsp.cepstra import dct_matrix

RATE, UNIT = 16000, "Lhotse Fbank"
MICROPHONES = {"subband-ica": 2, "sector-activity": 8}
#: Too slow or too large for the long recording.
SHORT_ONLY = (*MICROPHONES, "spafe pncc", "GTCRN", "RNNoise")
Subject = Callable[[np.ndarray], object]

_LHOTSE = {UNIT: "kaldi-fbank", "Lhotse Mfcc": "kaldi-mfcc"}
_DENOISERS = {"GTCRN": peers.gtcrn, "RNNoise": peers.rnnoise, "noisereduce": peers.noisereduce}
_VARIABLES = {"GTCRN": peers.GTCRN_VARIABLE, "RNNoise": peers.RNNOISE_VARIABLE}


def all_names() -> list[str]:
    """A peer that needs a file is left out unless its variable is set."""
    ours = frontends.names()
    denoisers = [own for own in _DENOISERS if own not in _VARIABLES or os.getenv(_VARIABLES[own])]
    return [
        *(*_LHOTSE, "kaldi-native-fbank", "spafe pncc"),
        *sorted([*ours, "arma-spectrogram 80", "robust-stream stream"]),
        *(f"{name} enhance" for name in ours if hasattr(frontends.create(name), "enhance")),
        *denoisers,
    ]


def subject(name: str) -> Subject:
    """One of ours may be followed by ``enhance``, ``stream`` or a number of bands."""
    if name in _DENOISERS:
        return partial(_DENOISERS[name], rate=RATE)
    if name == "kaldi-native-fbank":
        return _native_fbank
    if name == "spafe pncc":
        from spafe.features.pncc import pncc

        return partial(pncc, fs=RATE)
    name, _, use = _LHOTSE.get(name, name).partition(" ")
    options = {"output": "fbank", "num_filters": int(use)} if use.isdigit() else {}
    made = frontends.create(name, **options)
    if name == "subband-ica":
        made._model = _paper_sized_model()
    if use == "stream":
        return lambda samples: _streamed(made.stream().accept, samples)
    return partial(made.enhance if use == "enhance" else made.extract, sampling_rate=RATE)


def as_input(name: str, samples: np.ndarray) -> np.ndarray:
    """Each microphone of an array hears the utterance, and itself reversed as the noise."""
    if name not in MICROPHONES:
        return samples
    delays = range(MICROPHONES[name])
    return np.stack([np.roll(samples, k) + np.roll(samples[::-1], -k) / (1 + k) for k in delays])


def _streamed(accept: Subject, samples: np.ndarray) -> None:
    """In pieces of 160 ms."""
    size = round(0.16 * RATE)
    for start in range(0, len(samples), size):
        accept(samples[start : start + size])


def _native_fbank(samples: np.ndarray) -> object:
    import kaldi_native_fbank

    fbank = kaldi_native_fbank.OnlineFbank(kaldi_native_fbank.FbankOptions())
    fbank.accept_waveform(RATE, samples)
    return [fbank.get_frame(index) for index in range(fbank.num_frames_ready)]


def _paper_sized_model() -> SubbandModel:
    """Couvreur's network: 9 frames of 13 features, 600 units, 33 phones. Untrained is as slow."""
    rng = np.random.default_rng(0)
    layers = [0.1 * rng.standard_normal(shape, np.float32) for shape in ((118, 600), (601, 99))]
    basis, phones = dct_matrix(24)[:13].T.astype(np.float32), np.eye(33, dtype=np.float32)
    return SubbandModel(
        MelConfig().analysis, "cmn", 0, True, basis, np.arange(-4, 5), phones.repeat(3, 0), layers
    )
