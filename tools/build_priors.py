"""Rebuild the priors that the package ships, from the training speakers of a prepared corpus.

./run.sh an4 --stop-stage 1
.venv/bin/python tools/build_priors.py an4 exp/an4
./run.sh libri_aurora --stop-stage 1
.venv/bin/python tools/build_priors.py librispeech exp/libri_aurora
"""

import tempfile
from itertools import product
from pathlib import Path

import click

import frontends
from frontbench.cli.common import FOLDER, run
from frontbench.data import corpus
from frontbench.data.problems import Problems
from frontbench.data.readers.cuts import read_cuts
from frontbench.engine.jobs import single_threaded
from frontbench.engine.steps import require
from frontbench.io import audio
from frontends.cuts import load_samples
from frontends.dsp.resampling import resample
from frontends.prior.config import SUPPLIED

FRAME_LENGTHS = {"an4": (0.025, 0.032), "librispeech": (0.025,)}


@click.command()
@click.argument("name", type=click.Choice(SUPPLIED))
@click.argument("exp_dir", type=FOLDER)
def build_priors(name: str, exp_dir: Path) -> None:
    """Train the priors called NAME on the corpus that a recipe prepared in EXP_DIR."""
    step = corpus.corpus_step(exp_dir)
    require([step])
    cuts = corpus.load_cuts(step, corpus.manifest_name("train"))
    for rate in (16000, 8000):
        with tempfile.TemporaryDirectory() as scratch, single_threaded():
            for cut in cuts:
                samples = resample(load_samples(cut), cut.sampling_rate, rate)
                audio.write_audio(Path(scratch, f"{cut.id}.wav"), samples, rate)
            speech = read_cuts(Path(scratch), Problems())
            for length, is_normalized in product(FRAME_LENGTHS[name], (True, False)):
                options = {"frame_length": length, "normalize_level": is_normalized}
                extractor = frontends.create("mbfe", prior=name, sampling_rate=rate, **options)
                extractor.fit(speech, extractor.config.for_prior().prior)


if __name__ == "__main__":
    run(build_priors)
