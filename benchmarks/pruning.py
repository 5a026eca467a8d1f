"""Reading, pruning and writing a synthetic trigram a third larger than WSJ0's 5,000-word model.

.venv/bin/python benchmarks/pruning.py exp/pruning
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
from frontbench.cli.common import FOLDER, run
from frontbench.data.language.ngrams import witten_bell
from frontbench.data.language.pruning import pruned
from frontbench.data.language.words import CMUDICT, read_language_model, read_lexicon
from frontbench.engine.seeding import stream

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


def write_model(folder: Path) -> None:
    rng = stream(0, "pruning")
    short = [word for word in read_lexicon(CMUDICT).entries if word.isalpha() and len(word) <= 8]
    vocabulary = rng.choice(short, WORDS, replace=False).tolist()
    model = witten_bell(sentences(vocabulary, rng), vocabulary, order=3)
    click.echo(f"n-grams of each order: {[len(order) for order in model.ngrams]}")
    model.write(folder / "whole.arpa")


def prune_model(folder: Path) -> None:
    model = pruned(read_language_model(folder / "whole.arpa"), THRESHOLD, MAX_NGRAMS)
    click.echo(f"n-grams left: {[len(order) for order in model.ngrams]}")
    model.restricted_to(model.vocabulary).write(folder / "pruned.arpa")


@click.command()
@click.argument("folder", type=FOLDER)
def main(folder: Path) -> None:
    """Write whole.arpa and pruned.arpa to FOLDER."""
    folder.mkdir(parents=True, exist_ok=True)
    measured("estimating", partial(write_model, folder))
    measured("reading, pruning and writing", partial(prune_model, folder))


if __name__ == "__main__":
    run(main)
