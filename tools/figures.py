"""Redraw the pictures in docs/figures, and repeat Faubel et al.'s experiment with known noise.

.venv/bin/python tools/figures.py AN4 NOISEX-92
"""

from collections.abc import Sequence
from pathlib import Path

import click
import numpy as np
import scipy.stats
from matplotlib.figure import Figure

import frontends
from frontbench.cli.common import FOLDER, run
from frontbench.engine.seeding import stream
from frontbench.io import audio, folders
from frontbench.lid import radio
from frontbench.noise import load_noise, mix
from frontbench.report import pictures
from frontbench.report.claims import Claim, Finding, write_claims
from frontbench.scoring.bootstrap import resampled_sums
from frontends.config import MelConfig
from frontends.dsp.mel import floored_log
from frontends.dsp.resampling import resample
from frontends.faubel import phase, tables

FIGURES = Path(__file__).parents[1] / "docs" / "figures"
RATE, ANALYSIS, BANDS = 16000, MelConfig(), (0, 4, 12, 23)
PAGES = {
    "lathoud": ["postfilt", "powerfilt", "psil"],
    "stouten": ["mbfe", "conv-mbfe"],
    "faubel": ["std-pf", "pa-pf"],
    "baselines": ["pncc", "cj-rasta-plp", "pac-mfcc", "afe"],
    "robust": ["robust"],
    "robust-v2": ["robust-v2", "robust-stream"],
}
DECIBELS = 10 / np.log(10)


def band_powers(speech: Sequence[np.ndarray], noise_dir: Path, name: str) -> list[np.ndarray]:
    """For each utterance at 0 dB: the mixture's, the speech's and the noise's, (3, T, B)."""
    noise, found = load_noise(noise_dir, name, RATE), []
    for index, samples in enumerate(speech):
        mixture = mix(samples, noise, 0, key=str(index))
        noisy = mixture.samples / mixture.scale
        parts = (noisy, samples, noisy - samples)
        found.append(np.array([ANALYSIS.band_powers(x.astype(np.float32)) for x in parts], float))
    return found


def plot_phase_model(alphas: dict[str, np.ndarray]) -> None:
    """Faubel et al.'s figures 1 to 3, from (samples, bands) phase factors by source."""
    figure = Figure(figsize=(9, 6), layout="constrained")
    (model, density), (variance, kurtosis) = figure.subplots(2, 2)
    z, noisy = DECIBELS * tables.GRID, tables.averaged_tables(alphas["factory1"], 1e-3).noisy
    model.plot(z, DECIBELS * np.logaddexp(0, tables.GRID), "k--", label="standard")
    for band in BANDS:
        model.plot(z, DECIBELS * noisy[band], label=f"averaged, band {band}")
        style = {"density": True, "histtype": "step", "label": f"band {band}"}
        density.hist(alphas["factory1"][:, band], np.linspace(-1, 1, 51), **style)
    for name, values in alphas.items():
        variance.plot(values.var(axis=0), label=name)
        kurtosis.plot(scipy.stats.kurtosis(values, fisher=False), label=name)
    model.set(title="1: noisy over clean power (dB)", xlabel="noise over speech (dB)")
    model.set(xlim=(-12, 8), ylim=(-0.3, 9))
    density.set(title="2: density of the phase factor, factory1", xlabel="phase factor")
    variance.set(title="3: its variance", xlabel="mel band")
    kurtosis.set(title="3: its kurtosis", xlabel="mel band")
    for axes in figure.axes:
        axes.legend(frameon=False, fontsize=9)
    pictures.save(figure, FIGURES / "faubel-phase.png")


def squared_errors(powers: Sequence[np.ndarray], name: str, floor_db: float) -> np.ndarray:
    """The mean squared error a frame through a filter's own tables, then each resampling's."""
    own = frontends.create(name, floor_db=floor_db)._tables
    sums = []
    for y, x, n in map(floored_log, powers):
        estimate = y + tables.look_up(own.clean, n - y, own.spacing)
        sums.append([((estimate - x) ** 2).sum(), len(y)])
    errors, frames = resampled_sums(np.array(sums)).T
    return errors / frames


