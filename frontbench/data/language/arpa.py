"""ARPA n-gram language models, checked and tidied so that kaldilm can compile them."""

import gzip
import io
import math
import re
import zlib
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import ncompress

from frontbase.errors import InputError
from frontbase.textfile import MAX_BYTES, decode_text, read_bytes

START, END = "<s>", "</s>"


@dataclass(frozen=True)
class LanguageModel:
    """``ngrams[n - 1]`` maps each n-gram, its words joined by spaces, to log10 (p, back-off)."""

    ngrams: list[dict[str, tuple[float, float]]]

    @classmethod
    def uniform(cls, words: Collection[str]) -> Self:
        """Any word, or the end of the sentence, is equally likely at every point."""
        entry = (-math.log10(len(words) + 1), 0.0)
        return cls([{START: (-99.0, 0.0)} | dict.fromkeys([END, *sorted(words)], entry)])

    @classmethod
    def read(cls, path: Path) -> Self:
        """Read a plain or compressed file, skipping any preamble."""
        lines = enumerate(decode_text(_decompressed(path), path).split("\n"), start=1)
        if not any(line.strip().lower() == "\\data\\" for _, line in lines):
            raise InputError(f"{path}: no line reads \\data\\. Give a model in ARPA format.")
        model = cls(_parse(lines, path))
        if not model.ngrams or not {START, END} <= model.ngrams[0].keys():
            raise InputError(f"{path}: {START} and {END} must be among the unigrams. Add them.")
        return model

    @property
    def vocabulary(self) -> set[str]:
        return self.ngrams[0].keys() - {START, END}

    @property
    def size(self) -> int:
        """The n-grams of all orders."""
        return sum(map(len, self.ngrams))

    def log_probability(self, ngram: Sequence[str]) -> float:
        """log10 p(last word | the words before it), backing off as far as needed."""
        ngram = ngram[-len(self.ngrams) :]
        backoff = 0.0
        while (entry := self.ngrams[len(ngram) - 1].get(" ".join(ngram))) is None:
            if len(ngram) == 1:
                return -math.inf
            if history := self.ngrams[len(ngram) - 2].get(" ".join(ngram[:-1])):
                backoff += history[1]
            ngram = ngram[1:]
        return backoff + entry[0]

    def perplexity(self, sentences: Iterable[Sequence[str]]) -> float:
        """Over the words and sentence ends. As in SRILM, words that the model lacks are skipped."""
        scores = []
        for sentence in sentences:
            tokens = (START, *sentence, END)
            scores += [
                self.log_probability(tokens[: index + 1])
                for index in range(1, len(tokens))
                if tokens[index] in self.ngrams[0]
            ]
        return float(10 ** (-math.fsum(scores) / len(scores)))

    def restricted_to(self, words: Collection[str]) -> Self:
        """Without the n-grams that hold another word, or a sentence mark out of place."""
        known = self.vocabulary.intersection(words)

        def is_usable(ngram: str) -> bool:
            tokens = ngram.split(" ")
            return known.issuperset(tokens[tokens[0] == START : -1 if tokens[-1] == END else None])

        kept = [{key: v for key, v in order.items() if is_usable(key)} for order in self.ngrams]
        return type(self)([order for order in kept if order])

    def write(self, path: Path) -> None:
        with path.open("w", encoding="utf-8") as file:
            file.write("\\data\\\n")
            file.writelines(f"ngram {n}={len(g)}\n" for n, g in enumerate(self.ngrams, start=1))
            for n, order in enumerate(self.ngrams, start=1):
                file.write(f"\n\\{n}-grams:\n")
                for ngram, (probability, backoff) in order.items():
                    tail = f"\t{backoff:.7g}" if backoff and n < len(self.ngrams) else ""
                    file.write(f"{probability:.7g}\t{ngram}{tail}\n")
            file.write("\n\\end\\\n")


def _decompressed(path: Path) -> bytes:
    """By content, since WSJ0's ``.z`` files are gzipped, Unix-compressed or plain."""
    data = read_bytes(path)
    try:
        if data.startswith(b"\x1f\x8b"):
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MAX_BYTES + 1)
        elif data.startswith(b"\x1f\x9d"):
            data = ncompress.decompress(data)
    except (OSError, EOFError, ValueError, zlib.error) as error:
        raise InputError(f"{path}: damaged compressed data ({error}). Copy it again.") from None
    if len(data) > MAX_BYTES:
        raise InputError(f"{path}: unpacks to over {MAX_BYTES >> 30} GiB. Prune the model.")
    return data


def _parse(lines: Iterator[tuple[int, str]], path: Path) -> list[dict[str, tuple[float, float]]]:
    declared: list[int] = []
    ngrams: list[dict[str, tuple[float, float]]] = []
    for number, whole in lines:
        if not (line := whole.strip()):
            continue
        if line.lower() == "\\end\\":
            break
        if line.lower() == f"\\{len(ngrams) + 1}-grams:":
            ngrams.append({})
        elif not ngrams and (count := re.fullmatch(r"(?i)ngram\s+\d+\s*=\s*(\d+)", line)):
            declared.append(int(count[1]))
        elif ngrams and (entry := _parse_entry(whole, len(ngrams))):
            ngrams[-1][entry[0]] = entry[1]
        else:
            wanted = "'ngram N=count'"
            if ngrams:
                wanted = f"a log10 probability, {len(ngrams)} word(s) and an optional back-off"
            raise InputError(f"{path}:{number}: expected {wanted}, not {line!r}. Correct the line.")
    else:
        raise InputError(f"{path}: ends before \\end\\, so it is incomplete. Copy the file again.")
    found = [len(order) for order in ngrams]
    if [count for count in declared if count] != [count for count in found if count]:
        raise InputError(
            f"{path}: the header declares {declared} n-grams but the file has {found} distinct "
            "ones. Correct the counts, or copy the file again."
        )
    return ngrams


def _parse_entry(line: str, order: int) -> tuple[str, tuple[float, float]] | None:
    """Only blanks and tabs part the fields, if they can: a word may hold a no-break space."""
    if not line.isascii() and (entry := _entry(re.findall(r"[^ \t]+", line), order)):
        return entry
    return _entry(line.split(), order)


def _entry(fields: list[str], order: int) -> tuple[str, tuple[float, float]] | None:
    if len(fields) not in (order + 1, order + 2):
        return None
    try:
        probability = float(fields[0])
        backoff = float(fields[-1]) if len(fields) > order + 1 else 0.0
    except ValueError:
        return None
    if not (probability <= 1e-3 and backoff < math.inf):
        return None
    ngram = " ".join(fields[1 : order + 1]).replace("<S>", START).replace("</S>", END)
    return ngram, (max(probability, -99.0), max(backoff, -99.0))
