"""The audio files of a folder. Each is either read or named in a warning."""

import logging
from collections.abc import Iterable, Sequence
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path

from frontbase.errors import some
from frontbench.io import audio, formats
from frontbench.io.paths import printable

log = logging.getLogger(__name__)

_RARER = (".opus", ".oga", ".aifc", ".caf", ".w64", ".rf64", ".wave", ".snd", ".nist", ".mp2")
_NEED_PYAV = (
    ".m4a", ".m4b", ".aac", ".webm", ".weba", ".mka", ".wma", ".amr", ".3gp", ".spx",
    ".ac3", ".wv", ".ape", ".shn",
)  # fmt: skip
_VIDEO = (".mp4", ".mkv", ".mov", ".avi", ".wmv", ".flv", ".ogv", ".mpg", ".mpeg")
#: Of several forms of one recording, those in the first of these groups are used.
_PREFERENCE = ((".wav",), audio.SUFFIXES, _RARER, _NEED_PYAV, _VIDEO)


def _rank(path: Path) -> int:
    return next(rank for rank, group in enumerate(_PREFERENCE) if path.suffix.lower() in group)


def preferred(paths: Sequence[Path]) -> list[Path]:
    """Without those that have a plainer form beside them, as ``a.sph`` has in ``a.wav``."""
    best: dict[tuple[Path, str], int] = {}
    for path in sorted(paths, key=_rank):
        best.setdefault((path.parent, path.stem.lower()), _rank(path))
    return [path for path in paths if _rank(path) == best[path.parent, path.stem.lower()]]


def playable(paths: Iterable[Path]) -> list[Path]:
    """The audio among ``paths``, or else the video, in the plainest form that each has."""
    suffixes = [suffix for group in _PREFERENCE for suffix in group]
    return preferred([path for path in paths if path.suffix.lower() in suffixes])


def audio_files(folder: Path) -> list[Path]:
    """The audio below ``folder``, sorted."""
    files = audio.find_files(folder)
    known = {path for path in files if path.suffix.lower() in audio.SUFFIXES + _RARER + _NEED_PYAV}
    used = preferred(sorted(known))
    _name(folder, known - set(used), "that are there in another format too")
    if find_spec("av") is None:
        lacking = {path for path in used if path.suffix.lower() in _NEED_PYAV}
        _name(folder, lacking, "that need PyAV (install the 'av' extra, or convert them to WAV)")
        used = [path for path in used if path not in lacking]
    others = (path for path in files if path not in known and _may_be_audio(path))
    _name(folder, others, "that may hold audio (list them in a table, or convert them to WAV)")
    return used


def _may_be_audio(path: Path) -> bool:
    if path.suffix.lower() in _VIDEO + formats.HEADERLESS_SUFFIXES:
        return True
    if not path.is_file():
        return False
    try:
        with path.open("rb") as file:
            return formats.looks_like_audio(file.read(64))
    except OSError:
        return True


def _name(folder: Path, paths: Iterable[Path], reason: str) -> None:
    if names := sorted(printable(str(path.relative_to(folder))) for path in paths):
        log.warning("%s: passed over %d file(s) %s: %s", folder, len(names), reason, some(names))


def named_files(path: Path) -> list[tuple[str, Path]]:
    """One audio file or those below a folder, each named by its path within that."""
    root, files = (path, audio_files(path)) if path.is_dir() else (path.parent, [path])
    return [("-".join(file.relative_to(root).with_suffix("").parts), file) for file in files]


def beside(path: Path) -> list[Path]:
    """What a file's folder holds, if it may be listed."""
    with suppress(PermissionError):
        return sorted(path.absolute().parent.iterdir())
    return []
