"""Find what keeps Stouten et al.'s printed method from helping, by changing what it is told.

    ./run.sh libri_aurora --paper stouten
    .venv/bin/python tools/stouten_causes.py exp/libri_aurora download/everyday-noise

The development speakers are mixed with the first halves of the noises, at 5 to 15 dB. The
recognisers are the run's own, trained on clean speech.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import click
import numpy as np
from lhotse import CutSet

from frontbench.backends.systems import System
from frontbench.cli.common import FOLDER, run
from frontbench.engine.jobs import single_threaded
from frontbench.experiment import stored_config
from frontbench.experiment.transcribing import find_system
from frontbench.features.extraction import Source, session_over
from frontbench.noise import load_noise, mix
from frontbench.scoring.errors import Errors, compare
from frontends.extractor import Frontend

NOISES = ("highway", "crowd", "restaurant", "street", "airport", "train")
RATE, HOP = 16000, 160
#: The paper takes its noise from this many frames at each end.
EDGE = 30


@dataclass(frozen=True)
class Utterance:
    """``padded`` has :data:`EDGE` frames of noise alone before and after the speech."""

    key: str
    noise: str
    padded: np.ndarray

    def audio(self, margin: int) -> np.ndarray:
        """With ``margin`` of those frames at each end."""
        cut = (EDGE - margin) * HOP
        return self.padded[cut : len(self.padded) - cut]


def mixtures(cuts: CutSet, noise_dir: Path) -> list[Utterance]:
    noises = [load_noise(noise_dir, name, RATE, (0, 0.5)) for name in NOISES]
    found = []
    for index, cut in enumerate(cuts):
        noise = noises[index % len(noises)]
        mixture = mix(np.pad(cut.load_audio()[0], EDGE * HOP), noise, (5, 15), key=cut.id)
        found.append(Utterance(cut.id, noise.name, mixture.samples))
    return found


def in_one_session(
    extractor: Frontend, heard: Sequence[Utterance], margin: int = 0
) -> dict[str, np.ndarray]:
    sources = [Source(own.key, own.key, partial(own.audio, margin)) for own in heard]
    extract = session_over(extractor, sources, RATE)
    found = {own.key: extract(own.audio(margin), RATE) for own in heard}
    return {key: frames[margin : len(frames) - margin] for key, frames in found.items()}


def in_sessions_by_noise(
    extractor: Frontend, heard: Sequence[Utterance], margin: int = 0
) -> dict[str, np.ndarray]:
    found: dict[str, np.ndarray] = {}
    for name in NOISES:
        found |= in_one_session(extractor, [own for own in heard if own.noise == name], margin)
    return found


@click.command()
@click.argument("exp_dir", type=FOLDER)
@click.argument("noise_dir", type=FOLDER)
def causes(exp_dir: Path, noise_dir: Path) -> None:
    """Print each variant's WER, and the 95% interval of its change over the utterances."""
    experiment = stored_config.read(exp_dir / "stouten", "cpu")
    plain = find_system(experiment, "mida/gmm")
    printed = find_system(experiment, "paper_conv-mbfe/gmm")
    mbfe = experiment.extractor(printed.frontend)
    assert isinstance(mbfe, Frontend)
    quietest = type(mbfe)(replace(mbfe.config, noise_estimator="quietest"))
    heard = mixtures(CutSet.from_file(exp_dir / "data" / "cuts_dev.jsonl.gz"), noise_dir)
    said = experiment.transcripts("dev")
    variants = {
        "as printed": partial(in_one_session, mbfe),
        "a session for each noise": partial(in_sessions_by_noise, mbfe),
        "that, with noise alone at both ends": partial(in_sessions_by_noise, mbfe, margin=EDGE),
        "that session, and the quietest frames": partial(in_sessions_by_noise, quietest),
    }

    def scored(system: System, features: dict[str, np.ndarray]) -> Errors:
        words = experiment.backend(system).transcribe(system, features, {})
        return Errors.count([said[own.key] for own in heard], [words[own.key] for own in heard])

    with single_threaded():
        extract = plain.frontend.extractor.extract
        baseline = scored(plain, {own.key: extract(own.audio(0), RATE) for own in heard})
        click.echo(f"no enhancement: {baseline.kaldi_line()}")
        for name, features_of in variants.items():
            errors = scored(printed, features_of(heard))
            change = compare(errors, baseline)
            click.echo(f"{name}: {errors.kaldi_line()} ({change.low:+.1f} to {change.high:+.1f})")


if __name__ == "__main__":
    run(causes)
