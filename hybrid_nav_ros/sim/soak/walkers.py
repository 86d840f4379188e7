"""Random people and carts, which are in the room throughout and go round what is in it."""
import math
from typing import Any

import numpy as np

from hybrid_nav_ros.plane import Floats, Points, to_rows
from hybrid_nav_ros.sim.soak.roadmap import Roadmap, distances_to
from hybrid_nav_ros.sim.soak.rooms import DECIMALS, Room
from hybrid_nav_ros.sim.turtlebot import TIME_LIMIT

PACE = (0.6, 1.4)  # m/s, from a stroll to a brisk walk indoors
CART_PACE = (0.4, 1.1)  # m/s, pushed or driven
CART_SIZES = ((0.6, 0.4), (0.9, 0.55), (1.1, 0.68), (2.0, 0.9))  # m: up to a wheelchair, a bed
ACCELERATION = 1.2  # m/s²: full pace within two steps
RAMP_ROWS = 4  # of a track, for each start and stop
PAUSE = (0.5, 8)  # s before each walk, so that the walks spread over a trip
MOST_WALKS = 3
SHORTEST_WALK = 2.0  # m
ASIDE = 1.0  # m from the robot's way to a last place: its margins, feet and personal space
PASSAGE = 0.6  # m from its way to a parked cart: the same, less feet
APART = 1.5  # m from the robot's start to a first place


def random_person(random: np.random.Generator, room: Room, roadmap: Roadmap,
                  way: Points) -> dict[str, Any] | None:
    """Return a scenario's entry for one who ends aside of the robot's `way`, if the room allows."""
    places = room.free_places()
    firsts, lasts = _ends(places, way, 0)
    if not (firsts and lasts):
        return None
    stops = [firsts[-1], *places[:random.integers(MOST_WALKS)], lasts[len(lasts) // 2]]
    track = _track(random, roadmap, stops, random.uniform(*PACE))
    facing = round(random.uniform(-math.pi, math.pi), DECIMALS)
    return {'track': track, 'facing': facing} if track else None


def random_cart(random: np.random.Generator, room: Room, way: Points) -> dict[str, Any] | None:
    """Likewise for a cart, which crosses the room once: a smaller one, if the first cannot."""
    for size in CART_SIZES[random.integers(len(CART_SIZES))::-1]:
        reach = math.hypot(*size) / 2
        firsts, lasts = _ends(room.free_places(room=reach), way, reach)
        if firsts and lasts:
            stops = [firsts[-1], max(lasts, key=lambda place: abs(place - firsts[-1]))]
            roadmap = Roadmap(room.world, reach)
            if track := _track(random, roadmap, stops, random.uniform(*CART_PACE)):
                return {'track': track, 'size': list(size)}
    return None


def _ends(places: list[complex], way: Points, reach: float) -> tuple[list[complex], list[complex]]:
    """Return the places fit to start at, and to end at, for what reaches this far (m) from them."""
    return ([place for place in places if abs(place - way[0]) > APART + reach],
            [place for place in places
             if distances_to(place, way[:-1], way[1:]).min() > max(ASIDE, PASSAGE + reach)])


def _track(random: np.random.Generator, roadmap: Roadmap, stops: list[complex],
           pace: float) -> list[list[float]] | None:
    here = stops[0]
    rows = np.array([[0, here.real, here.imag]])
    for stop in stops[1:]:
        if stop == here or (abs(stop - here) < SHORTEST_WALK and stop != stops[-1]):
            continue
        route = roadmap.route(here, stop)
        if not len(route):
            return None
        rows = np.vstack([rows, _walk(route, pace, rows[-1, 0] + random.uniform(*PAUSE))])
        here = stop
    rows = np.vstack([rows, [2 * TIME_LIMIT, here.real, here.imag]]).round(DECIMALS)
    return rows[np.unique(rows[:, 0], return_index=True)[1]].tolist()


def _walk(route: Points, pace: float, start: float) -> Floats:
    """Return the rows of a walk that speeds up from rest, and slows to rest, evenly."""
    corners = np.concatenate([[0], np.abs(np.diff(route)).cumsum()])  # m along the route
    length = corners[-1]
    pace = min(pace, math.sqrt(ACCELERATION * length))
    ramp = np.linspace(0, pace / ACCELERATION, RAMP_ROWS)  # s
    ramp_lengths = ACCELERATION * ramp ** 2 / 2
    marks = np.concatenate([ramp_lengths, length - ramp_lengths[::-1]])
    mark_times = np.concatenate([ramp, length / pace + ramp[-1] - ramp[::-1]])
    walked = np.union1d(corners, marks)
    return np.column_stack([start + np.interp(walked, marks, mark_times),
                            to_rows(np.interp(walked, corners, route))])
