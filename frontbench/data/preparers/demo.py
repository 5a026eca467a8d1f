"""A synthetic corpus: connected digits in eSpeak NG's voices, and three generated noises.

Training, development, test and babble voices are all different.
"""

from functools import partial
from importlib.metadata import version
from pathlib import Path

import numpy as np

from frontbench.data import corpus
from frontbench.data.language.arpa import LanguageModel
from frontbench.data.language.number_words import DIGITS_AND_OH, number_lexicon
from frontbench.data.preparers.synthesis import coloured_noise, synthesizer
from frontbench.engine.seeding import stream
from frontbench.io import audio

CONFIG = Path(__file__).with_suffix(".yaml")
RATE = 16000
ACCENTS = ("en-us", "en", "en-029", "en-gb-x-rp")
#: Voices, and utterances for each.
SIZES = {"train": (60, 7), "dev": (12, 5), "test": (20, 5)}
BABBLE_VOICES = 8
CHATTER = "the morning train was late again so we walked along the river and talked about lunch"
NOISE_SECONDS = 20
#: Give it any other value when the audio changes, so that stored demos are made again.
_REVISION = "5aa55b3f43a65da15c9e"


def prepare_demo(exp_dir: Path) -> None:
    """Write the corpus to ``exp_dir/data``, with the noises in ``exp_dir/data/noise``."""
    synthesizer()
    sources = {"script": _REVISION, "espeak": version("espeakng-loader")}
    corpus.prepare_corpus(exp_dir, sources, partial(write_demo, corpus.corpus_step(exp_dir).path))


def record(words: list[str], voice: str, rng: np.random.Generator) -> np.ndarray:
    """Speech between pauses, over the faint hiss that any real recording has."""
    text = "".join(word + (", " if rng.random() < 0.15 else " ") for word in words)
    speech = synthesizer().say(text, voice, RATE, rng)
    speech = np.pad(speech / np.abs(speech).max(), rng.integers(RATE // 5, RATE // 2, size=2))
    return rng.uniform(0.1, 0.5) * (speech + 5e-4 * rng.standard_normal(len(speech)))


def coloured(exponent: float, rng: np.random.Generator) -> np.ndarray:
    return coloured_noise(exponent, NOISE_SECONDS * RATE, RATE, rng)


def engine(rng: np.random.Generator) -> np.ndarray:
    """Rumble under the harmonics of a slowly changing firing rate."""
    seconds = np.arange(NOISE_SECONDS * RATE) / RATE
    phase = 2 * np.pi * np.cumsum(70 + 15 * np.sin(2 * np.pi * seconds / 7)) / RATE
    harmonics = sum(np.sin(k * phase + rng.uniform(0, 2 * np.pi)) / k for k in range(1, 40))
    return harmonics + coloured(2, rng)


def babble(voices: list[str], rng: np.random.Generator) -> np.ndarray:
    total = np.zeros(NOISE_SECONDS * RATE)
    for voice in voices:
        talk = synthesizer().say(" ".join(rng.choice(CHATTER.split(), 90)), voice, RATE, rng)
        total += np.resize(talk / talk.std(), len(total))
    return total


def write_demo(home: Path, folder: Path) -> None:
    rng = stream(0, "demo")
    variants = iter(rng.permutation(synthesizer().variants).tolist())
    (folder / "audio").mkdir()
    splits: dict[str, list[corpus.Utterance]] = {split: [] for split in SIZES}
    for split, (num_voices, num_utterances) in SIZES.items():
        for _ in range(num_voices):
            speaker, accent = next(variants), rng.choice(ACCENTS)
            for take in range(num_utterances):
                words = rng.choice(DIGITS_AND_OH, rng.integers(3, 8)).tolist()
                samples = record(words, f"{accent}+{speaker}", rng)
                file = Path("audio", f"{speaker}-{take}.wav")
                audio.write_audio(folder / file, samples, RATE, subtype="PCM_16")
                recording = audio.describe(file.stem, home / file, RATE, len(samples))
                splits[split].append(corpus.Utterance(recording, speaker, words))
    loop = LanguageModel.uniform(DIGITS_AND_OH)
    corpus.write_corpus(folder, splits, number_lexicon(DIGITS_AND_OH), {"lm": loop})

    talkers = [f"en-us+{next(variants)}" for _ in range(BABBLE_VOICES)]
    noises = {"pink": coloured(1, rng), "engine": engine(rng), "babble": babble(talkers, rng)}
    (folder / "noise").mkdir()
    for name, noise in noises.items():
        audio.write_audio(folder / "noise" / f"{name}.wav", 0.5 * noise / np.abs(noise).max(), RATE)
