"""Stage 5 of the av16_3 recipe: each real sequence's eight channels as one."""

import shutil
from collections.abc import Sequence
from functools import partial
from pathlib import Path

import numpy as np

from frontbase.errors import InputError, blame
from frontbench.engine.jobs import Job, run_jobs
from frontbench.engine.steps import Step, require
from frontbench.engine.workers import Workers
from frontbench.features.candidate import EnhancerCandidate
from frontbench.io import audio
from frontbench.localization.report import SIMULATED
from frontbench.localization.sequences import ArraySequence, read_sequences, sequences_step
from frontbench.noise.mixing import headroom

BEAMFORMERS = ("delay-and-sum", "robust-array")
_FOLDER = "beamformed"


def beamform_sequences(root: Path, names: Sequence[str], workers: Workers) -> str:
    """Write ``beamformed/ENHANCER/SEQUENCE.wav`` for these enhancers, and say where they are."""
    listed = sequences_step(root)
    require([listed])
    real = [own for own in read_sequences(listed.path) if not own.name.startswith(SIMULATED)]
    if not real:
        return ""
    jobs = []
    for beamformer in map(EnhancerCandidate.named, names):
        beamformer.prepare()
        path, probes = root / _FOLDER / beamformer.label, beamformer.probes
        step = Step(path, "Run stage 5", beamformer.settings, (listed,), probes=probes)
        makers = [partial(_write, beamformer, sequence) for sequence in real]
        jobs.append(Job.in_parts(step, makers, _gather))
    run_jobs("beamformed audio", jobs, workers)
    return f"Beamformed audio, without transcripts and so without word errors: {root / _FOLDER}\n"


def _write(beamformer: EnhancerCandidate, sequence: ArraySequence, folder: Path) -> None:
    recordings, rates = zip(*(audio.read_audio(Path(file)) for file in sequence.files), strict=True)
    with blame(sequence.files[0]):
        if len(set(rates)) > 1:
            raise InputError("the array's files differ in sampling rate. Fetch them again.")
        length = min(own.shape[1] for own in recordings)
        samples = beamformer.enhance(np.vstack([own[:, :length] for own in recordings]), rates[0])
    audio.write_audio(folder / f"{sequence.name}.wav", headroom(samples) * samples, rates[0])


def _gather(parts: list[Path], folder: Path) -> None:
    for file in (file for part in parts for file in part.glob("*.wav")):
        shutil.copyfile(file, folder / file.name)
