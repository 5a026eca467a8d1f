"""Time our denoisers beside other people's: live against live, and offline against offline.

.venv/bin/python benchmarks/denoisers.py LibriSpeech/test-clean --gtcrn-dir DIR --ul-unas-dir DIR

The peers' streaming models and libraries are timed if their variables are set, as
docs/enhancement.md describes.
"""

import sys
from pathlib import Path

# This file's folder must not hide the package of the same name.
sys.path[0] = str(Path(__file__).parents[1])

import runpy
from functools import partial

import click
import numpy as np
import torch

import frontends
from benchmarks.streams import Way, best_seconds, streamed
from benchmarks.subjects import RATE, utterances_of
from frontbench.cli.common import FOLDER, run
from frontbench.engine.jobs import single_threaded
from frontbench.report.document import Table, markdown_table
from frontends.dsp.resampling import resample
from frontends.enhancers.peers import PEERS

HOP = 256
#: The libraries that work at 48 kHz get such audio, so that resampling is not counted.
FULL_BAND, FULL_RATE = ("rnnoise", "deepfilternet"), 48000


def makers_model(clone: Path, script: str, kind: str) -> torch.nn.Module:
    """The offline network that a clone of its repository defines, with its DNS3 weights."""
    model = runpy.run_path(str(clone / script))[kind]()
    path = clone / "checkpoints" / "model_trained_on_dns3.tar"
    model.load_state_dict(torch.load(path, map_location="cpu", weights_only=True)["model"])
    return model.eval()


@torch.inference_mode()
def on_spectra(model: torch.nn.Module, samples: np.ndarray) -> np.ndarray:
    window = torch.hann_window(2 * HOP).sqrt()
    noisy = torch.stft(torch.from_numpy(samples), 2 * HOP, HOP, window=window, return_complex=True)
    cleaned = torch.view_as_complex(model(torch.view_as_real(noisy)[None])[0].contiguous())
    return torch.istft(cleaned, 2 * HOP, HOP, window=window).numpy()


@torch.inference_mode()
def on_samples(model: torch.nn.Module, samples: np.ndarray) -> np.ndarray:
    return model(torch.from_numpy(samples)[None])[0].numpy()


def offline_ways(gtcrn: Path | None, ul_unas: Path | None) -> dict[str, Way]:
    ways: dict[str, Way] = {
        name: partial(frontends.enhancer(name).enhance, sampling_rate=RATE)
        for name in ("robust-v2", "robust-v3", "robust-stream", "noisereduce")
    }
    if gtcrn:
        ways["gtcrn"] = partial(on_spectra, makers_model(gtcrn, "gtcrn.py", "GTCRN"))
    if ul_unas:
        ways["ul-unas"] = partial(on_samples, makers_model(ul_unas, "ulunas.py", "ULUNAS"))
    return ways


def live_ways(rate: int) -> dict[str, Way]:
    """One frame a call: of 16 ms, or of 10 ms for the full-band libraries."""
    new_stream = partial(frontends.create("robust-stream").enhance_stream, rate)
    ways: dict[str, Way] = {"robust-stream": partial(streamed, new_stream, HOP * rate // RATE)}
    for peer in PEERS:
        is_named = peer.files and all(file.own for file in peer.files)
        if is_named and (peer.name in FULL_BAND) == (rate == FULL_RATE):
            ways[peer.name] = partial(peer().enhance, sampling_rate=rate)
    return ways


@click.command()
@click.argument("speech", type=FOLDER)
@click.option("--gtcrn-dir", type=FOLDER, help="A clone of Xiaobin-Rong/gtcrn, whose code is run.")
@click.option("--ul-unas-dir", type=FOLDER, help="The same, of Xiaobin-Rong/ul-unas.")
@click.option("--utterances", type=click.IntRange(min=1), default=10, show_default=True)
@click.option("--rounds", type=click.IntRange(min=1), default=3, show_default=True)
def benchmark(
    speech: Path, gtcrn_dir: Path | None, ul_unas_dir: Path | None, utterances: int, rounds: int
) -> None:
    """Time the denoisers on 16 kHz audio files, taken evenly from those below SPEECH."""
    signals = utterances_of(speech, utterances)
    full_band = [resample(samples, RATE, FULL_RATE) for samples in signals]
    duration = sum(map(len, signals)) / RATE
    uses = {
        "Offline, 16 kHz": (offline_ways(gtcrn_dir, ul_unas_dir), signals),
        "Live, 16 kHz": (live_ways(RATE), signals),
        "Live, 48 kHz": (live_ways(FULL_RATE), full_band),
    }
    rows = []
    with single_threaded():
        for use, (ways, audio) in uses.items():
            seconds = best_seconds(list(ways.values()), audio, rounds)
            speeds = zip(ways, duration / seconds, strict=True)
            rows += [[use, name, f"{speed:.0f}"] for name, speed in speeds]
    click.echo(markdown_table(Table(["use", "denoiser", "x real time"], rows, labels=2)))


if __name__ == "__main__":
    run(benchmark)
