"""Every point that is known to be an obstacle, or to have been one, in the room frame."""
import math
from collections.abc import Collection

import numpy as np

from hybrid_nav_ros.perception.grid import keys_of
from hybrid_nav_ros.perception.sight import Verdict
from hybrid_nav_ros.perception.surroundings import Source
from hybrid_nav_ros.perception.view import View
from hybrid_nav_ros.plane import Floats, Indices, Mask, Points, Pose

CELL = 0.05  # m: one point of each source is kept in each, at the running mean of its returns
MAX_POINTS = 30_000  # 1.5 km of wall; the farthest returns are dropped first
MAX_DISTANCE = 40.0  # m: a return further back is seldom of use to a route, and costs time
# Evidence for a point runs from 0 to 1.
OBSTACLE = 0.3  # above this it is one
HIT = 0.5  # for a return, and half as much for a spike; as much is lost when it is seen free
FADING = 0.3  # lost each second that it is silent: gone in 2.5 s, which outlasts a blink
CLOSE = 3.0  # m: further off, dark surfaces give no return
SETTLED = 3  # views with a return in one cell that show something to stand: a foot rests for less
BLINK = 10.0  # s for which a place where something has stood is remembered, whatever is seen

ENTRY = np.dtype([
    ('point', complex), ('evidence', float), ('hits', np.int32), ('seen', float),  # s
    ('legs', np.float32), ('source', np.int8), ('not_round', bool)], align=True)


