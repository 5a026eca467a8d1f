"""Lathoud's sector activity as a guide to which talker each bin belongs to."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from frontends.dsp.spectrum import chunks
from frontends.enhancers.array import clustering
from frontends.enhancers.array.spectra import bins_between, frequencies_at
from frontends.enhancers.array.tracking import directions
from frontends.lathoud import sectors

Positions = tuple[tuple[float, ...], ...]

_NUM_SECTORS = 18
_CENTRES = sectors.sector_centres(_NUM_SECTORS)
#: Every sector's bounds, in degrees and in metres.
_ELEVATIONS, _DISTANCES = (0.0, 60.0), (0.5, 3.0)
#: A talker has the sectors whose centres lie within this many degrees.
_REACH = 30.0
#: In Hz: the bins that vote, and those whose votes say who speaks in a frame.
_TOP, _TELLING = 8000, (300, 4700)
#: No prior is nearer to certainty than this, and no single vote than that.
_DOUBT, _VOTES_DOUBT = 0.02, 0.1
_ITERATIONS = 4
_BINS = 32


@dataclass(frozen=True, eq=False)
class Localiser:
    """An array's sectors.

    Attributes:
        phasors: Of the bins that vote, (F, pairs, S).
        is_alike: Which sectors the array cannot tell apart, such as a line's two sides, (S, S).
    """

    phasors: np.ndarray
    is_alike: np.ndarray
    rate: int

    def votes(self, spectra: np.ndarray) -> np.ndarray:
        """The leading sector of each bin that votes: (F, C, T) -> (voting bins, T)."""
        bands = chunks(len(self.phasors), _BINS)
        return np.concatenate(
            [sectors.leading_sectors(spectra[band], self.phasors[band]) for band in bands]
        )

    def activity(self, spectra: np.ndarray, mask: np.ndarray) -> np.ndarray:
        """Each sector's votes in the frames that it leads, weighted by the speech's ``mask``: (S,).

        The other votes of a frame are mostly those of reflections.
        """
        band = bins_between(*_TELLING, self.rate)
        votes, weights = self.votes(spectra)[band], mask[band]
        counts = np.stack([weights.sum(axis=0, where=votes == own) for own in range(_NUM_SECTORS)])
        return np.bincount(counts.argmax(axis=0), counts.max(axis=0), _NUM_SECTORS)

    def near(self, azimuth: float) -> np.ndarray:
        """Which sectors are those of a talker at ``azimuth``, (S,)."""
        is_near = np.abs(_wrapped(_CENTRES - azimuth)) <= _REACH
        return self.is_alike[is_near].any(axis=0)

    def peaks(self, activity: np.ndarray, count: int) -> list[float]:
        """The azimuths of the ``count`` most active directions, from :meth:`activity`."""
        left, found = activity.astype(float), []
        for _ in range(count):
            centre = _CENTRES[left.argmax()]
            offsets = _wrapped(_CENTRES - centre)
            weights = left * (np.abs(offsets) <= _REACH)
            found.append(float(_wrapped(centre + offsets @ weights / (weights.sum() or 1))))
            left[self.near(centre)] = 0
        return found

    def talkers_mask(self, spectra: np.ndarray, speech: np.ndarray, azimuth: float) -> np.ndarray:
        """The probability that a bin is the talker's at ``azimuth``, given that of any ``speech``.

        The votes start a clustering into that talker, other talkers and noise. Its prior is the
        talker's share of each frame, which ties the frequencies together. (F, T) -> (F, T).
        """
        speech = speech.clip(_DOUBT, 1 - _DOUBT)
        band, units = bins_between(*_TELLING, self.rate), directions(spectra)
        is_near = self.near(azimuth)[self.votes(spectra)]

        def frame_shares(own: np.ndarray, whole: np.ndarray) -> np.ndarray:
            shares = (own[band] * speech[band]).sum(axis=0) / (whole * speech)[band].sum(axis=0)
            return shares.clip(_DOUBT, 1 - _DOUBT)

        def classes(share: np.ndarray) -> np.ndarray:
            return np.stack([share * speech, (1 - share) * speech, 1 - speech])

        shares = frame_shares(is_near, np.ones_like(speech))
        first = np.tile(shares, (len(speech), 1))
        first[: len(is_near)] = np.where(is_near, 1 - _VOTES_DOUBT, _VOTES_DOUBT)
        posteriors = clustering.refined(units, classes(first), classes(shares))
        for _ in range(_ITERATIONS - 1):
            shares = frame_shares(posteriors[0], posteriors[0] + posteriors[1] + 1e-10)
            posteriors = clustering.refined(units, posteriors, classes(shares))
        return posteriors[0]


def _wrapped(degrees: np.ndarray) -> np.ndarray:
    return (degrees + 180) % 360 - 180


@lru_cache(maxsize=4)
def localiser(microphones: Positions, rate: int) -> Localiser:
    points = sectors.sector_points(_NUM_SECTORS, _ELEVATIONS, _DISTANCES)
    frequencies = frequencies_at(rate)[bins_between(0, _TOP, rate)]
    phasors = sectors.sector_phasors(np.array(microphones), points, frequencies)
    patterns = phasors.reshape(-1, _NUM_SECTORS)
    patterns = patterns / np.linalg.norm(patterns, axis=0)
    is_alike = (patterns.conj().T @ patterns).real > 0.99
    return Localiser(phasors.astype(np.complex64), is_alike, rate)
