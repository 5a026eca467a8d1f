"""The run that fine-tunes a neural denoiser on a user's audio, and the folder that it writes."""

import logging
import shutil
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import torch
from lhotse.cut import Cut

import frontends
from frontbase.errors import blame
from frontbench.data.entries import warn_of_rates
from frontbench.data.problems import SKIPPED, Problems
from frontbench.data.readers.cuts import audio_files, fingerprints
from frontbench.engine import reuse
from frontbench.engine.jobs import Job, write_outputs
from frontbench.engine.seeding import stream
from frontbench.engine.steps import Step, scratch
from frontbench.features import fitting, training_audio
from frontbench.features.training_audio import Split
from frontbench.io.csvfile import read_csv, write_csv
from frontbench.io.fingerprint import digest, digest_file, stamp_files
from frontbench.noise.rooms import find_responses
from frontbench.noise.sources import noise_files
from frontends import registry
from frontends.enhancers.neural import fine_tuning as method
from frontends.enhancers.neural.clips import RATE
from frontends.enhancers.neural.extractors import NeuralEnhancer
from frontends.enhancers.neural.fine_tuning import CLEAN, GENERATED, OWN, Audio, Material
from frontends.enhancers.neural.mixer import Batch
from frontends.enhancers.neural.network import MaskNetwork
from frontends.enhancers.neural.training import Schedule, Trainer
from frontends.samples import check_rate

log = logging.getLogger(__name__)

HELD_OUT = "held_out.csv"
#: By default there is a step for each second of speech, within these limits. More steps on little
#: speech would learn its speakers by heart.
_MIN_STEPS, _MAX_STEPS = 50, 400
_CHECKPOINT_STEPS = 20
#: In dB of SI-SDR: the gain that is worth having, and the losses that are warned of.
_GAIN, _LOSSES = 0.3, {CLEAN: 3.0, GENERATED: 1.0}
#: The denoiser changes speech so little, in dB of SI-SDR, only if it finds no noise there.
_CLEAN_ENOUGH = 15.0


@dataclass(frozen=True, kw_only=True)
class FineTuning:
    """What ``frontbench fit`` was given.

    Attributes:
        cuts: The utterances of ``speech``.
        snrs: The lowest and highest, in dB.
        span: The part of each noise to use, as fractions of its length.
        steps: None suits them to the amount of speech.
    """

    extractor: NeuralEnhancer
    speech: Path
    cuts: Sequence[Cut]
    noise: Path | None
    rooms: Path | None
    snrs: tuple[float, float]
    span: tuple[float, ...]
    steps: int | None
    seed: int
    skip_bad: bool

    @property
    def _weights(self) -> Path:
        return Path(self.extractor.config.weights or self.extractor.supplied_weights())

    @property
    def _rate(self) -> int:
        """The highest at which all the speech can be heard, and the network hears."""
        return min(RATE, *(cut.sampling_rate for cut in self.cuts))

    def write(self, home: Path, problems: Problems) -> None:
        """Fill ``home``, unless it is up to date. An interrupted run's checkpoint is used."""
        self.extractor.prepare()
        with blame(self.speech):
            check_rate(self._rate)
        warn_of_rates([min(cut.sampling_rate, RATE) for cut in self.cuts], self._rate)
        noises = list(noise_files(self.noise).values()) if self.noise else []
        rooms = list(find_responses(self.rooms).values()) if self.rooms else []
        step = self._step(home, noises, rooms)
        checkpoints, is_fresh = scratch(home, "checkpoint"), reuse.must_redo(home)
        key = digest([step.settings, step.sources, frontends.__version__])

        def make(folder: Path) -> None:
            training, held_out = self._load(noises, rooms, problems)
            problems.settle(self.skip_bad, folder)
            if is_fresh:
                shutil.rmtree(checkpoints, ignore_errors=True)
            original, test_sets = self._network_in(self._weights), self._test_sets(held_out)
            before = _scores(original, test_sets)
            self._check_clean(before[CLEAN])

            tuned = self._train(original, training, checkpoints / f"{key}.npz")
            weights = _save(tuned, folder)
            options = self.extractor.to_dict() | {"weights": str(home / weights.name)}
            fitting.write_config(options, folder)
            after = _scores(self._network_in(weights), test_sets)
            _write_scores(folder / HELD_OUT, _scores(None, test_sets), before, after)

        given = [path for path in (self.speech, self.noise, self.rooms) if path]
        inputs = [*given, self._weights, *audio_files(self.cuts), *noises, *rooms]
        write_outputs(self.extractor.name, [Job(step, make)], inputs)
        shutil.rmtree(checkpoints, ignore_errors=True)

    def _network_in(self, weights: Path) -> MaskNetwork:
        return self.extractor._network_type.load(weights)

    def _step(self, home: Path, noises: list[Path], rooms: list[Path]) -> Step:
        settings: dict[str, Any] = registry.settings(self.extractor)
        settings |= {"snr": self.snrs, "span": self.span, "steps": self.steps}
        settings |= {"fit_seed": self.seed, "skip_bad": self.skip_bad, "home": str(home)}
        sources = fingerprints(self.cuts) | {
            "(weights)": digest_file(self._weights),
            "(noise)": stamp_files(noises),
            "(rooms)": stamp_files(rooms),
        }
        names = (fitting.CONFIG, HELD_OUT, SKIPPED)
        return Step(home, "Fit it", settings, sources=sources, command="fit", names=names)

    def _load(
        self, noises: list[Path], rooms: list[Path], problems: Problems
    ) -> tuple[Audio, Audio]:
        """What is trained on, and what is held out."""
        noise_split = room_split = Split([], [])
        if noises:
            recordings = training_audio.load_noises(noises, self.span, self.seed, problems)
            problems.settle(self.skip_bad)
            with blame(self.noise):
                noise_split = training_audio.split_noises(recordings)
        if rooms:
            room_split = training_audio.split_rooms(rooms, self.seed)
        speakers = training_audio.load_speech(self.cuts, self.seed, problems)
        problems.settle(self.skip_bad)
        with blame(self.speech):
            speech_split = training_audio.split_speech(speakers)
        training, held_out = zip(speech_split, noise_split, room_split, strict=True)
        return Audio(*training), Audio(*held_out)

    def _material(self, audio: Audio, purpose: str) -> Material:
        return Material(audio, self._rate, self.snrs, stream(self.seed, "fit", purpose))

    def _test_sets(self, held_out: Audio) -> dict[str, list[Batch]]:
        return self._material(held_out, "held out").test_sets(stream(self.seed, "fit", "test"))

    def _check_clean(self, si_sdr: float) -> None:
        if si_sdr < _CLEAN_ENOUGH:
            log.warning(
                "%s: does not sound like clean speech to %s, which changes it much (SI-SDR %.0f "
                "dB). Fitting teaches it to keep all that is there, so give the cleanest you have",
                *(self.speech, self.extractor.name, si_sdr),
            )

    def _train(self, original: MaskNetwork, audio: Audio, checkpoint: Path) -> MaskNetwork:
        material, network = self._material(audio, "training"), self._network_in(self._weights)
        seconds = sum(map(len, audio.speakers)) // RATE
        steps = self.steps or min(max(seconds, _MIN_STEPS), _MAX_STEPS)

        def loss_at(step: int) -> torch.Tensor:
            return material.loss(network, original, stream(self.seed, "fit", str(step)))

        trainer = Trainer(network, Schedule(steps, method.LEARNING_RATE, method.WARM_UP), loss_at)
        _resume(trainer, checkpoint)
        start = time.monotonic()
        for losses in trainer.finish(checkpoint, _CHECKPOINT_STEPS):
            seconds_left = (time.monotonic() - start) / len(losses) * (steps - trainer.steps_done)
            start = time.monotonic()
            log.info(
                "step %d of %d: loss %.4f, %.0f s left",
                *(trainer.steps_done, steps, np.mean(losses), seconds_left),
            )
        return network


