"""Find what each part of Ganapathy's front-end is worth, by changing one at a time.

    ./run.sh paper ganapathy --stop-stage 3
    .venv/bin/python tools/ganapathy_causes.py exp/libri_aurora download/everyday-noise

Each variant gets the recipe's TDNN, trained on a quarter of its clean speech. The development
speakers are decoded clean, and three times in the first halves of the noises, at 5 to 15 dB.
"""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import click
import numpy as np

import frontends
from frontbench.backends.hybrid.frames import FrameLabels
from frontbench.backends.hybrid.nnet.tdnn_chunks import phone_labels
from frontbench.backends.hybrid.nnet.tdnn_training import train_tdnn
from frontbench.backends.hybrid.search.decoder import load_decoder
from frontbench.backends.hybrid.store import LABELS, Store
from frontbench.cli.common import FOLDER, run
from frontbench.engine.jobs import single_threaded
from frontbench.experiment.config import ExperimentConfig
from frontbench.experiment.layout import Experiment
from frontbench.io.configfile import read_config
from frontbench.noise import load_noise, mix
from frontbench.noise.sets import DEV, TRAIN
from frontbench.scoring.errors import Errors, compare
from frontends.dsp.postprocess import postprocess
from frontends.extractor import Frontend

CONFIG = Path(__file__).parents[1] / "conf/libri/ganapathy.yaml"
NOISES = ("highway", "crowd", "restaurant", "street", "airport", "train")
RATE, DRAWS = 16000, 3
#: One training utterance in this many is used, in batches of this many steps.
EVERY, BATCH_SIZE = 4, 1024
#: The language model's weight and the word penalty, for every variant.
WEIGHTS = (1.0, 1.0)

PRESET = "paper/arma-spectrogram-v2"
#: The others are compared with the first.
VARIANTS: dict[str, tuple[str, dict[str, Any]]] = {
    "the preset": (PRESET, {}),
    "the logarithm": (PRESET, {"exponent": 0}),
    "no modulation features": (PRESET, {"output": "fbank"}),
    "mel energies": ("plain-fbank", {}),
}


class Trial:
    """The audio, alignments and graph that all variants share."""

    def __init__(self, exp_dir: Path, noise_dir: Path) -> None:
        experiment = Experiment(exp_dir, read_config(ExperimentConfig, CONFIG))
        store, self.config = Store(experiment), experiment.config
        self.tree = store.tree()
        self.decoder = load_decoder(store.graph_step(True).path, self.config.search, "cpu")
        aligned = FrameLabels.load(store.alignment_step().path / LABELS).pdfs
        cuts = [cut for cut in experiment.cuts(TRAIN) if cut.id in aligned][::EVERY]
        self.training = {cut.id: cut.load_audio()[0] for cut in cuts}
        self.labels = {key: phone_labels(aligned[key]) for key in self.training}
        self.said = experiment.transcripts("dev")
        self.clean = {cut.id: cut.load_audio()[0] for cut in experiment.cuts(DEV)}
        noises = [load_noise(noise_dir, name, RATE, (0, 0.5)) for name in NOISES]
        self.noisy = [
            {
                key: mix(samples, noises[(index + draw) % len(noises)], (5, 15), key=key).samples
                for index, (key, samples) in enumerate(self.clean.items())
            }
            for draw in range(DRAWS)
        ]

    def errors(self, extractor: Frontend) -> tuple[Errors, Errors]:
        """On clean speech, and in noise."""

        def features(samples: np.ndarray) -> np.ndarray:
            return postprocess(extractor.extract(samples, RATE), "cmvn", 0)

        def scored(audio: Mapping[str, np.ndarray]) -> Errors:
            scores = [model.log_likelihoods(features(samples)) for samples in audio.values()]
            (found,) = self.decoder(scores, [WEIGHTS])
            return Errors.count([self.said[key] for key in audio], [own.words for own in found])

        dnn = replace(self.config.dnn, batch_size=BATCH_SIZE)
        if extractor.spans_context:
            dnn = replace(dnn, context=0)
        training = {key: features(samples) for key, samples in self.training.items()}
        seed = self.config.seed
        model = train_tdnn(extractor.name, training, self.labels, self.tree, dnn, seed, "cpu")
        first, *others = map(scored, self.noisy)
        return scored(self.clean), sum(others, first)


def described(errors: Errors, baseline: Errors) -> str:
    change = compare(errors, baseline)
    return f"{errors.wer:.1f} ({change.low:+.1f} to {change.high:+.1f})"


@click.command()
@click.argument("exp_dir", type=FOLDER)
@click.argument("noise_dir", type=FOLDER)
def causes(exp_dir: Path, noise_dir: Path) -> None:
    """Print each variant's WERs, and the 95% interval of its change over the utterances."""
    with single_threaded():
        trial, baseline = Trial(exp_dir, noise_dir), None
        for label, (name, options) in VARIANTS.items():
            errors = trial.errors(frontends.create(name, **options))
            baseline = baseline or errors
            clean, noisy = map(described, errors, baseline)
            click.echo(f"{label}: clean {clean}, in noise {noisy}")


if __name__ == "__main__":
    run(causes)
