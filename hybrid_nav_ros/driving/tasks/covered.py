"""Which poses of a path cannot be visited, and how that is reported."""
from collections.abc import Sequence
from itertools import groupby

import numpy as np

from hybrid_nav_ros.perception.surroundings import Surroundings
from hybrid_nav_ros.plane import Points
from hybrid_nav_ros.planning.clearance import Clearance
from hybrid_nav_ros.planning.landing import STANDING_ROOM, is_solid
from hybrid_nav_ros.planning.route import STEP, resample
from hybrid_nav_ros.settings.groups import Margins

WIDEST = 6.0  # m of a path that one thing may cover, unless a grid shows that it does
REJOIN_RANGE = 0.6  # m from where a path comes out: a route round the thing passes nearer
MOST_RUNS = 5  # named in a report


def is_covered(stop: Points, tolerance: float, around: Surroundings, margins: Margins) -> bool:
    """Tell whether one stop has no room for the robot within `tolerance` (m)."""
    room = margins.hard_radius + STANDING_ROOM
    moved, clearance = _clearance(stop, around, 2 * room).retract(stop, room)
    return bool(abs(moved[0] - stop[0]) > tolerance or clearance[0] < margins.hard_radius
                or is_solid(stop, around)[0] or around.map.covers(moved)[0])


def buried(stops: Points, came_from: complex, cut_off: bool, around: Surroundings) -> int:
    """Count the leading stops that lie inside something, of which only the outline is known.

    They do if the path leaves through an outline further on, and the robot is either `cut_off`
    from them or has come round to that place. The stops behind a shut door are not buried.
    """
    along = np.concatenate([[0], np.abs(np.diff(stops)).cumsum()])
    stops = stops[along <= WIDEST]
    line = resample(stops)
    crossings = np.flatnonzero(_clearance(line, around, 2 * STEP).at(line) < STEP)
    if not len(crossings):
        return 0
    way_out = line[crossings[0]]
    onward = abs(way_out - came_from) > abs(stops[0] - came_from)
    if not (cut_off or (onward and abs(way_out - around.pose.position) < REJOIN_RANGE)):
        return 0
    return int(along.searchsorted(crossings[0] * along[len(stops) - 1] / (len(line) - 1), 'right'))


def report(skipped: Sequence[int], why: str) -> str:
    """Name the skipped goals, counting from 1."""
    runs = [[index + 1 for _, index in run]
            for _, run in groupby(enumerate(skipped), lambda pair: pair[1] - pair[0])]
    names = [f'{run[0]} to {run[-1]}' if len(run) > 1 else f'{run[0]}' for run in runs[:MOST_RUNS]]
    noun = 'waypoints' if len(skipped) > 1 else 'waypoint'
    more = ' and more' if len(runs) > MOST_RUNS else ''
    return f'skipped {noun} {", ".join(names)}{more}: {why}'


def _clearance(places: Points, around: Surroundings, reach: float) -> Clearance:
    span = np.abs(places - places[0]).max() + reach
    return Clearance(np.concatenate([points[np.abs(points - places[0]) < span]
                                     for points in (around.known, around.map.points)]), reach)
