"""Kaldi's names for tables, such as ``scp,p:wav.scp`` and ``ark,scp:feats.ark,feats.scp``."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from frontbase.errors import InputError

STANDARD = "-"
#: Those that have no effect here promise an order, or ask for flushing or a background thread.
_READ_OPTIONS = ("ark", "scp", "p", "np", "b", "t", "o", "no", "s", "ns", "cs", "ncs", "bg")
_WRITE_OPTIONS = ("ark", "scp", "t", "b", "f", "nf", "p")


def is_specifier(text: str) -> bool:
    """Also if it is misspelt, so that it is refused and not taken for a path."""
    has_kind = re.match(r"[\w,; ]*\b(ark|scp)\b[\w,; ]*:", text, re.IGNORECASE)
    return bool(has_kind) or text.endswith(":-")


def _split(text: str, known: tuple[str, ...], examples: str) -> tuple[list[str], str]:
    head, colon, place = text.partition(":")
    options = [option.strip() for option in head.split(",")]
    if not (colon and set(options) <= set(known) and {"ark", "scp"} & set(options)):
        raise InputError(f"{text!r} is not a Kaldi specifier. Write one such as {examples}.")
    return options, place.strip()


def _standard_as_dash(place: str, device: str) -> str:
    return STANDARD if place in ("", device) else place


@dataclass(frozen=True)
class ReadSpecifier:
    """An rspecifier.

    Attributes:
        place: A file, ``-``, or a command that ends in ``|``.
        is_archive: Whether it holds the audio, or else lists it as ``wav.scp`` does.
        is_permissive: Whether bad utterances may be left out.
    """

    place: str
    is_archive: bool
    is_permissive: bool = False

    @classmethod
    def parse(cls, text: str) -> Self:
        options, place = _split(text, _READ_OPTIONS, "scp:wav.scp or ark:-")
        if "ark" in options and "scp" in options:
            raise InputError(f"{text!r}: an input is an ark or an scp, not both. Name one.")
        if place.startswith("|"):
            raise InputError(f"{text!r}: a command that is read ends in '|'. Move the '|' there.")
        return cls(_standard_as_dash(place, "/dev/stdin"), "ark" in options, "p" in options)

    @property
    def file(self) -> Path | None:
        return None if self.place == STANDARD or self.place.endswith("|") else Path(self.place)

    @property
    def name(self) -> str:
        return "standard input" if self.place == STANDARD else self.place


@dataclass(frozen=True)
class WriteSpecifier:
    """A wspecifier. Each place is a file, ``-``, or a command that begins with ``|``.

    Attributes:
        index: The scp file that lists where in the archive each item starts.
    """

    archive: str
    index: str | None = None
    is_text: bool = False

    @classmethod
    def parse(cls, text: str) -> Self:
        options, place = _split(text, _WRITE_OPTIONS, "ark:- or ark,scp:feats.ark,feats.scp")
        places = [place]
        if "scp" in options:
            places = place.split(",", maxsplit=1)
            if "ark" not in options[: options.index("scp")] or len(places) < 2:
                raise InputError(
                    f"{text!r}: an scp file only lists what an archive holds. Name both, as in "
                    "ark,scp:feats.ark,feats.scp."
                )
        places = [_standard_as_dash(own.strip(), "/dev/stdout") for own in places]
        if any(own.endswith("|") for own in places):
            raise InputError(
                f"{text!r}: a command that is written to begins with '|'. Move the '|' there."
            )
        archive, *index = places
        if index and (archive == STANDARD or archive.startswith("|")):
            raise InputError(f"{text!r}: an scp file cannot point into a pipe. Name a file.")
        return cls(archive, index[0] if index else None, "t" in options)

    @property
    def places(self) -> list[str]:
        return [self.archive, self.index] if self.index else [self.archive]
