"""Find why ``pa-pf`` costs clean speech, by changing the frames that it takes for noise.

    ./run.sh libri_aurora --paper faubel --stop-stage 3
    .venv/bin/python tools/faubel_clean_speech.py exp/libri_aurora download/mixed-noise

Each variant trains a small GMM/HMM on a third of the training set, and decodes the development
speakers, clean and in the everyday noises at 15 dB. The clean test set, where the loss was seen,
confirms the choice made on those. All variants share the LDA of unenhanced speech.
"""

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import NamedTuple

import click
import numpy as np
import scipy
from faubel_causes import CONFIG, noisy_copies

import frontends
from frontbench.backends.hybrid.frames import FrameLabels
from frontbench.backends.hybrid.gmm import training
from frontbench.backends.hybrid.gmm.model import GmmModel
from frontbench.backends.hybrid.inputs import InputConfig, Inputs
from frontbench.backends.hybrid.search.decoder import load_decoder
from frontbench.backends.hybrid.store import LABELS, MODEL, Store
from frontbench.cli.common import FOLDER, run
from frontbench.data.language.lexicon import NUM_STATES
from frontbench.engine.jobs import single_threaded
from frontbench.experiment.config import ExperimentConfig
from frontbench.experiment.layout import Experiment
from frontbench.io.configfile import read_config
from frontbench.noise.conditions import Condition
from frontbench.noise.sets import DEV, TRAIN, DataSet
from frontbench.scoring import bootstrap
from frontbench.scoring.errors import Errors, compare
from frontends.dsp.background import quietest_frames
from frontends.faubel.extractors import ParticleFilter
from frontends.prior.observation import Observation
from frontends.projection import Projection

EVERYDAY = ("highway", "crowd", "restaurant", "street", "airport", "train")
SCHEDULE = training.GmmSchedule(gaussians=3000, iterations=6, realign=())
WEIGHT_AND_PENALTY = (13, 0)
#: Overlapping, spliced frames make a GMM's posteriors too sharp.
ACOUSTIC_SCALE = 0.5


class Utterance(NamedTuple):
    """What the filter observes, and each frame's tied state in the clean speech's alignment."""

    seen: Observation
    pdfs: np.ndarray

    @property
    def is_speech(self) -> np.ndarray:
        return self.pdfs >= NUM_STATES


def variants(pf: ParticleFilter) -> dict[str, Callable[[Utterance], np.ndarray]]:
    """Each gives an estimate of the clean log-mel spectrum."""

    def from_frames(own: Utterance, frames: np.ndarray) -> np.ndarray:
        return pf._denoise(own.seen._replace(noise_frames=frames))

    def without_speech(own: Utterance) -> np.ndarray:
        frames = own.seen.noise_frames
        pauses = frames[~own.is_speech[frames]]
        return from_frames(own, pauses if len(pauses) else frames)

    return {
        "no enhancement": lambda own: own.seen.log_mel,
        "noise from the quietest 25%": lambda own: pf._denoise(own.seen),
        "from those of them that are pauses": without_speech,
        "from the quietest 8%": lambda own: from_frames(
            own, quietest_frames(own.seen.log_mel, 0.08)
        ),
    }


