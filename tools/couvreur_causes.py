"""Find what keeps Couvreur and Ris's printed method from its oracle, and how lucky the oracle is.

    ./run.sh an4 --task two_mic
    .venv/bin/python tools/couvreur_causes.py exp/an4_two_mic download/aurora-noise

The development speakers are heard in the first half of the diffuse noise alone, at 0 dB, by the
run's own recogniser. Last comes each method's share of the oracles' gains on the run's test sets.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import click
import numpy as np

from frontbench.backends.hybrid.receivers import EQUAL_PRIORS, Array
from frontbench.backends.hybrid.store import EXPORTED, Store
from frontbench.backends.systems import Receiver
from frontbench.cli.common import FOLDER, run
from frontbench.engine.jobs import single_threaded
from frontbench.experiment import stored_config
from frontbench.experiment.layout import Experiment
from frontbench.experiment.reporting import gather_results
from frontbench.noise.scene import Scene
from frontbench.noise.sets import DEV
from frontbench.scoring.bootstrap import Estimate, estimate
from frontbench.scoring.errors import Errors
from frontbench.scoring.selection import Selector
from frontends.couvreur import unmixing
from frontends.couvreur.model import SubbandModel
from frontends.cuts import load_samples
from frontends.dsp.mel import floored_log

#: Options of ``paper/subband-ica``: each of three changes alone, all of them, and all but one.
VARIANTS: dict[str, dict[str, Any]] = {
    "as printed": {},
    "equal priors": {"equal_priors": True},
    "magnitude": {"negatives": "magnitude"},
    "cancelling starts": {"starts": "cancelling", "num_starts": 6, "iterations": 6},
    "all three": EQUAL_PRIORS,
    "all but equal priors": EQUAL_PRIORS | {"equal_priors": False},
    "all but magnitude": EQUAL_PRIORS | {"negatives": "floor"},
    "all but cancelling starts": {"equal_priors": True, "negatives": "magnitude"},
    "all three, without the model": EQUAL_PRIORS | {"steered": False},
}


@dataclass(frozen=True)
class Trial:
    """The development speakers in a ``scene``, with the noise segments that ``seed`` draws."""

    experiment: Experiment
    scene: Scene
    noise_dir: Path
    seed: int = 0

    @cached_property
    def audio(self) -> dict[str, np.ndarray]:
        rate = self.experiment.config.sampling_rate
        noises = self.scene.noises(self.noise_dir, rate)
        return {
            cut.id: self.scene.stored(load_samples(cut).ravel(), noises, rate, self.seed, cut.id)[0]
            for cut in self.experiment.cuts(DEV)
        }

    @cached_property
    def array(self) -> Array:
        return Array(Store(self.experiment), self.experiment.trained_systems[0], self.scene)

    def scored(self, features: Sequence[np.ndarray]) -> Errors:
        (system,), said = self.experiment.trained_systems, self.experiment.transcripts("dev")
        inputs = dict(zip(self.audio, features, strict=True))
        words = self.experiment.backend(system).transcribe(system, inputs, {})
        return Errors.count([said[key] for key in inputs], [words[key] for key in inputs])

    def received(self, receiver: Receiver) -> list[Errors]:
        """For each of the receiver's vectors."""
        heard = [self.array.features(receiver, audio) for audio in self.audio.values()]
        return [self.scored(features) for features in zip(*heard, strict=True)]

    def unmixed(self, options: dict[str, Any]) -> Errors:
        extractor = self.array.ica("paper/subband-ica", **options)
        return self.scored([self.array.unmixed(extractor, own) for own in self.audio.values()])


def chosen_by(judges: Sequence[Errors], scores: Sequence[Errors]) -> Errors:
    """For each utterance, the one of ``scores`` whose like in ``judges`` has the fewest errors.

    A tie goes to the vector nearest to the second last, which is ``oracle-geometry``'s.
    """
    distance = np.abs(np.arange(len(judges)) - (len(judges) - 2)) / len(judges)
    best = np.argmin([own.errors + far for own, far in zip(judges, distance, strict=True)], axis=0)
    return Errors(*np.array([own.table for own in scores])[best, :, np.arange(len(best))].T)


