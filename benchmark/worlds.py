"""The scenarios and maps that are timed. All are made here, from seeds."""
from collections.abc import Callable
from itertools import count, islice
from typing import Any

import numpy as np

from hybrid_nav_ros.navigator import Grid, Pose
from hybrid_nav_ros.plane import to_rows
from hybrid_nav_ros.sim.soak.trips import random_trip

TRIPS = 20
SOME_LEGS, MANY_LEGS = range(16, 60), range(60, 1000)  # in a room: four chairs' worth, and fifteen
RANGE_BIAS = 0.008  # per metre: a middling unit's
CHAIR_LEGS = 4
HALL = [[-2, -8], [22, -8], [22, 8], [-2, 8]]


def rooms(people: bool = False) -> list[dict[str, Any]]:
    """Return the first soak trips with people and few legs of furniture, under a clean LiDAR."""
    return _trips(lambda trip: bool(trip['people']) and len(trip['discs']) < SOME_LEGS[0],
                  ('people',) * people)


def furnished_rooms(legs: range = MANY_LEGS) -> list[dict[str, Any]]:
    """Return the first soak trips among so many legs, with a real LiDAR's flaws and nobody."""
    return [{**trip, 'quirks': {'rough': RANGE_BIAS}}
            for trip in _trips(lambda trip: len(trip['discs']) in legs)]


def _trips(wanted: Callable[[dict[str, Any]], bool],
           more: tuple[str, ...] = ()) -> list[dict[str, Any]]:
    trips = (random_trip(0, number) for number in count())
    return [{key: trip[key] for key in ('start', 'goal', 'discs', 'polygons', *more)} for trip in
            islice((trip for trip in trips if 'shortest' in trip and wanted(trip)), TRIPS)]


def grid_of_discs(number: int) -> list[list[float]]:
    """Return discs on a 1.5 m grid, the first of them in the way from (0, 0) along x."""
    side = int(np.ceil(np.sqrt(number)))
    return [[1.5 + 1.5 * (index // side), 0.1 + 1.5 * ((index + side // 2) % side - side // 2), 0.2]
            for index in range(number)]


def crowd(number: int, seconds: float = 60) -> list[dict[str, Any]]:
    """Return people who cross the near end of HALL, to and fro, at about 1 m/s."""
    random = np.random.default_rng(0)
    return [{'track': [[time + shift, random.uniform(1, 8), 7 * (-1) ** (leg + person)]
                       for leg, time in enumerate(np.arange(-14, seconds + 14, 14).tolist())]}
            for person, shift in enumerate(random.uniform(0, 14, number).tolist())]


def chair_legs(middle: complex, bearing: float, random: np.random.Generator) -> list[list[float]]:
    """Return the discs of a chair that stands 1.4 m from the middle of a room."""
    chair = middle + 1.4 * np.exp(1j * bearing)
    legs = chair + 0.28 * 1j ** (random.random() + np.arange(CHAIR_LEGS))
    return [[leg.real, leg.imag, 0.015] for leg in legs.tolist()]


def offices() -> tuple[dict[str, Any], list[complex]]:
    """Return a ring of ten furnished rooms of 5 m, with worn wheels, and a stop in each room."""
    random, side, door = np.random.default_rng(0), 5.0, 1.0
    ring = [0, 1, 2, 3, 3 + 1j, 3 + 2j, 2 + 2j, 1 + 2j, 2j, 1j]
    walls, discs = [], []
    for room, before, after in zip(ring, ring[-1:] + ring, ring[1:] + ring):
        for out in (1, 1j, -1, -1j):
            if room + out != before:  # that wall is the last room's
                at = random.uniform(-1.5, 1.5)
                spans = ([(-side / 2, at - door / 2), (at + door / 2, side / 2)]
                         if room + out == after else [(-side / 2, side / 2)])
                walls += [side * room + out * (side / 2 + 1j * np.array(span)) for span in spans]
        for bearing in random.uniform(0, 2 * np.pi, 2):
            discs += chair_legs(side * room, bearing, random)
    return ({'start': [0, 0, 0], 'goal': [0, 0], 'discs': discs,
             'polygons': [to_rows(wall).tolist() for wall in walls],
             'quirks': {'rough': RANGE_BIAS, 'odometry_error': [0.04, -0.05, 0.003]}},
            [complex(side * room) for room in (*ring[1:], 0)])


def building(side: int) -> Grid:
    """Return a map of 5 cm cells about the origin: rooms of 5 m, with a door in each wall."""
    along = np.arange(side) % 100
    wall, solid = (along >= 48) & (along < 51), (along < 85) & (along > 15)
    cells = 100 * (np.outer(wall, solid) | np.outer(solid, wall)).astype(np.int8)
    corner = -5.0 * (side // 200)
    return Grid(cells, 0.05, Pose(corner, corner, 0.0))