def known_noise_claims(powers: Sequence[np.ndarray]) -> None:
    def finding(prefix: str, floor_db: float) -> Finding:
        errors = (squared_errors(powers, f"{prefix}{kind}-pf", floor_db) for kind in ("pa", "std"))
        return Finding.of(*errors)

    claims = [
        Claim(
            source="Faubel",
            claim=f"With known noise, phase averaging lowers the error; floor {floor_db} dB down",
            paper="68%",
            data="AN4 in factory1 at 0 dB",
            measure="MSE",
            printed=finding("paper/", floor_db),
            ours=finding("", floor_db),
        )
        for floor_db in (30, 60)
    ]
    write_claims(FIGURES, claims)


def plot_envelope_models(clean: np.ndarray, babble: np.ndarray) -> None:
    """Ganapathy's figures 2 and 3, with the models as printed."""
    ar, arma = (frontends.create(f"paper/{x}-spectrogram-v2") for x in ("ar", "arma"))
    second = {"one second": clean[RATE // 2 : 3 * RATE // 2]}
    pictures.compare({"AR": ar, "ARMA": arma}, second, RATE, FIGURES / "ganapathy-ar-arma.png")
    heard = radio.transmit(clean, radio.CHANNELS["C"], RATE, stream(0, "radio"))
    signals = {"clean": clean, "babble at 10 dB": babble}
    signals["simulated radio"] = heard * clean.std() / heard.std()
    rows = {"mel": frontends.create("plain-fbank"), "ARMA": arma}
    rows["our ARMA"] = frontends.create("arma-spectrogram")
    pictures.compare(rows, signals, RATE, FIGURES / "ganapathy-conditions.png")


def plot_noise_levels(speech: np.ndarray, noise_dir: Path) -> None:
    """Lathoud's sigma when it is fitted to the whole utterance, and to each block."""
    whole = frontends.create("paper/psil")
    fits = {"whole utterance": whole}
    fits["0.25 s blocks"] = frontends.create("paper/psil", block_length=0.25)
    rate = whole.config.sampling_rate
    speech = resample(speech, RATE, rate)
    figure = Figure(figsize=(9, 3), layout="constrained")
    panels = figure.subplots(1, 2, sharey=True)
    for axes, name in zip(panels, ("leopard", "factory1"), strict=True):
        noisy = mix(speech, load_noise(noise_dir, name, rate), 6).samples
        magnitudes = np.vstack([own for _, own, _ in whole._models(noisy)])
        seconds = np.arange(len(magnitudes)) * whole.frame_shift
        levels = DECIBELS * np.log(np.mean(magnitudes**2, axis=1))
        axes.plot(seconds, levels, color="0.7", label="the frame's mean power")
        for label, extractor in fits.items():
            sigmas = np.empty(len(magnitudes))
            for frames, _, model in extractor._models(noisy):
                sigmas[frames] = model.sigma
            axes.plot(seconds, DECIBELS * np.log(sigmas**2), label=f"sigma, {label}")
        axes.set(title=f"{name} at 6 dB", xlabel="seconds")
    panels[0].set_ylabel("dB")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
    pictures.save(figure, FIGURES / "lathoud-blocks.png")


@click.command()
@click.argument("an4_dir", type=FOLDER)
@click.argument("noise_dir", type=FOLDER)
def figures(an4_dir: Path, noise_dir: Path) -> None:
    """Use the test speech of AN4_DIR, and factory1, leopard and babble from NOISE_DIR."""
    files = folders.named_files(an4_dir / "wav" / "an4test_clstk")
    speech = [audio.read_audio(path)[0][0] for _, path in files]
    FIGURES.mkdir(exist_ok=True)
    clean = next(samples for samples in speech if 2.8 < len(samples) / RATE < 3.5)
    factory, babble = (
        mix(clean, load_noise(noise_dir, name, RATE), snr).samples
        for name, snr in (("factory1", 6), ("babble", 10))
    )
    for page, names in PAGES.items():
        rows = {name: frontends.create(name) for name in ["plain-fbank", *names]}
        signals = {"clean": clean, "factory1 at 6 dB": factory}
        pictures.compare(rows, signals, RATE, FIGURES / f"{page}.png")
    plot_envelope_models(clean, babble)
    plot_noise_levels(clean, noise_dir)

    powers = {name: band_powers(speech, noise_dir, name) for name in ("factory1", "leopard")}
    alphas = {name: phase.measured_phase_factors(*np.hstack(own)) for name, own in powers.items()}
    alphas["simulated"] = phase.simulated_phase_factors(ANALYSIS.filterbank, 40_000, stream(0, "a"))
    plot_phase_model(alphas)
    known_noise_claims(powers["factory1"])


if __name__ == "__main__":
    run(figures)
