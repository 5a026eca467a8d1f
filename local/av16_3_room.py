"""A simulated meeting room with AV16.3's array, for when the corpus is not at hand."""

from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import scipy.signal

from frontbench.data.preparers.synthesis import synthesizer
from frontbench.engine.seeding import stream
from frontbench.io import audio
from frontbench.localization.report import LOUDSPEAKERS, ONE_TALKER, SIMULATED, TALKERS
from frontbench.localization.sequences import ArraySequence
from frontbench.noise.shoebox import acoustics, image_method
from frontends.lathoud.sectors import circular_array

RATE, SNR_DB, REVERBERATION_SECONDS = 16000, 25, 0.4
ROOM, ARRAY = (8.2, 3.6, 2.4), np.array([4.0, 1.9, 0.73])
#: As in the corpus's loudspeaker recordings, each item is 4 s of sound and 2 s of silence.
SOUND, PERIOD, PITCHES = 4, 6, (100, 120, 180)
FORMANTS = (
    (730, 1090, 2440),
    (270, 2290, 3010),
    (300, 870, 2240),
    (530, 1840, 2480),
    (570, 840, 2410),
)
WORDS = "we should look at the budget again before the design meeting on friday morning"
#: By group: sequences, each with new positions; items in one; and an item's numbers of sources.
PLAN = {LOUDSPEAKERS: (6, 10, (2, 3)), ONE_TALKER: (2, 10, (1,)), TALKERS: (2, 10, (0, 1, 2, 3))}
#: Give it any other value when the audio changes, so that stored rooms are made again.
REVISION = "ad0229a47e648c928438"


def vowels(source: int, rng: np.random.Generator) -> np.ndarray:
    """Pulses through three resonances that change every half second, without any pause."""
    pulses = np.diff(np.arange(SOUND * RATE) * PITCHES[source] // RATE, prepend=-1).astype(float)
    pieces = []
    for piece in np.split(pulses, 2 * SOUND):
        sound = 0.05 * piece
        for formant in FORMANTS[rng.integers(len(FORMANTS))]:
            sound = sound + scipy.signal.lfilter(
                *scipy.signal.iirpeak(formant, formant / 100, RATE), piece
            )
        pieces.append(sound)
    return np.concatenate(pieces)


def talk(source: int, rng: np.random.Generator) -> np.ndarray:
    text = " ".join(rng.choice(WORDS.split(), 30))
    return np.resize(
        synthesizer().say(text, f"en-us+{('m1', 'f2', 'm3')[source]}", RATE, rng), SOUND * RATE
    )


def place_sources(rng: np.random.Generator) -> tuple[np.ndarray, list[list[np.ndarray]]]:
    """Three azimuths at least 50 degrees apart, and the responses by microphone and source."""
    azimuths = rng.uniform(0, 360) + np.cumsum(50 + 210 * rng.dirichlet(np.ones(3)))
    offsets = [
        [distance * np.cos(angle), distance * np.sin(angle), rng.uniform(0.2, 0.5)]
        for angle, distance in zip(np.radians(azimuths), rng.uniform(0.7, 1.4, 3), strict=True)
    ]
    absorption, order = acoustics().inverse_sabine(REVERBERATION_SECONDS, ROOM)
    sources, microphones = ARRAY + offsets, ARRAY + circular_array()
    responses = image_method(ROOM, absorption, order, sources, microphones, RATE)
    return (azimuths + 180) % 360 - 180, responses


def record(
    name: str, group: str, sound: Callable[[int, np.random.Generator], np.ndarray], folder: Path
) -> ArraySequence:
    rng, (_, items, counts) = stream(0, name), PLAN[group]
    azimuths, responses = place_sources(rng)
    dry, events = np.zeros((3, items * PERIOD * RATE)), []
    for item in range(items):
        start = item * PERIOD + 1
        for source in rng.permutation(3)[: counts[item % len(counts)]]:
            signal = sound(source, rng)
            dry[source, start * RATE : (start + SOUND) * RATE] = signal / signal.std()
            events.append((float(start), float(start + SOUND), float(azimuths[source])))
    channels = np.array(
        [
            sum(scipy.signal.oaconvolve(x, h)[: len(x)] for x, h in zip(dry, own, strict=True))
            for own in responses
        ]
    )
    channels += 10 ** (-SNR_DB / 20) * channels.std() * rng.standard_normal(channels.shape)
    audio.write_audio(
        folder / f"{name}.wav", 0.5 * channels / np.abs(channels).max(), RATE, "PCM_16"
    )
    return ArraySequence(name, [f"{name}.wav"], group, events)


def simulate(folder: Path) -> Iterator[ArraySequence]:
    """Write the audio to ``folder``."""
    for group, (count, _, _) in PLAN.items():
        for number in range(1, count + 1):
            name = f"{SIMULATED}{group.replace(' ', '-')}-{number}"
            yield record(name, group, vowels if group == LOUDSPEAKERS else talk, folder)
