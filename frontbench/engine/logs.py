"""Log lines for the terminal, and a fuller copy for a file."""

import logging
import os
import sys
import tempfile
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from tqdm import tqdm

_logger = logging.getLogger("frontbench")


class _Terminal(logging.Handler):
    """Writes above any progress bar."""

    def emit(self, record: logging.LogRecord) -> None:
        tqdm.write(self.format(record), file=sys.stderr)


class _File(logging.FileHandler):
    """Keeps quiet on a full disk, which the work itself is about to report."""

    def handleError(self, record: logging.LogRecord) -> None:
        if not isinstance(sys.exception(), OSError):
            super().handleError(record)

    def close(self) -> None:
        with suppress(OSError):
            super().close()


def _log_warning(message: Warning | str, *_: object, **__: object) -> None:
    """In place of Python's report, which shows a user our path and a line of source."""
    _logger.warning("Warning: %s", message)


def configure(file: Path | None = None) -> None:
    """Log to standard error from INFO up, and append everything to ``file`` if one is given."""
    for handler in list(_logger.handlers):
        _logger.removeHandler(handler)
        handler.close()
    handlers: list[logging.Handler] = [_Terminal(logging.INFO)]
    if file is not None:
        file.parent.mkdir(parents=True, exist_ok=True)
        handlers.append(_File(file, encoding="utf-8", errors="backslashreplace"))
    for handler in handlers:
        handler.setFormatter(logging.Formatter("%(asctime)s %(message)s", "%H:%M:%S"))
        _logger.addHandler(handler)
    _logger.setLevel(logging.DEBUG)
    _logger.propagate = False
    warnings.showwarning = _log_warning


@contextmanager
def stage(exp_dir: Path, number: int, title: str) -> Iterator[None]:
    """Announce a recipe's stage, log it to a file of its own, and say how long it took."""
    configure(exp_dir / "log" / f"stage{number}.log")
    _logger.info("== stage %d: %s", number, title)
    start = time.monotonic()
    yield
    _logger.info("== stage %d took %.1f s", number, time.monotonic() - start)


def current_file() -> Path | None:
    """The file that :func:`configure` was given, so that workers can join in."""
    files = [h.baseFilename for h in _logger.handlers if isinstance(h, logging.FileHandler)]
    return Path(files[0]) if files else None


@contextmanager
def native_output_to_log() -> Iterator[None]:
    """Keep what a C++ library prints to standard error off the terminal."""
    with tempfile.TemporaryFile() as capture:
        terminal = os.dup(2)
        os.dup2(capture.fileno(), 2)
        try:
            yield
        finally:
            os.dup2(terminal, 2)
            os.close(terminal)
            capture.seek(0)
            _logger.debug("%s", capture.read().decode(errors="replace").strip())
