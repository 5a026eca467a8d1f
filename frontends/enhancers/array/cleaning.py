"""robust-array's steps, from one segment of all channels to one channel."""

from typing import NamedTuple

import numpy as np

from frontends.enhancers.array import mvdr, tracking, wpe
from frontends.enhancers.array.channels import equalised
from frontends.enhancers.array.config import ArrayConfig
from frontends.enhancers.array.covariance import BLOCK
from frontends.enhancers.array.delays import in_step_with
from frontends.enhancers.array.spectra import (
    TINY,
    analyse,
    bins_between,
    frequencies_at,
)
from frontends.enhancers.array.steering import Localiser, localiser
from frontends.enhancers.neural.cleaning import array_pieces, for_arrays
from frontends.enhancers.neural.network import MaskNetwork

#: By the network's estimate of their SNR, in dB under the best: the channels whose masks are
#: averaged, and those that hear the talker at all.
_TRUSTED, _HEARING = 3, 25
#: The powers of the magnitude mask, and of one less it, that weight the two covariances.
_SHARPNESS = 3
#: In Hz: where a talker's movement is judged.
_TRACKED = (200, 4000)


class Heard(NamedTuple):
    """The channels that are fit for use, at equal power.

    Attributes:
        numbers: Which they are, (C,).
        level: Of the first of them, as it was recorded.
        mask: The share of each bin's magnitude that is speech, (F, T).
        reference: The place among them of the first whose SNR is near the best.
    """

    numbers: np.ndarray
    level: float
    spectra: np.ndarray
    mask: np.ndarray
    reference: int

    def localiser(self, config: ArrayConfig, rate: int) -> Localiser:
        return localiser(tuple(config.microphones[number] for number in self.numbers), rate)


@for_arrays()
def _denoised(channels: np.ndarray, rate: int, network: MaskNetwork) -> np.ndarray:
    """(C, N) -> (C, N). One at a time, which is slightly quicker than a batch."""
    return np.stack([np.hstack(list(array_pieces(network, own, rate))) for own in channels])


def listened_to(
    channels: np.ndarray, numbers: np.ndarray, rate: int, network: MaskNetwork
) -> Heard:
    """What the network makes of the ``channels`` (C, N) that have these ``numbers``."""
    noisy, levels = equalised(channels[numbers])
    speech = _denoised(noisy, rate, network)
    snrs = 10 * np.log10((speech.var(axis=1) + TINY) / ((noisy - speech).var(axis=1) + TINY))
    is_hearing, is_trusted = (snrs >= snrs.max() - decibels for decibels in (_HEARING, _TRUSTED))
    spectra = analyse(noisy[is_hearing], rate)
    magnitudes = np.abs(spectra[:, is_trusted[is_hearing]]) + TINY
    masks = np.minimum(np.abs(analyse(speech[is_trusted], rate)) / magnitudes, 1)
    return Heard(
        numbers=numbers[is_hearing],
        level=float(levels[is_hearing][0]),
        spectra=spectra,
        mask=masks.mean(axis=1),
        reference=int(is_trusted[is_hearing].argmax()),
    )


def speech_probability(mask: np.ndarray) -> np.ndarray:
    """From a magnitude ``mask``: the speech's share of the two powers that it implies."""
    return mask**2 / (mask**2 + (1 - mask) ** 2)


def beamformed(heard: Heard, rate: int, config: ArrayConfig, azimuth: float | None) -> np.ndarray:
    """The talker at ``azimuth``, or whoever speaks, in step with the first channel: (F, T)."""
    spectra = wpe.dereverberated(heard.spectra, heard.mask, config.wpe_taps)
    if azimuth is None:
        wanted, unwanted = heard.mask**_SHARPNESS, (1 - heard.mask) ** _SHARPNESS
    else:
        speech = speech_probability(heard.mask)
        wanted = heard.localiser(config, rate).talkers_mask(spectra, speech, azimuth)
        unwanted = (1 - wanted) ** 2
    noise = mvdr.noise_covariance(spectra, unwanted)
    if config.tracking:
        band = bins_between(*_TRACKED, rate)
        memory = tracking.memory_weights(spectra[band], wanted[band], noise[band])
    else:
        count = -(-spectra.shape[2] // BLOCK)
        memory = np.ones((count, count), np.float32)
    beam = mvdr.beamformed(spectra, wanted, noise, memory, heard.reference)
    if heard.reference == 0:
        return beam
    return in_step_with(beam, spectra[:, 0], frequencies_at(rate), rate)
