"""Writing a whole set of utterances under its conditions."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache, lru_cache
from pathlib import Path
from typing import cast

import numpy as np
from lhotse import CutSet, fastcopy
from lhotse.cut import Cut

from frontbase.errors import InputError, blame
from frontbench.data.level import active_level
from frontbench.engine.seeding import stream
from frontbench.io import audio
from frontbench.io.csvfile import write_csv
from frontbench.io.paths import check_listable, file_name, printable
from frontbench.noise import spatial
from frontbench.noise.array_scene import ArrayScene, simulate
from frontbench.noise.codec import through_codec
from frontbench.noise.conditions import Condition
from frontbench.noise.library import Library
from frontbench.noise.margins import with_margins
from frontbench.noise.mixing import (
    Mixture,
    checked_speech,
    draw_segment,
    headroom,
    mix_segment,
    through_channel,
)
from frontbench.noise.rooms import load_position, load_response, reverberate
from frontends.cuts import load_samples

CUTS = "cuts.jsonl.gz"
_COLUMNS = ("id", "noise", "snr", "offset", "gain", "scale", "level", "channel")
_SIMULATED_COLUMNS = ("t60", "distance", "azimuth", "competitor", "competing_azimuth")


def write_conditions(
    cuts: Sequence[Cut],
    conditions: Sequence[Condition],
    folder: Path,
    *,
    library: Library,
    seed: int,
    home: Path,
    spares_silence: bool = False,
) -> None:
    """Write audio, a cut manifest and ``mixtures.csv`` to ``folder``, which becomes ``home``.

    Each utterance gets one of ``conditions``, drawn at random. One without speech activity has
    no SNR: it is an error, or with ``spares_silence`` is left without noise.
    """
    check_listable(home)
    (folder / "audio").mkdir()
    mixer = _Mixer(library, seed, spares_silence, cuts)
    mixed, rows = [], []
    for cut in cuts:
        condition = drawn_condition(conditions, seed, cut.id)
        with blame(f"utterance {cut.id}"):
            samples, row = mixer.apply(condition, cut)
        file = Path("audio", file_name(cut.id))
        audio.write_audio(folder / file, samples, cut.sampling_rate)
        later = [own.with_offset(condition.margin) for own in cut.supervisions]
        shifted = fastcopy(cut, supervisions=later) if condition.margin else cut
        mixed.append(with_audio(shifted, home / file, samples.shape, mixture=row))
        rows.append({"id": cut.id, **row})
    CutSet.from_cuts(mixed).to_file(folder / CUTS)
    has_rooms = any(condition.room for condition in conditions)
    columns = [*_COLUMNS, *["room"] * has_rooms]
    columns += ["noise_from"] * any("noise_from" in row for row in rows)
    if any(condition.simulated for condition in conditions):
        columns += _SIMULATED_COLUMNS
    write_csv(folder / "mixtures.csv", rows, columns)


def drawn_condition(conditions: Sequence[Condition], seed: int, utterance: str) -> Condition:
    return conditions[int(stream(seed, "condition", utterance).integers(len(conditions)))]


def speaker_of(cut: Cut) -> str:
    """Without a known speaker, an utterance stands for itself."""
    return next((own.speaker for own in cut.supervisions if own.speaker), cut.id)


class _Mixer:
    """Applies conditions, reading each noise and response once."""

    def __init__(
        self, library: Library, seed: int, spares_silence: bool, cuts: Sequence[Cut]
    ) -> None:
        self._cuts = cuts
        self._spares_silence = spares_silence
        self._seed = seed
        self._noise = cache(library.noise)
        self._recorded_channels = cache(library.recorded_channels)
        self._responses = cache(library.responses)
        self._positions = cache(library.positions)
        self._response = lru_cache(maxsize=256)(load_response)
        self._position = lru_cache(maxsize=128)(load_position)

    def apply(self, condition: Condition, cut: Cut) -> tuple[np.ndarray, dict[str, object]]:
        """The cut's samples (channels, N) under the condition, and a record of what was drawn."""
        samples, row = self._recorded(condition, cut)
        if not condition.codec:
            return samples, row
        coded = np.stack(
            [through_codec(own, cut.sampling_rate, condition.codec) for own in samples]
        )
        scale = headroom(coded)
        return scale * coded, row | {"scale": scale * cast(float, row["scale"])}

    def _recorded(self, condition: Condition, cut: Cut) -> tuple[np.ndarray, dict[str, object]]:
        """The same, before any codec."""
        rate = cut.sampling_rate
        samples = np.stack([checked_speech(own) for own in load_samples(cut)])
        if condition.margin:
            rng = stream(self._seed, "margins", cut.id)
            samples = np.stack([with_margins(own, rate, condition.margin, rng) for own in samples])
        if condition.simulated:
            return self._simulated(samples[0], condition, condition.simulated, cut)
        row: dict[str, object] = {"channel": printable(condition.channel or "")}
        place = ""
        if condition.room:
            place, response = self._drawn_response(condition, cut)
            samples = reverberate(samples[0], response, rate)
            row["room"] = place
        is_spared = self._spares_silence and active_level(samples[0], rate) == -np.inf
        if is_spared or not condition.noises:
            if condition.channel:
                samples = through_channel(samples, rate, condition.channel)
            row["scale"] = scale = headroom(samples)
            return scale * samples, row
        mixture, origin = self._mixed(samples, condition, cut, place)
        row |= {key: value for key, value in vars(mixture).items() if key in _COLUMNS}
        row["level"] = condition.level
        if len(samples) > 1:
            row["noise_from"] = origin
        return mixture.samples, row

    def _simulated(
        self, speech: np.ndarray, condition: Condition, scene: ArrayScene, cut: Cut
    ) -> tuple[np.ndarray, dict[str, object]]:
        rate, row = cut.sampling_rate, dict[str, object](level=condition.level)
        form = rate, condition.span, condition.extend_band
        noises, snr = [self._noise(name, *form) for name in sorted(condition.noises)], 0.0
        if noises:
            snr = stream(self._seed, "snr", cut.id).uniform(condition.snr[0], condition.snr[-1])
            row["snr"] = snr
        competitor = None
        if scene.competing_snr is not None:
            other = self._competitor(cut)
            competitor, row["competitor"] = checked_speech(load_samples(other)[0]), other.id
        made = simulate(
            scene,
            speech,
            rate,
            noises=noises,
            snr=snr,
            competitor=competitor,
            level=condition.level,
            seed=self._seed,
            key=cut.id,
        )
        drawn = ("scale", *_SIMULATED_COLUMNS)
        return made.samples, row | {key: own for key, own in vars(made).items() if key in drawn}

    def _competitor(self, cut: Cut) -> Cut:
        """An utterance of the same set, by another speaker."""
        others = {own.id: own for own in self._cuts if speaker_of(own) != speaker_of(cut)}
        if not others:
            raise InputError("a competing talker is another speaker of the set. Add a second one.")
        return others[self._draw("competitor", cut.id, list(others))]

    def _drawn_response(self, condition: Condition, cut: Cut) -> tuple[str, np.ndarray]:
        """Its name, and its taps (channels, taps)."""
        owner = speaker_of(cut) if condition.room_by == "speaker" else cut.id
        if positions := self._positions(condition):
            name = self._draw("room", owner, list(positions))
            return name, self._position(positions[name], cut.sampling_rate)
        responses = self._responses(condition)
        name = self._draw("room", owner, list(responses))
        return name, self._response(responses[name], cut.sampling_rate)[None]

    def _mixed(
        self, speech: np.ndarray, condition: Condition, cut: Cut, place: str
    ) -> tuple[Mixture, str]:
        """Speech (channels, N) from ``place`` with noise, and what makes its channels differ."""
        (count, length), rate = speech.shape, cut.sampling_rate
        name = self._draw("noise", cut.id, condition.noises)
        form = rate, condition.span, condition.extend_band
        noise, snrs = self._noise(name, *form), (condition.snr[0], condition.snr[-1])
        offset, snr, rng = draw_segment(noise, length, snrs, self._seed, cut.id)
        if channels := [noise] if count == 1 else self._recorded_channels(name, count, *form):
            segment, origin = spatial.recorded(channels, offset, length), "recorded channels"
        elif places := self._noise_places(condition, place, rng):
            responses = [self._position(self._positions(condition)[own], rate) for own in places]
            segment, origin = (
                spatial.played(noise, responses, offset, length, rng),
                "+".join(places),
            )
        else:
            segment = spatial.independent(noise, count, offset, length, rng)
            origin = "independent stretches"
        level, channel = condition.level, condition.channel
        return mix_segment(speech, segment, noise, offset, snr, level, channel), origin

    def _noise_places(
        self, condition: Condition, place: str, rng: np.random.Generator
    ) -> list[str]:
        """Some other positions of the room in which the talker is at ``place``."""
        positions = self._positions(condition)
        others = [
            name
            for name, position in sorted(positions.items())
            if name != place and position.setup == positions[place].setup
        ]
        return sorted(
            others[index] for index in rng.permutation(len(others))[: spatial.MAX_SOURCES]
        )

    def _draw(self, purpose: str, key: str, names: Sequence[str]) -> str:
        return str(stream(self._seed, purpose, key).choice(sorted(names)))


def with_audio(cut: Cut, path: Path, shape: tuple[int, ...], **fields: object) -> Cut:
    """A cut's supervisions on a new file of ``shape`` (channels, samples), with ``fields``."""
    plain = audio.describe(cut.id, path, cut.sampling_rate, shape[1], shape[0]).to_cut()
    return fastcopy(
        plain,
        supervisions=[
            replace(s, recording_id=cut.id, channel=plain.channel) for s in cut.supervisions
        ],
        custom=(getattr(cut, "custom", None) or {}) | fields,
    )
