"""Writing a whole set of utterances under its conditions."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache, lru_cache
from pathlib import Path

import numpy as np
from lhotse import CutSet, fastcopy
from lhotse.cut import Cut

from frontbase.errors import blame
from frontbench.data.level import active_level
from frontbench.engine.seeding import stream
from frontbench.io import audio
from frontbench.io.csvfile import write_csv
from frontbench.io.paths import check_listable, file_name, printable
from frontbench.noise import channel as channels
from frontbench.noise.conditions import Condition
from frontbench.noise.library import Library
from frontbench.noise.margins import with_margins
from frontbench.noise.mixing import checked_speech, headroom, mix
from frontbench.noise.rooms import load_response, reverberate
from frontends.cuts import load_samples

CUTS = "cuts.jsonl.gz"
_COLUMNS = ("id", "noise", "snr", "offset", "gain", "scale", "level", "channel")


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
    mixer = _Mixer(library, seed, spares_silence)
    mixed, rows = [], []
    for cut in cuts:
        condition = drawn_condition(conditions, seed, cut.id)
        with blame(f"utterance {cut.id}"):
            samples, row = mixer.apply(condition, cut)
        file = Path("audio", file_name(cut.id))
        audio.write_audio(folder / file, samples, cut.sampling_rate)
        later = [own.with_offset(condition.margin) for own in cut.supervisions]
        shifted = fastcopy(cut, supervisions=later) if condition.margin else cut
        mixed.append(with_audio(shifted, home / file, (1, len(samples)), mixture=row))
        rows.append({"id": cut.id, **row})
    CutSet.from_cuts(mixed).to_file(folder / CUTS)
    has_rooms = any(condition.room for condition in conditions)
    write_csv(folder / "mixtures.csv", rows, (*_COLUMNS, "room") if has_rooms else _COLUMNS)


def drawn_condition(conditions: Sequence[Condition], seed: int, utterance: str) -> Condition:
    return conditions[int(stream(seed, "condition", utterance).integers(len(conditions)))]


def speaker_of(cut: Cut) -> str:
    """Without a known speaker, an utterance stands for itself."""
    return next((own.speaker for own in cut.supervisions if own.speaker), cut.id)


class _Mixer:
    """Applies conditions, reading each noise and response once."""

    def __init__(self, library: Library, seed: int, spares_silence: bool) -> None:
        self._spares_silence = spares_silence
        self._seed = seed
        self._noise = cache(library.noise)
        self._responses = cache(library.responses)
        self._response = lru_cache(maxsize=256)(load_response)

    def apply(self, condition: Condition, cut: Cut) -> tuple[np.ndarray, dict[str, object]]:
        """The cut's samples (N,) under the condition, and a record of what was drawn."""
        rate = cut.sampling_rate
        samples = checked_speech(load_samples(cut))
        if condition.margin:
            rng = stream(self._seed, "margins", cut.id)
            samples = with_margins(samples, rate, condition.margin, rng)
        row: dict[str, object] = {"channel": printable(condition.channel or "")}
        if responses := self._responses(condition):
            owner = speaker_of(cut) if condition.room_by == "speaker" else cut.id
            row["room"] = name = self._draw("room", owner, list(responses))
            samples = reverberate(samples, self._response(responses[name], rate), rate)
        is_spared = self._spares_silence and active_level(samples, rate) == -np.inf
        if is_spared or not condition.noises:
            if condition.channel:
                samples = channels.apply_channel(samples, rate, condition.channel)
            row["scale"] = scale = headroom(samples)
            return scale * samples, row
        noise = self._draw("noise", cut.id, condition.noises)
        mixture = mix(
            samples,
            self._noise(noise, rate, condition.span, condition.extend_band),
            (condition.snr[0], condition.snr[-1]),
            level=condition.level,
            channel=condition.channel,
            seed=self._seed,
            key=cut.id,
        )
        row |= {key: value for key, value in vars(mixture).items() if key in _COLUMNS}
        row["level"] = condition.level
        return mixture.samples, row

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
