"""Random furnished rooms. Sizes are in metres, drawn evenly from the ranges given."""
import cmath
import math

import numpy as np

from hybrid_nav_ros.plane import Points, to_rows
from hybrid_nav_ros.sim.obstacles import World

KINDS = ('open', 'doorway', 'cavity', 'corridor')
LENGTH = (6, 8.5)
WIDTH = (3.5, 6)
CORRIDOR_WIDTH = (1.3, 2.2)
DOORWAY = (0.75, 1.2)
CAVITY = (0.6, 1.2)  # the depth of a U, and half its opening
WALL = 0.1  # thickness
BOX_LENGTH = (0.3, 1.6)
BOX_WIDTH = (0.3, 0.8)  # under twice ELBOW_ROOM, so that no free place lies inside a box
BIN_RADIUS = (0.1, 0.35)
TABLE_SIDE = (0.4, 1.3)  # from a side table to a desk
LEG_RADIUS = (0.012, 0.035)
CHAIR_SIDE = (0.35, 0.48)  # between its legs
CHAIR_LEG_RADIUS = (0.008, 0.02)
MOST_CHAIRS = 3  # at a table
MOST_CLUTTER = 0.25  # pieces a square metre
FURNISHED = 0.5  # the share of rooms that also have seats
SEATS = (0.05, 0.2)  # chairs, stools and tables with chairs, a square metre
ELBOW_ROOM = 0.5  # round a place to start, stop or stand at: more than a trip's drift
DECIMALS = 3  # millimetres keep the files short
TRIES = 100  # at a free place, before the room counts as full


class Room:
    """Drawn along the x axis, then turned so that its walls follow no grid."""

    def __init__(self, random: np.random.Generator) -> None:
        self._random = random
        kind = KINDS[random.integers(len(KINDS))]
        self._length = random.uniform(*LENGTH)
        self._width = random.uniform(*CORRIDOR_WIDTH if kind == 'corridor' else WIDTH)
        self._turn = self._any_way()
        self.discs: list[list[float]] = []
        self.polygons: list[list[list[float]]] = []
        self._add_outline(_rectangle(self._length, self._width))
        if kind == 'doorway':
            self._add_partition()
        if kind == 'cavity':
            self._add_cavity()
        for _ in range(random.integers(round(MOST_CLUTTER * self._length * self._width) + 1)):
            (self._add_box, self._add_bin, self._add_table)[random.integers(3)]()
        if random.random() < FURNISHED:
            for _ in range(math.ceil(random.uniform(*SEATS) * self._length * self._width)):
                (self._add_chair, self._add_stool, self._add_seated_table)[random.integers(3)]()
        self.world = World(np.reshape(self.discs, (-1, 3)), list(map(np.array, self.polygons)))

    def free_places(self, low: float = -0.5, high: float = 0.5,
                    room: float = ELBOW_ROOM) -> list[complex]:
        """Return places with `room` round them, from `low` to `high` lengths off the middle."""
        places = (self._turn * self._anywhere(low, high) for _ in range(TRIES))
        return [place for place in places if self.world.distance(place) > max(room, ELBOW_ROOM)]

    def _anywhere(self, low: float = -0.5, high: float = 0.5) -> complex:
        return complex(self._length * self._random.uniform(low, high),
                       self._width * self._random.uniform(-0.5, 0.5))

    def _any_way(self) -> complex:
        return cmath.rect(1, self._random.uniform(0, math.tau))

    def _add_outline(self, corners: Points) -> None:
        self.polygons.append(to_rows(self._turn * corners).round(DECIMALS).tolist())

    def _add_disc(self, centre: complex, radius: float) -> None:
        centre *= self._turn
        self.discs.append(np.round([centre.real, centre.imag, radius], DECIMALS).tolist())

    def _add_partition(self) -> None:
        side, opening = self._width / 2, self._random.uniform(*DOORWAY)
        x = self._length * self._random.uniform(-0.1, 0.1)
        jamb = self._random.uniform(WALL - side, side - opening - WALL)
        for low, high in ((-side, jamb), (jamb + opening, side)):
            self._add_outline(complex(x, (low + high) / 2) + _rectangle(WALL, high - low))

    def _add_cavity(self) -> None:
        depth, side = self._random.uniform(*CAVITY, 2)
        arm = np.array([complex(WALL, side + WALL), complex(-depth, side + WALL),
                        complex(-depth, side), complex(0, side)])
        self._add_outline(self._anywhere(-0.2, 0.2).real
                          + self._any_way() * np.concatenate([arm, arm[::-1].conj()]))

    def _add_box(self) -> None:
        sides = self._random.uniform(*BOX_LENGTH), self._random.uniform(*BOX_WIDTH)
        self._add_outline(self._anywhere() + self._any_way() * _rectangle(*sides))

    def _add_bin(self) -> None:
        self._add_disc(self._anywhere(), self._random.uniform(*BIN_RADIUS))

    def _add_legs(self, legs: Points, radii: tuple[float, float]) -> None:
        radius = self._random.uniform(*radii)
        for leg in legs:
            self._add_disc(leg, radius)

    def _add_table(self) -> Points:
        """Return its corners."""
        sides = self._random.uniform(*TABLE_SIDE, 2)
        corners = self._anywhere() + self._any_way() * _rectangle(*sides)
        self._add_legs(corners, LEG_RADIUS)
        return corners

    def _add_chair(self, place: complex | None = None) -> None:
        legs = self._any_way() * _rectangle(*self._random.uniform(*CHAIR_SIDE, 2))
        self._add_legs((self._anywhere() if place is None else place) + legs, CHAIR_LEG_RADIUS)

    def _add_stool(self) -> None:
        """Three legs, as far apart and as thick as a person's can look."""
        spread = self._random.uniform(*CHAIR_SIDE) / 2 * self._any_way()
        self._add_legs(self._anywhere() + spread * np.exp(1j * math.tau * np.arange(3) / 3),
                       LEG_RADIUS)

    def _add_seated_table(self) -> None:
        corners = self._add_table()
        for edge in ((corners + np.roll(corners, 1)) / 2)[:1 + self._random.integers(MOST_CHAIRS)]:
            self._add_chair(edge)


def _rectangle(length: float, width: float) -> Points:
    return np.array([-1, 1, 1, -1]) * length / 2 + np.array([-1j, -1j, 1j, 1j]) * width / 2
