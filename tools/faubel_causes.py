"""Find what keeps Faubel et al.'s printed filter from helping, by giving it parts of the truth.

    ./run.sh libri_aurora --paper faubel
    .venv/bin/python tools/faubel_causes.py exp/libri_aurora download/mixed-noise

The development speakers are mixed with the first halves of the noises. The recogniser is the run's
unadapted GMM/HMM that was trained on unenhanced clean speech.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import click
import numpy as np
from lhotse import MonoCut

from frontbench.cli.common import FOLDER, run, split_list
from frontbench.engine.jobs import single_threaded
from frontbench.engine.seeding import stream
from frontbench.experiment.config import ExperimentConfig
from frontbench.experiment.layout import Experiment
from frontbench.experiment.transcribing import find_system
from frontbench.io.configfile import read_config
from frontbench.noise import load_noise, mix
from frontbench.noise.sets import DEV
from frontbench.scoring.errors import Errors, compare
from frontends.dsp.cepstra import dct_matrix
from frontends.dsp.mel import floored_log
from frontends.faubel import filtering, kernels, tables
from frontends.faubel.dynamics import NoiseDynamics, learn_dynamics
from frontends.faubel.extractors import ParticleFilter

CONFIG = Path(__file__).parents[1] / "conf/libri/faubel.yaml"
NOISEX = "factory2,destroyerops,buccaneer1"
PARTICLES = 100
#: In units of log power.
DECIBEL = np.log(10) / 10
#: The log-mel spectra of the speech and of the noise, both (frames, bands).
Estimate = tuple[np.ndarray, np.ndarray]


@dataclass(frozen=True)
class Utterance:
    """Log-mel spectra (frames, bands), and the frames that the filter takes for noise."""

    key: str
    noisy: np.ndarray
    noise: np.ndarray
    quietest: np.ndarray


def noisy_copies(
    cuts: Sequence[MonoCut], noise_dir: Path, names: Sequence[str], snr: float
) -> Iterator[tuple[str, np.ndarray, np.ndarray]]:
    """Each cut's id, its noisy samples and the noise in them. Cuts take the noises in turn."""
    noises = [load_noise(noise_dir, name, cuts[0].sampling_rate, (0, 0.5)) for name in names]
    for index, cut in enumerate(cuts):
        speech = cut.load_audio()[0]
        mixture = mix(speech, noises[index % len(noises)], snr, key=cut.id)
        noisy = (mixture.samples / mixture.scale).astype(np.float32)
        yield cut.id, noisy, noisy - speech


def analysed(pf: ParticleFilter, key: str, noisy: np.ndarray, noise: np.ndarray) -> Utterance:
    seen = pf._observe(noisy)
    return Utterance(
        key, seen.log_mel, floored_log(pf.config.band_powers(noise)), seen.noise_frames
    )


def filtered(
    pf: ParticleFilter,
    heard: Utterance,
    dynamics: NoiseDynamics,
    exponent: float = 1,
    particles: int = PARTICLES,
) -> Estimate:
    return filtering.track_noise(
        heard.noisy,
        dynamics,
        pf._tables,
        pf._prior,
        np.random.default_rng(0),
        particles=particles,
        exponent=exponent,
        trials=0,
    )


def inverted(pf: ParticleFilter, heard: Utterance, noise: np.ndarray) -> Estimate:
    """Equation 11: what equation 16 gives if all the particles are at ``noise``."""
    offsets = tables.look_up(pf._tables.clean, noise - heard.noisy, pf._tables.spacing)
    return heard.noisy + offsets, noise


def reweighted(pf: ParticleFilter, heard: Utterance, clouds: Iterable[np.ndarray]) -> Estimate:
    """Equations 15 and 16 on given particles, (N, bands) for each frame."""
    own, gmm, bands = pf._tables, pf._prior.static, heard.noisy.shape[1]
    table, *prior = filtering.single(
        np.dstack([own.clean, np.log(own.jacobian * own.valid)]),
        dct_matrix(bands),
        gmm.coefficients,
    )
    work = kernels.workspace(PARTICLES, bands, len(gmm.weights))
    clean, noise = np.empty_like(heard.noisy), np.empty_like(heard.noisy)
    for t, (y, cloud) in enumerate(zip(heard.noisy, clouds, strict=True)):
        scores = kernels.log_likelihoods(
            *filtering.single(y, cloud), table, own.spacing == "logarithmic", *prior, work
        )
        weights = np.exp(scores - scores.max())
        weights /= weights.sum()
        clean[t], noise[t] = work.speech[:, :PARTICLES] @ weights, weights @ cloud
    return clean, noise


