"""The licensed corpora's layouts and encodings, with tones for speech."""

import gzip

import ncompress
import numpy as np

from tones import DIGITS, WORDS, say, sentence, write

TRAINING, DEV, TEST = ("011", "012", "01a", "01b", "40c", "40d"), ("050",), ("440",)
NOISES = ("clean", "car", "babble", "restaurant", "street", "airport", "train")


def said(key):
    return sentence(np.random.default_rng(list(key.lower().encode())))


def spoken(key, noise=0.001):
    return say(said(key), np.random.default_rng(list(key.lower().encode())), noise=noise)


def keys(speakers, takes=5):
    return [f"{speaker}c02{take:02d}" for speaker in speakers for take in range(1, takes + 1)]


def dot_lines(names):
    """With the markup of WSJ's detailed transcripts."""
    lines = (
        f"[loud_breath] {first.title()} [<tap] <{second.lower()}> {' '.join(rest)} \\. ({key})\n"
        for key in names
        for first, second, *rest in [said(key)]
    )
    return "".join(lines)


def arpa(order):
    """With a preamble, and sentence marks out of place."""
    grams = [
        ["-99 <s> 0", *(f"-0.8 {word} 0" for word in ["</s>", "<UNK>", *WORDS])],
        ["-1 <s> <s> 0", "-1 </s> <s> 0", "-0.7 SAW SEA 0"],
        ["-0.6 SAW SEA E"],
    ][:order]
    counts = "".join(f"ngram {n}={len(own)}\n" for n, own in enumerate(grams, 1))
    body = "".join(f"\n\\{n}-grams:\n" + "\n".join(own) + "\n" for n, own in enumerate(grams, 1))
    return f"* The format starts with \\data\\ *\n\n\\data\\\n{counts}{body}\n\\end\\\n".encode()


def write_wsj0(root):
    """In per-disc folders, one of them in capitals."""
    for speaker in TRAINING:
        dots = root / "11-4.1/wsj0/transcrp/dots/si_tr_s" / speaker / f"{speaker}c0200.dot"
        write(dots, dot_lines(keys([speaker])))
        for key in keys([speaker]):
            write(root / "11-1.1/wsj0/si_tr_s" / speaker / f"{key}.wv1", spoken(key), form="NIST")
    for speaker in DEV + TEST:
        write(
            root / f"11-14.1/WSJ0/SI_ET_05/{speaker}/{speaker}C0200.DOT", dot_lines(keys([speaker]))
        )
    models = root / "11-13.1/wsj0/doc/lng_modl/base_lm"
    write(models / "bcb05cnp.z", ncompress.compress(arpa(2)))
    write(models / "TCB05CNP.Z", gzip.compress(arpa(3)))
    return root


def write_aurora4(root):
    def add(name, folder, names, noise, suffix=".wv1", parent=""):
        lines = [f"{folder}/{key[:3]}_16k/{key}{suffix}" for key in names]
        for key, line in zip(names, lines, strict=True):
            write(root / parent / line.upper(), spoken(key, noise), form="RAW")
        (root / "lists").mkdir(exist_ok=True)
        with (root / "lists" / f"{name}_16k.list").open("a") as file:
            file.write("".join(f"{line}\n" for line in ["; a comment", *lines]))

    train = keys(TRAINING)
    add("training_clean_sennh", "train_clean", train, 0.001)
    add("training_multicondition", "train_multi", train[::2], 0.001)
    add("training_multicondition", "train_multi", [train[0], *train[1::2]], 0.01, ".wv2")
    add("devtest01_0330", "dev_test_clean_wv1", keys(DEV), 0.001, parent="devtest_clean")
    sets = [(noise, microphone) for microphone in ("wv1", "wv2") for noise in NOISES]
    for number, (noise, microphone) in enumerate(sets, 1):
        level = 0.001 if noise == "clean" else 0.01
        folder = f"test_{noise}_{microphone}"
        add(f"test{number:02d}_0330", folder, keys(TEST, 3), level, f".{microphone}")
    return root


def write_wsjcam0(root):
    home, names = root / "data/primary_microphone", keys(["c02", "c03"])
    for key in names:
        write(home / "si_tr" / key[:3] / f"{key}.wv1", spoken(key), form="NIST")
    write(home / "etc/si_tr.dot", dot_lines(names[1:]))
    return root


def write_mc_wsj_av(root):
    for part, speakers in {"Dev": {17: "T7", 20: "T10"}, "Eval": {30: "T40"}}.items():
        home, labels = root / f"MC_WSJ_AV_{part}", ["#!MLF!#"]
        for number, speaker in speakers.items():
            for key in keys([speaker], 4):
                for folder, name in (("headset1", "Headset1"), ("array1", "Array1-1")):
                    file = f"audio/stat/{speaker}/{folder}/5k/AMI_WSJ{number}-{name}_{key}.wav"
                    write(home / file, spoken(key))
                first, *rest = said(key)
                labels += [f'"*/{key}.lab"', f'"{first}', *rest, "."]
        write(home / "mlf/WSJ.mlf", "\r\n".join(labels))
    return root


def write_ogi_numbers(root, form="WAV"):
    rng = np.random.default_rng(0)
    for call in range(95, 135):
        words, name = sentence(rng, DIGITS), f"{call // 100}/NU-{call}.zipcode"
        write(root / f"speech/{name}.wav", say(words, rng, 8000), 8000, form)
        text = {95: "sev* oh", 96: "two main street"}.get(call, f"<bn> {'<ln> '.join(words)}")
        write(root / f"trans/{name}.txt", text.lower())
    return root


def write_aurora2(root):
    rng, letters = np.random.default_rng(0), {"TWO": "2", "OH": "O", "SIX": "6"}
    parts = {
        "train/clean": "ABCDEFGH",
        "testa/clean1": "Y",
        "testa/clean2": "Z",
        "testa/N1_SNR5": "Z",
    }
    for folder, speakers in parts.items():
        for speaker in speakers * 5:
            words = sentence(rng, DIGITS)
            name = f"M{speaker * 2}_{''.join(letters[word] for word in words)}A.08"
            write(root / "speechdata" / folder / name, say(words, rng, 8000), form="RAW")
    write(root / "speechdata/train/clean/stray.ddf", "")
    return root
