"""The actions that plan a path, and leave the robot and its trip alone."""
import cmath
from collections.abc import Generator
from typing import Any

import numpy as np
from geometry_msgs.msg import PoseStamped

from hybrid_nav_ros.errors import HybridNavError
from hybrid_nav_ros.navigator import Navigator, Pose
from hybrid_nav_ros.node.frames import TF_WAIT, Frames
from hybrid_nav_ros.node.messages import fill_placement
from hybrid_nav_ros.node.nav2.jobs import Job
from hybrid_nav_ros.node.nav2.trips import duration
from hybrid_nav_ros.node.orders import order_of
from hybrid_nav_ros.node.pacing import PacedNode
from hybrid_nav_ros.plane import Points

SPACING = 0.05  # m between poses: a cell of the stock maps, as in Nav2's paths
MOST_POSES = 2000  # beside the corners; a longer path is spaced more widely
POSES_PER_TICK = 50  # a millisecond or two of building messages


class Paths:
    def __init__(self, node: PacedNode, navigator: Navigator, frames: Frames) -> None:
        self._node, self._navigator, self._frames = node, navigator, frames
        self._newest: Any = None  # request

    def compute_path_to_pose(self, request: Any, result: Any) -> Job:
        yield from self._alone(request, self._compute(request, [request.goal], result))

    def compute_path_through_poses(self, request: Any, result: Any) -> Job:
        yield from self._alone(request, self._compute(request, request.goals, result))

    def _alone(self, request: Any, job: Job) -> Job:
        """Let a new request abort the old, as in Nav2, so that a tick pays for one search."""
        self._newest = request
        for each in job:
            yield each
            if self._newest is not request:
                raise HybridNavError('replaced by a new request')

    def _compute(self, request: Any, poses: Any, result: Any) -> Job:
        began, order = self._node.now, order_of(poses, '', with_heading=True)
        yield None  # so that an idle node first reads its newest scan
        frame = yield from self._pose_of(order.frame)
        if request.use_start:
            given = order_of([request.start], '', with_heading=False)
            start = given.goals[0].seen_from((yield from self._pose_of(given.frame))).position
        else:
            start = (yield from self._pose_of('base_link')).position
        corners = [start]
        for number, goal in enumerate(order.goals, 1):
            route = yield from self._navigator.plan(corners[-1], goal.seen_from(frame).position)
            if route is None:
                raise HybridNavError(f'there is no way to pose {number}')
            corners += route.tolist()[1:]
            yield None
        path, back = result.path, frame.inverse()
        path.header.frame_id = order.frame or self._frames.odom
        path.header.stamp = self._node.stamp()
        points = back.position + back.facing * _spaced(np.array(corners))
        headings = [*map(cmath.phase, np.diff(points))] or [0.0]
        headings.append(headings[-1] if order.goals[-1].yaw is None else order.goals[-1].yaw)
        for point, heading in zip(points, headings):
            path.poses.append(stamped := PoseStamped(header=path.header))
            fill_placement(stamped.pose.position, stamped.pose.orientation,
                           Pose(point.real, point.imag, heading))
            if len(path.poses) % POSES_PER_TICK == 0:
                yield None
        result.planning_time = duration(self._node.now - began)

    def _pose_of(self, frame: str) -> Generator[None, None, Pose]:
        """Return a frame's pose in the room frame, waiting a little for it."""
        frames, began = self._frames, self._node.now
        on_robot = frames.is_robot(frame)
        while not (pose := self._navigator.snapshot().pose if on_robot
                   else frames.in_room(frame)):
            if abs(self._node.now - began) > TF_WAIT:
                raise HybridNavError('no odom received yet' if on_robot else frames.unknown(frame))
            yield None
        return pose


def _spaced(corners: Points) -> Points:
    """Return the corners, with evenly spaced points between each two."""
    lengths = np.abs(np.diff(corners))
    parts = np.ceil(lengths / max(SPACING, lengths.sum() / MOST_POSES))
    numbers = np.concatenate([[0], parts.cumsum()])  # of the corners, among the points
    return np.interp(np.arange(numbers[-1] + 1), numbers, corners)
