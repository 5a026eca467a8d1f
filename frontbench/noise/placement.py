"""Random rooms, and where an array, its talkers and noises are in them. Lengths are in metres."""

from dataclasses import dataclass

import numpy as np

from frontbench.noise.shoebox import Shoebox

_SMALLEST_ROOM, _LARGEST_ROOM = (5.0, 4.0, 2.5), (8.0, 7.0, 3.2)
T60_SECONDS = (0.3, 0.6)
FAR = (1.0, 2.5)
_TABLE_HEIGHTS = (0.7, 0.9)
#: A mouth is this many degrees above the table, as seen from the array.
_ELEVATIONS = (5, 25)
_ARRAY_TO_WALL, _SOURCE_TO_WALL = 1.2, 0.5
MIN_SEPARATION_DEGREES = 60


def direction(azimuth: np.ndarray | float, elevation: float) -> np.ndarray:
    """Unit vectors (..., 3) for azimuths (...) anticlockwise from the x axis, in degrees."""
    around, up = np.radians(azimuth), np.radians(elevation)
    axes = np.cos(up) * np.cos(around), np.cos(up) * np.sin(around), np.sin(up)
    return np.stack(np.broadcast_arrays(*axes), axis=-1)


@dataclass(frozen=True, eq=False)
class Placement:
    """An array at ``centre`` in a room, turned anticlockwise by ``rotation`` degrees."""

    room: Shoebox
    centre: np.ndarray
    rotation: float

    def in_room(self, points: np.ndarray) -> np.ndarray:
        """(..., 3) points of the array's frame in the room's."""
        axes = [direction(self.rotation, 0), direction(self.rotation + 90, 0), (0, 0, 1)]
        return self.centre + points @ np.array(axes)

    def has_room_for(self, points: np.ndarray) -> bool:
        return self.room.holds(self.in_room(points), _SOURCE_TO_WALL)


def draw_mouth(
    azimuth: np.ndarray | float, distance: float, rng: np.random.Generator
) -> np.ndarray:
    """(..., 3) in the array's frame, for azimuths (...) at one random height."""
    return distance * direction(azimuth, rng.uniform(*_ELEVATIONS))


def draw_placement(talker: np.ndarray, rng: np.random.Generator) -> Placement:
    """One with room for the talker's (P, 3) positions in the array's frame."""
    t60 = rng.uniform(*T60_SECONDS)
    while True:
        size = rng.uniform(_SMALLEST_ROOM, _LARGEST_ROOM)
        x, y = rng.uniform(_ARRAY_TO_WALL, size[:2] - _ARRAY_TO_WALL)
        centre = np.array([x, y, rng.uniform(*_TABLE_HEIGHTS)])
        placement = Placement(Shoebox(tuple(size), t60), centre, rng.uniform(0, 360))
        if placement.has_room_for(talker):
            return placement


def draw_competitor(placement: Placement, azimuth: float, rng: np.random.Generator) -> np.ndarray:
    """A second mouth (3,) in the array's frame, well away from the first one's ``azimuth``."""
    while True:
        turn = rng.uniform(MIN_SEPARATION_DEGREES, 360 - MIN_SEPARATION_DEGREES)
        mouth = draw_mouth(azimuth + turn, rng.uniform(*FAR), rng)
        if placement.has_room_for(mouth):
            return mouth


def draw_noise_source(placement: Placement, rng: np.random.Generator) -> np.ndarray:
    """(3,) in the room's frame: anywhere, even behind the talker, but not close to the array."""
    while True:
        point = rng.uniform(_SOURCE_TO_WALL, np.subtract(placement.room.size, _SOURCE_TO_WALL))
        if np.linalg.norm(point - placement.centre) >= FAR[0]:
            return point
