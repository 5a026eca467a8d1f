"""Aurora-4 (ELRA AURORA/CD0004) at 16 kHz, with transcripts and language models from WSJ0.

The corpus's lists are followed, so its folders may have any names. Its audio is headerless, and
is converted to WAV.
"""

import logging
from collections.abc import Collection
from functools import cache, partial
from pathlib import Path

import click
import wsj

from frontbase.errors import InputError, some
from frontbase.textfile import numbered_lines, read_text
from frontbench.cli.common import FOLDER, jobs_option, partial_option, run
from frontbench.data import corpus
from frontbench.data.language.arpa import LanguageModel
from frontbench.data.language.pruning import pruned
from frontbench.data.language.words import CMUDICT, read_lexicon
from frontbench.data.preparers.converting import AudioStore
from frontbench.io.fingerprint import digest, stamp_files

log = logging.getLogger("frontbench")

RATE = 16000
NOISES = ("car", "babble", "restaurant", "street", "airport", "train")
#: Sets 1 to 14, by the names that conf/aurora4.yaml gives their conditions.
TESTS = [
    "_".join(filter(None, ["test", noise and f"{noise}_5to15dB", microphone]))
    for microphone in ("", "second-mic")
    for noise in ("", *NOISES)
]
LISTS = {
    "train": "training_clean_sennh_16k.list",
    "train_multi": "training_multicondition_16k.list",
    "dev": "devtest01_0330_16k.list",
} | {name: f"test{number:02d}_0330_16k.list" for number, name in enumerate(TESTS, start=1)}
#: The multi-condition list names one utterance twice.
SIZES = dict.fromkeys(TESTS, 330) | {"train_multi": 7137}
#: As in Kaldi's recipe. The whole trigram's graph would not fit in a worker's memory.
LM_PRUNE = 1e-7
#: Building a graph takes about 3 GB a million n-grams, and a worker should need under 8 GB.
MAX_NGRAMS = 2_000_000
#: Whose table needs each language model.
PAPERS = {"bigram": "Stouten et al.'s", "trigram": "Ganapathy's"}


@cache
def children(folder: Path) -> dict[str, Path]:
    return {path.name.lower(): path for path in folder.iterdir()} if folder.is_dir() else {}


def locate(root: Path, relative: str) -> Path | None:
    """The path, whatever the letter case of its parts."""
    for part in Path(relative.replace("\\", "/").lstrip("/")).parts:
        if not (found := children(root).get(part.lower())):
            return None
        root = found
    return root


def find_root(corpus_dir: Path) -> Path:
    for root in [corpus_dir, *sorted(children(corpus_dir).values())]:
        if locate(root, "lists"):
            return root
    raise InputError(
        f"{corpus_dir}: Aurora-4's lists/ is not there. Give its folder as --corpus-dir."
    )


def read_list(root: Path, name: str) -> dict[str, Path]:
    """Audio files by utterance id. Of two files for one id, the close microphone's is kept."""
    path = locate(root, f"lists/{name}")
    if path is None:
        raise InputError(f"{root}: has no lists/{name}. Copy the 16 kHz version's lists.")
    files: dict[str, Path] = {}
    missing = []
    for number, line in numbered_lines(read_text(path)):
        if line.startswith(";"):
            continue
        entry = line.split()[0]
        # Some copies keep what starts with dev_test_clean_wv1/ below devtest_clean/.
        first, second, third, *_ = [*entry.lstrip("./").split("/")[0].split("_"), "", ""]
        file = locate(root, entry) or locate(root, f"{first}{second}_{third}/{entry}")
        if file is None:
            missing.append(f"{entry} (line {number})")
        elif file.stem.lower() not in files or file.suffix.lower() == ".wv1":
            files[file.stem.lower()] = file
    if missing or not files:
        raise InputError(
            f"{path}: no audio below {root} for {some(missing) or 'any line'}. Copy it again."
        )
    return files


