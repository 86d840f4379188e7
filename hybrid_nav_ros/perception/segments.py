"""Runs of neighbouring returns."""
from typing import NamedTuple

import numpy as np

from hybrid_nav_ros.perception.view import View
from hybrid_nav_ros.plane import NO_POINTS, Floats, Indices, Mask, Points

SPIKE_BEAMS = 3  # the widest false hit, or short dropout: the driver spreads a sample over 3 bins
LEAST_LEG = 0.055  # m across: an ankle. A chair's legs are thinner, and often return nothing
LEAST_GRAZING_GAP = 0.25  # m: the robot plans through no smaller gap
MOST_GRAZING_GAP = 0.9  # m: one point in the middle would not close a wider one
GRAZING_GROWTH = 1.6  # the most that one gap exceeds the last on a flat wall


def split(points: Points, gaps: float | Floats) -> tuple[Indices, Indices, Indices]:
    """Cut points, in beam order, wherever two neighbours are more than `gaps` apart.

    Return an order of the points in which no run straddles the scan's seam, and each run's start
    and length in that order.
    """
    count = len(points)
    starts = (np.abs(points - np.concatenate([points[-1:], points[:-1]])) > gaps).nonzero()[0]
    if not len(starts):
        return np.arange(count), np.arange(min(count, 1)), np.full(min(count, 1), count)
    shift = int(starts[0])
    order, edges = np.arange(shift, shift + count), np.concatenate([starts - shift, [count]])
    order[count - shift:] -= count
    return order, edges[:-1], edges[1:] - edges[:-1]


class Runs(NamedTuple):
    """A view's points, cut wherever two neighbours cannot be on one surface."""

    of_point: Indices  # the run that each point is in
    counts: Indices
    first: Indices  # each run's first point
    last: Indices
    behind: Mask  # it may go on behind a nearer neighbour


def find_runs(view: View) -> Runs:
    beams, distances = view.beams, view.distances
    order, starts, counts = split(view.points, 0.03 + (0.02 + 2 * abs(view.step)) * distances)
    of_point = np.empty(len(order), np.intp)
    of_point[order] = np.arange(len(starts)).repeat(counts)
    ends = order[np.array([starts, starts + counts - 1])]
    neighbours = (ends + [[-1], [1]]) % max(len(order), 1)
    behind = ((np.abs(beams[ends] - beams[neighbours]) <= SPIKE_BEAMS)
              & (distances[neighbours] < distances[ends]))
    return Runs(of_point, counts, ends[0], ends[1], behind[0] | behind[1])


def find_spikes(runs: Runs) -> Mask:
    """Mark returns that may be false: a few beams that stand alone or in front of the rest.

    A thin pole looks the same, until it is seen again. A wall at a grazing angle also breaks into
    short runs, but each lies between a nearer neighbour and a farther one.
    """
    return ((runs.counts <= SPIKE_BEAMS) & ~runs.behind)[runs.of_point]


def grazing_midpoints(view: View) -> Points:
    """Return points between returns on a wall seen so obliquely that they leave door-sized gaps.

    On a flat wall each gap is a little longer than the last, whereas an opening is a sudden jump.
    """
    steps = view.distances[1:] - view.distances[:-1]
    sizes = np.abs(steps)
    wide = ((sizes > LEAST_GRAZING_GAP) & (sizes < MOST_GRAZING_GAP)).nonzero()[0]
    if not len(wide):
        return NO_POINTS
    nearer = wide - np.sign(steps[wide]).astype(int)
    inside = (nearer >= 0) & (nearer < len(steps))
    wide, nearer = wide[inside], nearer[inside]
    beams = view.beams[1:] - view.beams[:-1]
    wide = wide[(steps[nearer] / steps[wide] > 1 / GRAZING_GROWTH)
                & (steps[nearer] / steps[wide] < GRAZING_GROWTH)
                & (beams[wide] == 1) & (beams[nearer] == 1)]
    return (view.points[wide] + view.points[wide + 1]) / 2
