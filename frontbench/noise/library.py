"""Where the noises and impulse responses that a condition names are found."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from lhotse.cut import Cut

from frontbase.errors import InputError, blame
from frontbench.io.fingerprint import digest
from frontbench.noise import channel
from frontbench.noise.conditions import Condition
from frontbench.noise.generated import GENERATED, generated_noise
from frontbench.noise.rooms import Position, find_positions, find_responses
from frontbench.noise.sources import (
    Noise,
    check_noises,
    load_noise,
    noise_file,
    prepared,
    read_channels,
)
from frontbench.noise.spatial import are_distinct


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

    def recorded_channels(
        self, name: str, count: int, rate: int, span: tuple[float, ...], extend_band: bool = False
    ) -> list[Noise]:
        """The first ``count`` channels of a noise, or none if it has not that many that differ."""
        if name in GENERATED:
            return []
        path = noise_file(self.noise_dir, name)
        channels, own_rate = read_channels(path)
        if len(channels) < count or not are_distinct(channels[:count]):
            return []
        with blame(path):
            wholes = (Noise(name, own.astype(float), own_rate) for own in channels[:count])
            return [prepared(whole, rate, span, extend_band) for whole in wholes]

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

    def positions(self, condition: Condition) -> dict[str, Position]:
        """The same with all their channels, if the condition asks for those."""
        if not condition.all_channels:
            return {}
        positions = find_positions(self.responses(condition))
        if all(position.channels == 1 for position in positions.values()):
            raise InputError(
                f"{self.room_dir}: each impulse response has one channel, so there is no array to "
                "hear. Give files with a channel for each microphone, or the Aachen database."
            )
        return positions

    def fingerprints(self, condition: Condition) -> dict[str, str]:
        """Of the files that the condition reads, which are checked on the way."""
        recorded = [name for name in condition.noises if name not in GENERATED]
        files = {name: noise_file(self.noise_dir, name) for name in recorded}
        check_noises(path for path in files.values() if path not in self._noises)
        self._noises.update(files.values())
        files |= {f"(response) {name}": path for name, path in self.responses(condition).items()}
        for name, position in self.positions(condition).items():
            files |= {f"(file {n}) {name}": path for n, path in enumerate(position.files)}
        found = {name: digest(path.read_bytes()) for name, path in files.items()}
        if condition.channel:
            found["(channel)"] = channel.fingerprint(condition.channel)
        return found
