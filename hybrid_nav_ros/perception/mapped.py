"""What a grid says of the surroundings: a map of the unseen, or a mask of where not to go."""
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from hybrid_nav_ros.perception.grid import OCCUPIED, SPACING, Grid, keys_of, outline
from hybrid_nav_ros.perception.view import View
from hybrid_nav_ros.plane import NO_POINTS, ORIGIN, Indices, Mask, Points, Pose, to_rows
from hybrid_nav_ros.sliced import Sliced

REREAD_AFTER = 5.0  # m driven: of an outline that is too long, the nearest part is kept
WORK_PER_TICK = 1500  # about µs
CLOSE = 2.0  # m: this near, the returns leave no gaps and can stand in for the map altogether
MISPLACED = 0.3  # m from a return that the map may have drawn the same thing


class Drawn(NamedTuple):
    """What a grid, or a remembered building, shows in the local frame."""

    points: Points = NO_POINTS  # its outlines, less what returns stand in for
    seen_through: Mask = np.empty(0, bool)  # of those: it has gone, or is under the scan plane
    replaced: Points = NO_POINTS  # the rest of its outlines
    grid: Grid | None = None
    frame: Pose = ORIGIN  # the grid's
    solid: int = OCCUPIED  # the least value of a cell that is an obstacle
    floor: Callable[[Points], Mask] | None = None  # marks the places known to be floor, if any are

    def covers(self, places: Points) -> Mask:
        if self.grid is None:
            return np.zeros(len(places), bool)
        return self.grid.values_at(self.frame.inverse().place(places)) >= self.solid


def judge(view: View, points: Points) -> tuple[Indices, Mask, Mask]:
    """Return the points that a view can judge; which it sees through; and which are by a return."""
    distances = np.abs(points - view.origin)
    rows = np.flatnonzero(distances < view.distances.max(initial=0))
    through = view.passes(points[rows])
    judged = through | (distances[rows] < CLOSE)
    rows, through = rows[judged], through[judged]
    if not len(rows):
        return rows, through, through
    tree = cKDTree(to_rows(view.points), balanced_tree=False, compact_nodes=False)
    return rows, through, tree.query(to_rows(points[rows]),
                                     distance_upper_bound=MISPLACED)[0] < MISPLACED


class Mapped:
    """Keeps a grid's outline in the local frame, a slice of work a tick."""

    def __init__(self, solid: int = OCCUPIED) -> None:
        self.drawn = Drawn(solid=solid)
        self.version = 0  # counts the changes that did not come from a scan
        self._grid: Grid | None = None
        self._given: tuple[Pose, bool] | None = None
        self._outline: Points = NO_POINTS  # in the grid's frame
        self._placed: Points = NO_POINTS  # the same in the local frame
        self._flags = np.zeros((2, 0), bool)  # of the outline: seen through, and replaced
        self._job: Sliced[Points] | None = None
        self._read_at = complex(math.inf)  # of the newest grid

    @property
    def unread(self) -> bool:
        """Whether there is a grid in place of which nothing is known yet."""
        return self.drawn.grid is None and not (self._grid is None or self._given is None)

    @property
    def is_given(self) -> bool:
        return self._grid is not None

    @property
    def is_in_room(self) -> bool:
        """Whether there is a grid that is held in the room frame."""
        return self._grid is not None and self._given is not None and not self._given[1]

    def set_grid(self, grid: Grid | None) -> None:
        if grid is not None:
            grid.check()
        self._grid, self._read_at = grid, complex(math.inf)
        if grid is None:
            self._adopt(NO_POINTS, ORIGIN)

    def place(self, frame: Pose, in_odometry: bool) -> None:
        """Take the pose of the grid's frame in the odometry frame, or else in the room frame."""
        if math.isfinite(sum(frame)):
            self._given = frame, in_odometry

    def work(self, robot: Pose, odometry_frame: Pose, room_frame: Pose) -> None:
        """Read on. All arguments are in the local frame."""
        if self._grid is None or self._given is None:
            return
        frame, in_odometry = self._given
        frame = (odometry_frame if in_odometry else room_frame).compose(frame)
        centre = frame.inverse().place(robot.position)
        if self._job is None and abs(centre - self._read_at) > REREAD_AFTER:
            self._job, self._read_at = Sliced(outline(self._grid, centre, self.drawn.solid)), centre
        if self._job and self._job.finishes_within(WORK_PER_TICK):
            self._adopt(self._job.outcome, frame)
        elif frame != self.drawn.frame:
            self._place(frame, self.drawn.grid)

    def overrule(self, view: View) -> None:
        """Note what a view sees through or sees for itself.

        What is seen through with no return near it stays, since it may be a painted stairwell.
        """
        if not len(self._outline):
            return
        seen_through, replaced = self._flags
        rows, through, by_a_return = judge(view, self._placed)
        if len(rows):
            replaced[rows] = by_a_return | (replaced[rows] & ~through)
            seen_through[rows] |= through
            self._draw()

    def restore(self) -> None:
        """Bring back what returns stood in for, because they are forgotten."""
        self._flags[1] = False
        self.version += bool(len(self._outline))
        self._draw()

    def _adopt(self, points: Points, frame: Pose) -> None:
        if not np.array_equal(points, self._outline):
            keys = keys_of(points, SPACING)
            self._flags = np.array([np.isin(keys, keys_of(self._outline[flags], SPACING))
                                    for flags in self._flags])
            self._outline, self.version = points, self.version + 1
        self._job = None
        self._place(frame, self._grid)

    def _place(self, frame: Pose, grid: Grid | None) -> None:
        self._placed = frame.place(self._outline)
        self.drawn = self.drawn._replace(frame=frame, grid=grid)
        self._draw()

    def _draw(self) -> None:
        points, (seen_through, replaced) = self._placed, self._flags
        self.drawn = self.drawn._replace(points=points[~replaced], replaced=points[replaced],
                                         seen_through=seen_through[~replaced])
