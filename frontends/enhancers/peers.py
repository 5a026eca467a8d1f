"""Other people's denoisers, each run as its makers run it, and with its known delay removed."""

import ctypes
import os
import tarfile
from abc import abstractmethod
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, ClassVar

import numpy as np
import torch

from frontbase.errors import InputError, blame, optional_module
from frontends.dsp.resampling import resample
from frontends.enhancers import peer_files
from frontends.enhancers.base import Enhancer
from frontends.enhancers.peer_files import PeerFile

_POINTER = ctypes.c_void_p
#: RNNoise and DeepFilterNet take 10 ms at 48 kHz in each call.
_FULL_BAND_RATE, _BLOCK = 48000, 480


class Peer(Enhancer):
    """A subclass supplies :meth:`_load`, and :meth:`_clean_at_own_rate`."""

    files: ClassVar[tuple[PeerFile, ...]] = ()
    _is_aligned = True

    @abstractmethod
    def _load(self, *paths: Path) -> Any:
        """The model or library, from the ``paths`` of :attr:`files`."""

    @abstractmethod
    def _clean_at_own_rate(self, loaded: Any, samples: np.ndarray, rate: int) -> np.ndarray:
        """(N,), or an array's (channels, N) -> at least (N,), without delay."""

    def prepare(self) -> None:
        with blame(self.name):
            self._loaded()

    def clean(self, samples: np.ndarray, sampling_rate: int) -> np.ndarray:
        rate = self._own_rate or sampling_rate
        heard = resample(samples, sampling_rate, rate)
        cleaned = self._clean_at_own_rate(self._loaded(), heard, rate)
        return resample(cleaned, rate, sampling_rate)[: samples.shape[-1]]

    def _loaded(self) -> Any:
        return _load_once(type(self), tuple(file.own for file in self.files))

    def _settings(self) -> dict[str, Any]:
        files = {file.name: str(file.own or file.digests[0]) for file in self.files}
        return {"enhancer": self.name} | files


@cache
def _load_once(kind: type[Peer], own_files: tuple[Path | None, ...]) -> Any:
    """Kept apart from the enhancer, which is pickled for workers."""
    return kind()._load(*(file.find() for file in kind.files))


class Noisereduce(Peer):
    """Sainburg's spectral gating, with its default settings."""

    name = "noisereduce"

    def _load(self, *paths: Path) -> Any:
        return optional_module("noisereduce", "noisereduce")

    def _clean_at_own_rate(self, loaded: Any, samples: np.ndarray, rate: int) -> np.ndarray:
        try:
            with np.errstate(invalid="ignore", divide="ignore"):
                cleaned = np.asarray(loaded.reduce_noise(samples, rate), np.float32)
        except ValueError as error:
            raise InputError(f"cannot work at {rate} Hz ({error}). Resample the audio.") from None
        # Far from any sound it divides 0 by 0.
        return np.where(np.isnan(cleaned), samples, cleaned)


class Gtcrn(Peer):
    """Rong et al.'s GTCRN, a small network that streams."""

    name = "gtcrn"
    files = (peer_files.GTCRN_MODEL,)
    _own_rate = 16000
    _frame, _bins = 512, 257
    #: Of the Hann window.
    _window_power = 0.5

    def _load(self, *paths: Path) -> Any:
        runtime = optional_module("onnxruntime", "onnx")
        options = runtime.SessionOptions()
        options.intra_op_num_threads = 1
        refusal = _wrong_file(paths[0], self.files[0])
        try:
            session = runtime.InferenceSession(paths[0], options, ["CPUExecutionProvider"])
        except Exception:  # Its errors share no other base class.
            raise refusal from None
        if session.get_inputs()[0].shape != [1, self._bins, 1, 2]:
            raise refusal
        return session

    def _clean_at_own_rate(self, loaded: Any, samples: np.ndarray, rate: int) -> np.ndarray:
        size, hop = self._frame, self._frame // 2
        window = torch.hann_window(size, dtype=torch.float32, device="cpu") ** self._window_power
        padded = torch.from_numpy(np.pad(samples, (0, hop)).astype(np.float32))
        noisy = torch.stft(
            padded, size, hop, None, window, pad_mode="constant", return_complex=True
        )
        frames = torch.view_as_real(noisy.T.contiguous()).numpy()

        spectrum, *states = loaded.get_inputs()
        caches = {state.name: np.zeros(state.shape, np.float32) for state in states}
        for frame in frames:
            cleaned, *kept = loaded.run(None, {spectrum.name: frame[None, :, None]} | caches)
            caches = dict(zip(caches, kept, strict=True))
            frame[:] = cleaned[0, :, 0]

        spectra = torch.view_as_complex(torch.from_numpy(frames)).T
        return torch.istft(spectra, size, hop, window=window, length=len(samples)).numpy()


