"""A route: pulled taut, and kept clear of new returns."""
from collections.abc import Generator

import numpy as np

from hybrid_nav_ros.plane import Floats, Indices, Mask, Points, seen_along
from hybrid_nav_ros.planning.clearance import Clearance

STEP = 0.08  # m between nodes: a chord this long cuts a bend of the soft radius by 3 mm
SLACK = 0.012  # m by which a straight stretch may cut the soft radius: the returns' scatter
BEND_REACH = 0.12  # m beyond the soft radius, within which a node may be why the route bends
WIDENING = 0.6  # m of clearance asked for with each metre from a tight end, so no kink forms
NEAR_NODES = 14  # mended with each scan: the next metre
MAX_MEND = 0.15  # m that a node may move; more could take it across an obstacle
REPLAN_STRETCH = 1.5  # steps between mended neighbours at which a new plan is due
SHUT_STRETCH = 2.2  # the same, at which an obstacle may lie between them


def resample(line: Points) -> Points:
    """Return evenly spaced points along a polyline, with both its ends."""
    along = np.concatenate([[0], np.abs(np.diff(line)).cumsum()])
    return np.interp(np.linspace(0, along[-1], int(along[-1] / STEP) + 2), along, line)


class Route:
    """Nodes from the robot to the goal, with the clearance that each had when planned."""

    def __init__(self, nodes: Points, clearances: Floats, wanted: Floats, touched: Points) -> None:
        self._nodes, self._clearances, self._wanted = nodes, clearances, wanted
        self._touched = touched  # for each node, the point that it last went round, or NaN
        self._passed = 0
        self._joined = False  # the robot may have driven on while this was planned

    @property
    def ahead(self) -> Points:
        return self._nodes[self._passed:]

    @property
    def corners(self) -> Points:
        """The points that the route ahead bends round, even if they are no longer known.

        A chair's leg that blinks can be forgotten for a while. The route is not cut short for that.
        """
        touched = self._touched[self._passed:]
        return touched[~np.isnan(touched)]

    def advance(self, position: complex) -> float:
        """Leave behind the nodes that the robot has passed; return how far off (m) it is."""
        distances = np.abs(self.ahead[:NEAR_NODES // 2 if self._joined else None] - position)
        self._joined = True
        nearest = int(distances.argmin())
        self._passed = min(self._passed + nearest, len(self._nodes) - 2)
        return float(distances[nearest])

    def mend(self, clearance: Clearance, hard_radius: float) -> tuple[bool, bool]:
        """Move the next nodes clear of what is now known; tell if they are (shut, worse)."""
        part = slice(self._passed, min(self._passed + NEAR_NODES, len(self._nodes) - 1))
        nodes, planned = self._nodes[part], np.minimum(self._clearances[part], self._wanted[part])
        moved, clearances = clearance.retract(nodes, self._wanted[part])
        # A wall that grows across the route pushes neighbours apart, one to each side of it.
        stretch = np.abs(moved[1:] - moved[:-1]).max(initial=0) / STEP
        if (stretch > SHUT_STRETCH or np.abs(moved - nodes).max() > MAX_MEND
                or (clearances < np.minimum(hard_radius, planned - SLACK)).any()):
            return True, True
        self._nodes[part] = moved
        touched = clearance.nearest(moved, self._wanted.max() + SLACK)
        self._touched[part] = np.where(np.isnan(touched), self._touched[part], touched)
        return False, bool(stretch > REPLAN_STRETCH or (clearances < planned - 2 * SLACK).any())

    def crossed_by(self, clearance: Clearance) -> bool:
        """Tell whether returns lie deeper in the route's margin than mending will put right."""
        part = slice(self._passed, None, 2)  # every other node misses the nearest by a centimetre
        planned = np.minimum(self._clearances[part], self._wanted[part])
        return bool((clearance.at(self._nodes[part]) < planned - MAX_MEND / 2).any())


def room_wanted(nodes: Points, ends: Points, at_ends: Floats, radius: float) -> Floats:
    """Return the clearance to ask of each node: `radius`, or less towards an end that has less."""
    return np.minimum(radius, (at_ends + WIDENING * np.abs(nodes[:, None] - ends)).min(axis=1))


def tighten(line: Points, clearance: Clearance, radius: float) -> Generator[int, None, Route]:
    """Turn a lattice path into a taut, smooth route. Yields the work done, as the search does."""
    ends = line[[0, -1]]
    at_ends = clearance.at(ends)

    def wanted(nodes: Points) -> Floats:
        return room_wanted(nodes, ends, at_ends, radius)

    def settle(nodes: Points) -> tuple[Points, Floats]:
        nodes = resample(nodes)
        nodes[1:-1] = (nodes[:-2] + 2 * nodes[1:-1] + nodes[2:]) / 4
        return clearance.retract(nodes, wanted(nodes))

    nodes = resample(line)
    clearances = clearance.at(nodes)
    for _ in range(2):
        corners = np.array([0, len(nodes) - 1])
        while True:
            chords = np.interp(np.arange(len(nodes)), corners, nodes[corners])
            cut = clearance.at(chords) < wanted(chords) - SLACK
            splits = _splits(nodes, corners, cut, clearances < radius + BEND_REACH)
            yield 100 + len(nodes) + 15 * len(splits)
            if not splits:
                break
            corners = np.sort(np.concatenate([corners, splits]))
        nodes, clearances = settle(nodes[corners])
        yield 200 + 2 * len(nodes)
    nodes, clearances = settle(nodes)
    return Route(nodes, clearances, wanted(nodes), clearance.nearest(nodes, radius + SLACK))


def _splits(nodes: Points, corners: Indices, cut: Mask, touching: Mask) -> list[int]:
    """For each chord that cuts the margin, pick the node that it must most surely go by."""
    splits: list[int] = []
    chords = np.logical_or.reduceat(cut, corners[:-1]) & (np.diff(corners) > 1)
    for start, end in zip(corners[:-1][chords].tolist(), corners[1:][chords].tolist()):
        if end - start <= 6:
            splits += range(start + 1, end)
            continue
        inner = slice(start + 1, end)
        aside = np.abs(seen_along(nodes[inner], nodes[start], nodes[end]).imag)
        # The small hump keeps the halves even where the path is already straight.
        hump = 1e-4 * np.minimum(np.arange(len(aside)), np.arange(len(aside))[::-1])
        splits.append(start + 1 + int((aside + hump + 1e3 * touching[inner]).argmax()))
    return splits
