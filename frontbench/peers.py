"""Other people's denoisers, as functions that a comparison can name: ``frontbench.peers:gtcrn``.

Each takes float32 samples (N,) and their rate, and returns as many samples, without delay.
"""

import ctypes
import os
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import torch

from frontbase.errors import InputError, optional_module
from frontends.dsp.resampling import resample

GTCRN_VARIABLE, RNNOISE_VARIABLE = "GTCRN_MODEL", "RNNOISE_LIBRARY"
_GTCRN_RATE, _GTCRN_FRAME = 16000, 512
_RNNOISE_RATE, _RNNOISE_BLOCK = 48000, 480
#: RNNoise 0.2 answers this many samples late.
_RNNOISE_DELAY = 2 * _RNNOISE_BLOCK
_16_BIT_SCALE = 32768


def noisereduce(samples: np.ndarray, rate: int) -> np.ndarray:
    """Sainburg's spectral gating, with its default settings."""
    package = optional_module("noisereduce", "noisereduce")
    return np.asarray(package.reduce_noise(samples, rate), np.float32)


def gtcrn(samples: np.ndarray, rate: int) -> np.ndarray:
    """Rong et al.'s GTCRN, from the streaming ONNX model that ``$GTCRN_MODEL`` names."""
    session = _onnx_session(_named_file(GTCRN_VARIABLE, "gtcrn_simple.onnx"))
    audio = torch.tensor(resample(samples, rate, _GTCRN_RATE), dtype=torch.float32)
    size, hop = _GTCRN_FRAME, _GTCRN_FRAME // 2
    window = torch.hann_window(size).sqrt()
    padded = torch.nn.functional.pad(audio, (0, hop))
    spectra = torch.stft(padded, size, hop, window=window, pad_mode="constant", return_complex=True)

    spectrum_input, *cache_inputs = session.get_inputs()
    caches = {own.name: np.zeros(own.shape, np.float32) for own in cache_inputs}
    frames = []
    for frame in torch.view_as_real(spectra.T.contiguous()).numpy():
        cleaned, *states = session.run(None, {spectrum_input.name: frame[None, :, None]} | caches)
        caches = dict(zip(caches, states, strict=True))
        frames.append(cleaned[0, :, 0])

    spectra = torch.view_as_complex(torch.from_numpy(np.stack(frames))).T
    result = torch.istft(spectra, size, hop, window=window, length=len(audio)).numpy()
    return resample(result, _GTCRN_RATE, rate)[: len(samples)]


def rnnoise(samples: np.ndarray, rate: int) -> np.ndarray:
    """Valin's RNNoise 0.2, from the shared library that ``$RNNOISE_LIBRARY`` names."""
    library = _rnnoise_library(_named_file(RNNOISE_VARIABLE, "librnnoise.so"))
    audio = _16_BIT_SCALE * resample(samples, rate, _RNNOISE_RATE)
    padding = _RNNOISE_DELAY + -len(audio) % _RNNOISE_BLOCK
    blocks = np.pad(audio, (0, padding)).astype(np.float32).reshape(-1, _RNNOISE_BLOCK)
    cleaned = np.empty_like(blocks)

    state = library.rnnoise_create(None)
    try:
        for block, output in zip(blocks, cleaned, strict=True):
            library.rnnoise_process_frame(state, output.ctypes.data, block.ctypes.data)
    finally:
        library.rnnoise_destroy(state)

    aligned = cleaned.ravel()[_RNNOISE_DELAY:] / _16_BIT_SCALE
    return resample(aligned, _RNNOISE_RATE, rate)[: len(samples)]


def _named_file(variable: str, what: str) -> str:
    path = os.environ.get(variable, "")
    if not Path(path).is_file():
        raise InputError(
            f"${variable} is {path!r}, which is no file. Set it to the path of {what}, which "
            "stage 0 of the libri_pretrained recipe fetches."
        )
    return str(Path(path).absolute())


@cache
def _onnx_session(path: str) -> Any:
    runtime = optional_module("onnxruntime", "onnx")
    options = runtime.SessionOptions()
    options.intra_op_num_threads = 1
    return runtime.InferenceSession(path, options, providers=["CPUExecutionProvider"])


@cache
def _rnnoise_library(path: str) -> ctypes.CDLL:
    library, pointer = ctypes.CDLL(path), ctypes.c_void_p
    library.rnnoise_create.argtypes = [pointer]
    library.rnnoise_create.restype = pointer
    library.rnnoise_process_frame.argtypes = [pointer, pointer, pointer]
    library.rnnoise_destroy.argtypes = [pointer]
    return library
