"""The actions of Nav2's behaviour server: short moves under the guard, and waiting."""
from collections.abc import Callable
from typing import Any

from geometry_msgs.msg import Twist, TwistStamped
from std_msgs.msg import Empty

from hybrid_nav_ros.errors import ConfigError
from hybrid_nav_ros.navigator import Command, Navigator, State
from hybrid_nav_ros.node.goals import Goals
from hybrid_nav_ros.node.messages import fill_stamp, seconds
from hybrid_nav_ros.node.nav2.action_orders import ActionOrders
from hybrid_nav_ros.node.nav2.jobs import Job
from hybrid_nav_ros.node.orders import Manoeuvre, Order
from hybrid_nav_ros.node.pacing import PacedNode, Stopwatch
from hybrid_nav_ros.node.polling import Inbox
from hybrid_nav_ros.node.qos import NEWEST
from hybrid_nav_ros.plane import wrap

OPERATOR = 'cmd_vel_teleop'


class Behaviours:
    def __init__(self, node: PacedNode, navigator: Navigator, goals: Goals) -> None:
        self._node, self._navigator, self._goals = node, navigator, goals
        self._orders = ActionOrders(node, navigator, goals)
        self._operator_type = Twist
        self._operator = Inbox(node, Twist, OPERATOR, NEWEST)
        self._enough = Inbox(node, Empty, 'preempt_teleop', NEWEST)

    def keep_house(self) -> None:
        """Take the operator's commands in the type that they are sent in."""
        node = self._node
        if node.count_publishers(self._operator.topic):
            sent = [each.topic_type
                    for each in node.get_publishers_info_by_topic(self._operator.topic)]
            kind = TwistStamped if 'geometry_msgs/msg/TwistStamped' in sent else Twist
            if kind is not self._operator_type:
                self._operator.close()
                self._operator_type, self._operator = kind, Inbox(node, kind, OPERATOR, NEWEST)
        self._enough.match_publishers()

    def spin(self, request: Any, result: Any) -> Job:
        turned, last = 0.0, self._navigator.pose

        def measure(_: Order) -> None:
            nonlocal turned, last
            if pose := self._navigator.pose:
                turned, last = turned + (wrap(pose.yaw - last.yaw) if last else 0), pose

        def fill(feedback: Any) -> None:
            feedback.angular_distance_traveled = turned

        yield from self._run('spin', Manoeuvre(lambda: self._navigator.spin(request.target_yaw),
                                               f'turn by {request.target_yaw:.2f} rad'),
                             request, result, fill, measure)

    def backup(self, request: Any, result: Any) -> Job:
        yield from self._drive('backup', -abs(request.target.x), request, result)

    def drive_on_heading(self, request: Any, result: Any) -> Job:
        if (request.target.x > 0) != (request.speed > 0):
            raise ConfigError('the distance and the speed must have the same sign')
        yield from self._drive('drive_on_heading', request.target.x, request, result)

    def assisted_teleop(self, request: Any, result: Any) -> Job:
        def pass_on(order: Order) -> None:
            for message, _ in self._operator.take():
                twist = getattr(message, 'twist', message)
                self._navigator.operate(Command(twist.linear.x, twist.angular.z), self._node.now)
            if self._enough.take():
                self._goals.cancel('ended by preempt_teleop', State.ARRIVED, order)

        def fill(feedback: Any) -> None:
            feedback.current_teleop_duration = result.total_elapsed_time

        self._operator.take()  # what waits in them is from before
        self._enough.take()
        yield from self._run('assisted_teleop',
                             Manoeuvre(self._navigator.assist, f'obey {OPERATOR}'),
                             request, result, fill, pass_on)

    def wait(self, request: Any, result: Any) -> Job:
        clock, length = Stopwatch(self._node), seconds(request.time)
        if self._goals.busy:
            self._node.get_logger().warning('as in Nav2, wait does not stop the trip under way: '
                                            'cancel it to stand still')
        while clock.elapsed < length:
            yield lambda feedback: fill_stamp(feedback.time_left, length - clock.elapsed)
        fill_stamp(result.total_elapsed_time, clock.elapsed)

    def _drive(self, name: str, distance: float, request: Any, result: Any) -> Job:
        if request.target.y or request.target.z:
            raise ConfigError("the target's y and z must be 0: the robot only drives straight")
        navigator = self._navigator

        def fill(feedback: Any) -> None:
            left = navigator.status.distance
            feedback.distance_traveled = 0.0 if left is None else max(abs(distance) - left, 0.0)

        yield from self._run(
            name, Manoeuvre(lambda: navigator.drive_straight(distance, abs(request.speed)),
                            f'drive {distance:.2f} m straight'), request, result, fill)

    def _run(self, name: str, manoeuvre: Manoeuvre, request: Any, result: Any,
             fill: Callable[[Any], None],
             each_tick: Callable[[Order], None] = lambda _: None) -> Job:
        order = self._orders.submit(lambda: Order([], '', name, manoeuvre))
        allowance, clock = seconds(request.time_allowance), Stopwatch(self._node)

        def watch() -> None:
            each_tick(order)
            fill_stamp(result.total_elapsed_time, clock.elapsed)
            if 0 < allowance < clock.elapsed:
                self._orders.time_out(order,
                                      f'{name} took over its time_allowance of {allowance:g} s')

        yield from self._orders.follow(order, fill, 'COLLISION_AHEAD', watch)
