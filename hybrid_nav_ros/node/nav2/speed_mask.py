"""The masks of Nav2's speed filter, which limit the speed by where the robot is."""
import math
import time
from typing import Any

import numpy as np
from rclpy.node import Node

from hybrid_nav_ros.navigator import Grid, Pose
from hybrid_nav_ros.node.frames import ODOM, Frames, Placement
from hybrid_nav_ros.node.maps import GridTopic

IN_PERCENT, IN_METRES_PER_SECOND = 1, 2  # CostmapFilterInfo's `type`
NO_LIMIT = 0  # as a cell's value; a negative one is unknown
MASK_WAIT = 5.0  # s after its announcement, by when a mask's server has been discovered


class SpeedMask:
    """The limit is `base` + `multiplier` · the cell under the robot, as `info` gives those.

    As in Nav2, the last limit holds over unknown cells and beyond the mask's edge.
    """

    def __init__(self, node: Node, frames: Frames, info: Any) -> None:
        self.info = info  # a CostmapFilterInfo
        self.topic = GridTopic(node, frames, 'speed mask', self._take, self._place)
        self._frames = frames
        self._grid: Grid | None = None
        self._placement: Placement | None = None
        self._cell = NO_LIMIT
        self._announced_at = time.monotonic()

    @property
    def warning(self) -> str | None:
        if self._grid is None and time.monotonic() > self._announced_at + MASK_WAIT:
            return self.topic.refusal or (
                f'no speed mask has come on {self.info.filter_mask_topic!r}, so none is obeyed')
        return self.topic.warning

    def limit(self, robot: Pose | None, top_speed: float) -> float:
        """Return the speed (m/s) allowed at a pose in the room, or infinity."""
        if robot and self._grid and self._placement and self.topic.placed:
            if self._placement.held_in == ODOM:
                robot = self._frames.room.compose(robot)
            place = self._placement.pose.inverse().place(robot.position)
            cell = int(self._grid.values_at(np.array([place]))[0])
            if cell >= 0:
                self._cell = cell
        limit = float(self.info.base + self.info.multiplier * self._cell)
        if self._cell == NO_LIMIT or not limit > 0:
            return math.inf
        return limit * top_speed / 100 if self.info.type == IN_PERCENT else limit

    def _take(self, grid: Grid | None) -> None:
        if grid is not None:
            grid.check()
        self._grid = grid
        self._cell = NO_LIMIT

    def _place(self, pose: Pose, held_in: str) -> None:
        self._placement = Placement(pose, held_in)
