"""People who walk given tracks and pay the robot no heed."""
import cmath
import math
from typing import NamedTuple

import numpy as np

from hybrid_nav_ros.plane import Floats, Points
from hybrid_nav_ros.settings import values
from hybrid_nav_ros.settings.documents import naming
from hybrid_nav_ros.sim.entries import keyed, listed
from hybrid_nav_ros.sim.tracks import MAX_TRACKS, Tracked, parse_track

# An adult's legs and gait.
SHIN_RADIUS = 0.055  # m, at the height of the scan
TOE_RADIUS = 0.05  # m
TOE_AHEAD = 0.14  # m, from the shin's centre to the toe's
HALF_STANCE = 0.09  # m, from the track to either shin
STEP_LENGTH = 0.7  # m
FULL_SWING = 0.25  # m that a shin gets ahead of the body, at FULL_PACE or more
FULL_PACE = 1.2  # m/s
TURNING_PACE = 0.2  # m/s: someone slower shuffles, and faces as before
SMOOTHING = 0.3  # s either way over which the pace is taken, to round a track's corners
REACH = math.hypot(FULL_SWING + TOE_AHEAD, HALF_STANCE) + TOE_RADIUS  # m, from the track


class Legs(NamedTuple):
    """The centres of both shins, which the LiDAR sees, and of both toes, which it does not."""

    shins: tuple[complex, complex]
    toes: tuple[complex, complex]

    def nearest(self, point: complex) -> tuple[float, complex]:
        """Return the distance (m) from a point to the nearest limb, and the way to its centre."""
        return min(((abs(limb - point) - radius, limb - point)
                    for limbs, radius in ((self.shins, SHIN_RADIUS), (self.toes, TOE_RADIUS))
                    for limb in limbs), key=lambda pair: pair[0])


class Person(Tracked):
    kind, reach = 'person', REACH

    def __init__(self, track: Floats, facing: float = 0.0) -> None:
        super().__init__(track)
        self._facings = [cmath.rect(1, facing)]  # on reaching each row
        for move, duration in zip(np.diff(self.places).tolist(), np.diff(self.times).tolist()):
            self._facings.append(move / abs(move) if abs(move) > TURNING_PACE * duration
                                 else self._facings[-1])

    def nearest(self, point: complex, time: float) -> tuple[float, complex]:
        return self.legs(time).nearest(point)

    def outline(self, time: float) -> Points:
        return np.array(self.legs(time).shins)

    def legs(self, time: float) -> Legs:
        row, walked = self._locate(time)[0], self._travelled(time)
        velocity = (self.place(time + SMOOTHING) - self.place(time - SMOOTHING)) / (2 * SMOOTHING)
        pace = abs(velocity)
        facing = velocity / pace if pace > TURNING_PACE else self._facings[row + 1]
        swing = FULL_SWING * min(pace / FULL_PACE, 1) * math.sin(math.pi * walked / STEP_LENGTH)
        place, to_left = self.place(time), facing * complex(swing, HALF_STANCE)
        left, right, to_toe = place + to_left, place - to_left, TOE_AHEAD * facing
        return Legs((left, right), (left + to_toe, right + to_toe))


def parse_people(people: object) -> tuple[Person, ...]:
    parsed = []
    for name, person in listed('people', people, MAX_TRACKS):
        with naming(name):
            entries = keyed(person, 'a person', ('track', 'facing'), ('track',))
            track = parse_track(entries['track'])
            parsed.append(Person(track, values.number('facing', entries.get('facing', 0))))
    return tuple(parsed)
