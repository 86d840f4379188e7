"""The actions that move the robot. A new goal aborts the old, and a pose's heading counts."""
from collections.abc import Callable
from contextlib import closing
from typing import Any

from rclpy.duration import Duration

from hybrid_nav_ros.errors import ConfigError, HybridNavError
from hybrid_nav_ros.navigator import Navigator, State
from hybrid_nav_ros.node.frames import Frames
from hybrid_nav_ros.node.goals import Goals
from hybrid_nav_ros.node.messages import fill_placement, seconds
from hybrid_nav_ros.node.nav2.jobs import Job
from hybrid_nav_ros.node.orders import Order, order_of
from hybrid_nav_ros.node.pacing import PacedNode
from hybrid_nav_ros.plane import wrap

LONGEST_DURATION = 2.0**31 - 1  # s: what a Duration holds


class Trips:
    def __init__(self, node: PacedNode, navigator: Navigator, goals: Goals, frames: Frames) -> None:
        self._node, self._navigator, self._goals, self._frames = node, navigator, goals, frames

    def navigate_to_pose(self, request: Any, _: Any) -> Job:
        yield from self._navigate([request.pose], 'navigate_to_pose')

    def navigate_through_poses(self, request: Any, _: Any) -> Job:
        yield from self._navigate(request.poses, 'navigate_through_poses')

    def follow_waypoints(self, request: Any, result: Any) -> Job:
        """Stop at each pose. One that cannot be reached is noted and passed over, as in Nav2."""
        for index, pose in enumerate(request.poses):
            order = None

            def fill(feedback: Any, index: int = index) -> None:
                feedback.current_waypoint = index

            try:
                order = self._submit([pose], f'follow_waypoints, waypoint {index + 1}')
                yield from self._follow(order, fill)
            except HybridNavError as error:
                if order and order.interrupted:
                    raise
                self._node.get_logger().warning(
                    f'follow_waypoints missed waypoint {index + 1} (index {index}): {error}')
                if hasattr(result.missed_waypoints, 'typecode'):  # integers only up to Humble
                    result.missed_waypoints.append(index)

    def spin(self, request: Any, result: Any) -> Job:
        self._goals.submit(order := Order([], '', 'spin', turn=request.target_yaw))
        allowance, began = seconds(request.time_allowance), self._node.now
        turned, last = 0.0, None

        def fill(feedback: Any) -> None:
            feedback.angular_distance_traveled = turned

        with closing(self._follow(order, fill)) as ticks:
            for each in ticks:
                if pose := self._navigator.snapshot().pose:
                    turned, last = turned + (wrap(pose.yaw - last.yaw) if last else 0), pose
                result.total_elapsed_time = duration(self._node.now - began)
                if 0 < allowance < self._node.now - began:
                    self._goals.cancel(f'the spin took over its time_allowance of {allowance:g} s',
                                       State.FAILED, order)
                yield each

    def wait(self, request: Any, result: Any) -> Job:
        began, length = self._node.now, seconds(request.time)

        def fill(feedback: Any) -> None:
            feedback.time_left = duration(began + length - self._node.now)

        while self._node.now < began + length:
            yield fill
        result.total_elapsed_time = duration(self._node.now - began)

    def _navigate(self, poses: Any, source: str) -> Job:
        order, began = self._submit(poses, source), self._node.now
        yield from self._follow(order, lambda feedback: self._fill(feedback, order, began))

    def _submit(self, poses: Any, source: str) -> Order:
        try:
            self._goals.submit(order := order_of(poses, source, with_heading=True))
        except ConfigError as error:
            self._goals.refuse(str(error))
            raise
        return order

    def _follow(self, order: Order, fill: Callable[[Any], None]) -> Job:
        try:
            while order.ending is None:
                yield fill if self._navigator.status.distance is not None else None
        finally:
            self._goals.cancel(f'cancelled by the caller of {order.source}', only=order)
        if order.ending.state is not State.ARRIVED:
            raise HybridNavError(order.ending.reason)

    def _fill(self, feedback: Any, order: Order, began: float) -> None:
        navigator, current = self._navigator, feedback.current_pose
        snapshot, distance = navigator.snapshot(), navigator.status.distance or 0.0
        frames = self._frames
        own = order.held_in and not frames.is_odometry(order.frame)
        current.header.stamp = self._node.stamp()
        current.header.frame_id = order.frame if own else frames.odom
        if snapshot.pose and (frame := frames.in_room(current.header.frame_id)):
            fill_placement(current.pose.position, current.pose.orientation,
                           frame.inverse().compose(snapshot.pose))
        feedback.navigation_time = duration(self._node.now - began)
        feedback.estimated_time_remaining = duration(
            distance / navigator.parameters.max_linear_speed)
        feedback.number_of_recoveries = snapshot.recoveries
        feedback.distance_remaining = float(distance)
        if hasattr(feedback, 'number_of_poses_remaining'):
            feedback.number_of_poses_remaining = len(snapshot.goals)


def duration(length: float) -> Any:
    return Duration(seconds=min(max(length, 0), LONGEST_DURATION)).to_msg()
