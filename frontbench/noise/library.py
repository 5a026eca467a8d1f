"""Where the noises and impulse responses that a condition names are found."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from lhotse.cut import Cut

from frontbase.errors import InputError
from frontbench.io.fingerprint import digest
from frontbench.noise import channel
from frontbench.noise.conditions import Condition
from frontbench.noise.generated import GENERATED, generated_noise
from frontbench.noise.rooms import find_responses
from frontbench.noise.sources import Noise, check_noises, load_noise, noise_file


@dataclass(frozen=True)
class Library:
    """``talkers`` are the utterances that generated babble is made from."""

    noise_dir: Path
    room_dir: Path | None = None
    talkers: Sequence[Cut] = ()
    # What has been checked, so that it is told once, and workers are spared the reading.
    _rooms: dict[tuple[str, ...], dict[str, Path]] = field(default_factory=dict, compare=False)
    _noises: set[Path] = field(default_factory=set, compare=False)

    def noise(
        self, name: str, rate: int, span: tuple[float, ...], extend_band: bool = False
    ) -> Noise:
        if name in GENERATED:
            return generated_noise(name, rate, self.talkers)
        return load_noise(self.noise_dir, name, rate, (span[0], span[1]), extend_band=extend_band)

    def responses(self, condition: Condition) -> dict[str, Path]:
        """The files of the condition's room, by name."""
        if not condition.room:
            return {}
        if self.room_dir is None:
            raise InputError(
                f"the room {condition.room!r} needs impulse responses. Give their folder: "
                "--room-dir for a recipe, or --rooms for compare."
            )
        patterns = condition.responses or (f"{condition.room}/*",)
        if patterns not in self._rooms:
            self._rooms[patterns] = find_responses(self.room_dir, patterns)
        return self._rooms[patterns]

    def fingerprints(self, condition: Condition) -> dict[str, str]:
        """Of the files that the condition reads, which are checked on the way."""
        recorded = [name for name in condition.noises if name not in GENERATED]
        files = {name: noise_file(self.noise_dir, name) for name in recorded}
        check_noises(path for path in files.values() if path not in self._noises)
        self._noises.update(files.values())
        files |= {f"(response) {name}": path for name, path in self.responses(condition).items()}
        found = {name: digest(path.read_bytes()) for name, path in files.items()}
        if condition.channel:
            found["(channel)"] = channel.fingerprint(condition.channel)
        return found
