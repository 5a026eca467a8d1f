"""The fixed parameters of sector-based beamforming (section 4.1).

There are Q microphones, P pairs of them, S sectors and F frequencies. Positions are in metres.
"""

from collections.abc import Sequence

import numpy as np

from frontbase.errors import InputError

SPEED_OF_SOUND = 342.0
#: Points in a sector's volume: in azimuth, in elevation and in radius.
_GRID = (8, 12, 3)


def check_positions(microphones: Sequence[Sequence[float]], most: int) -> None:
    if not 2 <= len(microphones) <= most or {len(own) for own in microphones} != {3}:
        raise InputError(f"microphones: give x, y and z for each of 2 to {most} microphones.")
    if not 0 < np.ptp(microphones, axis=0).max() < 10:
        raise InputError("microphones: they coincide, or lie 10 m apart or more. Use metres.")


def circular_array(count: int = 8, radius: float = 0.1) -> np.ndarray:
    """(Q, 3), anticlockwise from the negative x axis, as in AV16.3."""
    angles = 2 * np.pi * np.arange(count) / count - np.pi
    return radius * np.stack([np.cos(angles), np.sin(angles), 0 * angles], axis=1)


def sector_centres(count: int) -> np.ndarray:
    """Azimuths in degrees, anticlockwise from the x axis: (S,). Sector 0 starts at -180."""
    return (np.arange(count) + 0.5) * 360 / count - 180


def sector_points(
    count: int, elevations: tuple[float, float], radii: tuple[float, float]
) -> np.ndarray:
    """Points that each stand for an equal share of their sector's volume: (S, points, 3)."""
    across, up, out = np.meshgrid(*((np.arange(size) + 0.5) / size for size in _GRID))
    azimuth = np.radians(sector_centres(count)[:, None] + (across.ravel() - 0.5) * 360 / count)
    height = np.interp(up.ravel(), [0, 1], np.sin(np.radians(elevations)))
    radius = np.cbrt(np.interp(out.ravel(), [0, 1], np.power(radii, 3)))
    ground = radius * np.sqrt(1 - height**2)
    axes = (ground * np.cos(azimuth), ground * np.sin(azimuth), radius * height)
    return np.stack(np.broadcast_arrays(*axes), axis=-1)


def sector_phasors(
    microphones: np.ndarray, points: np.ndarray, frequencies: np.ndarray
) -> np.ndarray:
    """A exp(iB) of equation 5: each pair's phase difference, averaged over a sector, (F, P, S).

    ``points`` are relative to the microphones' centre.
    """
    offsets = points[:, :, None] - (microphones - microphones.mean(axis=0))
    delays = (np.linalg.norm(offsets, axis=-1) / SPEED_OF_SOUND).astype(np.float32)
    first, second = np.triu_indices(len(microphones), 1)
    phasors = []
    for frequency in frequencies.astype(np.float32):
        angles = -2 * np.pi * frequency * delays
        arrivals = np.cos(angles) + 1j * np.sin(angles)
        phasors.append((arrivals.swapaxes(1, 2) @ arrivals.conj())[:, first, second].T)
    return np.array(phasors) / points.shape[1]


def leading_sectors(spectra: np.ndarray, phasors: np.ndarray) -> np.ndarray:
    """Each bin's vote, unweighted (equations 4-6): (F, Q, T) and (F, P, S) -> (F, T)."""
    phases = spectra / (np.abs(spectra) + 1e-30)
    first, second = np.triu_indices(spectra.shape[1], 1)
    cross = phases[:, first] * phases[:, second].conj()
    return (cross.swapaxes(1, 2) @ phasors.conj()).real.argmax(axis=2)