class UlUnas(Gtcrn):
    """Rong et al.'s UL-UNAS, the successor of GTCRN."""

    name = "ul-unas"
    files = (peer_files.UL_UNAS_MODEL,)
    _window_power = 1.0


class Rnnoise(Peer):
    """Valin's RNNoise, through its C library."""

    name = "rnnoise"
    files = (peer_files.RNNOISE_LIBRARY,)
    _own_rate = _FULL_BAND_RATE
    _delay, _full_scale = 2 * _BLOCK, 32768

    def _load(self, *paths: Path) -> ctypes.CDLL:
        return _library(
            paths[0],
            self.files[0],
            rnnoise_create=[_POINTER],
            rnnoise_process_frame=[_POINTER] * 3,
            rnnoise_destroy=[_POINTER],
        )

    def _clean_at_own_rate(self, loaded: Any, samples: np.ndarray, rate: int) -> np.ndarray:
        state = loaded.rnnoise_create(None)

        def process(source: int, target: int) -> None:
            loaded.rnnoise_process_frame(state, target, source)

        try:
            return _in_blocks(process, self._full_scale * samples, self._delay) / self._full_scale
        finally:
            loaded.rnnoise_destroy(state)


class DeepFilterNet(Peer):
    """Schröter et al.'s DeepFilterNet3, through its C library."""

    name = "deepfilternet"
    files = (peer_files.DEEPFILTERNET_LIBRARY, peer_files.DEEPFILTERNET_MODEL)
    _own_rate = _FULL_BAND_RATE
    _delay = 3 * _BLOCK
    #: The library takes this many dB of attenuation for no limit.
    _unlimited = 100.0

    def _load(self, *paths: Path) -> tuple[ctypes.CDLL, Path]:
        path, model = paths
        # The library ends the process if it cannot read the model.
        try:
            with tarfile.open(model, "r:gz") as archive:
                is_model = any(name.endswith("enc.onnx") for name in archive.getnames())
        except (tarfile.TarError, EOFError):
            is_model = False
        if not is_model:
            raise _wrong_file(model, self.files[1])
        library = _library(
            path,
            self.files[0],
            df_create=[ctypes.c_char_p, ctypes.c_float, ctypes.c_char_p],
            df_process_frame=[_POINTER] * 3,
            df_free=[_POINTER],
        )
        return library, model

    def _clean_at_own_rate(self, loaded: Any, samples: np.ndarray, rate: int) -> np.ndarray:
        library, model = loaded
        state = library.df_create(os.fsencode(model), self._unlimited, None)

        def process(source: int, target: int) -> None:
            library.df_process_frame(state, source, target)

        try:
            return _in_blocks(process, samples, self._delay)
        finally:
            library.df_free(state)


class NaraWpe(Peer):
    """Drude et al.'s WPE with its defaults, on its examples' frames; the first channel of it."""

    name = "nara-wpe"
    max_channels = 16
    _own_rate = 16000
    _frames: ClassVar = {"size": 512, "shift": 128}

    def _load(self, *paths: Path) -> Any:
        return optional_module("nara_wpe.wpe", "wpe"), optional_module("nara_wpe.utils", "wpe")

    def _clean_at_own_rate(self, loaded: Any, samples: np.ndarray, rate: int) -> np.ndarray:
        wpe, utils = loaded
        spectra = utils.stft(samples, **self._frames).transpose(2, 0, 1)
        # Unlike its plain wpe, this version takes one bin at a time, and so far less memory.
        dry = wpe.wpe_v8(spectra)[:, 0]
        return utils.istft(dry.T, **self._frames).astype(np.float32)


PEERS = (Gtcrn, UlUnas, Rnnoise, DeepFilterNet, Noisereduce, NaraWpe)


def _wrong_file(path: Path, file: PeerFile) -> InputError:
    return InputError(f"{path}: cannot be loaded as {file.name}. Correct ${file.variable}.")


def _library(path: Path, file: PeerFile, **functions: list[Any]) -> ctypes.CDLL:
    """With the argument types of its ``functions``. Only the pointers that they return are used."""
    try:
        library = ctypes.CDLL(str(path))
        for name, arguments in functions.items():
            function = getattr(library, name)
            function.argtypes, function.restype = arguments, _POINTER
    except (OSError, AttributeError):
        raise _wrong_file(path, file) from None
    return library


def _in_blocks(process: Callable[[int, int], None], samples: np.ndarray, delay: int) -> np.ndarray:
    """``process`` takes the addresses of a block and of its result, which is ``delay`` late."""
    padded = np.pad(samples, (0, delay + -len(samples) % _BLOCK)).astype(np.float32, copy=False)
    blocks = padded.reshape(-1, _BLOCK)
    cleaned = np.zeros_like(blocks)
    for block, result in zip(blocks, cleaned, strict=True):
        process(block.ctypes.data, result.ctypes.data)
    return cleaned.ravel()[delay:]
