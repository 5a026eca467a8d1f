"""A miniature of icefall's ``data/fbank``, and the commands of docs/icefall.md run on it."""

import contextlib
import subprocess
import zlib

from lhotse import CutSet, Fbank, LilcomChunkyWriter, RecordingSet, SupervisionSegment, fastcopy

from frontbench.cli import frontbench
from support import call, examples, speech_like, write_cuts, write_noises

TRAIN = "train-clean-100"
PARTS = {TRAIN: 3, "dev-clean": 2, "dev-other": 1, "test-clean": 2, "test-other": 1}


def manifest(home, folder, part):
    return home / "data" / folder / f"librispeech_cuts_{part}.jsonl.gz"


def write_speech(folder, count):
    seed = zlib.crc32(folder.name.encode())
    signals = [speech_like(1 + index / 13, seed=seed + index) for index in range(count)]
    cuts = []
    for cut in write_cuts(folder, signals):
        name = f"{folder.name}-{cut.id}"
        said = SupervisionSegment(name, cut.recording_id, 0, cut.duration, text=f"SAID {name}")
        cuts.append(fastcopy(cut, id=name, supervisions=[said]))
    return CutSet.from_cuts(cuts)


def write_prepared(home, counts=PARTS):
    """As prepare.sh leaves it: with Fbank features, and training speech at two speeds, unsorted."""
    (fbank := home / "data/fbank").mkdir(parents=True)
    noises = RecordingSet.from_dir(write_noises(home / "musan", ["hum", "hiss"]), "*.wav")
    sets = {fbank / "musan_cuts.jsonl.gz": CutSet.from_manifests(noises)}
    for part, count in counts.items():
        cuts = write_speech(home / part, count)
        sets[manifest(home, "fbank", part)] = (
            cuts.perturb_speed(0.9) + cuts if part == TRAIN else cuts
        )
    for path, cuts in sets.items():
        storage = fbank / path.name.replace("cuts", "feats").removesuffix(".jsonl.gz")
        stored = cuts.compute_and_store_features(Fbank(), storage, storage_type=LilcomChunkyWriter)
        stored.to_file(path)
    return home


def run_manual(home):
    """Each ``frontbench icefall`` line, with its words as the shell expands them."""
    lines = "".join(examples("icefall", "sh")).replace("\\\n", "").splitlines()
    with contextlib.chdir(home):
        for line in (line for line in lines if line.startswith("frontbench icefall")):
            words = subprocess.check_output(["bash", "-c", f"echo {line}"], text=True).split()
            call(frontbench, *words[1:], "--nj", 1)
    return home
