"""Noisy copies of training speech, made once, in place of mixing noise into each batch."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from lhotse.cut import Cut

from frontbase.errors import InputError, some
from frontbench.engine.seeding import stream
from frontbench.noise.mixing import mix
from frontbench.noise.sources import Noise
from frontends.cuts import load_samples
from frontends.dsp.resampling import resample

#: So many stretches of noise are drawn for a copy. The first that is not silent is used.
_DRAWS = 8


class Stretch(NamedTuple):
    """The part of a noise cut that begins ``offset`` seconds into it."""

    noise: Cut
    offset: float

    def load(self, duration: float, rate: int) -> np.ndarray:
        """Samples (N,) for ``duration`` seconds, or fewer if the noise is shorter."""
        cut = self.noise
        if cut.duration > duration:
            cut = cut.truncate(offset=self.offset, duration=duration)
        return _mono(cut, rate)


@dataclass(frozen=True)
class Copy:
    """An utterance as it is or, with ``stretches``, in noise.

    Attributes:
        suffix: What is added to its id.
        snr: In dB, between mean powers, as in Lhotse's ``CutMix``.
    """

    speech: Cut
    suffix: str = ""
    stretches: tuple[Stretch, ...] = ()
    snr: float = 0.0

    @property
    def id(self) -> str:
        return self.speech.id + self.suffix

    def load(self, rate: int) -> tuple[np.ndarray, dict[str, object]]:
        """Its samples (N,), and a record of any noise in them."""
        speech = _mono(self.speech, rate)
        if not self.stretches:
            return speech, {}
        for stretch in self.stretches:
            samples = stretch.load(self.speech.duration, rate)
            if np.ptp(samples) != 0:
                noise = Noise(stretch.noise.id, samples, rate)
                mixture = mix(speech, noise, self.snr, level="power", key=self.id)
                return mixture.samples.astype(np.float32), {"noise": noise.name, "snr": self.snr}
        names = sorted({stretch.noise.id for stretch in self.stretches})
        raise InputError(
            f"all {len(self.stretches)} stretches of noise drawn for it are silent "
            f"({some(names)}). Cut the silence out of the noises."
        )


@dataclass(frozen=True)
class Augmentation:
    """Each utterance gets ``count`` noisy copies, at SNRs drawn between the ends of ``snr``."""

    noises: Sequence[Cut]
    count: int
    snr: tuple[float, float]
    seed: int

    def copies(self, cuts: Sequence[Cut]) -> Iterator[Copy]:
        """Round by round, so that an utterance's copies are far apart in a shuffled set."""
        noises = sorted(self.noises, key=lambda noise: noise.id)
        for number in range(1, self.count + 1):
            for cut in cuts:
                rng = stream(self.seed, "noisy copy", str(number), cut.id)
                stretches = tuple(_drawn_stretch(noises, cut.duration, rng) for _ in range(_DRAWS))
                yield Copy(cut, f"_noisy{number}", stretches, float(rng.uniform(*self.snr)))


def _drawn_stretch(noises: Sequence[Cut], duration: float, rng: np.random.Generator) -> Stretch:
    noise = noises[int(rng.integers(len(noises)))]
    return Stretch(noise, float(rng.uniform(0, max(noise.duration - duration, 0))))


def _mono(cut: Cut, rate: int) -> np.ndarray:
    return resample(load_samples(cut)[0], cut.sampling_rate, rate)
