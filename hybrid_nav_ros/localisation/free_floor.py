"""The floor that some scans showed to be free, in a form that is small enough to keep."""
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hybrid_nav_ros.perception.sight import FREE, TAKEN, UNKNOWN
from hybrid_nav_ros.perception.view import View
from hybrid_nav_ros.plane import NO_POINTS, Floats, Indices, Mask, Points, Pose

SECTORS = 180  # of 2°, which every LiDAR has a beam in
MARGIN = 0.3  # m that beams must pass a place by: more than two visits misplace a wall


class FreeFloor(NamedTuple):
    """A fan of sectors for each scan. Its first sector begins at the fan's `facing`."""

    origins: Points
    facings: Points
    depths: Floats  # (scans, SECTORS): m to the nearest return in or next to each; 0 for none

    def seen_from(self, frame: Pose) -> 'FreeFloor':
        """Return this floor, given in `frame`, in the frame that `frame` is given in."""
        return FreeFloor(frame.place(self.origins), frame.facing * self.facings, self.depths)

    def select(self, fans: slice) -> 'FreeFloor':
        return FreeFloor(*(column[fans] for column in self))

    def beyond(self, points: Points) -> Floats:
        """Return how far (m) each scan saw beyond each point: a row for each scan."""
        offsets = (points - self.origins[:, None]) / self.facings[:, None]
        return np.take_along_axis(self.depths, _sectors(offsets), axis=1) - np.abs(offsets)

    def verdicts(self, points: Points) -> Indices:
        """Say of each point whether most scans saw through it, some saw a thing there, or none."""
        beyond = self.beyond(points)
        passed = np.count_nonzero(beyond > MARGIN, axis=0)
        met = np.count_nonzero(np.abs(beyond) <= MARGIN, axis=0)
        return np.where(passed > met, FREE, np.where(met, TAKEN, UNKNOWN))

    def holds(self, points: Points) -> Mask:
        """Mark the points that were seen through."""
        return self.verdicts(points) == FREE


NO_FLOOR = FreeFloor(NO_POINTS, NO_POINTS, np.empty((0, SECTORS), np.float32))


def free_floor(view: View) -> FreeFloor:
    """Return what a view shows free, in the robot's frame."""
    to_robot = view.body.inverse()
    depths = np.full(SECTORS + 2, np.inf, np.float32)
    order = np.argsort(-view.distances)  # of the returns in a sector, the nearest is written last
    sectors = _sectors((view.points[order] - view.origin) * to_robot.facing)
    depths[sectors + 1] = view.distances[order]
    depths[0], depths[-1] = depths[-2], depths[1]
    nearest = np.minimum(np.minimum(depths[:-2], depths[2:]), depths[1:-1])
    nearest[np.isinf(depths[1:-1])] = 0
    return FreeFloor(np.array([to_robot.place(view.origin)]), np.ones(1, complex), nearest[None])


def joined(floors: Sequence[FreeFloor]) -> FreeFloor:
    return FreeFloor(*(np.concatenate(column) for column in zip(*floors)))


def _sectors(offsets: Points) -> Floats:
    return np.floor(np.angle(offsets) * (SECTORS / math.tau)).astype(np.intp) % SECTORS
