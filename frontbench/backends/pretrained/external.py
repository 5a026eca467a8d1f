"""A user's function or command line as a recogniser. Calls may be slow, be paid for, or fail."""

import copy
import inspect
import json
import logging
import os
import shutil
import time
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import islice
from pathlib import Path

import numpy as np

from frontbase.errors import InputError, blame
from frontbench.backends.base import PROBES
from frontbench.engine import reuse
from frontbench.io.fingerprint import digest, stamp_code, stamp_files
from frontends.command_line import CommandLine, is_command_line
from frontends.importing import imported, is_import_path, users_code

log = logging.getLogger(__name__)

#: A function asks for the utterance's id by one of these parameters, and a command line by {id}.
_ID_PARAMETERS, _ID = ("utterance_id", "utt_id", "id"), "{id}"
#: Seconds before each further attempt at a call, and before those at a run's first calls.
BACK_OFF, FIRST_BACK_OFF = (1, 3, 9, 27), (1, 3)
#: Waiting mends none of these.
_MISTAKES = (AttributeError, ImportError, NameError, NotImplementedError, SyntaxError)
_STATE = "recognizer.json"

#: An id, and samples (N,).
Utterance = tuple[str, np.ndarray]


def is_external(name: str) -> bool:
    return is_import_path(name) or is_command_line(name)


class _Failure(Exception):
    """Of a call that may succeed another time."""


class External:
    """``module:function`` from samples and their rate to text, or a command line with {input}."""

    def __init__(self, name: str) -> None:
        self.name = name
        self._command = None
        if is_command_line(name):
            with blame(name):
                self._command = CommandLine(name)
                self._command.check_program()
        elif not callable(imported(name)):
            raise InputError(f"{name}: is not a function. Name one from audio to text.")

    def text(self, utterance: Utterance, rate: int, back_off: Sequence[float] | None = None) -> str:
        key, samples = utterance
        waits = list(BACK_OFF if back_off is None else back_off)
        call = self._call_command if self._command else self._call_function
        with blame(self.name), blame(f"utterance {key}"):
            while True:
                try:
                    return call(key, samples, rate)
                except _Failure as failure:
                    if not waits:
                        raise InputError(
                            f"{failure} It failed at every attempt. The calls that succeeded are "
                            "kept, so the same command goes on from here."
                        ) from None
                    log.warning("utterance %s: %s Trying again in %g s.", key, failure, waits[0])
                    time.sleep(waits.pop(0))

    def _call_command(self, key: str, samples: np.ndarray, rate: int) -> str:
        command = copy.copy(self._command)
        assert command
        command.words = [word.replace(_ID, key) for word in command.words]
        try:
            return command.text(samples, rate)
        except InputError as error:
            raise _Failure(error) from None

    def _call_function(self, key: str, samples: np.ndarray, rate: int) -> str:
        function = _given_id(imported(self.name), key)
        try:
            with users_code():
                text = function(samples.copy(), rate)
        except InputError as error:
            if isinstance(error.__context__, _MISTAKES):
                raise
            raise _Failure(error) from None
        if not isinstance(text, str):
            raise InputError(f"returned a {type(text).__name__}. Return the text as a str.")
        return text

    def stamps(self) -> dict[str, str | None]:
        """Fingerprints of the function's modules, or of each file that the command line names."""
        if not self._command:
            return {"code": stamp_code([self.name.partition(":")[0]])}
        _, *files = self._command.settings().values()
        return {file: stamp_files([Path(file)]) for file in files}


def _given_id(function: Callable[..., str], key: str) -> Callable[..., str]:
    with suppress(TypeError, ValueError):  # A compiled function may have no signature.
        further = list(inspect.signature(function).parameters)[2:]
        return partial(function, **{name: key for name in further if name in _ID_PARAMETERS})
    return function


@dataclass(frozen=True)
class KeptCalls:
    """Keeps each call's text in a file of ``folder``, so that no utterance is sent twice."""

    recognizer: External
    folder: Path
    rate: int

    def text(self, utterance: Utterance) -> str:
        if self._file(utterance).is_file():
            return self._kept(utterance)
        text = self.recognizer.text(utterance, self.rate)
        self._write(self._file(utterance), text)
        return text

    def refresh(self, utterances: Callable[[], Iterable[Utterance]]) -> str:
        """Drop the kept texts if the recogniser has changed, and return a fingerprint of it."""
        known = (own for own in utterances() if self._file(own).is_file())
        probes = list(islice(known, PROBES)) or list(islice(utterances(), PROBES))
        before = self.recognizer.stamps()
        texts = [self.recognizer.text(own, self.rate, FIRST_BACK_OFF) for own in probes]
        # A file that the calls themselves change, such as a log, is no part of the recogniser.
        stamps = dict(before.items() & self.recognizer.stamps().items())

        state = self.folder / _STATE
        stored = json.loads(state.read_bytes()) if state.is_file() else {}
        is_same = stored.get("stamps") == stamps and all(
            self._file(own).is_file() and self._kept(own) == text
            for own, text in zip(probes, texts, strict=True)
        )
        if stored and not is_same:
            log.info("%s or its data has changed, so all is recognised again", self.recognizer.name)
        if reuse.must_redo(self.folder) or not is_same:
            shutil.rmtree(self.folder, ignore_errors=True)
            stored = {"stamps": stamps, "key": digest([stamps, texts, stored.get("key")])}
            for own, text in zip(probes, texts, strict=True):
                self._write(self._file(own), text)
            self._write(state, stored)
        return str(stored["key"])

    def _file(self, utterance: Utterance) -> Path:
        key, samples = utterance
        heard = digest(samples.astype(np.float32).tobytes())
        return self.folder / f"{digest([key, self.rate, heard])}.json"

    def _kept(self, utterance: Utterance) -> str:
        return str(json.loads(self._file(utterance).read_bytes()))

    def _write(self, path: Path, value: object) -> None:
        """Two workers may be given the same audio."""
        self.folder.mkdir(parents=True, exist_ok=True)
        partial = path.with_suffix(f".{os.getpid()}")
        partial.write_text(json.dumps(value), encoding="utf-8")
        partial.replace(path)
