"""The actions that drive to poses. A new goal aborts the old, and a pose's heading counts."""
from collections.abc import Callable
from functools import partial
from itertools import chain, repeat
from typing import Any

from nav2_msgs import msg

from hybrid_nav_ros.driving.handle import Cause
from hybrid_nav_ros.errors import ConfigError, HybridNavError
from hybrid_nav_ros.navigator import Navigator
from hybrid_nav_ros.node.frames import Frames
from hybrid_nav_ros.node.goals import Goals
from hybrid_nav_ros.node.messages import fill_placement, fill_stamp
from hybrid_nav_ros.node.nav2.action_orders import ActionOrders
from hybrid_nav_ros.node.nav2.jobs import Job
from hybrid_nav_ros.node.nav2.outcomes import AbortError, error_code
from hybrid_nav_ros.node.orders import order_of, path_order
from hybrid_nav_ros.node.pacing import PacedNode, Stopwatch

MOST_MISSED = 1000  # waypoints in a result, however many loops there are


class Trips:
    def __init__(self, node: PacedNode, navigator: Navigator, goals: Goals, frames: Frames,
                 speed: Callable[[], float]) -> None:
        self._node, self._navigator, self._goals, self._frames = node, navigator, goals, frames
        self._orders, self._speed = ActionOrders(node, navigator, goals), speed

    def navigate_to_pose(self, request: Any, _: Any) -> Job:
        yield from self._navigate([request.pose], 'navigate_to_pose')

    def navigate_through_poses(self, request: Any, _: Any) -> Job:
        yield from self._navigate(request.poses, 'navigate_through_poses')

    def follow_path(self, request: Any, _: Any) -> Job:
        def fill(feedback: Any) -> None:
            feedback.distance_to_goal = float(self._navigator.status.distance or 0)
            feedback.speed = abs(self._speed())

        yield from self._orders.follow(
            self._orders.submit(lambda: path_order(request.path, 'follow_path')), fill)

    def follow_waypoints(self, request: Any, result: Any) -> Job:
        """Stop at each pose. One that cannot be reached is noted and passed over, as in Nav2."""
        count = len(request.poses)
        first, loops = getattr(request, 'goal_index', 0), getattr(request, 'number_of_loops', 0)
        if hasattr(request, 'goal_index') and first >= count:  # Humble's takes an empty list
            raise ConfigError(f'goal_index is {first}, but there are {count} poses')
        for index in chain(range(first, count), chain.from_iterable(repeat(range(count), loops))):
            order, pose = None, request.poses[index]

            def fill(feedback: Any, index: int = index) -> None:
                feedback.current_waypoint = index

            try:
                order = self._orders.submit(partial(
                    order_of, [pose], f'follow_waypoints, waypoint {index + 1}', with_heading=True))
                yield from self._orders.follow(order, fill)
            except HybridNavError as error:
                if order and order.ending and order.ending.cause is not Cause.FINISHED:
                    raise
                self._node.get_logger().warning(
                    f'follow_waypoints missed waypoint {index + 1} (index {index}): {error}')
                if len(result.missed_waypoints) < MOST_MISSED:
                    result.missed_waypoints.append(_missed(index, pose, error))
                until_cancelled = self._goals.until_cancelled
                yield None  # or endless loops of bad poses would never let the tick end
                if self._goals.busy or until_cancelled.ending:
                    raise AbortError('cancelled, or replaced by a new goal') from None

    def _navigate(self, poses: Any, source: str) -> Job:
        order = self._orders.submit(lambda: order_of(poses, source, with_heading=True))
        clock = Stopwatch(self._node)
        yield from self._orders.follow(order, lambda feedback: self._fill(feedback, clock.elapsed))

    def _fill(self, feedback: Any, elapsed: float) -> None:
        navigator, current = self._navigator, feedback.current_pose
        snapshot, distance = navigator.snapshot(), navigator.status.distance or 0.0
        current.header.stamp, current.header.frame_id = self._node.stamp(), self._goals.frame
        if snapshot.pose and (frame := self._frames.in_room(self._goals.frame)):
            fill_placement(current.pose.position, current.pose.orientation,
                           frame.inverse().compose(snapshot.pose))
        fill_stamp(feedback.navigation_time, elapsed)
        fill_stamp(feedback.estimated_time_remaining,
                   distance / navigator.parameters.max_linear_speed)
        feedback.number_of_recoveries = snapshot.recoveries
        feedback.distance_remaining = float(distance)
        if hasattr(feedback, 'number_of_poses_remaining'):
            feedback.number_of_poses_remaining = len(snapshot.goals)


def _missed(index: int, pose: Any, error: HybridNavError) -> Any:
    if not hasattr(msg, 'MissedWaypoint'):  # up to Humble
        return index
    return msg.MissedWaypoint(index=index, goal=pose, error_code=error_code(None, error))