def _resume(trainer: Trainer, checkpoint: Path) -> None:
    checkpoint.parent.mkdir(exist_ok=True)
    if checkpoint.exists():
        with blame("cannot resume (--redo starts anew)"):
            trainer.resume(checkpoint)
        log.info("resuming after step %d", trainer.steps_done)
    elif any(checkpoint.parent.glob("*.npz")):
        log.info("starting anew, as the interrupted run had other audio or options")
    else:
        log.info("training; if this is interrupted, the same command resumes it")


def _save(network: MaskNetwork, folder: Path) -> Path:
    """Named by its digest: a folder that was moved must not find a later fit's weights instead."""
    path = folder / fitting.MODEL
    network.save(path)
    return path.rename(folder / f"weights-{digest_file(path)[:8]}.npz")


def _scores(network: MaskNetwork | None, test_sets: Mapping[str, list[Batch]]) -> dict[str, float]:
    return {name: method.mean_si_sdr(network, batches) for name, batches in test_sets.items()}


def _write_scores(
    path: Path,
    unprocessed: Mapping[str, float],
    before: Mapping[str, float],
    after: Mapping[str, float],
) -> None:
    rows = [
        {
            "condition": name,
            "unprocessed": "" if name == CLEAN else f"{unprocessed[name]:.1f}",
            "before": f"{before[name]:.1f}",
            "after": f"{after[name]:.1f}",
        }
        for name in before
    ]
    write_csv(path, rows)


def report(home: Path) -> None:
    """Log a finished folder's held-out scores, and warn if they speak against using it."""
    rows = read_csv(home / HELD_OUT)
    for cells in [["Held-out SI-SDR, dB", *list(rows[0])[1:]], *(row.values() for row in rows)]:
        log.info("%-20s %11s %7s %7s", *cells)
    gains = {row["condition"]: round(float(row["after"]) - float(row["before"]), 1) for row in rows}
    if gains[OWN] < _GAIN:
        log.warning(
            "fitting gained little or nothing in your conditions. Keep the weights that you had, "
            "or give more audio or more --steps"
        )
    for name, allowed in _LOSSES.items():
        if -gains[name] > allowed:
            log.warning(
                "fitting lost %.1f dB on %s. Use these weights only in your conditions, or give "
                "more speech or fewer --steps",
                *(-gains[name], name),
            )
