"""What benchmarks/frontends.py times: our front-ends, their ``enhance``, and other extractors."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

import frontends
from frontbench.io import audio, folders
from frontends.config import MelConfig
from frontends.couvreur.model import SubbandModel
from frontends.dsp.cepstra import dct_matrix

RATE, UNIT = 16000, "Lhotse Fbank"
MICROPHONES = {"subband-ica": 2, "sector-activity": 8, "delay-and-sum": 4, "robust-array": 4}
Subject = Callable[[np.ndarray], object]

_LHOTSE = {UNIT: "kaldi-fbank", "Lhotse Mfcc": "kaldi-mfcc"}
#: Too slow or too large for the long recording.
SHORT_ONLY = (*MICROPHONES, "spafe pncc")


def utterances_of(folder: Path, count: int) -> list[np.ndarray]:
    """Taken evenly from the audio files below ``folder``."""
    paths = [path for _, path in folders.named_files(folder)]
    return [audio.read_audio(path)[0][0] for path in paths[:: max(len(paths) // count, 1)][:count]]


def all_names() -> list[str]:
    ours = frontends.names()
    return [
        *(*_LHOTSE, "kaldi-native-fbank", "spafe pncc"),
        *sorted([*ours, "arma-spectrogram 80"]),
        *(f"{name} enhance" for name in ours if _cleans_one_channel(name)),
    ]


def _cleans_one_channel(name: str) -> bool:
    return name not in MICROPHONES and hasattr(frontends.create(name), "enhance")


def subject(name: str) -> Subject:
    """A front-end's name may be followed by ``enhance`` or a number of bands."""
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
    return partial(made.enhance if use == "enhance" else made.extract, sampling_rate=RATE)


def as_input(name: str, samples: np.ndarray) -> np.ndarray:
    """Each microphone of an array hears the utterance, and itself reversed as the noise."""
    if name not in MICROPHONES:
        return samples
    delays = range(MICROPHONES[name])
    return np.stack([np.roll(samples, k) + np.roll(samples[::-1], -k) / (1 + k) for k in delays])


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
