"""MC-WSJ-AV's headset recordings for testing, with WSJ0 and WSJCAM0 for training.

The paths and transcripts expected are those of the REVERB challenge's packaging of MC-WSJ-AV.
Whether LDC2014S03 has the same tree is not known, so files are recognised by name alone.
"""

import logging
import re
from collections.abc import Collection, Iterable
from functools import partial
from pathlib import Path

import click
import wsj

from frontbase.errors import InputError, some
from frontbase.textfile import numbered_lines, read_text
from frontbench.cli.common import FOLDER, jobs_option, partial_option, run
from frontbench.data import corpus
from frontbench.data.language.words import CMUDICT, read_lexicon
from frontbench.data.preparers.converting import AudioStore
from frontbench.io import audio, folders
from frontbench.io.fingerprint import digest, stamp_files

log = logging.getLogger("frontbench")

RATE = 16000
#: Faubel et al. test on "speakers 16-25", which is read as the numbers in the file names.
TEST_RECORDINGS, TEST_SIZE, WSJCAM0_SIZE = range(16, 26), 352, 7861
_NAME = re.compile(r"ami_wsj(\d+)-.*_(t\d+c\w{4})(_ch\d)?")
_LABEL = re.compile(r'.*\.(lab|rec)"?|"\*/.*')
_KEY = re.compile(r"t\d+c\w{4}(?=\**(\.\w+)?\"?$)")


def below(path: Path, root: Path) -> list[str]:
    return [part.lower() for part in path.relative_to(root).parts]


def headset_files(root: Path) -> tuple[dict[str, Path], dict[str, Path]]:
    """Stationary speakers' 5k sentences by id: the test speakers', and everyone else's."""
    test: dict[str, Path] = {}
    others: dict[str, Path] = {}
    for path in folders.preferred(audio.find_files(root, (".wav", ".flac", ".sph"))):
        parts, match = below(path, root), _NAME.fullmatch(path.stem.lower())
        is_other_task = {"adap", "20k"} & {*parts} or any(
            p.startswith(("mov", "olap", "overlap")) for p in parts
        )
        if match and "headset" in "/".join(parts) and not is_other_task:
            (test if int(match[1]) in TEST_RECORDINGS else others).setdefault(match[2], path)
    if not test:
        raise InputError(
            f"{root}: no headset recording such as AMI_WSJ17-Headset1_T7c0201.wav is there. Give "
            "the folder that holds both MC_WSJ_AV_Dev and MC_WSJ_AV_Eval as --corpus-dir."
        )
    return test, others


def labelled_lines(path: Path) -> dict[str, list[str]]:
    """The lines under each label of an HTK master label file."""
    found: dict[str, list[str]] = {}
    lines: list[str] | None = None
    for number, line in numbered_lines(read_text(path)):
        if _LABEL.fullmatch(line.lower()):
            lines = found[line.lower()] = []
        elif line == "." or line.startswith("#!"):
            lines = None
        elif lines is None:
            log.warning("%s:%d: %r is under no label, and is not used", path, number, line)
        else:
            lines.append(line)
    return found


def mended_words(lines: Iterable[str], vocabulary: Collection[str]) -> list[str]:
    """Without stray quotes, and with any final dot that was lost."""
    words: list[str] = []
    for word in wsj.normalize(" ".join(lines).replace("`", "'")):
        forms = [word, word.strip("\"'"), word.strip("\"'") + "."]
        if len(word) == 1 and words and re.fullmatch(r"[A-Z]\.", words[-1]):
            forms.reverse()  # The last letter of U. S. A.
        words.append(next((form for form in forms if form in vocabulary), word.strip('"')))
    return words


def read_mlf(files: Iterable[Path], vocabulary: Collection[str]) -> dict[str, list[str]]:
    """The words of the read sentences, by id. Those for adaptation have other ids."""
    return {
        key[0]: mended_words(lines, vocabulary)
        for path in files
        for label, lines in labelled_lines(path).items()
        if (key := _KEY.search(label))
    }


def training_files(root: Path, part: str, option: str) -> dict[str, Path]:
    """The close microphone's files below every folder called ``part``; a WAV copy comes first."""
    paths = folders.preferred(audio.find_files(root, (".wv1", ".wav", ".sph", ".flac")))
    files = {path.stem.lower(): path for path in paths if part in below(path, root)}
    if not files:
        raise InputError(f"{root}: has no {part} folder with .wv1 files. Check {option}.")
    return files


@click.command()
@click.argument("corpus_dir", type=FOLDER)
@click.argument("wsj0_dir", type=FOLDER)
@click.argument("wsjcam0_dir", type=FOLDER)
@click.argument("exp_dir", type=FOLDER)
@click.option("--lexicon", default=CMUDICT, show_default=True, help="Or a file, such as BEEP.")
@partial_option
@jobs_option
def main(
    corpus_dir: Path,
    wsj0_dir: Path,
    wsjcam0_dir: Path,
    exp_dir: Path,
    lexicon: str,
    is_partial: bool,
    nj: int,
) -> None:
    """Write manifests, lexicon and language models to EXP_DIR/data."""
    test, dev = headset_files(corpus_dir)
    corpus.check_count(f"{corpus_dir}: speakers 16 to 25", len(test), TEST_SIZE, is_partial=True)
    models, dictionary = wsj.language_model_files(wsj0_dir), read_lexicon(lexicon)
    language_models = wsj.language_models(models)
    vocabulary = language_models["bigram"].vocabulary

    words = read_mlf(audio.find_files(corpus_dir, (".mlf",)), vocabulary)
    if missing := sorted(test.keys() - words.keys()):
        raise InputError(
            f"{corpus_dir}: no mlf/WSJ.mlf holds the words of {some(missing)}. Copy it again."
        )
    train = training_files(wsj0_dir, "si_tr_s", "--wsj0-dir")
    # The fourth character is "a" for the sentences that all speakers read for adaptation.
    train = {key: path for key, path in train.items() if key[3:4] != "a"}
    words |= wsj.transcripts(wsj0_dir, train)
    british = training_files(wsjcam0_dir, "si_tr", "--wsjcam0-dir")
    listed = [p for p in audio.find_files(wsjcam0_dir, (".dot",)) if p.name.lower() == "si_tr.dot"]
    if not listed:
        raise InputError(f"{wsjcam0_dir}: has no etc/si_tr.dot. Copy the corpus again.")
    spoken = wsj.read_dots(listed, british)
    corpus.check_count(f"{listed[0]}, with audio,", len(spoken), WSJCAM0_SIZE, is_partial)
    words |= spoken
    train |= {key: british[key] for key in spoken}
    sets = {"train": train, "dev": {key: dev[key] for key in dev if key in words}, "test": test}

    def write(home: Path, folder: Path) -> None:
        store = AudioStore(home, folder, RATE)
        splits = {
            split: [
                corpus.Utterance(recording, key[:-5], words[key])
                for key, recording in store.recordings(split, files, nj=nj).items()
            ]
            for split, files in sets.items()
        }
        if not splits["dev"]:
            splits["train"], splits["dev"] = wsj.held_out(splits["train"], vocabulary)
        wsj.write_corpus(folder, splits, dictionary, language_models)

    stamp = stamp_files(
        [*models.values(), *(file for own in sets.values() for file in own.values())]
    )
    sources = {"files": stamp, "text": digest([words, dictionary.entries])}
    corpus.prepare_corpus(exp_dir, sources, partial(write, corpus.corpus_step(exp_dir).path))


if __name__ == "__main__":
    run(main)
