"""Distance to the nearest return, and the way to more of it."""
from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist

from hybrid_nav_ros.plane import Floats, Points, to_rows

TOLERANCE = 0.003  # m of clearance that is not worth moving a place for
FEW_PAIRS = 30_000  # of a place and a point: measuring them all is quicker than asking a tree


class Clearance:
    """Answers for a fixed set of points, exactly up to `reach` and as `reach` beyond it."""

    def __init__(self, points: Points, reach: float) -> None:
        self.points, self.reach = points, reach

    def index(self) -> None:
        """Do now what the first large query would have to."""
        _ = self._tree

    def at(self, places: Points) -> Floats:
        return self._query(places)[0]

    def nearest(self, places: Points, within: float) -> Points:
        """Return the point nearest to each place, or NaN where none is `within` reach (m)."""
        clearances, points = self._query(places)
        return np.where(clearances < min(within, self.reach), points, np.nan)

    def retract(self, places: Points, wanted: float | Floats,
                least: float = 1e-6) -> tuple[Points, Floats]:
        """Move places out to the `wanted` clearance, or to the middle of a gap too narrow for it.

        Return them with their clearances. One with less than `least` is left where it is.
        """
        clearances, nearest = self._query(places)
        tight = ((clearances < wanted - TOLERANCE) & (clearances >= least)).nonzero()[0]
        if not len(tight):
            return places, clearances
        wanted = wanted if isinstance(wanted, float) else wanted[tight]
        anchors = nearest[tight]
        outward = (places[tight] - anchors) / clearances[tight]
        pushed = anchors + wanted * outward
        pushed_clearances, others = self._query(pushed)

        # Another point may now be the nearer: leave it too, or, if it faces us, stop midway.
        onward = (pushed - others) / np.maximum(pushed_clearances, 1e-9)
        span = others - anchors
        midway = np.abs(span) ** 2 / np.maximum(2 * (span * outward.conj()).real, 1e-9)
        settled = np.where((onward * outward.conj()).real > 0.3, others + wanted * onward,
                           anchors + np.minimum(midway, wanted) * outward)
        settled = np.where(pushed_clearances < wanted - TOLERANCE, settled, pushed)
        settled_clearances = self.at(settled)

        better = settled_clearances > clearances[tight]
        places = places.copy()
        places[tight[better]] = settled[better]
        clearances[tight[better]] = settled_clearances[better]
        return places, clearances

    def _query(self, places: Points) -> tuple[Floats, Points]:
        if not len(self.points):
            return np.full(len(places), self.reach), places
        if len(places) * len(self.points) <= FEW_PAIRS:
            indices = cdist(to_rows(places), to_rows(self.points), 'sqeuclidean').argmin(axis=1)
        else:
            indices = self._tree.query(to_rows(places), distance_upper_bound=self.reach)[1]
        nearest = self.points.take(indices, mode='clip')  # the tree's "none" is one past the end
        return np.minimum(np.abs(places - nearest), self.reach), nearest

    @cached_property
    def _tree(self) -> cKDTree:
        return cKDTree(to_rows(self.points), 24, balanced_tree=False, compact_nodes=False)


def clearance_between(first: Floats, second: Floats, lengths: Floats) -> Floats:
    """Return a lower bound on the clearance along segments whose ends have these clearances.

    The circles about the ends are empty, so no point is nearer than the waist where they cross.
    """
    waist_at = (lengths * lengths + first * first - second * second) / np.maximum(2 * lengths, 1e-9)
    waist = np.sqrt(np.maximum(first * first - waist_at * waist_at, 0))
    return np.where((waist_at > 0) & (waist_at < lengths), waist, np.minimum(first, second))
