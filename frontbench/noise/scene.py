"""Several microphones in an open space, after Couvreur and Ris's equations 17 and 18, or 6."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Literal

import numpy as np
import scipy
from lhotse import CutSet
from lhotse.cut import Cut

from frontbase.errors import InputError, blame
from frontbase.options import Options, Range, added
from frontbench.io import audio
from frontbench.io.csvfile import write_csv
from frontbench.io.fingerprint import digest
from frontbench.io.paths import file_name, safe_name
from frontbench.noise.conditions import Decibels
from frontbench.noise.mixing import checked_speech, headroom, mix
from frontbench.noise.sources import Noise, load_noise, noise_file
from frontbench.noise.writing import CUTS, with_audio
from frontends.cuts import load_samples

SPEED_OF_SOUND = 342.0
_COLUMNS = ("id", "located_offset", "located_gain", "diffuse_offset", "diffuse_gain", "scale")

Metres = Annotated[float, Range(0.01, 100)]


def delayed(samples: np.ndarray, delays: np.ndarray) -> np.ndarray:
    """(N,) or (M, N) samples after (M,) delays in samples, whole or not: (M, N)."""
    length = samples.shape[-1]
    size = scipy.fft.next_fast_len(length + int(np.abs(delays).max()) + 256, real=True)
    shifts = np.exp(-2j * np.pi * np.outer(delays, np.fft.rfftfreq(size)))
    return scipy.fft.irfft(scipy.fft.rfft(samples, size) * shifts, size)[:, :length]


@dataclass(frozen=True, kw_only=True)
class Scene(Options):
    """A talker, a noise at one place, and a diffuse noise that every microphone gets alike.

    Attributes:
        located, diffuse: The noises' names.
        located_snr, diffuse_snr: Mean powers at the sources, in dB; None for no such noise.
        speech_distances, noise_distances: From the two sources to each microphone, in metres.
        span: The part of each noise to use, as fractions of its length.
        mixing: What adds at a microphone: the sources' ``waveforms``, or their ``energies``, as
            equation 6 assumes. No audio has such spectra, so the three sources are stored.
        label: Starts the name, which tells apart the scenes of one experiment.
    """

    located: str = "babble"
    diffuse: str = "airport"
    located_snr: Decibels | None = None
    diffuse_snr: Decibels | None = None
    speech_distances: tuple[Metres, ...] = (1.0, 1.5)
    noise_distances: tuple[Metres, ...] = (2.0, 1.2)
    span: tuple[Annotated[float, Range(0, 1)], ...] = (0.0, 1.0)
    mixing: Literal["waveforms", "energies"] = added("waveforms")
    label: str = added("")

    def check(self) -> None:
        if not 2 <= len(self.speech_distances) == len(self.noise_distances):
            raise InputError("give both sources' distances to each of two or more microphones.")

    @property
    def snrs(self) -> list[tuple[str, float | None]]:
        return [(self.located, self.located_snr), (self.diffuse, self.diffuse_snr)]

    @property
    def group(self) -> str:
        """As a Condition's."""
        return "A" if self.located_snr is None and self.diffuse_snr is None else "B"

    @property
    def name(self) -> str:
        """Such as ``located_5dB_diffuse_none``."""
        v, w = ("none" if snr is None else f"{snr:g}dB" for _, snr in self.snrs)
        return safe_name("_".join(filter(None, [self.label, f"located_{v}_diffuse_{w}"])))

    def sources(self, noise_dir: Path) -> dict[str, str]:
        """Fingerprints of the files that the scene reads."""
        return {name: digest(noise_file(noise_dir, name).read_bytes()) for name, _ in self.snrs}

    def noises(self, noise_dir: Path, rate: int) -> list[Noise]:
        """The located and the diffuse one."""
        span = (self.span[0], self.span[1])
        return [load_noise(noise_dir, name, rate, span) for name, _ in self.snrs]

    def delays(self, distances: Sequence[float], rate: int) -> np.ndarray:
        """In samples, counted from the speech's arrival at the first microphone."""
        return (np.array(distances) - self.speech_distances[0]) * rate / SPEED_OF_SOUND

    def record(
        self, speech: np.ndarray, located: np.ndarray, diffuse: np.ndarray, rate: int
    ) -> np.ndarray:
        """Equations 17-18: three (N,) sources -> (microphones, N)."""
        paths = ((speech, self.speech_distances), (located, self.noise_distances))
        return diffuse + sum(
            delayed(source, self.delays(distances, rate)) / np.array(distances)[:, None]
            for source, distances in paths
        )

    def stored(
        self, speech: np.ndarray, noises: Sequence[Noise], rate: int, seed: int, key: str
    ) -> tuple[np.ndarray, tuple[float, ...]]:
        """An utterance's audio (channels, N), and the offset and gain of each of the ``noises``."""
        (located, first), (diffuse, second) = (
            _scaled(speech, noise, snr, seed, f"{role} {key}")
            for role, noise, (_, snr) in zip("vw", noises, self.snrs, strict=True)
        )
        sources = speech, located, diffuse
        channels = np.stack(sources) if self.mixing == "energies" else self.record(*sources, rate)
        return channels, (*first, *second)

    @property
    def mixing_matrix(self) -> np.ndarray:
        """Equation 6: (microphones, 3), for the speech, the located and the diffuse noise."""
        distances = [self.speech_distances, self.noise_distances, [1] * len(self.noise_distances)]
        return np.array(distances).T ** -2.0

    def cancelling_vector(self) -> np.ndarray:
        """The weights (microphones,) of equation 9 that leave the least noise under equation 6.

        They keep the speech as the first microphone has it, and minimise the sum of the squares
        of the two noises' remaining mean energies. A noise that is alone is cancelled exactly.
        """
        speech, noises = self.mixing_matrix[:, 0], self.mixing_matrix[:, 1:]
        noises = noises * [0 if snr is None else 10 ** (-snr / 10) for _, snr in self.snrs]
        moments = noises @ noises.T
        loading = 1e-9 * np.trace(moments) or 1
        weights = np.linalg.solve(moments + loading * np.eye(len(speech)), speech)
        return weights * speech[0] / (weights @ speech)

    def delay_and_sum(self, channels: np.ndarray, rate: int) -> np.ndarray:
        """The beamformer that knows where the talker is: (microphones, N) -> (N,)."""
        return delayed(channels, -self.delays(self.speech_distances, rate)).mean(axis=0)


