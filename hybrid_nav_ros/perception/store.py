"""Every point that is known to be an obstacle, or to have been one, in the local frame."""
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from hybrid_nav_ros.perception.grid import keys_of
from hybrid_nav_ros.perception.sight import FREE, SILENT, TAKEN
from hybrid_nav_ros.perception.surroundings import Source
from hybrid_nav_ros.perception.view import View
from hybrid_nav_ros.plane import NO_POINTS, Floats, Indices, Mask, Points

CELL = 0.05  # m: one point of each source is kept in each, at the mean of its last returns
MAX_POINTS = 30_000  # 1.5 km of wall; the farthest returns are dropped first
MAX_DISTANCE = 40.0  # m: a return further back is seldom of use to a route, and costs time
TILE = 512  # cells along the square round the robot in which a place's history is looked up
# Evidence for a point runs from 0 to 1.
OBSTACLE = 0.3  # above this it is one
HIT = 0.5  # for a return, and half as much for a spike; as much is lost when it is seen free
FADING = 0.3  # lost each second that it is seen silent: gone in 2.5 s, which outlasts a blink
LONGEST_LOOK = 0.2  # s that one scan can vouch for: a slow LiDAR's period
CLOSE = 3.0  # m: further off, dark surfaces give no return
SETTLED = 0.25  # s between two returns from one cell that show something to stand there
BLINK = 10.0  # s for which a place where something has stood is remembered, whatever is seen

ENTRY = np.dtype([
    ('point', complex), ('evidence', float), ('born', float), ('seen', float),  # both in s
    ('legs', np.float32), ('source', np.int8), ('not_round', bool), ('silent', bool)], align=True)
# A place's history: a return has been in its cell; something has stood in or next to that.
UNSEEN, SEEN, STOOD = range(3)
NEIGHBOURS = np.array([[TILE * row + column] for row in (-1, 0, 1) for column in (-1, 0, 1)])


def entries_of(points: Points, **columns: Any) -> np.ndarray:
    entries = np.zeros(len(points), ENTRY)
    for name, column in (('point', points), *columns.items()):
        entries[name] = column
    return entries


def joined(*parts: np.ndarray) -> np.ndarray:
    """Concatenate entries as bytes, which is ten times as fast as field by field."""
    return np.frombuffer(bytearray().join(part.tobytes() for part in parts), ENTRY)


