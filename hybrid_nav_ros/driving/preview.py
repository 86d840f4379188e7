"""A route for someone who only asks, apart from any trip."""
from collections.abc import Generator

import numpy as np

from hybrid_nav_ros.driving.landing import find_landing
from hybrid_nav_ros.perception.surroundings import Surroundings
from hybrid_nav_ros.plane import Points
from hybrid_nav_ros.planning.detour import WORK_PER_TICK, find_route
from hybrid_nav_ros.planning.search import Request
from hybrid_nav_ros.settings.groups import Margins
from hybrid_nav_ros.sliced import Sliced


def preview(start: complex, goal: complex, around: Surroundings, tolerance: float,
            margins: Margins) -> Generator[None, None, Points | None]:
    """Yield after each tick's share of the work, and return the route, or None if there is none."""
    target, taken = find_landing(goal, tolerance, around.known, around.discs, margins)
    if taken:
        return None
    job = Sliced(find_route(Request(start, target, margins.dilation, margins.hard_radius),
                            np.concatenate([around.known, around.map.points])))
    while not job.finishes_within(WORK_PER_TICK):
        yield
    return None if job.outcome is None else np.append(job.outcome.ahead[:-1], target)