def predicted(
    previous: np.ndarray, dynamics: NoiseDynamics, rng: np.random.Generator
) -> Iterator[np.ndarray]:
    """Particles (N, bands) one step on from each frame of ``previous`` (frames, bands)."""
    mean, variances, coefficients = dynamics
    dct = dct_matrix(len(mean))
    centres = (mean + coefficients * (previous @ dct.T - mean)) @ dct
    return around(centres, np.sqrt(variances * (1 - coefficients**2))[:, None] * dct, rng)


def around(
    centres: np.ndarray, spread: np.ndarray, rng: np.random.Generator
) -> Iterator[np.ndarray]:
    """Particles (N, bands) about each of ``centres``, with the covariance spread' spread."""
    for centre in centres:
        yield centre + rng.standard_normal((PARTICLES, len(centre)), np.float32) @ spread


def variants(pf: ParticleFilter) -> dict[str, Callable[[Utterance], Estimate]]:
    def estimated(heard: Utterance) -> NoiseDynamics:
        return learn_dynamics(heard.noisy, heard.quietest)

    def true(heard: Utterance) -> NoiseDynamics:
        return learn_dynamics(heard.noise, np.arange(len(heard.noise)))

    def previous(heard: Utterance) -> np.ndarray:
        return np.vstack([heard.noise[:1], heard.noise[:-1]])

    def off_by_1_db(heard: Utterance) -> np.ndarray:
        return heard.noise + stream(0, "error", heard.key).normal(0, DECIBEL, heard.noise.shape)

    def restarted(heard: Utterance) -> Estimate:
        rng = stream(0, "particles", heard.key)
        return reweighted(pf, heard, predicted(previous(heard), true(heard), rng))

    def scattered(heard: Utterance) -> Estimate:
        rng, spread = stream(0, "particles", heard.key), DECIBEL * np.eye(heard.noise.shape[1])
        return reweighted(pf, heard, around(off_by_1_db(heard), spread, rng))

    return {
        "no enhancement": lambda heard: (heard.noisy, np.full_like(heard.noise, np.nan)),
        "as printed": lambda heard: filtered(pf, heard, estimated(heard)),
        "weights tempered by 0.1": lambda heard: filtered(pf, heard, estimated(heard), 0.1),
        "1,000 particles": lambda heard: filtered(pf, heard, estimated(heard), particles=1000),
        "noise model learnt from the true noise": lambda heard: filtered(pf, heard, true(heard)),
        "previous frame's true noise": lambda heard: inverted(pf, heard, previous(heard)),
        "particles predicted from it": restarted,
        "true noise with 1 dB of error": lambda heard: inverted(pf, heard, off_by_1_db(heard)),
        "particles scattered 1 dB about it": scattered,
        "exact noise": lambda heard: inverted(pf, heard, heard.noise),
    }


@click.command()
@click.argument("exp_dir", type=FOLDER)
@click.argument("noise_dir", type=FOLDER)
@click.option("--noises", default=NOISEX, show_default=True, help="Utterances take them in turn.")
@click.option("--snr", default=10.0, show_default=True)
def causes(exp_dir: Path, noise_dir: Path, noises: str, snr: float) -> None:
    """Print each variant's WER, and the 95% interval of its change over the utterances."""
    experiment = Experiment(exp_dir, read_config(ExperimentConfig, CONFIG))
    system = find_system(experiment, "plain-mfcc/gmm")
    printed = find_system(experiment, "paper_pa-pf/gmm")
    pf = experiment.extractor(printed.frontend)
    assert isinstance(pf, ParticleFilter)
    cuts = experiment.cuts(DEV)
    keys, said = [cut.id for cut in cuts], experiment.transcripts("dev")
    baseline = None
    with single_threaded():
        heard = [
            analysed(pf, *own) for own in noisy_copies(cuts, noise_dir, split_list(noises), snr)
        ]
        truth = np.vstack([own.noise for own in heard])
        for name, estimate in variants(pf).items():
            speech, noise = zip(*map(estimate, heard), strict=True)
            features = dict(zip(keys, map(pf.config.to_output, speech), strict=True))
            words = experiment.backend(system).transcribe(system, features, {})
            errors = Errors.count([said[key] for key in keys], [words[key] for key in keys])
            baseline = baseline or errors
            change = compare(errors, baseline)
            miss = np.sqrt(np.mean((np.vstack(noise) - truth) ** 2)) / DECIBEL
            click.echo(
                f"{name}: {errors.kaldi_line()} ({change.low:+.1f} to {change.high:+.1f})"
                + (f", noise off by {miss:.1f} dB rms" if np.isfinite(miss) else "")
            )


if __name__ == "__main__":
    run(causes)
