"""All that the law needs of a route: the first corner that hides it, and the side to pass it on."""
from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from hybrid_nav_ros.plane import Mask, Points, to_rows
from hybrid_nav_ros.planning.route import STEP

HORIZON = 3.0  # m of the route that are looked along: a taut route is straight up to its corner
NEAREST_NODE = 3  # the bearing of an earlier one swings with each centimetre off the route
PLAY = 0.01  # m left between the route and every disc, so that a tight gap has some width
LEAST_PLAY = 0.002  # m: about as much as the route is nearer to a point between two nodes
DEEPEST_SIGHT = 0.5  # of the radius from the centre: the law slows as its goal goes behind that


class Corner(NamedTuple):
    """A return, dilated into a disc."""

    centre: complex
    radius: float  # m
    side: int  # the law's m: +1 keeps it on the robot's right


class Leg(NamedTuple):
    """A problem that the paper solves: a goal, with at most one disc in the way."""

    goal: complex
    corner: Corner | None = None


def next_leg(position: complex, route: Points, points: Points, dilation: float,
             hard_radius: float) -> Leg:
    """Sweep the line of sight along the route, until it first cuts a dilated point.

    That point is the corner. The goal lies in its shadow, on the line of sight to the hidden route,
    and as far off as the route is long, so that the law slows down only for the route's end.
    Where the route has less room than `dilation`, the discs are shrunk to let it through.
    """
    nodes = route[:round(HORIZON / STEP)]
    points = _in_box(points, np.append(nodes, position), dilation)
    if not len(points):
        return Leg(complex(nodes[-1]))
    gaps = cdist(to_rows(nodes), to_rows(points)).min(axis=0)
    # Play is never taken from the hard margin, where the guard would stop the robot.
    play = np.clip(gaps - hard_radius - PLAY, LEAST_PLAY, PLAY)
    radii = np.minimum(gaps - play, dilation)

    first = min(NEAREST_NODE, len(nodes) - 1)
    sights = nodes[first:] - position
    lengths = np.maximum(np.abs(sights), 1e-9)
    directions = sights / lengths
    offsets = to_rows(points - position).T
    along = to_rows(directions) @ offsets  # by sight and point
    to_left = to_rows(1j * directions) @ offsets
    cuts = (np.abs(to_left) < radii) & (along > 0) & (along < lengths[:, None])
    is_hidden = cuts.any(axis=1)
    if not is_hidden.any():
        return Leg(complex(nodes[-1]))

    hidden = int(is_hidden.argmax())
    depths = np.where(cuts[hidden], radii - np.abs(to_left[hidden]), 0)
    corner = int(depths.argmax())
    side = -1 if to_left[hidden, corner] > 0 else 1
    in_shadow = cuts[:, corner] & (-side * to_left[:, corner] > DEEPEST_SIGHT * radii[corner])
    furthest = _end_of_run(in_shadow, hidden)
    distance = lengths[furthest] + STEP * (len(sights) - 1 - furthest)
    return Leg(complex(position + distance * directions[furthest]),
               Corner(complex(points[corner]), float(radii[corner]), side))


def _in_box(points: Points, held: Points, margin: float) -> Points:
    """Return the points in the box that holds some others with a margin (m) to spare."""
    x, y = points.real, points.imag
    return points[(x > held.real.min() - margin) & (x < held.real.max() + margin)
                  & (y > held.imag.min() - margin) & (y < held.imag.max() + margin)]


def _end_of_run(flags: Mask, start: int) -> int:
    """Return the last index up to which the flags after `start` are all set."""
    after = flags[start + 1:]
    return start + (len(after) if after.all() else int(after.argmin()))