def write_scene(
    cuts: Sequence[Cut], scene: Scene, noise_dir: Path, seed: int, home: Path, folder: Path
) -> None:
    """Write audio, a cut manifest and ``mixtures.csv`` to ``folder``, which becomes ``home``."""
    rate = cuts[0].sampling_rate
    noises = scene.noises(noise_dir, rate)
    (folder / "audio").mkdir()
    recorded, rows = [], []
    for cut in cuts:
        with blame(f"utterance {cut.id}"):
            speech = checked_speech(load_samples(cut))
            channels, draws = scene.stored(speech, noises, rate, seed, cut.id)
        file, scale = Path("audio", file_name(cut.id)), headroom(channels)
        audio.write_audio(folder / file, scale * channels, rate)
        recorded.append(with_audio(cut, home / file, channels.shape, mixture={"scale": scale}))
        rows.append(dict(zip(_COLUMNS, [cut.id, *draws, scale], strict=True)))
    CutSet.from_cuts(recorded).to_file(folder / CUTS)
    write_csv(folder / "mixtures.csv", rows)


def _scaled(
    speech: np.ndarray, noise: Noise, snr: float | None, seed: int, key: str
) -> tuple[np.ndarray, tuple[int, float]]:
    """A segment of ``noise`` at ``snr`` under the speech, with its offset and gain."""
    if snr is None:
        return np.zeros_like(speech), (0, 0.0)
    mixture = mix(speech, noise, snr, level="power", seed=seed, key=key)
    return mixture.samples / mixture.scale - speech, (mixture.offset, mixture.gain)
