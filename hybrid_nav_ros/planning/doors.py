"""Guessing which part of what shuts the robot in is a door."""
from collections.abc import Generator

import numpy as np

from hybrid_nav_ros.plane import Indices, Mask, Points
from hybrid_nav_ros.planning.clearance import Clearance
from hybrid_nav_ros.planning.detour import find_route
from hybrid_nav_ros.planning.route import STEP
from hybrid_nav_ros.planning.search import Request

DOOR_WIDTH = 0.8  # m: room for any route through it
PASSAGE_WIDTH = 2.2  # m at most: a wide corridor, and not yet a room
PASSAGE_LENGTH = 1.6  # m at least: this far out of a room's corner, its walls are further apart
FAN = np.radians(np.arange(-110, 111, 2))  # where a passage is looked for: not back the way
BINS = 180  # of bearing: a few beams each, so that no edge counts as seen past
SIGHT_RANGE = 6.0  # m: further off, a bin is wider than the gap between a route and a wall


def in_sight(places: Points, origin: complex, returns: Points) -> Points:
    """Return the places that lie well short of every return in their direction, and beside it."""
    def bins(points: Points) -> Indices:
        return (np.angle(points - origin) * (BINS / (2 * np.pi)) % BINS).astype(int) % BINS

    nearest = np.full(BINS, np.inf)
    np.minimum.at(nearest, bins(returns), np.abs(returns - origin))
    clear = np.minimum(np.where(nearest < np.inf, nearest - 2 * STEP, 0), SIGHT_RANGE)
    for side in (0, 1j, -1j):
        offsets = places - origin
        beside = places + side * 2 * STEP * np.exp(1j * np.angle(offsets))
        places = places[np.abs(offsets) < clear[bins(beside)]]
    return places


def newcomers(known: Points, seen_open: Points) -> Generator[int, None, Mask]:
    """Mark the known points about places that were once seen to be open."""
    taken = seen_open[Clearance(known, STEP).at(seen_open) < 0.75 * STEP]
    yield 100 + (len(known) + len(seen_open)) // 4
    doubted = Clearance(taken, DOOR_WIDTH).at(known) < DOOR_WIDTH / 2
    yield 100 + len(known) // 4
    return doubted


def door_through(request: Request, sure: Points,
                 known: Points) -> Generator[int, None, complex | None]:
    """If the `sure` obstacles alone leave a route, return where the `known` ones first shut it."""
    route, through = yield from find_route(request, sure)
    if not (route and through):
        return None
    ahead = beyond_door(route.ahead, known, request.hard_radius)
    return complex(ahead[0]) if len(ahead) else None


def beyond_door(route: Points, known: Points, radius: float) -> Points:
    """Return a route from where it first runs into the known points, or else is tightest.

    Return none of it if it keeps `radius` (m) from them.
    """
    room = np.maximum(Clearance(known, radius).at(route), STEP)
    return route[room.argmin():] if room.min(initial=radius) < radius else route[:0]


def end_of_passage(origin: complex, towards: complex, seen: Points, known: Points,
                   radius: float) -> complex | None:
    """Return where the longest straight drive from `origin` ends, if that is in a passage.

    A shut door or a ramp there looks like any wall, until the robot comes close.
    """
    directions = np.exp(1j * (np.angle(towards) + FAN))
    local = (seen - origin) * directions.conj()[:, None]
    runs = local.real.min(axis=1, initial=np.inf,
                          where=(local.real > 0) & (np.abs(local.imag) < radius))
    runs[runs == np.inf] = 0  # no return is no passage
    direction, run = complex(directions[runs.argmax()]), float(runs.max())
    local = (known - origin) / direction - run
    for back in (PASSAGE_LENGTH / 2, PASSAGE_LENGTH):
        sides = local.imag[np.abs(local.real + back) < radius]
        width = sides[sides > 0].min(initial=np.inf) - sides[sides < 0].max(initial=-np.inf)
        if run < back or width > PASSAGE_WIDTH:
            return None
    return origin + run * direction
