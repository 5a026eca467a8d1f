"""Running a user's command line on audio, through temporary files and without a shell."""

import shlex
import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import soundfile

from frontbase.errors import InputError
from frontends.dsp.resampling import resample

INPUT, OUTPUT = "{input}", "{output}"
#: In place of :data:`INPUT`, for a program that takes all microphones in one file.
ARRAY = "{array}"
_SHELL_OPERATORS = frozenset(("|", "||", "&", "&&", ";", "<", ">", ">>", "2>", "2>&1"))
_FULL_SCALE = 32768
#: Of a failed program's messages, this many last lines are shown.
_SHOWN_LINES = 3


def is_command_line(text: str) -> bool:
    return INPUT in text or OUTPUT in text


class CommandLine:
    """Split into words as a shell would, but nothing in it is expanded.

    ``{input}`` becomes a 16-bit WAV file of the audio, which every program reads, and ``{output}``
    the path of a file that the program is to write. Both may be parts of a word.
    """

    def __init__(self, text: str) -> None:
        self.takes_array = ARRAY in text
        text = text.replace(ARRAY, INPUT)
        try:
            self.words = shlex.split(text)
        except ValueError as error:
            raise InputError(f"{error}. Check the quotation marks.") from None
        if INPUT not in text:
            raise InputError(f"has no {INPUT}. Put it where the audio file is named.")
        for word in self.words:
            if word in _SHELL_OPERATORS or word in (f"<{INPUT}", f">{OUTPUT}"):
                raise InputError(
                    f"is run without a shell, so {word!r} has no meaning. Put the pipeline in a "
                    "script, and name that."
                )

    @property
    def program(self) -> str:
        return self.words[0]

    def check_program(self) -> None:
        if shutil.which(self.program) is None:
            raise InputError(
                f"{self.program!r} is not a program that can be run. Install it, or give the path "
                "of an executable file."
            )

    def settings(self) -> dict[str, str]:
        """The command, and the path of the program and of each other file that it names."""
        named = [shutil.which(self.program) or "", *self.words[1:]]
        named += [word.partition("=")[2] for word in named]
        files = [word for word in named if _is_file(word)]
        return {"command": shlex.join(self.words)} | {
            f"file {number}": str(Path(file).absolute()) for number, file in enumerate(files)
        }

    def text(self, samples: np.ndarray, rate: int) -> str:
        """What the program prints for audio (N,) or (channels, N), or writes to ``{output}``."""
        with tempfile.TemporaryDirectory() as folder:
            output = Path(folder, "output.txt")
            printed = self._run(samples / _headroom(samples), rate, output)
            return (output.read_bytes() if output.exists() else printed).decode(errors="replace")

    def audio(self, samples: np.ndarray, rate: int) -> np.ndarray:
        """The mean of the channels that the program writes to ``{output}``, at ``rate``: (N,)."""
        headroom = _headroom(samples)
        with tempfile.TemporaryDirectory() as folder:
            output = Path(folder, "output.wav")
            self._run(samples / headroom, rate, output)
            try:
                written, own_rate = soundfile.read(output, dtype="float32", always_2d=True)
            except soundfile.SoundFileError:
                raise InputError(f"wrote no audio to {OUTPUT}. Make it write a WAV file.") from None
        return headroom * resample(written.mean(axis=1), own_rate, rate)

    def _run(self, samples: np.ndarray, rate: int, output: Path) -> bytes:
        """The program's standard output."""
        self.check_program()
        source = output.with_name("input.wav")
        steps = np.round(samples * _FULL_SCALE).clip(-_FULL_SCALE, _FULL_SCALE - 1)
        soundfile.write(source, steps.astype(np.int16).T, rate)
        words = [
            word.replace(INPUT, str(source)).replace(OUTPUT, str(output)) for word in self.words
        ]
        try:
            done = subprocess.run(words, stdin=subprocess.DEVNULL, capture_output=True, check=False)
        except OSError as error:
            raise InputError(
                f"could not be started ({error.strerror}). A script needs a #! line."
            ) from None
        if done.returncode:
            lines = (done.stderr or done.stdout).decode(errors="replace").strip().splitlines()
            said = " ".join(lines[-_SHOWN_LINES:]) or "no message"
            raise InputError(
                f"ended with status {done.returncode} ({said}). Try it by hand on a WAV file."
            )
        if any(OUTPUT in word for word in self.words) and not output.exists():
            raise InputError(f"wrote nothing to {OUTPUT}. Make it write that file.")
        return done.stdout


def _headroom(samples: np.ndarray) -> float:
    """What audio is divided by so that 16 bits do not clip it."""
    return max(float(np.abs(samples).max(initial=0)), 1.0)


def _is_file(word: str) -> bool:
    try:
        return Path(word).is_file()
    except OSError:  # Too long for a name.
        return False
