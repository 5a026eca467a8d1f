"""A language whose phones are pairs of tones, which a recogniser learns in seconds."""

from pathlib import Path

import numpy as np
import scipy.signal
import soundfile

from frontbench.data.language.number_words import NUMBERS, number_lexicon

WORDS = {"SAW": "S AA", "SEA": "S IY", "OOZE": "UW S", "E": "IY", "AWE": "AA"}
LEXICON = "".join(f"{word}  {phones}\n" for word, phones in WORDS.items())
#: The only number words that the miniatures say.
DIGITS = {word: " ".join(number_lexicon(NUMBERS).entries[word][0]) for word in ("TWO", "OH", "SIX")}
_TONES = {
    "AA": (700, 1200), "IY": (300, 2300), "UW": (350, 800), "S": (2800, 3400),
    "T": (1700, 3000), "OW": (550, 1000), "IH": (450, 1900), "K": (1400, 2500),
}  # fmt: skip

SMALL_MODELS = """
alignment:
  monophone: {gaussians: 30, iterations: 6, realign: [1, 2, 3, 4]}
  tree: {pdfs: 20, min_frames: 30}
  triphone: {gaussians: 40, iterations: 3, realign: []}
gmm: {gaussians: 60, iterations: 4, realign: [2]}
dnn: {units: 48, layers: 1, epochs: 5, batch_size: 64, learning_rate: 0.01}
tuning: {gmm_weights: [10, 15], dnn_weights: [3, 6], penalties: [0, 2]}
"""


def shrunk(name, folder, extra=""):
    """A config of conf/ with small models, written to ``folder``."""
    whole = Path(__file__).parents[1] / "conf" / name
    (folder / name).write_text(f"include: {whole}{SMALL_MODELS}{extra}")
    return name


def sentence(rng, words=WORDS):
    return rng.choice(list(words), rng.integers(2, 5)).tolist()


def say(words, rng, rate=16000, noise=0.001):
    """16-bit samples."""
    pieces = [np.zeros(rng.integers(rate // 5, rate // 3))]
    for word in words:
        for phone in (WORDS | DIGITS)[word].split():
            t = np.arange(rng.integers(rate // 10, rate // 6)) / rate
            tones = sum(np.sin(2 * np.pi * f * rng.normal(1, 0.02) * t) for f in _TONES[phone])
            pieces.append(0.1 * tones * scipy.signal.windows.tukey(len(t), 0.4))
        pieces.append(np.zeros(rng.integers(rate // 20, rate // 8)))
    samples = np.concatenate([*pieces, np.zeros(rate // 6)])
    return np.round(32768 * (samples + noise * rng.standard_normal(len(samples)))).astype(np.int16)


def write(path, content, rate=16000, form="WAV"):
    """Text, bytes, or samples as WAV, FLAC, NIST or big-endian RAW, making the folder."""
    path.parent.mkdir(parents=True, exist_ok=True)
    if isinstance(content, str | bytes):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
    elif form == "RAW":
        path.write_bytes(content.astype(">i2").tobytes())
    else:
        soundfile.write(path, content, rate, format=form)
    return path


def write_miniature_an4(root, suffix=".wav"):
    """AN4's layout and quirks."""
    rng, form = np.random.default_rng(0), {".wav": "WAV", ".sph": "NIST", ".raw": "RAW"}[suffix]
    parts = [("train", "an4_clstk", "abcdefg"), ("test", "an4test_clstk", "yz")]
    for part, folder, speakers in parts:
        lines = []
        for speaker in (f"m{letter * 3}" for letter in speakers):
            for take in range(5):
                words, name = sentence(rng), f"an{take}-{speaker}-b"
                write(root / "wav" / folder / speaker / (name + suffix), say(words, rng), form=form)
                marked = ["<s>", *words, "</s>"] if part == "train" else words
                lines.append(f"{' '.join(marked)} ({name})\n")
        write(root / "etc" / f"an4_{part}.transcription", "".join(lines))
    write(root / "etc" / "an4.dic", LEXICON)
    unigrams = "".join(f"-0.8451 {word} 0.0\n" for word in ["</s>", "<UNK>", *WORDS])
    write(
        root / "etc" / "an4.lm",
        "The format is: \\data\\\nngram 1=nr\n\n\\data\\\nngram 1=8\nngram 2=1\n\n"
        f"\\1-grams:\n-99 <s> 0.0\n{unigrams}\n\\2-grams:\n0.0 <s> </s>\n\\end\\\n",
    )
    return root


def write_kaldi_directory(folder, speakers, takes=5, seed=0):
    rng, tables = np.random.default_rng(seed), {"wav.scp": "", "text": "", "utt2spk": ""}
    for speaker, key in ((s, f"{s}-{take}") for s in speakers for take in range(takes)):
        words = sentence(rng)
        tables["wav.scp"] += f"{key} {write(folder / 'wav' / f'{key}.wav', say(words, rng))}\n"
        tables["text"] += f"{key} {' '.join(words)}\n"
        tables["utt2spk"] += f"{key} {speaker}\n"
    for name, text in tables.items():
        write(folder / name, text)
    return folder
