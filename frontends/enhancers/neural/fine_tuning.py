"""Fine-tuning a trained denoiser on a user's noise and rooms, without forgetting the rest.

Each step has two batches. One is the user's speech in the user's conditions. The other is for
rehearsal: the same speech, clean or in generated noises and rooms, whose target is what the network
made of it before fine-tuning (self-distillation). So none of the first training's audio is needed.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import torch

from frontends.enhancers.neural import simulation
from frontends.enhancers.neural.clips import RATE
from frontends.enhancers.neural.mixer import Batch, Conditions, Mixer
from frontends.enhancers.neural.network import MaskNetwork
from frontends.enhancers.neural.training import denoised, spectral_loss

LEARNING_RATE, WARM_UP = 0.002, 10
#: The clips in a batch, and the batches of each held-out condition.
_BATCH, _HELD_OUT_BATCHES = 4, 10
#: At 1, the clean speech of development speakers still lost 1.7 dB of SI-SDR in 100 steps.
_REHEARSAL_WEIGHT = 6.0
#: The number of generated rooms, and of generated noises of each kind.
_VARIETY = 60

_REHEARSED = Conditions(noisy=0.7, reverberant=0.3)
_CLEAN = Conditions(noisy=0, reverberant=0, coded=0)
_GENERATED_NOISE = replace(_CLEAN, noisy=1)
#: It is varied less than in the first training, as its true sound is what matters. It may be a hum
#: or a whine outside the band of speech, so its SNR is that of the whole spectrum.
_OWN_NOISE = replace(
    _GENERATED_NOISE,
    kinds={"recorded": (1, 1)},
    max_noises=1,
    snr_band=(0, RATE // 2),
    noise_speeds=(0.9, 1.1),
    noise_colour=2,
    noise_in_room=0,
)
#: With the user's rooms, the share of clips that have one, and the share that have noise.
_SHARE_WITH_ROOMS = 0.8

OWN, CLEAN, GENERATED = "your conditions", "clean speech", "generated noise"


class Audio(NamedTuple):
    """Each speaker's speech, noise recordings and room impulse responses: (N,) each, at ``RATE``.

    Without noises, generated ones are used. Without responses, the user's conditions have no room.
    """

    speakers: list[np.ndarray]
    noises: list[np.ndarray]
    responses: list[np.ndarray]


class Material:
    """What is drawn from a user's audio: batches to fine-tune on or, if it is held out, scores.

    Args:
        rate: The speech's own, if that is under ``RATE``. Narrow-band speech is learnt from only at
            that rate, or the network would learn that all above its band is noise.
        snrs: The range in dB at which noise is added in the user's conditions.
    """

    def __init__(
        self, audio: Audio, rate: int, snrs: tuple[float, float], rng: np.random.Generator
    ) -> None:
        noises = simulation.generated_noises(_VARIETY, rng)
        rooms = [simulation.room_of(simulation.generated_response(rng)) for _ in range(_VARIETY)]
        self._general = Mixer(audio.speakers, noises, rooms, rng)

        conditions = _OWN_NOISE if audio.noises else _GENERATED_NOISE
        if audio.noises:
            noises = {"recorded": audio.noises}
        if audio.responses:
            rooms = [simulation.room_of(simulation.trimmed(own)) for own in audio.responses]
            conditions = replace(conditions, noisy=_SHARE_WITH_ROOMS, reverberant=_SHARE_WITH_ROOMS)
        if rate < RATE:
            conditions = replace(conditions, rates={rate: 1})
        self._own = Mixer(audio.speakers, noises, rooms, rng)
        self._conditions = replace(conditions, snrs=snrs, snr_tail=0)
        self._rate = rate

    def loss(
        self, network: MaskNetwork, original: MaskNetwork, rng: np.random.Generator
    ) -> torch.Tensor:
        """Of one step. ``original`` is the network as it was, and takes no gradient."""
        degraded, wanted, rate = self._own.batch(_BATCH, self._conditions, rng)
        error = spectral_loss(denoised(network, degraded, rate), wanted, rate)

        degraded, _, rate = self._general.batch(_BATCH, _REHEARSED, rng)
        as_before = denoised(original, degraded, rate)
        drift = spectral_loss(denoised(network, degraded, rate), as_before, rate)
        return error + _REHEARSAL_WEIGHT * drift

    def test_sets(self, rng: np.random.Generator) -> dict[str, list[Batch]]:
        """In the user's conditions, and in the two that show forgetting."""
        own = self._conditions
        if own.reverberant:  # Or a few clips would be clean, and would outweigh the rest.
            own = replace(own, reverberant=1)
        sets = {
            OWN: (self._own, own),
            CLEAN: (self._general, _CLEAN),
            GENERATED: (self._general, _GENERATED_NOISE),
        }
        return {
            name: [
                mixer.batch(_BATCH, replace(conditions, rates={self._rate: 1}), rng)
                for _ in range(_HELD_OUT_BATCHES)
            ]
            for name, (mixer, conditions) in sets.items()
        }


def si_sdr(found: torch.Tensor, wanted: torch.Tensor) -> torch.Tensor:
    """The scale-invariant signal-to-distortion ratio in dB: (B, N) -> (B,)."""
    scale = (found * wanted).sum(dim=1) / (wanted.square().sum(dim=1) + 1e-9)
    signal = scale[:, None] * wanted
    signal_power = signal.square().mean(dim=1) + 1e-9
    distortion_power = (found - signal).square().mean(dim=1) + 1e-9
    return 10 * (signal_power / distortion_power).log10()


@torch.no_grad()
def mean_si_sdr(network: MaskNetwork | None, batches: Sequence[Batch]) -> float:
    """Of what ``network`` makes of the clips or, without one, of the clips as they are."""
    ratios = [
        si_sdr(denoised(network, degraded, rate) if network else degraded, wanted)
        for degraded, wanted, rate in batches
    ]
    return float(torch.cat(ratios).mean())
