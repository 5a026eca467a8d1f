"""Finding files, naming them safely, and writing one whole or not at all."""

import os
import re
import unicodedata
from pathlib import Path
from urllib.parse import quote

from frontbase.errors import InputError
from frontbase.textfile import OTHER_ENCODING
from frontbench.io.fingerprint import digest

#: File systems allow 255, and suffixes and the names of unfinished files need room.
_MAX_NAME_BYTES = 200
#: Control characters and line breaks, and what Python makes of bytes that are not UTF-8.
_UNPRINTABLE = re.compile("[\0-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff]")
_NOT_UTF8 = re.compile("[\ud800-\udfff]")
#: Kaldi's scp files take these for a pipe, an offset or a range. Readers strip blanks and quotes.
_SCP_SYNTAX = re.compile(r"""\||(:\s*[-+]?\d+|[]\s"'])$""")


def printable(text: str) -> str:
    """One line of UTF-8, with other bytes and control characters as in a URL: ``caf%E9``."""
    return _UNPRINTABLE.sub(lambda match: quote(_as_bytes(match[0])), text)


def _as_bytes(character: str) -> bytes:
    is_raw_byte = "\udc80" <= character <= "\udcff"
    return character.encode(errors="surrogateescape" if is_raw_byte else "surrogatepass")


def one_word(name: str) -> str:
    """A key for Kaldi's tables."""
    return printable("_".join(name.split()))


def is_utf8(text: str) -> bool:
    return not _NOT_UTF8.search(text)


def is_one_line(text: str) -> bool:
    """Whether it is UTF-8 without control characters, apart from tabs."""
    return not _UNPRINTABLE.search(text.replace("\t", " "))


def fits_scp(path: Path) -> bool:
    """Whether an scp file that lists this absolute path means the file, and nothing else."""
    return is_one_line(str(path)) and not _SCP_SYNTAX.search(str(path))


def check_listable(folder: Path, in_scp: bool = False) -> None:
    """Refuse an output folder whose files a manifest, or an scp file, could not name."""
    home = folder.absolute()
    if not is_utf8(str(home)):
        cause = "is not UTF-8, so no manifest can name its files"
    elif in_scp and not fits_scp(home / "file"):
        cause = "holds a '|' or a control character, so no scp file can name its files"
    else:
        return
    raise InputError(f"{printable(str(home))}: the path {cause}. Choose another output folder.")


def safe_name(text: str) -> str:
    """``text`` with whatever does not belong in a file name replaced, and not too long for one."""
    name = re.sub(r"[^\w.+=-]", "_", text).lstrip(".+=-")
    if len(name.encode()) <= _MAX_NAME_BYTES:
        return name
    # The end is kept too, since it holds what tells similar names apart, such as an SNR.
    start, end = (
        part.decode(errors="ignore") for part in (name.encode()[:120], name.encode()[-60:])
    )
    return f"{start}-{digest(text)[:8]}-{end}"


def file_name(utterance: str) -> str:
    """Distinct for distinct ids, however odd their characters."""
    name = safe_name(utterance)
    return f"{name}.wav" if name == utterance else f"{name}-{digest(utterance)[:8]}.wav"


def path_key(path: Path | str) -> str:
    """Alike for the spellings of one path. macOS decomposes the accents in file names."""
    return unicodedata.normalize("NFC", os.path.normpath(path))


def find_file(value: str, *folders: Path) -> Path:
    """In the first of ``folders`` that has it, in any of its spellings; else in the first."""
    for spelling in _spellings(value):
        for folder in folders:
            if exists(folder / spelling):
                return (folder / spelling).absolute()
    return (folders[0] / value).absolute()


def _spellings(value: str) -> list[str]:
    """As it is, as from Windows or macOS, and as the bytes that its listing holds."""
    slashed = value.replace("\\", "/")
    spellings = [value, slashed, *(unicodedata.normalize(form, slashed) for form in ("NFC", "NFD"))]
    if encoding := OTHER_ENCODING.get():
        spellings.append(os.fsdecode(slashed.encode(encoding, errors="replace")))
    return list(dict.fromkeys(spellings))


def exists(path: Path) -> bool:
    return can_stat(path) and path.exists()


def can_stat(path: Path) -> bool:
    """Not if the name is too long, as when a transcript stands in a path's place, or holds NUL."""
    try:
        path.stat()
    except (FileNotFoundError, NotADirectoryError):
        return True
    except (OSError, ValueError):
        return False
    return True


def write_atomically(path: Path, data: bytes) -> None:
    partial = path.with_name(f".{path.name}.partial")
    partial.write_bytes(data)
    partial.replace(path)