def read_lists(root: Path, is_partial: bool) -> dict[str, dict[str, Path]]:
    sets = {split: read_list(root, name) for split, name in LISTS.items() if split != "dev"}
    try:
        sets["dev"] = read_list(root, LISTS["dev"])
    except InputError as error:  # It is sold separately.
        log.info("%s", error)
    for split, size in SIZES.items():
        corpus.check_count(f"{root}: {LISTS[split]}", len(sets[split]), size, is_partial)
    for split, base in {"train_multi": "train", **dict.fromkeys(TESTS, "test")}.items():
        extra, lacking = (
            sets[split].keys() - sets[base].keys(),
            sets[base].keys() - sets[split].keys(),
        )
        if odd := sorted(extra | lacking if base == "test" else extra):
            raise InputError(
                f"{root}: {LISTS[split]} and {LISTS[base]} differ in {some(odd)}, but must hold "
                "the same utterances. Copy the lists again."
            )
    return sets


def pruned_trigram(whole: LanguageModel, threshold: float | None, folder: Path) -> LanguageModel:
    """At the user's threshold, or else at the usual one and further if the graph needs it."""
    model = pruned(whole, LM_PRUNE, MAX_NGRAMS) if threshold is None else pruned(whole, threshold)
    if model.size < whole.size:
        corpus.add_note(
            folder, f"WSJ0's trigram is pruned from {whole.size:,} to {model.size:,} n-grams."
        )
    return model


def note_missing_models(found: Collection[str], folder: Path) -> None:
    for name in sorted(PAPERS.keys() - found):
        note = (
            f"This copy of WSJ0 has no {wsj.MODELS[name]}.z, the {name}, so {PAPERS[name]} table "
            "is skipped."
        )
        log.warning("%s", note)
        corpus.add_note(folder, note)


@click.command()
@click.argument("corpus_dir", type=FOLDER)
@click.argument("wsj0_dir", type=FOLDER)
@click.argument("exp_dir", type=FOLDER)
@click.option("--lexicon", default=CMUDICT, show_default=True, help="Or a file.")
@click.option(
    "--lm-prune",
    type=click.FloatRange(0, 1),
    help=f"The trigram's pruning threshold; 0 keeps it whole.  [default: {LM_PRUNE:g}]",
)
@click.option("--needs", type=click.Choice(list(PAPERS)), multiple=True, help="Stop without it.")
@partial_option
@jobs_option
def main(
    corpus_dir: Path,
    wsj0_dir: Path,
    exp_dir: Path,
    lexicon: str,
    lm_prune: float | None,
    needs: tuple[str, ...],
    is_partial: bool,
    nj: int,
) -> None:
    """Write manifests, lexicon and language models to EXP_DIR/data."""
    sets = read_lists(find_root(corpus_dir), is_partial)
    models = wsj.language_model_files(wsj0_dir, needs)
    words = wsj.transcripts(wsj0_dir, {key for files in sets.values() for key in files})
    dictionary = read_lexicon(lexicon)

    def write(home: Path, folder: Path) -> None:
        language_models = wsj.language_models(models)
        note_missing_models(models, folder)
        if trigram := language_models.get("trigram"):
            language_models["trigram"] = pruned_trigram(trigram, lm_prune, folder)
        store = AudioStore(home, folder, RATE)
        splits = {
            split: [
                corpus.Utterance(recording, key[:3], words[key])
                for key, recording in store.recordings(split, files, RATE, nj).items()
            ]
            for split, files in sets.items()
        }
        if "dev" not in splits:
            vocabulary = next(iter(language_models.values())).vocabulary
            splits["train"], splits["dev"] = wsj.held_out(splits["train"], vocabulary)
            kept = {utterance.speaker for utterance in splits["train"]}
            splits["train_multi"] = [u for u in splits["train_multi"] if u.speaker in kept]
        wsj.write_corpus(folder, splits, dictionary, language_models)

    stamp = stamp_files(
        [*models.values(), *(file for own in sets.values() for file in own.values())]
    )
    sources = {"files": stamp, "text": digest([words, dictionary.entries])}
    if lm_prune is not None:  # Without the option, a folder that has the whole trigram stays valid.
        sources["prune"] = str(lm_prune)
    corpus.prepare_corpus(exp_dir, sources, partial(write, corpus.corpus_step(exp_dir).path))


if __name__ == "__main__":
    run(main)
