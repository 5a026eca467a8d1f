"""OGI/CSLU Numbers (LDC2009S01, or release 1.0): telephone speech at 8 kHz.

Only utterances made wholly of the usual 30 words, with none cut off, are used. The lists of the
3233 and 1206 utterances that papers use are not public. Without them the split is by call number
modulo 5 (0 to 2 train, 3 dev, 4 test), which is not the papers' split.
"""

import logging
import re
from functools import partial
from pathlib import Path

import click

from frontbase.errors import InputError, some
from frontbase.textfile import numbered_lines, read_text
from frontbench.cli.common import FOLDER, PATH, jobs_option, run
from frontbench.data import corpus
from frontbench.data.language.ngrams import witten_bell
from frontbench.data.language.number_words import NUMBERS, number_lexicon
from frontbench.data.preparers.converting import AudioStore
from frontbench.io import audio
from frontbench.io.fingerprint import digest, stamp_files

log = logging.getLogger("frontbench")

RATE, RELEASE_SIZE = 8000, 23902
_NAME = re.compile(r"nu-0*(\d+)\.([a-z]+\d*)")


def by_name(root: Path, suffixes: tuple[str, ...]) -> dict[str, Path]:
    """Files such as ``NU-4321.zipcode.wav``, by ids such as ``04321-zipcode``."""
    matches = ((_NAME.match(path.name.lower()), path) for path in audio.find_files(root, suffixes))
    return {f"{int(match[1]):05d}-{match[2]}": path for match, path in matches if match}


def read_words(path: Path) -> list[str]:
    """A ``.txt`` file, or the labels of a ``.wrd`` file, without tags such as ``<bn>``."""
    text = read_text(path).upper()
    if path.suffix.lower() == ".wrd":
        text = " ".join(re.findall(r"(?m)^\s*[\d.]+\s+[\d.]+\s+([^.#\s]\S*)", text))
    return re.sub(r"<[^>]*>", " ", text).split()


def read_list(path: Path, usable: dict[str, list[str]]) -> list[str]:
    """The ids in a file with one name or path a line."""
    keys = []
    for number, line in numbered_lines(read_text(path)):
        match = _NAME.search(line.lower())
        if not match or (key := f"{int(match[1]):05d}-{match[2]}") not in usable:
            raise InputError(
                f"{path}:{number}: {line!r} is not an utterance of the corpus, such as "
                "NU-4321.zipcode, made of the 30 words. Correct or remove the line."
            )
        keys.append(key)
    return list(dict.fromkeys(keys))


def partition(usable: dict[str, list[str]], lists: dict[str, Path | None]) -> dict[str, list[str]]:
    if not any(lists.values()):
        log.warning("splitting by call number, which does not give the papers' subsets")
        remainders = {"train": (0, 1, 2), "dev": (3,), "test": (4,)}
        return {
            name: [k for k in usable if int(k[:5]) % 5 in own] for name, own in remainders.items()
        }
    if not (lists["train"] and lists["test"]):
        raise InputError("give both --train-list and --test-list, or neither.")
    sets = {name: read_list(path, usable) for name, path in lists.items() if path}
    if shared := sorted({*sets["train"], *sets.get("dev", ())} & {*sets["test"]}):
        raise InputError(f"{lists['test']}: another list also has {some(shared)}. Remove them.")
    if "dev" not in sets:
        calls = {key[:5] for key in sets["train"]}
        chosen = corpus.hold_out(calls, max(1, len(calls) // 10))
        sets["dev"] = [key for key in sets["train"] if key[:5] in chosen]
        sets["train"] = [key for key in sets["train"] if key[:5] not in chosen]
    return sets


@click.command()
@click.argument("corpus_dir", type=FOLDER)
@click.argument("exp_dir", type=FOLDER)
@click.option("--train-list", type=PATH)
@click.option("--dev-list", type=PATH)
@click.option("--test-list", type=PATH)
@jobs_option
def main(corpus_dir: Path, exp_dir: Path, nj: int, **lists: Path | None) -> None:
    """Write manifests, lexicon and a bigram model to EXP_DIR/data."""
    files = by_name(corpus_dir, (".wav", ".sph"))
    texts = by_name(corpus_dir, (".wrd",)) | by_name(corpus_dir, (".txt",))
    if not files:
        raise InputError(
            f"{corpus_dir}: no file such as NU-4321.zipcode.wav is there. Check --corpus-dir."
        )
    if missing := sorted(files.keys() - texts.keys()):
        names = some([files[key].name for key in missing])
        raise InputError(f"{corpus_dir}: no transcript for {names}. Copy trans/ too.")
    corpus.check_count(
        f"{corpus_dir}, if it is release 1.3,", len(files), RELEASE_SIZE, is_partial=True
    )
    words = {key: read_words(texts[key]) for key in files}
    usable = {key: said for key, said in words.items() if said and {*said} <= {*NUMBERS}}
    sets = partition(usable, {name.removesuffix("_list"): path for name, path in lists.items()})

    def write(home: Path, folder: Path) -> None:
        others = "".join(f"{key} {' '.join(words[key])}\n" for key in words if key not in usable)
        (folder / "other_words.txt").write_text(others, encoding="utf-8")
        log.info("%d utterances have other words; other_words.txt lists them", others.count("\n"))
        store = AudioStore(home, folder, RATE)
        splits = {
            split: [
                corpus.Utterance(recording, key[:5], usable[key])
                for key, recording in store.recordings(
                    split, {k: files[k] for k in keys}, nj=nj
                ).items()
            ]
            for split, keys in sets.items()
        }
        model = witten_bell((usable[key] for key in sets["train"]), NUMBERS, order=2)
        corpus.write_corpus(folder, splits, number_lexicon(NUMBERS), {"lm": model})

    sources = {"audio": stamp_files(files.values()), "text": digest([words, sets])}
    corpus.prepare_corpus(exp_dir, sources, partial(write, corpus.corpus_step(exp_dir).path))


if __name__ == "__main__":
    run(main)
