"""Obstacles that no scan shows, fixed to the keyframes so that they stay where they are."""
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from hybrid_nav_ros.localisation.keyframes import Anchor
from hybrid_nav_ros.plane import NO_POINTS, Points

MAX_MARKS = 500  # each a separate meeting with an edge. Beyond that the oldest is dropped
SAME = 0.03  # m: a mark that lies this near to an older one adds nothing


class Mark(NamedTuple):
    anchor: Anchor
    points: Points  # in the anchor's frame
    time: float  # s, when it was made; -inf if in an earlier run

    @property
    def placed(self) -> Points:
        """The points in the frame that the graph is solved in."""
        return self.anchor.in_graph.place(self.points)


class Marks:
    def __init__(self) -> None:
        self.version = 0  # counts the changes
        self._marks: list[Mark] = []

    def __len__(self) -> int:
        return len(self._marks)

    def add(self, anchor: Anchor, points: Points, time: float = -math.inf) -> None:
        """Take points in the room frame, near an anchor."""
        known = self.points(lambda other: other.node == anchor.node)
        mark = Mark(anchor, anchor.pose.inverse().place(points), time)
        new = np.abs(mark.placed[:, None] - known).min(axis=1, initial=math.inf) > SAME
        if new.any():
            self._marks = [*self._marks, mark._replace(points=mark.points[new])][-MAX_MARKS:]
            self.version += 1

    def drop(self, since: float = -math.inf) -> None:
        """Drop those that were made since a time (s), or else all."""
        self._marks = [mark for mark in self._marks if mark.time < since]
        self.version += 1

    def begin_run(self, wanted: Callable[[Anchor], bool]) -> None:
        """Keep those whose anchors are wanted, as marks of an earlier run."""
        self._marks = [mark._replace(time=-math.inf) for mark in self._marks
                       if wanted(mark.anchor)]
        self.version += 1

    def points(self, wanted: Callable[[Anchor], bool]) -> Points:
        """Return, in the graph's frame, the points of the marks whose anchors are wanted."""
        return np.concatenate([NO_POINTS, *(mark.placed for mark in self._marks
                                            if wanted(mark.anchor))])
