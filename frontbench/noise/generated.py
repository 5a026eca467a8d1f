"""Noises that need no recording, so that tuning can hear noise that no test set has."""

from collections.abc import Sequence

import numpy as np
from lhotse.cut import Cut

from frontbase.errors import InputError
from frontbench.data.preparers.synthesis import coloured_noise
from frontbench.engine.seeding import stream
from frontbench.noise.sources import Noise
from frontends.cuts import load_samples

BABBLE = "generated-babble"
#: The spectrum of each falls as one over this power of the frequency.
_SLOPES = {"generated-hiss": 0.5, "generated-rumble": 1.5}
GENERATED = (BABBLE, *_SLOPES)
_SECONDS = 30
#: With fewer, or played forwards, a small vocabulary's words are heard in the babble. Tuning then
#: guards against insertions that real noise does not cause.
_TALKERS = 30


def generated_noise(name: str, rate: int, speech: Sequence[Cut]) -> Noise:
    """One of :data:`GENERATED`. Babble is ``speech``, which has that rate, played backwards."""
    rng = stream(0, "generated noise", name)
    length = _SECONDS * rate
    if name != BABBLE:
        return Noise(name, coloured_noise(_SLOPES[name], length, rate, rng), rate)
    if not speech:
        raise InputError(f"{BABBLE} is made from a training set. Name a recorded noise instead.")
    talkers = [_talker(speech, length, rng) for _ in range(_TALKERS)]
    return Noise(name, np.sum(talkers, axis=0)[::-1].copy(), rate)


def _talker(speech: Sequence[Cut], length: int, rng: np.random.Generator) -> np.ndarray:
    """Random utterances of equal power, one after another: (length,)."""
    talk = np.zeros(0)
    while len(talk) < length:
        samples = load_samples(speech[int(rng.integers(len(speech)))])[0]
        talk = np.append(talk, samples / max(samples.std(), 1e-6))
    return talk[:length]
