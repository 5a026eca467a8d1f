"""Finding the files that a shell command reads, without running it."""

import glob
import os
import re
import shlex
from collections.abc import Iterator
from pathlib import Path

from frontbench.io.paths import exists

_MAX_NESTING = 4
#: As in ``if=a.wav``, ``ark,t:a.ark`` and ``concat:a.wav|b.wav``; and Kaldi's ``a.ark:12``.
_PREFIX, _OFFSET = re.compile(r"^[\w,-]+[=:]"), re.compile(r":\d+$")
_PATTERN = re.compile(r"[*?[]")


def files_in_command(command: str, depth: int = 0) -> Iterator[Path]:
    """The regular files among its words, and in commands that it quotes, but not its outputs."""
    for word in _words_read(command):
        files = _files_called(word)
        yield from files
        if not files and depth < _MAX_NESTING and re.search(r"[\s|]", word):
            yield from files_in_command(_PREFIX.sub("", word), depth + 1)


def _words_read(command: str) -> Iterator[str]:
    lexer = shlex.shlex(command.replace("`", " "), posix=True, punctuation_chars=True)
    lexer.whitespace_split, lexer.commenters = True, ""
    try:
        words = list(lexer)
    except ValueError:  # The shell will refuse it too.
        return
    previous, is_in_tee = ";", False
    for word in words:
        if _is_operator(word):
            is_in_tee = False
        elif _is_operator(previous) and word.rpartition("/")[2] == "tee":
            is_in_tee = True
        elif not (is_in_tee or (_is_operator(previous) and ">" in previous)):
            yield word
        previous = word


def _is_operator(word: str) -> bool:
    return bool(word) and not word.strip("();<>|&")


def _files_called(word: str) -> list[Path]:
    bare = _PREFIX.sub("", word)
    for spelling in dict.fromkeys([word, bare, _OFFSET.sub("", word), _OFFSET.sub("", bare)]):
        expanded = os.path.expanduser(os.path.expandvars(spelling))  # noqa: PTH111, which may raise.
        names = [spelling, expanded]
        if _PATTERN.search(expanded):
            names += sorted(glob.glob(expanded))  # noqa: PTH207, which takes no absolute pattern.
        if files := [path.absolute() for path in map(Path, dict.fromkeys(names)) if _is_file(path)]:
            return files
    return []


def _is_file(path: Path) -> bool:
    """``/dev/stdout`` may lead to a regular file too. Memory-backed folders hold real ones."""
    is_special = str(path).startswith(("/dev/", "/proc/")) and not path.is_relative_to("/dev/shm")
    return not is_special and exists(path) and path.is_file()
