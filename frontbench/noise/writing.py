"""Writing a whole set of utterances under its conditions."""

from dataclasses import replace
from functools import cache
from pathlib import Path

import Sequence
from lhotse import CutSet, fastcopy
from lhotse.cut import Cut

from frontbench.engine.seeding import stream
from frontbench.io import audio
from frontbench.io.csvfile import write_csv
from frontbench.io.paths import file_name
from frontbench.noise import channel as channels
from frontbench.noise.conditions import Condition
from frontbench.noise.mixing import checked_speech, headroom, mix
from frontbench.noise.sources import Noise, load_noise
from frontends.cuts import load_samples
from frontends.errors import blame

CUTS = "cuts.jsonl.gz"
_COLUMNS = ("id", "noise", "snr", "offset", "gain", "scale", "level", "channel")


def write_conditions(
    cuts: Sequence[Cut],
    conditions: Sequence[Condition],
    noise_dir: Path,
    seed: int,
    home: Path,
    folder: Path,
) -> None:
    """Write audio, a cut manifest and ``mixtures.csv`` to ``folder``, which becomes ``home``.

    Each utterance gets one of ``conditions``, drawn at random.
    """

    @cache
    def noise_at(name: str, rate: int, span: tuple[float, ...]) -> Noise:
        return load_noise(noise_dir, name, rate, (span[0], span[1]))

    (folder / "audio").mkdir()
    mixed, rows = [], []
    for cut in cuts:
        rate = cut.sampling_rate
        condition = conditions[int(stream(seed, "condition", cut.id).integers(len(conditions)))]
        row: dict[str, object] = {"channel": condition.channel or ""}
        with blame(f"utterance {cut.id}"):
            samples = checked_speech(load_samples(cut))
            if condition.noises:
                name = str(stream(seed, "noise", cut.id).choice(sorted(condition.noises)))
                mixture = mix(
                    samples,
                    noise_at(name, rate, condition.span),
                    (condition.snr[0], condition.snr[-1]),
                    level=condition.level,
                    channel=condition.channel,
                    seed=seed,
                    key=cut.id,
                )
                samples = mixture.samples
                row |= {key: value for key, value in vars(mixture).items() if key in _COLUMNS}
                row["level"] = condition.level
            else:
                if condition.channel:
                    samples = channels.apply_channel(samples, rate, condition.channel)
                row["scale"] = scale = headroom(samples)
                samples = scale * samples
        file = Path("audio", file_name(cut.id))
        audio.write_audio(folder / file, samples, rate)
        mixed.append(with_audio(cut, home / file, (1, len(samples)), row))
        rows.append({"id": cut.id, **row})
    CutSet.from_cuts(mixed).to_file(folder / CUTS)
    write_csv(folder / "mixtures.csv", rows, _COLUMNS)


def with_audio(cut: Cut, path: Path, shape: tuple[int, ...], mixture: dict[str, object]) -> Cut:
    """A cut's supervisions on a new file of ``shape`` (channels, samples)."""
    plain = audio.describe(cut.id, path, cut.sampling_rate, shape[1], shape[0]).to_cut()
    return fastcopy(
        plain,
        supervisions=[
            replace(s, recording_id=cut.id, channel=plain.channel) for s in cut.supervisions
        ],
        custom=(getattr(cut, "custom", None) or {}) | {"mixture": mixture},
    )