class Store:
    """Returns come and go by their evidence. Marks of other sources stay until they are dropped.

    A silence counts only close by, beyond range_min, and at a bearing that has been seen to
    work, so that blind sectors hide nothing for good.
    """

    def __init__(self) -> None:
        self.version = 0  # counts the changes
        self.leaving: Points = NO_POINTS  # what stood close by, that the last view saw through
        self._entries = self.obstacles = np.empty(0, ENTRY)  # the first in the order of `_keys`
        self._keys: Indices = np.empty(0, np.int64)
        self._silent: Indices = np.empty(0, np.intp)  # the rows that have not answered since a view
        self._history = np.zeros(TILE ** 2, np.int8)
        self._working = np.zeros(360, bool)  # by degree from the heading
        self._time, self._origin = -math.inf, 0j  # of the last view that was taken
        self._looked_at = -math.inf  # s, of the last view, taken or not

    def history(self, points: Points) -> Indices:
        """Return the history of places within 12 m of the robot."""
        return self._history[keys_of(points, CELL, TILE) & (TILE ** 2 - 1)]

    def mark(self, points: Points, source: Source) -> None:
        self._keep(joined(self._entries, entries_of(
            points, source=source, seen=self._time, evidence=1, not_round=True)))

    def drop(self, *sources: Source) -> None:
        self._keep(self._entries.compress(~np.isin(self._entries['source'], sources)))

    def drop_unseen(self, seconds: float, where: Callable[[Points], Mask]) -> None:
        """Drop the returns in some places that have not been seen for so long."""
        entries = self._entries
        self._keep(entries.compress((entries['seen'] >= self._time - seconds)
                                    | ~_is_return(entries) | ~where(entries['point'])))

    def move(self, moved: Callable[[Points, Floats], Points]) -> None:
        """Put each point where a function of the points, and of when each was seen (s), says."""
        self._entries['point'] = moved(self._entries['point'], self._entries['seen'])
        self._keep(self._entries)

    def take(self, view: View, returns: np.ndarray) -> None:
        """Weigh what a view does not confirm, and add the entries that it gave."""
        stays, old = self._doubt(view), self._entries
        # Of several returns in one cell the nearest counts, so that corners stay sharp.
        order = np.abs(returns['point'] - view.origin).argsort()
        keys, rows = np.unique(_keys(returns)[order], return_index=True)
        new, slots = returns.take(order[rows]), self._keys.searchsorted(keys)
        new['born'] = new['seen'] = view.time
        again = (np.append(self._keys, -1)[slots] == keys).nonzero()[0]
        before, stays[slots[again]] = old.take(slots[again]), False
        new['point'][again] = (new['point'][again] + before['point']) / 2
        new['born'][again] = before['born']
        for name in ('evidence', 'legs'):
            new[name][again] = np.minimum(new[name][again] + np.maximum(before[name], 0), 1)
        self._keep(joined(old.compress(stays), new), np.append(self._keys[stays], keys))

    def follow_up(self, view: View) -> None:
        """Weigh a view that is not taken, but only for the returns that have fallen silent."""
        look = self._look(view)
        if not len(self._silent):
            return
        rows, evidence = self._silent, self._entries['evidence']
        verdicts = view.sight.of(self._entries['point'][rows], CELL / 2)
        evidence[self._audible(view, rows[verdicts >= SILENT])] -= FADING * look
        answered = rows[verdicts == TAKEN]
        evidence[answered] = np.clip(evidence[answered] + HIT, HIT, 1)
        self._entries['silent'][answered] = False
        self._silent = rows[verdicts != TAKEN]

    def _look(self, view: View) -> float:
        """Return the time (s) that a view stands for. Scans that never came show nothing."""
        look = min(max(view.time - self._looked_at, 0), LONGEST_LOOK)
        self._looked_at = view.time
        return look

    def _audible(self, view: View, rows: Indices) -> Indices:
        """Return those of these entries that would have answered, if they were still there."""
        points = self._entries['point'][rows]
        ranges = np.abs(points - view.origin)
        return rows[(ranges < min(CLOSE, view.reach)) & (ranges > view.scan.nearest + CELL)
                    & self._working[view.degrees(points)]]

    def _doubt(self, view: View) -> Mask:
        """Lower the evidence for what a view does not show, and mark the entries worth keeping."""
        entries, elapsed = self._entries, min(max(view.time - self._time, 0), 1)
        self._time, self._origin = view.time, view.origin
        points, evidence = entries['point'], entries['evidence']
        distances = np.abs(points - view.origin) * _is_return(entries)  # 0 for a mark
        rows = ((distances < view.reach) & (distances > 0)).nonzero()[0]
        verdicts = view.sight.of(points[rows], CELL / 10)
        free, silent = rows[verdicts == FREE], rows[verdicts == SILENT]
        settled = _settled(entries)
        self.leaving = points[free[((evidence > OBSTACLE) & settled & (distances < CLOSE))[free]]]
        self._working[view.degrees(view.points)] = True
        evidence[evidence <= OBSTACLE] -= FADING / 2 * elapsed  # a spike that is not seen again
        silent = self._audible(view, silent)
        evidence[silent] -= FADING * self._look(view)
        entries['silent'] = False
        entries['silent'][silent] = evidence[silent] > 0
        evidence[free] -= HIT * CLOSE / np.maximum(distances[free], CLOSE)
        np.maximum(evidence, 0, out=evidence)
        room = max(MAX_POINTS - len(view.points), 0)
        farthest = np.partition(distances, room)[room] if len(entries) > room else math.inf
        may_blink = settled & (entries['seen'] > view.time - BLINK)
        return ((evidence > 0) | may_blink) & (distances < min(farthest, MAX_DISTANCE))

    def _keep(self, entries: np.ndarray, keys: Indices | None = None) -> None:
        """Keep the first of these entries for each cell and source."""
        self._keys, rows = np.unique(_keys(entries) if keys is None else keys, return_index=True)
        self._entries = entries = entries.take(rows)
        self._silent = entries['silent'].nonzero()[0]
        self.version += 1
        self.obstacles = entries.compress(entries['evidence'] > OBSTACLE)
        near = (np.abs(entries['point'] - self._origin) < TILE * CELL / 2) & _is_return(entries)
        cells = keys_of(entries['point'][near], CELL, TILE)
        stood = cells[_settled(entries)[near]] + NEIGHBOURS
        self._history.fill(UNSEEN)
        self._history[cells & (TILE ** 2 - 1)] = SEEN
        self._history[stood & (TILE ** 2 - 1)] = STOOD


def _is_return(entries: np.ndarray) -> Mask:
    return entries['source'] == Source.SCAN.value


def _settled(entries: np.ndarray) -> Mask:
    return entries['seen'] > entries['born'] + SETTLED


def _keys(entries: np.ndarray) -> Indices:
    return keys_of(entries['point'], CELL) * len(Source) + entries['source']
