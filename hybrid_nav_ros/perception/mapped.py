"""What a grid says of the surroundings: a map of the unseen, or a mask of where not to go."""
import math
from typing import NamedTuple

import numpy as np

from hybrid_nav_ros.perception.grid import MAX_POINTS, SPACING, Grid, keys_of, outline
from hybrid_nav_ros.perception.view import View
from hybrid_nav_ros.plane import NO_POINTS, ORIGIN, Indices, Points, Pose
from hybrid_nav_ros.sliced import Sliced

REACH = 40.0  # m round the robot that are read, as far as returns are remembered
REREAD_AFTER = 5.0  # m driven
WORK_PER_TICK = 1500  # about µs
CLOSE = 2.0  # m: this near, the returns leave no gaps and can stand in for the map altogether
MISPLACED = 0.3  # m behind a return that the map may have drawn the same thing


class Drawn(NamedTuple):
    """What a grid shows, in the room frame."""

    points: Points = NO_POINTS  # its outlines, less what scans have overruled


class Mapped:
    """Keeps a grid's outline near the robot, in the room frame, a slice of work a tick."""

    def __init__(self) -> None:
        self.points: Points = NO_POINTS
        self.version = 0  # counts the changes that did not come from a scan
        self._grid: Grid | None = None
        self._frame: Pose | None = None  # the grid's, in the room frame
        self._given: tuple[Pose, bool] | None = None
        self._outline: Points = NO_POINTS  # in the grid's frame
        self._job: Sliced[Points] | None = None
        self._read_at: complex | None = None  # of the newest grid
        self._ready = False
        self._overruled: Indices = np.empty(0, np.int64)

    @property
    def drawn(self) -> Drawn:
        return Drawn(self.points)

    @property
    def unread(self) -> bool:
        """Whether there is a grid in place of which nothing is known yet."""
        return not (self._ready or self._grid is None or self._given is None)

    def set_grid(self, grid: Grid | None) -> None:
        if grid is not None:
            grid.check()
        self._grid, self._read_at = grid, None
        if grid is None:
            self._job, self._ready, self._overruled = None, False, self._overruled[:0]
            self._adopt(NO_POINTS)

    def place(self, frame: Pose, in_odometry: bool) -> None:
        """Take the pose of the grid's frame in the odometry frame, or else in the room frame."""
        if math.isfinite(sum(frame)):
            self._given = frame, in_odometry

    def occupies(self, position: complex) -> bool:
        return bool(self._grid and self._frame and self._grid.occupies(
            (position - self._frame.position) / self._frame.facing))

    def work(self, position: complex, odometry_frame: Pose = ORIGIN) -> None:
        """Read on. Both arguments are in the room frame."""
        if self._grid is None or self._given is None:
            return
        frame, in_odometry = self._given
        frame = odometry_frame.compose(frame) if in_odometry else frame
        if frame != self._frame:
            self._frame = frame
            self._transform()
        centre = frame.inverse().place(position)
        if self._job is None and (self._read_at is None
                                  or abs(centre - self._read_at) > REREAD_AFTER):
            self._job, self._read_at = Sliced(outline(self._grid, centre, REACH)), centre
        if self._job and self._job.finishes_within(WORK_PER_TICK):
            points, self._job, self._ready = self._job.outcome, None, True
            self._adopt(points[~np.isin(keys_of(points, SPACING), self._overruled)])

    def overrule(self, view: View) -> int:
        """Drop what a view sees through or sees for itself, and count the former."""
        offsets = self.points - view.origin
        distances = np.abs(offsets)
        clear = view.clear[view.beam_towards(offsets)]
        through = view.passes(self.points)
        dropped = through | ((distances < CLOSE) & (clear > 0) & (clear > distances - MISPLACED))
        if dropped.any():
            self._overruled = np.append(
                self._overruled, keys_of(self._outline[dropped], SPACING))[-2 * MAX_POINTS:]
            self._outline, self.points = self._outline[~dropped], self.points[~dropped]
        return int(np.count_nonzero(through))

    def restore(self) -> None:
        """Bring back what was dropped, because the returns that replaced it are forgotten."""
        self._overruled, self._read_at = self._overruled[:0], None

    def _adopt(self, points: Points) -> None:
        self.version += not np.array_equal(points, self._outline)
        self._outline = points
        self._transform()

    def _transform(self) -> None:
        if self._frame is not None:
            self.points = self._frame.position + self._frame.facing * self._outline
