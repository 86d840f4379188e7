"""Routes for someone who only asks, apart from any trip. Each yields after a tick's share."""
from collections.abc import Generator
from typing import TypeVar

import numpy as np

from hybrid_nav_ros.perception.surroundings import Surroundings
from hybrid_nav_ros.plane import Points
from hybrid_nav_ros.planning.clearance import Clearance
from hybrid_nav_ros.planning.detour import WORK_PER_TICK, find_route
from hybrid_nav_ros.planning.landing import find_landing, without_courtesy
from hybrid_nav_ros.planning.route import STEP, resample
from hybrid_nav_ros.planning.search import Request
from hybrid_nav_ros.planning.smoothing import smooth
from hybrid_nav_ros.settings import values
from hybrid_nav_ros.settings.groups import Margins
from hybrid_nav_ros.sliced import Sliced

LONGEST_PATH = 500.0  # m to smooth: one pass over it takes most of a tick's share
Outcome = TypeVar('Outcome')


def route(start: complex, goal: complex, around: Surroundings,
          margins: Margins) -> Generator[None, None, Points | None]:
    """Return a route, or None. As on a trip, it crosses what is mapped only if it must."""
    around = without_courtesy(around, goal, margins)
    mapped, free = around.map.points, around.map.seen_through
    landing = find_landing(goal, start, around, mapped[~free], margins)
    if landing.taken:
        return None
    request = Request(start, landing.target, margins.dilation, margins.hard_radius,
                      floor=around.map.floor)
    for crossable in (free & False, free)[:1 + bool(free.any())]:
        found, through = yield from _by_ticks(find_route(
            request, np.append(around.known, mapped[~crossable]), mapped[crossable]))
        if found and through:
            return np.append(found.ahead[:-1], landing.target)
    return None


def smoothed(path: Points, around: Surroundings,
             margins: Margins) -> Generator[None, None, Points | None]:
    reach = 2 * margins.dilation
    if Clearance(around.known, reach).at(resample(path)).min() < STEP:
        return None
    yield
    clearance = Clearance(np.append(around.known, around.map.points), reach)
    return (yield from _by_ticks(smooth(path, clearance, margins.dilation)))


def checked(path: Points) -> Points:
    """Return a path that can be smoothed, or raise ConfigError."""
    if not (path.ndim == 1 and len(path) and (np.abs(path) < values.LARGEST).all()
            and np.abs(np.diff(path)).sum() <= LONGEST_PATH):
        raise values.refusal('path', path.tolist(),
                             f'one or more finite places, and at most {LONGEST_PATH:g} m long')
    return path


def _by_ticks(steps: Generator[int, None, Outcome]) -> Generator[None, None, Outcome]:
    job = Sliced(steps)
    while not job.finishes_within(WORK_PER_TICK):
        yield
    return job.outcome
