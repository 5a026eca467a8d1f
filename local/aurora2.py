"""The clean parts of Aurora-2 (ELRA AURORA/CD0002): connected digits at 8 kHz.

A file's name is its transcript: MZZ_4O7ZA.08 says "four oh seven zero". Training is train/clean,
less one speaker in twenty, who are the dev set. The test set is testa/clean1 to clean4.
"""

import re
from functools import partial
from pathlib import Path

import click

from frontbase.errors import InputError
from frontbench.cli.common import FOLDER, jobs_option, run
from frontbench.data import corpus
from frontbench.data.language.arpa import LanguageModel
from frontbench.data.language.number_words import DIGITS_AND_OH, number_lexicon
from frontbench.data.preparers.converting import AudioStore
from frontbench.io import audio
from frontbench.io.fingerprint import stamp_files

RATE = 8000
WORDS = dict(zip("z123456789o", DIGITS_AND_OH, strict=True))
#: Each part's folders, and its size by the literature.
PARTS = {"train": ("train/clean", 8440), "test": ("testa/clean[1-4]", 4004)}


def find_part(paths: list[Path], pattern: str) -> dict[str, Path]:
    """Files by id, which ends in the folder's name, since the folders repeat file names."""
    files = {}
    for path in paths:
        if re.fullmatch(pattern, "/".join(path.absolute().parts[-3:-1]).lower()):
            if not re.fullmatch(r"[a-z]+_[1-9zo]+[ab]", path.stem.lower()):
                raise InputError(f"{path}: is not named like MZZ_4O7ZA.08. Remove or rename it.")
            files[f"{path.stem}-{path.parent.name}".lower()] = path
    return files


def utterances(
    store: AudioStore, part: str, files: dict[str, Path], nj: int
) -> list[corpus.Utterance]:
    found = []
    for key, recording in store.recordings(part, files, RATE, nj).items():
        speaker, digits, _ = re.split("[_-]", key)
        found.append(corpus.Utterance(recording, speaker, [WORDS[digit] for digit in digits[:-1]]))
    return found


def write_aurora2(parts: dict[str, dict[str, Path]], nj: int, home: Path, folder: Path) -> None:
    store = AudioStore(home, folder, RATE)
    train, test = (utterances(store, part, files, nj) for part, files in parts.items())
    speakers = {utterance.speaker for utterance in train}
    held_out = corpus.hold_out(speakers, max(1, len(speakers) // 20))
    splits = {
        "train": [u for u in train if u.speaker not in held_out],
        "dev": [u for u in train if u.speaker in held_out],
        "test": test,
    }
    loop = LanguageModel.uniform(DIGITS_AND_OH)
    corpus.write_corpus(folder, splits, number_lexicon(DIGITS_AND_OH), {"lm": loop})


@click.command()
@click.argument("corpus_dir", type=FOLDER)
@click.argument("exp_dir", type=FOLDER)
@jobs_option
def main(corpus_dir: Path, exp_dir: Path, nj: int) -> None:
    """Write manifests, lexicon and a digit loop to EXP_DIR/data."""
    paths, parts = audio.find_files(corpus_dir, (".08", ".wav")), {}
    for part, (pattern, size) in PARTS.items():
        parts[part] = find_part(paths, pattern)
        if not parts[part]:
            raise InputError(
                f"{corpus_dir}: no {pattern} folder with .08 files is there. Check --corpus-dir."
            )
        corpus.check_count(f"{corpus_dir}: {pattern}", len(parts[part]), size, is_partial=True)
    sources = {part: stamp_files(files.values()) for part, files in parts.items()}
    home = corpus.corpus_step(exp_dir).path
    corpus.prepare_corpus(exp_dir, sources, partial(write_aurora2, parts, nj, home))


if __name__ == "__main__":
    run(main)
