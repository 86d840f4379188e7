"""Whatever follows a given track and pays the robot no heed."""
from abc import ABC, abstractmethod
from bisect import bisect_right
from itertools import accumulate
from typing import Any

import numpy as np

from hybrid_nav_ros.plane import Floats, Points, to_points
from hybrid_nav_ros.settings import values
from hybrid_nav_ros.sim.entries import table

MAX_TRACKS = 500  # of each kind: more would make a simulation slower than the robot
MAX_TRACK_ROWS = 20_000  # ten a second for the longest run


class Tracked(ABC):
    """Is there from the first to the last of the track's rows of t, x and y."""

    kind: str  # in words
    reach: float  # m from the track, of its furthest part

    def __init__(self, track: Floats) -> None:
        self.times: list[float] = track[:, 0].tolist()
        self.places: list[complex] = to_points(track[:, 1:]).tolist()
        self._marks = [0.0, *accumulate(map(abs, np.diff(self.places).tolist()))]  # m, by each row

    @abstractmethod
    def nearest(self, point: complex, time: float) -> tuple[float, complex]:
        """Return the distance (m) from a point to the nearest part, and the way towards that."""

    @abstractmethod
    def outline(self, time: float) -> Points:
        """Return the outermost points of what a LiDAR can see of it."""

    def is_there(self, time: float) -> bool:
        return self.times[0] <= time <= self.times[-1]

    def place(self, time: float) -> complex:
        row, share = self._locate(time)
        return self.places[row] + share * (self.places[row + 1] - self.places[row])

    def _travelled(self, time: float) -> float:
        row, share = self._locate(time)
        return self._marks[row] + share * (self._marks[row + 1] - self._marks[row])

    def _locate(self, time: float) -> tuple[int, float]:
        """Return the row before a time, and the share of the way from it to the next."""
        times = self.times
        row = bisect_right(times, time, 1, len(times) - 1) - 1
        return row, min(max((time - times[row]) / (times[row + 1] - times[row]), 0), 1)


def parse_track(rows: Any) -> Floats:
    track = table('track', rows, 3, MAX_TRACK_ROWS, '[t, x, y]')
    if len(track) < 2 or (np.diff(track[:, 0]) <= 0).any():
        raise values.refusal('track', rows, '2 rows or more, with t rising')
    return track