class Store:
    """Returns come and go by their evidence. Marks of other sources stay until they are dropped.

    A silence counts only close by, beyond range_min, and at a scan angle that has been seen to
    work, so that blind sectors hide nothing for good.
    """

    def __init__(self) -> None:
        self.departures = 0  # counts the obstacles forgotten because what they were of has left
        self._entries = self.obstacles = np.empty(0, ENTRY)  # the first in the order of `_keys`
        self._keys: Indices = np.empty(0, np.int64)
        self._stood = self._keys  # the cells where something has
        self._working = np.zeros(360, bool)  # by degree of scan angle
        self._time = math.inf

    def holds(self, points: Points) -> Mask:
        """Mark the points in whose cell there has been a return."""
        return _find(self._keys, _keys(points))[1]

    def has_stood(self, points: Points) -> Mask:
        """Mark the points in or next to a cell where something has stood, though it may blink."""
        keys = _keys(points)
        stood = _find(self._stood, keys)[1]
        rest = (~stood).nonzero()[0]
        stood[rest] = _find(self._stood, keys[rest] + _NEIGHBOURS)[1].any(axis=0)
        return stood

    def mark(self, points: Points, source: Source) -> None:
        marks = np.zeros(len(points), ENTRY)
        marks['point'], marks['source'], marks['seen'] = points, source, self._time
        marks['evidence'], marks['not_round'] = 1, True
        self._sort(np.concatenate([self._entries, marks]))

    def drop(self, sources: Collection[Source]) -> None:
        self._keep(~np.isin(self._entries['source'], list(sources)))

    def drop_unseen(self, position: complex, radius: float, seconds: float) -> None:
        """Drop the returns beyond `radius` (m) not seen for `seconds`, to look at them afresh."""
        entries = self._entries
        self._keep((entries['seen'] > self._time - seconds) | (entries['source'] != Source.SCAN)
                   | (np.abs(entries['point'] - position) < radius))

    def vacate(self, place: complex, radius: float, before: float) -> None:
        """Drop the returns within `radius` (m) of a place that were last seen `before` (s)."""
        entries = self._entries
        self._keep((entries['seen'] >= before) | (entries['source'] != Source.SCAN)
                   | (np.abs(entries['point'] - place) > radius))

    def move(self, shift: Pose, since: float) -> None:
        """Move what has been seen or marked `since` (s)."""
        entries = self._entries.copy()
        recent = entries['seen'] >= since
        entries['point'][recent] = shift.place(entries['point'][recent])
        self._sort(entries)

    def doubt(self, view: View) -> None:
        """Weigh what a view does not confirm."""
        entries, scan = self._entries, view.scan
        elapsed, self._time = min(max(view.time - self._time, 0), 1), view.time
        offsets, evidence = entries['point'] - view.origin, entries['evidence']
        distances, returns = np.abs(offsets), entries['source'] == Source.SCAN
        rows = ((distances < view.reach) & returns).nonzero()[0]
        verdicts = view.sight.of(entries['point'][rows], CELL / 10)
        free, silent = rows[verdicts == Verdict.FREE], rows[verdicts == Verdict.SILENT]
        silent = silent[(distances[silent] < CLOSE) & (distances[silent] > scan.nearest + CELL)]

        def degrees(beams: Indices) -> Indices:
            return np.degrees(scan.angle_min + scan.angle_increment * beams).astype(np.intp) % 360

        self._working[degrees(view.beams)] = True
        silent = silent[self._working[degrees(view.sight.beams(offsets[silent]))]]
        before = evidence > OBSTACLE
        evidence[~before] -= FADING / 2 * elapsed  # a spike that is not seen again
        evidence[silent] -= FADING * elapsed
        evidence[free] -= HIT * CLOSE / np.maximum(distances[free], CLOSE)
        gone = entries['point'][before & (evidence <= OBSTACLE)]
        if len(gone):  # unless something is just behind, so that the point was only noise
            self.departures += int(np.count_nonzero(view.sight.of(gone, 3 * CELL) > 0))
        np.maximum(evidence, 0, out=evidence)
        excess = len(entries) + len(view.points) - MAX_POINTS
        farthest = MAX_DISTANCE if excess <= 0 else np.sort(distances)[-min(excess, len(entries))]
        evidence[returns & (distances >= min(farthest, MAX_DISTANCE))] = -1

    def add(self, returns: Points, spikes: Mask, not_round: Mask, legs: Floats) -> None:
        """Take the last doubted view's returns, and by how much each looked like a leg."""
        slots, known = _find(self._keys, _keys(returns))
        entries, evidence = self._entries, np.where(spikes, HIT / 2, HIT)
        slots, new = slots[known], ~known  # of several returns in one cell, the last counts
        entries['point'][slots] += 0.4 * (returns[known] - entries['point'][slots])
        entries['evidence'][slots] = np.minimum(entries['evidence'][slots] + evidence[known], 1)
        entries['legs'][slots] = np.clip(entries['legs'][slots] + legs[known], -1, 1)
        entries['hits'][slots] += 1
        entries['not_round'][slots], entries['seen'][slots] = not_round[known], self._time
        added = np.zeros(np.count_nonzero(new), ENTRY)
        for name, column in (('point', returns), ('evidence', evidence), ('legs', legs),
                             ('not_round', not_round)):
            added[name] = column[new]
        added['hits'], added['seen'] = 1, self._time
        may_blink = _settled(entries) & (entries['seen'] > self._time - BLINK)
        kept = (entries['evidence'] > np.where(may_blink, -1, 0)).nonzero()[0]
        self._sort(np.concatenate([entries.take(kept), added]),
                   np.concatenate([self._keys[kept], _keys(added['point'])]))

    def _keep(self, kept: Mask) -> None:
        self.departures += len(kept) - int(np.count_nonzero(kept))
        self._sort(self._entries[kept], self._keys[kept])

    def _sort(self, entries: np.ndarray, keys: Indices | None = None) -> None:
        """Keep the first of these entries for each cell and source."""
        keys = _keys(entries['point']) + entries['source'] if keys is None else keys
        order = keys.argsort(kind='stable')
        keys = keys[order]
        first = np.ones(len(keys), bool)
        first[1:] = keys[1:] != keys[:-1]
        self._entries, self._keys = entries.take(order[first]), keys[first]
        self._stood = self._keys[_settled(self._entries)]
        self.obstacles = self._entries.take((self._entries['evidence'] > OBSTACLE).nonzero()[0])


def _settled(entries: np.ndarray) -> Mask:
    return entries['hits'] >= SETTLED


def _keys(points: Points) -> Indices:
    """Return a number for each point's cell, to which its source may be added."""
    return keys_of(points, CELL) * len(Source)


_NEIGHBOURS = _keys(CELL * (0.5 + 0.5j + np.exp(1j * np.pi / 4 * np.arange(8))))[:, None]


def _find(keys: Indices, wanted: Indices) -> tuple[Indices, Mask]:
    if not len(keys):
        return np.zeros(wanted.shape, np.intp), np.zeros(wanted.shape, bool)
    slots = np.minimum(keys.searchsorted(wanted), len(keys) - 1)
    return slots, keys[slots] == wanted
