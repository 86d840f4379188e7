"""Runs of neighbouring returns."""
from typing import NamedTuple

import numpy as np

from hybrid_nav_ros.perception.view import View
from hybrid_nav_ros.plane import Indices, Mask, Points

SPIKE_BEAMS = 3  # the widest false hit, or short dropout: the driver spreads a sample over 3 bins
LEAST_LEG = 0.055  # m across: an ankle. A chair's legs are thinner, and often return nothing
MOST_SHIN = 0.2  # m across one in loose trousers
GRAZING_GAP = 0.25, 0.9  # m: the robot plans through no smaller one; one point closes no wider one


def split(cuts: Mask) -> tuple[Indices, Indices, Indices]:
    """Cut points, in beam order, before each one that is marked.

    Return an order of the points in which no run straddles the scan's seam, and each run's start
    and length in that order.
    """
    count, starts = len(cuts), cuts.nonzero()[0]
    if not len(starts):
        return np.arange(count), np.arange(min(count, 1)), np.full(min(count, 1), count)
    shift = int(starts[0])
    order, edges = np.arange(shift, shift + count), np.concatenate([starts - shift, [count]])
    order[count - shift:] -= count
    return order, edges[:-1], edges[1:] - edges[:-1]


class Runs(NamedTuple):
    """A view's points, cut at its depth edges."""

    of_point: Indices  # the run that each point is in
    counts: Indices
    first: Indices  # each run's first point
    last: Indices
    behind: Mask  # it may go on behind a nearer neighbour

    @property
    def spikes(self) -> Mask:
        """Mark returns that may be false: a few beams that stand alone or in front of the rest.

        A thin pole looks the same, until it is seen again. A wall at a grazing angle also breaks
        into short runs, but each lies between a nearer neighbour and a farther one.
        """
        return ((self.counts <= SPIKE_BEAMS) & ~self.behind)[self.of_point]


def find_runs(view: View) -> Runs:
    beams, distances = view.beams, view.distances
    order, starts, counts = split(view.edges)
    of_point = np.empty(len(order), np.intp)
    of_point[order] = np.arange(len(starts)).repeat(counts)
    ends = order[np.array([starts, starts + counts - 1])]
    neighbours = (ends + [[-1], [1]]) % max(len(order), 1)
    behind = ((np.abs(beams[ends] - beams[neighbours]) <= SPIKE_BEAMS)
              & (distances[neighbours] < distances[ends]))
    return Runs(of_point, counts, ends[0], ends[1], behind[0] | behind[1])


def grazing_midpoints(view: View) -> Points:
    """Return points between returns on a wall seen so obliquely that they leave door-sized gaps.

    On a flat wall each gap is a little longer than the nearer one, whereas an opening is a jump.
    """
    steps, beams = view.distances[1:] - view.distances[:-1], view.beams
    wide = (np.abs(steps[1:-1]) > GRAZING_GAP[0]).nonzero()[0] + 1
    nearer = wide - np.sign(steps[wide]).astype(int)
    wide = wide[(np.abs(steps[nearer] / steps[wide] - 1.1) < 0.5)
                & (np.abs(steps[wide]) < GRAZING_GAP[1])
                & (beams[wide + 1] - beams[wide] + beams[nearer + 1] - beams[nearer] == 2)]
    return (view.points[wide] + view.points[wide + 1]) / 2
