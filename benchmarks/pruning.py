"""From a synthetic trigram a third larger than WSJ0's 5,000-word model to a graph ready to search.

./run.sh libri_aurora --stop-stage 3
.venv/bin/python benchmarks/pruning.py exp/libri_aurora exp/pruning
"""

import sys
from pathlib import Path

# This file's folder must not hide the package `frontends`.
sys.path[0] = str(Path(__file__).parents[1])

from collections.abc import Iterator
from functools import partial

import click
import numpy as np

from benchmarks.scale import measured
from frontbench.backends.hybrid.search.decoder import GRAPH, load_decoder
from frontbench.backends.hybrid.search.decoder import WORDS as SYMBOLS
from frontbench.backends.hybrid.search.graph import decoding_graph
from frontbench.backends.hybrid.search.kaldi_search import SearchConfig
from frontbench.backends.hybrid.store import Store
from frontbench.cli.common import FOLDER, run
from frontbench.data.language.lexicon import UNKNOWN, Lexicon
from frontbench.data.language.ngrams import witten_bell
from frontbench.data.language.pruning import pruned
from frontbench.data.language.words import read_language_model
from frontbench.engine.seeding import stream
from frontbench.experiment.config import ExperimentConfig
from frontbench.experiment.layout import Experiment

WORDS, SENTENCES, LENGTH = 5000, 225_000, 20
#: As in local/aurora4.py.
THRESHOLD, MAX_NGRAMS = 1e-7, 2_000_000


def sentences(vocabulary: list[str], rng: np.random.Generator) -> Iterator[list[str]]:
    """By Zipf's law: half the time over all words, and else over the last word's own ranking."""
    zipf = 1 / np.arange(1, WORDS + 1)
    indices = rng.choice(WORDS, size=(SENTENCES, LENGTH), p=zipf / zipf.sum())
    shifts = rng.integers(WORDS, size=WORDS)
    for place in range(1, LENGTH):
        own = (indices[:, place] + shifts[indices[:, place - 1]]) % WORDS
        indices[:, place] = np.where(rng.random(SENTENCES) < 0.5, own, indices[:, place])
    return ([vocabulary[index] for index in row] for row in indices)


def write_model(lexicon: Lexicon, folder: Path) -> None:
    rng = stream(0, "pruning")
    vocabulary = rng.choice(
        [word for word in lexicon.entries if word != UNKNOWN], WORDS, replace=False
    ).tolist()
    model = witten_bell(sentences(vocabulary, rng), vocabulary, order=3)
    click.echo(f"n-grams of each order: {[len(order) for order in model.ngrams]}")
    model.write(folder / "whole.arpa")


def prune_model(folder: Path) -> None:
    model = pruned(read_language_model(folder / "whole.arpa"), THRESHOLD, MAX_NGRAMS)
    click.echo(f"n-grams left: {[len(order) for order in model.ngrams]}")
    model.restricted_to(model.vocabulary).write(folder / "pruned.arpa")


def write_graph(store: Store, folder: Path) -> None:
    graph = decoding_graph(store.lexicon(), folder / "pruned.arpa", store.tree())
    click.echo(f"HCLG has {graph.num_states} states")
    graph.write(str(folder / GRAPH))
    (folder / SYMBOLS).touch()


@click.command()
@click.argument("exp_dir", type=FOLDER)
@click.argument("folder", type=FOLDER)
def main(exp_dir: Path, folder: Path) -> None:
    """Work in FOLDER, with the lexicon and the tree of the libri_aurora run in EXP_DIR."""
    folder.mkdir(parents=True, exist_ok=True)
    store = Store(Experiment(exp_dir, ExperimentConfig()))
    measured("estimating", partial(write_model, store.lexicon(), folder))
    measured("reading, pruning and writing", partial(prune_model, folder))
    measured("building the graph", partial(write_graph, store, folder))
    measured("loading it", partial(load_decoder, folder, SearchConfig(decoder="lattice"), "cpu"))


if __name__ == "__main__":
    run(main)
