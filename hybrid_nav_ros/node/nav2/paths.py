"""The actions that plan or smooth a path, and leave the robot and its trip alone."""
import cmath
from collections.abc import Callable, Generator, Iterator
from typing import Any

import numpy as np
from geometry_msgs.msg import PoseStamped

from hybrid_nav_ros.navigator import Navigator, Pose
from hybrid_nav_ros.node.frames import TF_WAIT, FrameError, Frames
from hybrid_nav_ros.node.messages import fill_placement, fill_stamp, seconds
from hybrid_nav_ros.node.nav2.jobs import Job
from hybrid_nav_ros.node.nav2.outcomes import AbortError
from hybrid_nav_ros.node.orders import Order, order_of, path_order
from hybrid_nav_ros.node.pacing import PacedNode, Stopwatch
from hybrid_nav_ros.plane import Points

SPACING = 0.05  # m between poses: a cell of the stock maps, as in Nav2's paths
MOST_POSES = 2000  # beside the corners; a longer path is spaced more widely
POSES_PER_TICK = 50  # a millisecond or two of building messages


class Paths:
    """`show` is given each path that has been planned."""

    def __init__(self, node: PacedNode, navigator: Navigator, frames: Frames,
                 show: Callable[[Any], None]) -> None:
        self._node, self._navigator, self._frames, self._show = node, navigator, frames, show

    def compute_path_to_pose(self, request: Any, result: Any) -> Job:
        yield from self._compute(request, [request.goal], result)

    def compute_path_through_poses(self, request: Any, result: Any) -> Job:
        yield from self._compute(request, request.goals, result)

    def smooth_path(self, request: Any, result: Any) -> Job:
        """Give the path back as it was if time runs out, or if it is blocked and may be."""
        clock, order = Stopwatch(self._node), path_order(request.path, '')
        yield None
        frame = yield from self._pose_of(order.frame)
        work = self._navigator.smooth(frame.place(np.array([g.position for g in order.goals])))
        result.path, longest = request.path, seconds(request.max_smoothing_duration)
        try:
            while not 0 < longest < clock.elapsed:
                yield next(work)
        except StopIteration as end:
            if end.value is not None:
                result.path, result.was_completed = type(request.path)(), True
                yield from self._write(result.path, frame.inverse().place(end.value), order)
            elif request.check_for_collisions:
                raise AbortError('the path runs through an obstacle',
                                 'SMOOTHED_PATH_IN_COLLISION') from None
        fill_stamp(result.smoothing_duration, clock.elapsed)

    def _compute(self, request: Any, poses: Any, result: Any) -> Job:
        clock, order = Stopwatch(self._node), order_of(poses, '', with_heading=True)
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
                raise AbortError(f'there is no way to pose {number}', 'NO_VALID_PATH')
            corners += route.tolist()[1:]
            yield None
        yield from self._write(result.path, frame.inverse().place(spaced(np.array(corners))), order)
        fill_stamp(result.planning_time, clock.elapsed)
        self._show(result.path)

    def _write(self, path: Any, points: Points, order: Order) -> Job:
        path.header.frame_id = order.frame or self._frames.odom
        path.header.stamp = self._node.stamp()
        for stamped in poses_along(points, path.header, order.goals[-1].yaw):
            path.poses.append(stamped)
            if len(path.poses) % POSES_PER_TICK == 0:
                yield None

    def _pose_of(self, frame: str) -> Generator[None, None, Pose]:
        """Return a frame's pose in the room frame, waiting a little for it."""
        frames, clock = self._frames, Stopwatch(self._node)
        on_robot = frames.is_robot(frame)
        while not (pose := self._navigator.pose if on_robot else frames.in_room(frame)):
            if clock.elapsed > TF_WAIT:
                raise FrameError('no odom received yet' if on_robot else frames.unknown(frame))
            yield None
        return pose


def poses_along(points: Points, header: Any, last_yaw: float | None) -> Iterator[Any]:
    """Yield a PoseStamped for each point, facing the next."""
    headings = [*map(cmath.phase, np.diff(points))] or [0.0]
    headings.insert(len(points) - 1, headings[-1] if last_yaw is None else last_yaw)
    for point, heading in zip(points, headings):
        stamped = PoseStamped(header=header)
        fill_placement(stamped.pose.position, stamped.pose.orientation,
                       Pose(point.real, point.imag, heading))
        yield stamped


def spaced(corners: Points, most: int = MOST_POSES) -> Points:
    """Return the corners, with evenly spaced points between each two."""
    lengths = np.abs(np.diff(corners))
    parts = np.ceil(lengths / max(SPACING, lengths.sum() / most))
    numbers = np.concatenate([[0], parts.cumsum()])  # of the corners, among the points
    return np.interp(np.arange(numbers[-1] + 1), numbers, corners)
