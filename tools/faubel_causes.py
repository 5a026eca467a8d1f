"""Find what keeps Faubel et al.'s printed filter from helping, by giving it parts of the truth.

    ./run.sh libri_aurora --paper faubel
    .venv/bin/python tools/faubel_causes.py exp/libri_aurora download/everyday-noise

The development speakers are mixed with the first halves of the noises. The recogniser is the run's
unadapted GMM/HMM that was trained on unenhanced clean speech.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import click
import numpy as np
from lhotse import CutSet

from frontbench.cli.common import FOLDER, run, split_list
from frontbench.engine.jobs import single_threaded
from frontbench.experiment import stored_config
from frontbench.experiment.transcribing import find_system
from frontbench.noise import load_noise, mix
from frontbench.scoring.errors import Errors, compare
from frontends.dsp.mel import floored_log
from frontends.faubel import filtering, tables
from frontends.faubel.dynamics import NoiseDynamics, learn_dynamics
from frontends.faubel.extractors import ParticleFilter

EVERYDAY = "highway,crowd,restaurant,street,airport,train"


@dataclass(frozen=True)
class Utterance:
    """Log-mel spectra (frames, bands), and the frames that the filter takes for noise."""

    noisy: np.ndarray
    noise: np.ndarray
    quietest: np.ndarray


def mixtures(
    cuts: CutSet, noise_dir: Path, names: Sequence[str], snr: float, pf: ParticleFilter
) -> Iterator[tuple[str, Utterance]]:
    noises = [load_noise(noise_dir, name, pf.config.sampling_rate, (0, 0.5)) for name in names]
    for index, cut in enumerate(cuts):
        speech = cut.load_audio()[0]
        mixture = mix(speech, noises[index % len(noises)], snr, key=cut.id)
        noisy = (mixture.samples / mixture.scale).astype(np.float32)
        seen = pf._observe(noisy)
        noise = floored_log(pf.config.band_powers(noisy - speech))
        yield cut.id, Utterance(seen.log_mel, noise, seen.noise_frames)


def variants(pf: ParticleFilter) -> dict[str, Callable[[Utterance], np.ndarray]]:
    """Each gives an estimate of the clean log-mel spectrum."""

    def filtered(
        heard: Utterance, dynamics: NoiseDynamics, exponent: float = 1, particles: int = 100
    ) -> np.ndarray:
        clean, _ = filtering.track_noise(
            heard.noisy,
            dynamics,
            pf._tables,
            pf._prior,
            np.random.default_rng(0),
            particles=particles,
            exponent=exponent,
            trials=0,
        )
        return clean

    def estimated(heard: Utterance) -> NoiseDynamics:
        return learn_dynamics(heard.noisy, heard.quietest)

    def true(heard: Utterance) -> NoiseDynamics:
        return learn_dynamics(heard.noise, np.arange(len(heard.noise)))

    def with_known_noise(heard: Utterance) -> np.ndarray:
        ratio = heard.noise - heard.noisy
        return heard.noisy + tables.look_up(pf._tables.clean, ratio, pf._tables.spacing)

    return {
        "no enhancement": lambda heard: heard.noisy,
        "as printed": lambda heard: filtered(heard, estimated(heard)),
        "weights tempered by 0.1": lambda heard: filtered(heard, estimated(heard), 0.1),
        "1,000 particles": lambda heard: filtered(heard, estimated(heard), particles=1000),
        "noise model learnt from the true noise": lambda heard: filtered(heard, true(heard)),
        "every frame's noise known": with_known_noise,
    }


@click.command()
@click.argument("exp_dir", type=FOLDER)
@click.argument("noise_dir", type=FOLDER)
@click.option("--noises", default=EVERYDAY, show_default=True, help="Utterances take them in turn.")
@click.option("--snr", default=15.0, show_default=True)
def causes(exp_dir: Path, noise_dir: Path, noises: str, snr: float) -> None:
    """Print each variant's WER, and the 95% interval of its change over the utterances."""
    experiment = stored_config.read(exp_dir / "faubel", "cpu")
    system = find_system(experiment, "plain-mfcc/gmm")
    printed = find_system(experiment, "paper_pa-pf/gmm")
    pf = experiment.extractor(printed.frontend)
    assert isinstance(pf, ParticleFilter)
    cuts = CutSet.from_file(exp_dir / "data" / "cuts_dev.jsonl.gz")
    said = experiment.transcripts("dev")
    baseline = None
    with single_threaded():
        heard = dict(mixtures(cuts, noise_dir, split_list(noises), snr, pf))
        for name, estimate in variants(pf).items():
            features = {key: pf.config.to_output(estimate(own)) for key, own in heard.items()}
            words = experiment.backend(system).transcribe(system, features, {})
            errors = Errors.count([said[key] for key in heard], [words[key] for key in heard])
            baseline = baseline or errors
            change = compare(errors, baseline)
            click.echo(f"{name}: {errors.kaldi_line()} ({change.low:+.1f} to {change.high:+.1f})")


if __name__ == "__main__":
    run(causes)