def aligned(store: Store, split: str, audio: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
    """Each frame's tied state, by stage 3's model."""
    extractor, tree = store.aligner.extractor, store.tree()
    cepstra = {key: extractor.extract(x, store.config.sampling_rate) for key, x in audio.items()}
    data = training.TrainingSet(
        Inputs(cepstra, InputConfig(), {}), store.bench.transcripts(split), store.lexicon()
    )
    model = GmmModel.load(store.alignment_step().path / MODEL)
    return training.frame_pdfs(data.align(model, tree), tree)


def data_sets(store: Store, noise_dir: Path, pf: ParticleFilter) -> dict[str, dict[str, Utterance]]:
    pdfs = FrameLabels.load(store.alignment_step().path / LABELS).pdfs
    train = [cut for cut in store.bench.cuts(TRAIN) if cut.id in pdfs][::3]
    audio: dict[str, Iterable[tuple[str, np.ndarray]]] = {
        "train": ((cut.id, cut.load_audio()[0]) for cut in train)
    }
    for split in ("dev", "test"):
        cuts = store.bench.cuts(DataSet(split, Condition()))
        clean = {cut.id: cut.load_audio()[0] for cut in cuts}
        pdfs |= aligned(store, split, clean)
        audio[f"clean {split}"] = clean.items()
    noisy = noisy_copies(store.bench.cuts(DEV), noise_dir, EVERYDAY, 15)
    audio["noisy dev"] = ((key, x) for key, x, _ in noisy)
    return {
        name: {key: Utterance(pf._observe(x), pdfs[key]) for key, x in own if key in pdfs}
        for name, own in audio.items()
    }


def cross_entropy(scores: np.ndarray, own: Utterance) -> tuple[float, int]:
    """The sum of -log p(aligned state) over the frames of speech, and their number."""
    scaled = ACOUSTIC_SCALE * scores[own.is_speech]
    right = scaled[np.arange(len(scaled)), own.pdfs[own.is_speech]]
    return float((scipy.special.logsumexp(scaled, axis=1) - right).sum()), len(scaled)


class Score(NamedTuple):
    """Word errors, and each utterance's :func:`cross_entropy`, (utterances, 2)."""

    errors: Errors
    entropies: np.ndarray

    def against(self, baseline: "Score") -> str:
        change = compare(self.errors, baseline.errors)
        sums = bootstrap.resampled_sums(self.entropies - baseline.entropies * [1, 0])
        rise, low, high = bootstrap.estimate(sums[:, 0] / sums[:, 1])
        return (
            f"{self.errors.kaldi_line()} ({change.low:+.1f} to {change.high:+.1f}), "
            f"cross-entropy {rise:+.2f} ({low:+.2f} to {high:+.2f})"
        )


@click.command()
@click.argument("exp_dir", type=FOLDER)
@click.argument("noise_dir", type=FOLDER)
def clean_speech(exp_dir: Path, noise_dir: Path) -> None:
    """Print each variant's WER, with the changes from the first and their 95% intervals."""
    experiment = Experiment(exp_dir, read_config(ExperimentConfig, CONFIG))
    config, store = experiment.config, Store(experiment)
    said = experiment.transcripts("dev") | experiment.transcripts("test")
    pf = frontends.create("pa-pf", prior="librispeech")
    assert isinstance(pf, ParticleFilter)
    decoder = load_decoder(store.graph_step(False).path, config.search, "cpu")

    def cepstra(
        estimate: Callable[[Utterance], np.ndarray], utterances: Mapping[str, Utterance]
    ) -> dict[str, np.ndarray]:
        return {key: pf.config.to_output(estimate(own)) for key, own in utterances.items()}

    def scored(model: GmmModel, inputs: Inputs, utterances: Mapping[str, Utterance]) -> Score:
        words, entropies = [], []
        for key, own in utterances.items():
            scores = model.log_likelihoods(inputs[key])
            words.append(decoder([scores], [WEIGHT_AND_PENALTY])[0][0].words)
            entropies.append(cross_entropy(scores, own))
        return Score(Errors.count([said[key] for key in utterances], words), np.array(entropies))

    with single_threaded():
        sets = data_sets(store, noise_dir, pf)
        train = sets.pop("train")
        labels = {key: own.pdfs for key, own in train.items()}
        pauses = 1 - np.hstack([own.is_speech for own in train.values()]).mean()
        taken = np.hstack([own.is_speech[own.seen.noise_frames] for own in train.values()]).mean()
        click.echo(f"{pauses:.0%} of all frames are pauses; {taken:.0%} of the quietest are speech")

        plain = Inputs(cepstra(lambda own: own.seen.log_mel, train), config.input, {})
        lda = Projection.lda(((plain[k], labels[k]) for k in plain), config.input.projected_dim)
        baselines: dict[str, Score] = {}
        for name, estimate in variants(pf).items():
            features = dict(Inputs(cepstra(estimate, train), config.input, {}, lda))
            data = training.TrainingSet(features, {}, store.lexicon())
            model = training.train_gmm(name, data, labels, store.tree(), SCHEDULE, config.seed)
            for kind, own in sets.items():
                score = scored(model, Inputs(cepstra(estimate, own), config.input, {}, lda), own)
                click.echo(f"{name}, {kind}: {score.against(baselines.setdefault(kind, score))}")


if __name__ == "__main__":
    run(clean_speech)