def share_of_gain(errors: Errors, baseline: Errors, oracle: Errors) -> Estimate:
    """In percent, with its paired interval."""
    base = baseline.rates()
    return estimate(100 * (base - errors.rates()) / (base - oracle.rates()))


def percent(share: Estimate) -> str:
    return "{:.0f}% ({:.0f} to {:.0f})".format(*share)


def entropies(trial: Trial) -> Iterator[str]:
    """Equation 15 where the noise is cancelled, and where the talker is."""
    experiment, scene = trial.experiment, trial.scene
    (system,) = experiment.trained_systems
    model = SubbandModel.load(Store(experiment).model_step(system).path / EXPORTED)
    assert model.priors is not None
    analysis, talker = experiment.extractor(system.frontend).config, scene.mixing_matrix[:, 0]
    energies = [np.stack([analysis.band_powers(x) for x in own]) for own in trial.audio.values()]
    for name, w in {"noise": scene.cancelling_vector(), "talker": talker[::-1] * [1, -1]}.items():
        logs = (floored_log(np.abs(np.tensordot(w, own, 1), dtype=np.float32)) for own in energies)
        classes = np.vstack([model(own) for own in logs])
        silence = np.exp(classes[:, model.priors.argmax()]).mean()
        equal = unmixing.mean_entropy(unmixing.with_equal_priors(classes, model.priors))
        yield (
            f"{name} cancelled: P(silence) {silence:.2f}, H {unmixing.mean_entropy(classes):.2f}, "
            f"H with equal priors {equal:.2f}"
        )


def word_errors(trial: Trial) -> Iterator[str]:
    (baseline,), vectors = trial.received("one-mic"), trial.received("oracle-wer")
    oracle = chosen_by(vectors, vectors)

    def line(name: str, errors: Errors) -> str:
        share = share_of_gain(errors, baseline, oracle)
        return f"{name}: WER {errors.wer:.1f}, {percent(share)} of oracle-wer's gain"

    yield line("one microphone", baseline)
    yield line("oracle-wer", oracle)
    elsewhere = replace(trial, seed=trial.seed + 1).received("oracle-wer")
    yield line("its vectors chosen in other segments of the noise", chosen_by(elsewhere, vectors))
    yield line("oracle-geometry", trial.received("oracle-geometry")[0])
    for name, options in VARIANTS.items():
        yield line(name, trial.unmixed(options))


def published_shares(experiment: Experiment) -> Iterator[str]:
    results = gather_results([experiment])
    noisy = tuple(condition.name for condition in results.conditions[1:])
    for title, names in {"diffuse 0 dB": ("*none_diffuse_0dB",), "all noisy": noisy}.items():
        found = {
            system.frontend: errors
            for system in results.systems
            if (errors := results.select(Selector(frontend=(system.frontend,), condition=names)))
        }
        for name in ("paper_subband-ica", "equal-priors", "subband-ica"):
            for oracle in ("oracle-wer", "oracle-geometry"):
                share = share_of_gain(found[name], found["one-mic"], found[oracle])
                yield f"test, {title}: {name} has {percent(share)} of {oracle}'s gain"


@click.command()
@click.argument("exp_dir", type=FOLDER)
@click.argument("noise_dir", type=FOLDER)
def causes(exp_dir: Path, noise_dir: Path) -> None:
    """Print each variant's WER and its share of the oracle's gain, with a 95% interval."""
    experiment = stored_config.read(exp_dir / "equidistant", "cpu")
    assert experiment.config.array
    scene = replace(experiment.config.array.scene, diffuse_snr=0, span=(0, 0.5))
    trial = Trial(experiment, scene, noise_dir)
    with single_threaded():
        for lines in (entropies(trial), word_errors(trial), published_shares(experiment)):
            for line in lines:
                click.echo(line)


if __name__ == "__main__":
    run(causes)
