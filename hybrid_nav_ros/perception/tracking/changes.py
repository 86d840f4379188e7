"""The pieces of a view that are not scenery, and how surely each has moved."""
from collections import deque
from typing import NamedTuple

import numpy as np

from hybrid_nav_ros.perception.segments import LEAST_LEG, SPIKE_BEAMS, Runs
from hybrid_nav_ros.perception.sight import Verdict
from hybrid_nav_ros.perception.store import CLOSE, Store
from hybrid_nav_ros.perception.view import View
from hybrid_nav_ros.plane import Floats, Indices, Mask, Points

RANGE = 8.0  # m: further off a shin gives one return, and cannot come near for seconds
STRIDE = 0.62  # m: the most between two legs of one person
LONGEST_PIECE = 1.2  # m: a longer thing is followed in parts
VIEW_GAP = 0.25  # s between the earlier views that are kept
VIEWS = 6  # so the oldest is from when a slow robot was half a metre away
MARGIN = 0.06  # m by which a still thing may seem to move, and as much again every 4 m


class Pieces(NamedTuple):
    of_point: Indices  # for each of the view's points, its piece; -1 for scenery
    firsts: Points  # their ends
    lasts: Points
    solid: Mask  # too wide, in beams and in metres, to be a flicker
    whole: Mask  # no wider than a walker, and not just the edge of something larger
    arrived: Floats  # 0 to 1: how surely its place was free a moment ago
    departed: Floats  # 0 to 1: how surely a place next to it has just become free
    emerged: Mask  # a leg where nothing was ever seen, as when someone rounds a corner


class Changes:
    """A thing moves if it is where beams passed before, or if beams now pass where it was.

    The first shows someone who comes or crosses, and the second someone who walks straight away.
    A free place counts 1 and a silent one ½. Where something has stood, nothing counts.
    """

    def __init__(self) -> None:
        self._earlier: deque[tuple[View, Points]] = deque(maxlen=VIEWS)  # with their solid pieces

    def retract(self, since: float) -> None:
        while self._earlier and self._earlier[-1][0].time > since:
            self._earlier.pop()

    def find(self, view: View, runs: Runs, store: Store, glints: Mask) -> Pieces:
        rows = ((view.distances < RANGE) & ~glints).nonzero()[0]
        rows = rows[~store.has_stood(view.points[rows])]
        points, cuts = view.points[rows], _cuts(view, runs, rows)
        starts, of_point = cuts.nonzero()[0], np.full(len(view.points), -1)
        of_point[rows] = piece = cuts.cumsum() - 1
        counts = np.bincount(piece)
        firsts, lasts = points[starts], points[starts + counts - 1]
        widths = counts * abs(view.step) * view.distances[rows[starts]]
        solid = (counts > SPIKE_BEAMS) & (widths > LEAST_LEG)
        whole = ((2 * counts >= runs.counts[runs.of_point[rows[starts]]])
                 & (np.abs(lasts - firsts) < STRIDE))

        earlier = [each for each in self._earlier if view.time - each[0].time >= VIEW_GAP]
        arrived, departed = np.zeros((2, len(starts)))
        emerged = np.zeros(len(starts), bool)
        if earlier and len(starts):
            margins = _margins(points, view)
            said = np.array([then.sight.of(points, margins, view.blur)
                             for then, _ in earlier[::-2]])
            # A silence counts only if it lasted, and only for what answers well now.
            silent = solid[piece] & ((said == Verdict.SILENT).sum(axis=0) > 1)
            weights = np.maximum(said.max(axis=0) == Verdict.FREE, silent / 2)
            arrived = np.bincount(piece, weights * (said.min(axis=0) > Verdict.TAKEN)) / counts
            places = np.concatenate([each for _, each in earlier[-VIEWS // 2:]])
            left = view.sight.of(places, _margins(places, view) / 2, earlier[-1][0].blur)
            near = np.abs((firsts + lasts)[:, None] / 2 - places) < 0.8 * STRIDE
            departed = (near * left).max(axis=1, initial=0) / Verdict.FREE
            emerged = solid & whole & (np.bincount(piece, store.holds(points)) == 0) & _like_a_leg(
                view, rows[starts], rows[starts + counts - 1])
        if len(earlier) == len(self._earlier):
            self._earlier.append((view, points[starts + counts // 2][solid]))
        return Pieces(of_point, firsts, lasts, solid, whole, arrived, departed, emerged)


def _margins(places: Points, view: View) -> Floats:
    return MARGIN * (1 + np.abs(places - view.origin) / 4)


def _like_a_leg(view: View, first: Indices, last: Indices) -> Mask:
    """Mark the pieces that are slim, apart from the rest, and near enough to be upon the robot."""
    points = view.points
    beside = np.minimum(np.abs(points[first] - points[first - 1]),
                        np.abs(points[last] - points.take(last + 1, mode='wrap')))
    return ((np.abs(points[last] - points[first]) < STRIDE / 4) & (beside > STRIDE / 4)
            & (view.distances[first] < CLOSE))


def _cuts(view: View, runs: Runs, rows: Indices) -> Mask:
    """Mark those of these points that begin a piece. A dropout does not end one."""
    points, beams, run = view.points[rows], view.beams[rows], runs.of_point[rows]
    dropout = (beams[1:] > beams[:-1] + 1) & (np.abs(points[1:] - points[:-1]) < STRIDE / 2)
    cuts = np.ones(len(rows), bool)
    cuts[1:] = ((run[1:] != run[:-1]) & ~dropout) | (rows[1:] != rows[:-1] + 1)
    parts = np.abs(points - points[cuts][cuts.cumsum() - 1]) // LONGEST_PIECE
    cuts[1:] |= parts[1:] != parts[:-1]
    return cuts
