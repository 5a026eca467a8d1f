"""Find what limits Stouten et al.'s printed method, by changing one thing at a time.

    ./run.sh paper stouten
    .venv/bin/python tools/stouten_causes.py exp/libri_aurora download/mixed-noise

The recognisers are the run's own, trained on clean speech. The smoother needs one more.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import groupby
from pathlib import Path

import click
import numpy as np
from lhotse.cut import Cut

from frontbench.backends.hybrid.frames import FrameLabels
from frontbench.backends.hybrid.gmm.training import TrainingSet, train_gmm
from frontbench.backends.hybrid.search.decoder import load_decoder
from frontbench.backends.hybrid.store import LABELS, Store
from frontbench.backends.systems import System
from frontbench.cli.common import FOLDER, run
from frontbench.engine.jobs import single_threaded
from frontbench.engine.seeding import stream
from frontbench.experiment import stored_config
from frontbench.experiment.layout import Experiment
from frontbench.features.extraction import Source, session_over
from frontbench.noise import Noise, load_noise, mix
from frontbench.noise.margins import with_margins
from frontbench.noise.sets import DEV, TRAIN, DataSet
from frontbench.scoring.bootstrap import reduction
from frontbench.scoring.errors import Errors, compare
from frontends.dsp.postprocess import low_pass, postprocess
from frontends.projection import Projection

NOISES = ("highway", "crowd", "restaurant", "street", "airport", "train")
RATE, SNRS = 16000, (8, 18)

#: By utterance.
Arrays = Mapping[str, np.ndarray]
Words = Mapping[str, Sequence[str]]


def scored(said: Words, heard: Words) -> Errors:
    return Errors.count(list(said.values()), [heard[key] for key in said])


def smoother_alone(experiment: Experiment, plain: System, printed: System) -> Words:
    """The clean test set's words, if the baseline gets the smoother and nothing else of MBFE."""
    store, config = Store(experiment), experiment.config

    def smoothed(data: DataSet) -> Arrays:
        stored = experiment.features(plain.frontend, data)
        return {key: postprocess(low_pass(frames), "cmn", 2) for key, frames in stored.items()}

    features, said = smoothed(TRAIN), experiment.transcripts("train")
    aligned = FrameLabels.load(store.alignment_step().path / LABELS)
    lengths = {key: len(frames) for key, frames in features.items()}
    labels = aligned.retimed(lengths, aligned.frame_shift, config.training_margin).pdfs
    project = Projection.mida((features[key], pdfs) for key, pdfs in labels.items())
    data = TrainingSet({key: project(features[key]) for key in said}, said, store.lexicon())
    model = train_gmm("smoothed", data, labels, store.tree(), config.gmm, config.seed)

    decode = load_decoder(store.graph_step(is_low_rate=False).path, config.search, "cpu")
    tuned = experiment.tuned(printed)
    weights = [(tuned["lm_weight"], tuned["penalty"])]
    return {
        key: decode([model.log_likelihoods(project(frames))], weights)[0][0].words
        for key, frames in smoothed(experiment.test_sets[0]).items()
    }


def steady(noise: Noise) -> Noise:
    """With the same long-term spectrum, and random phases."""
    magnitudes = np.abs(np.fft.rfft(noise.samples))
    phases = stream(0, "steady", noise.name).uniform(0, 2 * np.pi, len(magnitudes))
    return replace(noise, samples=np.fft.irfft(magnitudes * np.exp(1j * phases)))


def mixed(cuts: Sequence[Cut], noises: Sequence[Noise], margin: float) -> list[Arrays]:
    """A set for each noise, with its share of the utterances."""

    def heard(cut: Cut, noise: Noise) -> np.ndarray:
        speech = cut.load_audio()[0]
        if margin:
            speech = with_margins(speech, RATE, margin, stream(0, "margins", cut.id))
        return mix(speech, noise, SNRS, key=cut.id).samples.astype(np.float32)

    return [
        {cut.id: heard(cut, noise) for cut in cuts[index :: len(noises)]}
        for index, noise in enumerate(noises)
    ]


def enhanced(experiment: Experiment, system: System, sets: Sequence[Arrays]) -> Arrays:
    """With a session for each set, and a channel estimate for each speaker in it."""
    extractor, speakers = experiment.extractor(system.frontend), experiment.speakers("dev")
    features: dict[str, np.ndarray] = {}
    for audio in sets:
        sources = [Source(key, key, samples.copy) for key, samples in audio.items()]
        for _, keys in groupby(audio, speakers.get):
            extract = session_over(extractor, sources, RATE)
            features |= {key: extract(audio[key], RATE) for key in keys}
    return features


def show_clean(experiment: Experiment, plain: System, printed: System) -> None:
    data = experiment.test_sets[0]
    said = experiment.transcripts(data.split)
    baseline = scored(said, experiment.hypotheses(plain, data))
    click.echo(f"Clean test speech: {baseline.wer:.1f}% WER without enhancement")
    for name, words in {
        "the smoother alone": smoother_alone(experiment, plain, printed),
        "as printed": experiment.hypotheses(printed, data),
    }.items():
        errors = scored(said, words)
        change = compare(errors, baseline)
        interval = f"{change.low:+.1f} to {change.high:+.1f}"
        click.echo(f"  {name}: {errors.wer:.1f}, {change.difference:+.1f} points ({interval})")


def show_noisy(experiment: Experiment, plain: System, printed: System, noise_dir: Path) -> None:
    cuts, margin = experiment.cuts(DEV), experiment.config.training_margin
    noises = [load_noise(noise_dir, name, RATE, (0, 0.5)) for name in NOISES]
    click.echo("Development speech in noise: WER without enhancement, and as printed")
    for name, sets in {
        "no lead-in": mixed(cuts, noises, 0),
        "with lead-in": mixed(cuts, noises, margin),
        "with lead-in, and steady noise": mixed(cuts, list(map(steady, noises)), margin),
    }.items():
        extract = plain.frontend.extractor.extract
        unprocessed = {key: extract(audio[key], RATE) for audio in sets for key in audio}
        before, after = (
            scored(experiment.transcripts("dev"), experiment.backend(s).transcribe(s, own, {}))
            for s, own in [(plain, unprocessed), (printed, enhanced(experiment, printed, sets))]
        )
        gain = reduction(after.rates(), before.rates())
        click.echo(f"  {name}: {before.wer:.1f} to {after.wer:.1f}, less by {gain} %")


@click.command()
@click.argument("exp_dir", type=FOLDER)
@click.argument("noise_dir", type=FOLDER)
def causes(exp_dir: Path, noise_dir: Path) -> None:
    """Print each variant's WER, and the 95% interval of its change over the utterances."""
    experiment = stored_config.read(exp_dir / "stouten", "cpu")
    systems = {system.name: system for system in experiment.systems}
    plain, printed = systems["mida/gmm"], systems["paper_conv-mbfe/gmm"]
    with single_threaded():
        show_clean(experiment, plain, printed)
        show_noisy(experiment, plain, printed, noise_dir)


if __name__ == "__main__":
    run(causes)
