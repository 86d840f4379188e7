"""The pieces of a view that are not scenery, and how surely each has moved."""
from collections import deque
from typing import NamedTuple

import numpy as np

from hybrid_nav_ros.perception.segments import LEAST_LEG, SPIKE_BEAMS
from hybrid_nav_ros.perception.sight import FREE, SILENT, TAKEN, placing_error
from hybrid_nav_ros.perception.store import CLOSE, STOOD, UNSEEN
from hybrid_nav_ros.perception.view import View
from hybrid_nav_ros.plane import NO_POINTS, Floats, Indices, Mask, Points

RANGE = 8.0  # m: further off a shin gives one return, and cannot come near for seconds
STRIDE = 0.62  # m: the most between two legs of one person. A piece is at most twice as long
VIEW_GAP = 0.25  # s between the earlier views that are kept
VIEWS = 6  # so the oldest is from when a slow robot was half a metre away


class Pieces(NamedTuple):
    """Stretches of neighbouring returns from where nothing has stood."""

    rows: Indices  # of the view's points, piece after piece
    starts: Indices  # of each piece, in `rows`
    counts: Indices
    firsts: Points  # their ends
    lasts: Points
    solid: Mask  # too wide, in beams and in metres, to be a flicker
    whole: Mask  # no wider than a walker, and not just the edge of something larger
    emerged: Mask  # a lone leg close by where nothing was ever seen, as round a corner


def find_pieces(view: View, history: Indices) -> Pieces:
    """Cut the new returns at depth edges, but not at dropouts."""
    rows = ((history < STOOD) & (view.distances < RANGE)).nonzero()[0]
    steps, edges, points, beams = view.steps, view.edges, view.points[rows], view.beams[rows]
    cuts = np.ones(len(rows), bool)
    cuts[1:] = (rows[1:] > rows[:-1] + 1) | (
        edges[rows[1:]] & ((beams[1:] == beams[:-1] + 1) | (steps[rows[1:]] > STRIDE / 2)))
    parts = np.floor(np.abs(points - points[cuts][cuts.cumsum() - 1]) / (2 * STRIDE))
    cuts[1:] |= parts[1:] != parts[:-1]
    starts, counts, runs = cuts.nonzero()[0], np.bincount(cuts.cumsum())[1:], edges.cumsum()
    first, last = rows[starts], rows[starts + counts - 1]
    firsts, lasts, distances = view.points[first], view.points[last], view.distances[first]
    solid = (counts > SPIKE_BEAMS) & (counts * distances > LEAST_LEG / abs(view.step))
    widths = np.abs(lasts - firsts)
    whole = (2 * counts >= np.bincount(runs)[runs[first]]) & (widths < STRIDE)
    # One that is close and still half hidden counts as solid, whatever its width.
    emerged = (counts > SPIKE_BEAMS) & whole & (widths < STRIDE / 4) & (distances < CLOSE)
    if np.count_nonzero(emerged):
        after = (last + 1) % len(steps)
        half_hidden = np.minimum(view.distances[first - 1], view.distances[after]) < distances
        emerged &= ((solid | (half_hidden & (distances < CLOSE / 2)))
                    & (np.minimum(steps[first], steps[after]) > STRIDE / 4)
                    & (np.maximum.reduceat(history[rows], starts) == UNSEEN))
    return Pieces(rows, starts, counts, firsts, lasts, solid | emerged, whole, emerged)


class Changes:
    """A thing moves if it is where beams passed before, or if beams now pass where it was.

    The first shows someone who comes or crosses, and the second someone who walks straight away.
    A free place counts 1 and a silent one ½.
    """

    def __init__(self) -> None:
        self._earlier: deque[tuple[View, Points]] = deque(maxlen=VIEWS)  # with their solid pieces

    def is_due(self, view: View) -> bool:
        """Tell whether this view is one to keep."""
        return not self._earlier or view.time - self._earlier[-1][0].time >= VIEW_GAP

    def retract(self, since: float) -> None:
        while self._earlier and self._earlier[-1][0].time > since:
            self._earlier.pop()

    def find(self, view: View, pieces: Pieces, tracking: bool) -> tuple[Floats, Floats, Mask]:
        """Return how surely (0 to 1) each piece has arrived and departed, and if it is news."""
        earlier = [each for each in self._earlier if view.time - each[0].time >= VIEW_GAP]
        points, (arrived, departed) = view.points[pieces.rows], np.zeros((2, len(pieces.starts)))
        if self.is_due(view):
            self._earlier.append((view, points[pieces.starts + pieces.counts // 2][pieces.solid]))
        if not (earlier and len(points)):
            return arrived, departed, arrived > 0
        margins = 3 * placing_error(view.distances[pieces.rows])
        said = np.array([then.sight.of(points, margins, view.blur) for then, _ in earlier[::-2]])
        # A silence counts only if it lasted, and only for what answers well now.
        silent = pieces.solid.repeat(pieces.counts) & ((said == SILENT).sum(axis=0) > 1)
        weights = np.maximum(said.max(axis=0) == FREE, silent / 2) * (said.min(axis=0) > TAKEN)
        places = np.concatenate([NO_POINTS, *(each for _, each in earlier[-VIEWS // 2:])])
        if len(places) and (tracking or np.count_nonzero(pieces.solid)):
            left = view.sight.of(places, 1.5 * placing_error(np.abs(places - view.origin)),
                                 earlier[-1][0].blur)
            near = np.abs((pieces.firsts + pieces.lasts)[:, None] / 2 - places) < 0.8 * STRIDE
            departed = (near * left).max(axis=1, initial=0) / FREE
        arrived = np.add.reduceat(weights, pieces.starts) / pieces.counts
        changed = (arrived > 0.45) | (pieces.solid & (departed == 1))  # a silence is just enough
        return arrived, departed, changed | pieces.emerged
