"""What a grid says of the surroundings: a map of the unseen, or a mask of where not to go."""
import math
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from hybrid_nav_ros.perception.grid import OCCUPIED, SPACING, Grid, keys_of, outline
from hybrid_nav_ros.perception.view import View
from hybrid_nav_ros.plane import NO_POINTS, ORIGIN, Mask, Points, Pose, to_rows
from hybrid_nav_ros.sliced import Sliced

REREAD_AFTER = 5.0  # m driven: of an outline that is too long, the nearest part is kept
WORK_PER_TICK = 1500  # about µs
CLOSE = 2.0  # m: this near, the returns leave no gaps and can stand in for the map altogether
MISPLACED = 0.3  # m from a return that the map may have drawn the same thing


class Drawn(NamedTuple):
    """What a grid shows, in the room frame."""

    points: Points = NO_POINTS  # its outlines, less what returns stand in for
    seen_through: Mask = np.empty(0, bool)  # of those: it has gone, or is under the scan plane
    replaced: Points = NO_POINTS  # the rest of its outlines
    grid: Grid | None = None
    frame: Pose = ORIGIN  # the grid's
    solid: int = OCCUPIED  # the least value of a cell that is an obstacle

    def covers(self, places: Points) -> Mask:
        if self.grid is None:
            return np.zeros(len(places), bool)
        return self.grid.values_at(self.frame.inverse().place(places)) >= self.solid


class Mapped:
    """Keeps a grid's outline in the room frame, a slice of work a tick."""

    def __init__(self) -> None:
        self.points: Points = NO_POINTS
        self.version = 0  # counts the changes that did not come from a scan
        self._grid: Grid | None = None
        self._solid = OCCUPIED
        self._frame: Pose | None = None  # the grid's, in the room frame
        self._given: tuple[Pose, bool] | None = None
        self._outline: Points = NO_POINTS  # in the grid's frame
        self._seen_through, self._replaced = np.zeros((2, 0), bool)
        self._job: Sliced[Points] | None = None
        self._read_at: complex | None = None  # of the newest grid
        self._ready = False

    @property
    def drawn(self) -> Drawn:
        if self._frame is None:
            return Drawn()
        kept = ~self._replaced
        return Drawn(self.points[kept], self._seen_through[kept], self.points[~kept], self._grid,
                     self._frame, self._solid)

    @property
    def unread(self) -> bool:
        """Whether there is a grid in place of which nothing is known yet."""
        return not (self._ready or self._grid is None or self._given is None)

    def set_grid(self, grid: Grid | None, solid: int = OCCUPIED) -> None:
        if grid is not None:
            grid.check()
        self._grid, self._solid, self._read_at = grid, solid, None
        if grid is None:
            self._job, self._ready = None, False
            self._adopt(NO_POINTS)

    def place(self, frame: Pose, in_odometry: bool) -> None:
        """Take the pose of the grid's frame in the odometry frame, or else in the room frame."""
        if math.isfinite(sum(frame)):
            self._given = frame, in_odometry

    def work(self, position: complex, odometry_frame: Pose = ORIGIN) -> None:
        """Read on. Both arguments are in the room frame."""
        if self._grid is None or self._given is None:
            return
        frame, in_odometry = self._given
        frame = odometry_frame.compose(frame) if in_odometry else frame
        if frame != self._frame:
            self._frame, self.points = frame, frame.place(self._outline)
        centre = frame.inverse().place(position)
        if self._job is None and (self._read_at is None
                                  or abs(centre - self._read_at) > REREAD_AFTER):
            self._job, self._read_at = Sliced(outline(self._grid, centre, self._solid)), centre
        if self._job and self._job.finishes_within(WORK_PER_TICK):
            self._adopt(self._job.outcome)
            self._job, self._ready = None, True

    def overrule(self, view: View) -> int:
        """Note what a view sees through or sees for itself, and count what is new of the former.

        What is seen through with no return near it stays, since it may be a painted stairwell.
        """
        distances = np.abs(self.points - view.origin)
        rows = np.flatnonzero(distances < np.abs(view.points - view.origin).max(initial=0))
        through = view.passes(self.points[rows])
        judged = through | (distances[rows] < CLOSE)
        rows, through = rows[judged], through[judged]
        if not len(rows):
            return 0
        by_a_return = cKDTree(to_rows(view.points)).query(
            to_rows(self.points[rows]), distance_upper_bound=MISPLACED)[0] < MISPLACED
        news = np.count_nonzero(through & ~self._seen_through[rows])
        self._replaced[rows] = by_a_return | (self._replaced[rows] & ~through)
        self._seen_through[rows] |= through
        return int(news)

    def restore(self) -> None:
        """Bring back what returns stood in for, because they are forgotten."""
        self._replaced[:] = False
        self.version += bool(len(self._outline))

    def _adopt(self, points: Points) -> None:
        if np.array_equal(points, self._outline):
            return
        keys = keys_of(points, SPACING)
        self._seen_through, self._replaced = (np.isin(keys, keys_of(self._outline[flags], SPACING))
                                              for flags in (self._seen_through, self._replaced))
        self._outline, self.points = points, (self._frame or ORIGIN).place(points)
        self.version += 1
