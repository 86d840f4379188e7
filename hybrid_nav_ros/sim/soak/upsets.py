"""What misleads a robot about where it is: things that creep, pushes, and furniture that moves."""
import cmath
import math
from typing import Any

import numpy as np

from hybrid_nav_ros.plane import Points
from hybrid_nav_ros.sim.soak.roadmap import distances_to, length_of
from hybrid_nav_ros.sim.soak.rooms import DECIMALS, Room
from hybrid_nav_ros.sim.soak.walkers import APART, ASIDE, PASSAGE
from hybrid_nav_ros.sim.turtlebot import TIME_LIMIT

CREEP = (0.03, 0.2)  # m/s: too slow to be taken for a mover at once
CREEP_LENGTH = (0.6, 2.0)  # m
CART_SIZE = (1.0, 0.6)  # m
CROWD = (3, 7)  # people
STANCE = 0.35  # m round the middle of a person
DESK_SIZE = (1.1, 0.6)  # m
MOST_DESKS = 3
DESK_SHIFT = (0.2, 0.6)  # m: too little to be another desk, and too much to be noise
DESK_PACE = 0.5  # m/s
SPEED = 0.28  # m/s that the robot averages, to tell when it is at the far end
PUSH_FROM = (2, 12)  # s
PUSH = (0.5, 0.5, 1.2)  # m ahead, m to the left and rad, at most either way

Entries = dict[str, Any]


def slow_cart(random: np.random.Generator, room: Room, way: Points) -> Entries:
    reach = math.hypot(*CART_SIZE) / 2
    moves = _moves(room, way, _along(random, way), reach, PASSAGE + reach, 1)
    pace = random.uniform(*CREEP)
    return {'carts': [{'track': _track(move, 0, pace), 'size': list(CART_SIZE)} for move in moves]}


def slow_crowd(random: np.random.Generator, room: Room, way: Points) -> Entries:
    """People who all shuffle the same way, as a queue does."""
    moves = _moves(room, way, _along(random, way), STANCE, ASIDE, int(random.integers(*CROWD)))
    pace = random.uniform(*CREEP)
    return {'people': [{'track': _track(move, 0, pace), 'facing': 0} for move in moves]}


def moved_desks(random: np.random.Generator, room: Room, way: Points) -> Entries:
    """Desks that are all shifted alike when the robot is at the end of its way, and turns back."""
    shift = cmath.rect(random.uniform(*DESK_SHIFT), random.uniform(0, math.tau))
    reach = math.hypot(*DESK_SIZE) / 2
    moves = _moves(room, way, shift, reach, PASSAGE + reach, MOST_DESKS)
    facing = round(random.uniform(-math.pi, math.pi), DECIMALS)
    return {'carts': [{'track': _track(move, length_of(way) / SPEED, DESK_PACE),
                       'size': list(DESK_SIZE), 'facing': facing} for move in moves]}


def push(random: np.random.Generator) -> list[float]:
    """Return an entry of the quirk `pushes`."""
    return np.round([random.uniform(*PUSH_FROM), *random.uniform(-1, 1, 3) * PUSH],
                    DECIMALS).tolist()


def _along(random: np.random.Generator, way: Points) -> complex:
    """Return a move with the robot or against it, which a matcher could take for its own."""
    chord = complex(way[-1] - way[0])
    return float(random.choice([-1, 1]) * random.uniform(*CREEP_LENGTH)) * chord / abs(chord)


def _moves(room: Room, way: Points, move: complex, reach: float, aside: float,
           most: int) -> list[tuple[complex, complex]]:
    """Return where things of this `reach` (m) can start and end a move, `aside` (m) of the way."""
    moves: list[tuple[complex, complex]] = []
    for start in room.free_places(room=reach):
        line = start + move * np.linspace(0, 1, 9)
        clear = (min(map(room.world.distance, line.tolist())) > reach
                 and distances_to(line[:, None], way[:-1], way[1:]).min() > aside
                 and abs(start - way[0]) > APART + reach)
        if clear and all(abs(start - other) > 2 * reach for other, _ in moves):
            moves.append((start, start + move))
    return moves[:most]


def _track(move: tuple[complex, complex], begin: float, pace: float) -> list[list[float]]:
    start, end = move
    rows = [(0.0, start), (begin + 0.1, start), (begin + 0.1 + abs(end - start) / pace, end),
            (2 * TIME_LIMIT, end)]
    return np.round([(time, place.real, place.imag) for time, place in rows], DECIMALS).tolist()
