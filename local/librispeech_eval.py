"""LibriSpeech's test-clean for a pretrained recogniser: transcripts and audio, and nothing else.

The development and test speakers are those of librispeech.py. No dictionary limits the sentences.
"""

from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path

import click
from librispeech import SIZE, TEST, Reading, choose, read_part, split_speakers

from frontbench.cli.common import FOLDER, run
from frontbench.data import corpus
from frontbench.io.fingerprint import digest, stamp_files


@click.command()
@click.argument("corpus_dir", type=FOLDER)
@click.argument("exp_dir", type=FOLDER)
@click.option("--dev-words", type=SIZE, required=True, help="The size of the development set.")
@click.option("--test-words", type=SIZE, required=True, help="The size of the test set.")
@click.option("--whole", is_flag=True, help="Test on all of test-clean, and keep none for tuning.")
def main(corpus_dir: Path, exp_dir: Path, dev_words: int, test_words: int, whole: bool) -> None:
    """Write manifests to EXP_DIR/data."""
    readings = read_part(corpus_dir, TEST)
    sets = (
        {"test": readings} if whole else subsets(readings, {"dev": dev_words, "test": test_words})
    )
    sources = {
        "audio": stamp_files(r.file for r in readings),
        "text": digest({split: [r.words for r in own] for split, own in sets.items()}),
    }
    corpus.prepare_corpus(exp_dir, sources, partial(write_sets, sets))


def subsets(readings: Sequence[Reading], words: Mapping[str, int]) -> dict[str, list[Reading]]:
    return {
        split: choose([r for r in readings if r.speaker in speakers], words[split])
        for split, speakers in split_speakers({r.speaker for r in readings}).items()
    }


def write_sets(sets: Mapping[str, Sequence[Reading]], folder: Path) -> None:
    corpus.write_splits(
        folder, {split: [r.utterance() for r in own] for split, own in sets.items()}
    )
    if dev := sets.get("dev"):
        corpus.add_note(
            folder,
            f"The speech is from LibriSpeech's {TEST}. Tuning has {len(dev)} utterances "
            f"({sum(len(r.words) for r in dev):,} words) by {len({r.speaker for r in dev})} "
            "speakers who are not in the test.",
        )


if __name__ == "__main__":
    run(main)
