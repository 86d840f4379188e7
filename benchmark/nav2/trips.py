"""The trips and their true maps. They come from a seed, and are chosen by geometry alone."""
import cmath
import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np
import yaml
from PIL import Image

from hybrid_nav_ros.plane import Pose
from hybrid_nav_ros.sim.base import RADIUS
from hybrid_nav_ros.sim.obstacles import World
from hybrid_nav_ros.sim.scenario import parse_scenario
from hybrid_nav_ros.sim.soak.roadmap import Roadmap, length_of
from hybrid_nav_ros.sim.soak.trips import CLEARANCE, random_trip

SEED = 2
EACH = 4  # trips of each kind
LENGTH = (4.5, 6.0)  # m, by the shortest path
BEND = 1.03  # the least shortest path over the straight line, in rooms: something is in the way
ODOMETRY_ERROR = [0.015, 0.015, 0.0]  # of distance and turn, so that localising earns its keep
RANGE_BIAS = 0.005  # per metre, of the rough LiDAR among furniture
FURNISHED = 16  # legs and bins at least
ARENA = [[-1, -2.5], [6, -2.5], [6, 2.5], [-1, 2.5]]  # walls, for AMCL and for clearing costmaps
DISCS = 7
DISC_RADIUS = (0.12, 0.3)  # m
DISC_GAP = 0.8  # m at least, so that either robot can pass between any two
CELL = 0.05  # m, as slam_toolbox maps
MAP_BORDER = 0.5  # m beyond the walls


@dataclass(frozen=True)
class Trip:
    name: str
    entries: dict[str, Any]  # of a scenario file
    goal: Pose  # facing along the end of the shortest path
    shortest: float  # m, for the bare body, so that it favours nobody's margin


def all_trips() -> list[Trip]:
    """Return the kinds by turns, so that a run which is cut short has some of each."""
    kinds = {'discs': _discs(), **{kind: _rooms(kind) for kind in ('rooms', 'furnished', 'people')}}
    return [_trip(f'{kind}_{number}', next(entries))
            for number in range(1, EACH + 1) for kind, entries in kinds.items()]


def write_map(world: World, path: Path) -> None:
    """Write a Nav2 map in which each cell on a surface, or inside a disc, is occupied."""
    corners = np.column_stack([world.starts.real, world.starts.imag])
    low, high = corners.min(axis=0) - MAP_BORDER, corners.max(axis=0) + MAP_BORDER
    xs, ys = (np.arange(first + CELL / 2, last, CELL) for first, last in zip(low, high))
    # A little over half a cell, or a wall along the cells' edges could be lost to rounding.
    free = np.array([[world.distance(complex(x, y)) > 0.51 * CELL for x in xs] for y in ys[::-1]])
    Image.fromarray(254 * free.astype(np.uint8)).save(image := path.with_suffix('.pgm'))
    path.write_text(yaml.safe_dump({
        'image': image.name, 'resolution': CELL, 'origin': [*low.tolist(), 0.0], 'negate': 0,
        'occupied_thresh': 0.65, 'free_thresh': 0.25}))


def _trip(name: str, entries: dict[str, Any]) -> Trip:
    flaws = {'rough': RANGE_BIAS} if name.startswith('furnished') else {}
    entries = {**entries, 'name': name, 'carts': [],
               'quirks': {'odometry_error': ODOMETRY_ERROR, **flaws}}
    scenario = parse_scenario(entries)
    way, tightest = (
        Roadmap(scenario.world, room).route(scenario.start_pose.position, complex(*scenario.goal))
        for room in (CLEARANCE, RADIUS))
    return Trip(name, entries, Pose(*scenario.goal, cmath.phase(way[-1] - way[-2])),
                length_of(tightest))


def _discs() -> Iterator[dict[str, Any]]:
    random = np.random.default_rng(SEED)
    while True:
        discs = random.uniform([1, -1.8, DISC_RADIUS[0]], [4, 1.8, DISC_RADIUS[1]], (200, 3))
        discs[0, 1] /= 10  # in the way
        kept: list[list[float]] = []
        for x, y, radius in discs.round(3).tolist():
            if all(math.dist((x, y), other[:2]) > radius + other[2] + DISC_GAP for other in kept):
                kept.append([x, y, radius])
        yield {'start': [0, 0, 0], 'goal': [5, 0], 'discs': kept[:DISCS], 'polygons': [ARENA]}


def _rooms(kind: str) -> Iterator[dict[str, Any]]:
    """Yield the soak's trips of a kind: with people, or else with none and a bend."""
    for number in count():
        entries = random_trip(SEED, number)
        shortest = entries.get('shortest', math.inf)
        bent = shortest > BEND * math.dist(entries['start'][:2], entries['goal'])
        furnished, people = len(entries['discs']) >= FURNISHED, len(entries['people'])
        fits = {'rooms': bent and not people and not furnished, 'people': people > 1,
                'furnished': bent and not people and furnished}
        if LENGTH[0] < shortest < LENGTH[1] and fits[kind]:
            yield entries
