"""`~/status`, `/diagnostics` and the log."""
import math
import time
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue

from hybrid_nav_ros.navigator import Navigator, State, Status
from hybrid_nav_ros.node.orders import Order
from hybrid_nav_ros.node.pacing import PacedNode
from hybrid_nav_ros.node.polling import publisher
from hybrid_nav_ros.node.qos import LATCHED
from hybrid_nav_ros.perception.surroundings import Drift
from hybrid_nav_ros.plane import Pose, moved, wrap

DISTANCE_STEP = 0.2  # m of change that is worth a message
TURN_STEP = 0.5  # rad, likewise
NOTICE_TIME = 5.0  # s of driving for which a refusal is added to the reason: enough to read it
STREAM_GAP = 2.0  # s: goals closer in time are a stream, such as `ros2 topic pub` sends at 1 Hz
STREAM_STEP = 1.0  # m that a stream's goal moves between lines in the log
WARNING_GAP = 60.0  # s that a warning must have been absent for to be logged again
LEVELS = {State.WAITING: DiagnosticStatus.WARN, State.BLOCKED: DiagnosticStatus.WARN,
          State.FAILED: DiagnosticStatus.ERROR}


class Reporter:
    def __init__(self, node: PacedNode, navigator: Navigator) -> None:
        self._node, self._navigator = node, navigator
        self._status = publisher(node, DiagnosticStatus, '~/status', LATCHED)
        self._diagnostics = publisher(node, DiagnosticArray, '/diagnostics', 10)
        self._last, self._changed = Status(State.IDLE, ''), False
        self._pose: Pose | None = None  # as last published
        self._last_goal = 'none'
        self._notice, self._notice_time = '', 0.0
        self._warnings: tuple[str, ...] = ()
        self._warned_at: dict[str, float] = {}
        self._skew: str | None = None
        self._to_log: tuple[Order, bool] | None = None  # until its place in odometry is known
        self._logged_place, self._goal_time = 0j, -math.inf

    def refuse_goal(self, reason: str) -> None:
        self._notice, self._notice_time = f'goal refused: {reason}', NOTICE_TIME
        if self._is_news(self._notice, STREAM_GAP):
            self._node.get_logger().warning(self._notice)
        self._answer('refused')

    def accept_goal(self, order: Order, replacing: bool) -> None:
        self._notice_time, self._to_log = 0.0, (order, replacing)
        self._answer('accepted')

    def log_goal(self, odom: str) -> None:
        """Say where the last accepted goal is in the frame `odom`, once a step has placed it."""
        if self._to_log is None or self._navigator.status.distance is None:
            return
        (order, replacing), self._to_log = self._to_log, None
        snapshot, now = self._navigator.snapshot(), self._node.now
        if snapshot.pose is None:
            return
        place = snapshot.goals[-1].position if snapshot.goals else snapshot.pose.position
        streamed = ((replacing or order.source == 'goal_pose')
                    and 0 <= now - self._goal_time < STREAM_GAP)
        self._goal_time = now
        if streamed and abs(place - self._logged_place) < STREAM_STEP:
            return
        self._logged_place = place
        shown = snapshot.room.place(place)
        self._node.get_logger().info(
            f'new goal from {order.source}: ({shown.real:.2f}, {shown.imag:.2f}) in {odom}, '
            f'{abs(place - snapshot.pose.position):.1f} m away{_as_given(order, odom)}'
            + ('; it replaces the last' if replacing else ''))

    def warn(self, warnings: Iterable[str | None], skew: str | None) -> None:
        """Take all that is amiss but does not stop the robot, and log what is new.

        A `skew` of the clocks that comes and goes has a new figure each time, but is no news.
        """
        if skew and self._is_news('clock skew', WARNING_GAP):
            self._node.get_logger().warning(skew)
        self._skew = skew
        self._warnings = tuple(warning for warning in warnings if warning and warning != skew)
        for warning in self._warnings:
            if self._is_news(warning, WARNING_GAP):
                self._node.get_logger().warning(warning)

    def report(self, status: Status, elapsed: float = 0.0) -> None:
        """Publish the status if it has changed."""
        last = self._last
        pose = self._navigator.pose if self._navigator.located else None
        if (pose is None) != (self._pose is None) or (
                pose and self._pose and moved(self._pose, pose, DISTANCE_STEP, TURN_STEP)):
            self._changed = True
        if self._notice_time > 0 and status.state is not State.FAILED:
            self._notice_time -= elapsed if status.state is State.DRIVING else 0
            status = replace(status, reason=f'{status.reason}; {self._notice}')
        if ((status.state, status.mode, status.reason) == (last.state, last.mode, last.reason)
                and abs((status.distance or 0) - (last.distance or 0)) < DISTANCE_STEP
                and not self._changed):
            return
        self._last, self._changed = status, False
        self._pose = pose
        self._status.publish(self._message())
        if status.state is not last.state or (status.reason != last.reason
                                              and status.state is not State.DRIVING):
            self._node.get_logger().info(f'{status.state.value}: {status.reason}')

    def diagnose(self) -> None:
        """Publish on /diagnostics, adding what is wrong with the inputs even when idle."""
        if not self._diagnostics.get_subscription_count():
            return
        fault, warnings = self._navigator.input_fault, '; '.join(self._warnings)
        snapshot, matching = self._navigator.snapshot(), self._navigator.parameters.scan_matching
        doubt = snapshot.drift.doubt if matching else None
        message = self._message(
            inputs=fault or 'ok', clocks=self._skew or 'ok', warnings=warnings or 'none',
            delay=f'{snapshot.delay:.2f}', scan_matching=doubt or ('ok' if matching else 'off'),
            **_wheel_errors(snapshot.drift))
        if (fault or doubt or warnings) and message.level == DiagnosticStatus.OK:
            message.level = DiagnosticStatus.WARN
            message.message = fault or doubt or message.message
        array = DiagnosticArray(status=[message])
        array.header.stamp = self._node.stamp()
        self._diagnostics.publish(array)

    def _answer(self, answer: str) -> None:
        self._changed |= answer != self._last_goal
        self._last_goal = answer

    def _is_news(self, text: str, gap: float) -> bool:
        """Note that this holds now, and tell whether it had not for `gap` (s)."""
        now = time.monotonic()
        news = now - self._warned_at.get(text, -math.inf) > gap
        if news:
            self._warned_at = {old: at for old, at in self._warned_at.items()
                               if now - at < WARNING_GAP}
        self._warned_at[text] = now
        return news

    def _message(self, **more: str) -> Any:
        status = self._last
        distance = math.nan if status.distance is None else status.distance
        entries = {'state': status.state.value, 'mode': status.mode.value, 'reason': status.reason,
                   'distance': f'{distance:.2f}', 'last_goal': self._last_goal,
                   **_whereabouts(self._navigator), **more}
        return DiagnosticStatus(
            level=LEVELS.get(status.state, DiagnosticStatus.OK), message=status.reason,
            name=self._node.get_fully_qualified_name(), hardware_id='turtlebot4',
            values=[KeyValue(key=key, value=value) for key, value in entries.items()])


def _whereabouts(navigator: Navigator) -> dict[str, str]:
    """Return the pose in the room frame, or nan while that is not known."""
    pose = navigator.pose if navigator.located else None
    x, y, yaw = pose or (math.nan,) * 3
    return {'x': f'{x:.3f}', 'y': f'{y:.3f}', 'yaw': f'{wrap(yaw):.3f}',
            'uncertainty': f'{navigator.uncertainty if pose else math.inf:.2f}'}


def _wheel_errors(drift: Drift) -> dict[str, str]:
    return {'travelled': f'{drift.travelled:.1f} m',
            'distance_error': f'{100 * drift.distance_error:+.1f} %',
            'turn_error': f'{100 * drift.turn_error:+.1f} %',
            'veer': f'{math.degrees(drift.veer):+.1f} deg/m'}


def _as_given(order: Order, odom: str) -> str:
    if order.manoeuvre:
        return f', to {order.manoeuvre.words}'
    goal, waypoints = order.goals[-1], len(order.goals) - 1
    words = f', after {waypoints} waypoints' if waypoints else ''
    if order.frame not in ('', 'odom', odom):
        words += f', given as ({goal.x:.2f}, {goal.y:.2f}) in {order.frame}'
    return words
