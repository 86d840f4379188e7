"""Driving straight for a distance, forwards or in reverse."""
import math

from hybrid_nav_ros.driving.contact import StallWatch
from hybrid_nav_ros.driving.goal import Goal
from hybrid_nav_ros.driving.guard import why_held
from hybrid_nav_ros.driving.pilot import Pilot
from hybrid_nav_ros.driving.status import State
from hybrid_nav_ros.driving.tasks.task import Task
from hybrid_nav_ros.driving.tick import Decision, Tick
from hybrid_nav_ros.driving.wheels import STOP, Command, turn_rate
from hybrid_nav_ros.plane import ORIGIN, Pose, wrap
from hybrid_nav_ros.settings import values

TOLERANCE = 0.005  # m short of the distance: a few ticks at the wheels' lowest speed
BACKUP_LIMIT = ("the base's backup limit: it reverses only 0.1 to 0.15 m, earned by driving "
                'forward, unless its safety_override is set')
REVERSING_STALLED = f'reversing has no effect, probably at {BACKUP_LIMIT}'


class Straight(Task):
    """Holds the heading that it began with. It goes round nothing: what stops it ends it."""

    def __init__(self, distance: float, speed: float) -> None:
        distance = values.number('distance', distance)
        self._length = abs(distance)
        self._sign = math.copysign(1, distance)
        self._speed = values.number('speed', speed, 0.001)
        self._start: Pose | None = None
        self._stall_watch = StallWatch(ORIGIN)
        self._held = 0.0  # s
        self._held_by = ''
        self._failure = ''

    @property
    def goals(self) -> tuple[Goal, ...]:
        end = Goal(self._sign * self._length, 0.0)
        return (end.seen_from(self._start) if self._start else end,)

    def distance_left(self, position: complex) -> float:
        covered = self._start.inverse().place(position).real if self._start else 0.0
        return max(self._length - self._sign * covered, 0.0)

    def touch(self, pose: Pose, reason: str) -> None:
        if self._sign > 0:  # The bumper and the cliff sensors are in front.
            self._failure = reason

    def meet_backup_limit(self) -> None:
        if self._sign < 0:
            self._failure = f'reached {BACKUP_LIMIT}'

    def step(self, tick: Tick, pilot: Pilot) -> Decision:
        around, limits = tick.around, tick.parameters
        if self._start is None:
            self._start = around.pose
            self._stall_watch = StallWatch(around.measured)
        left = self.distance_left(around.pose.position)
        if max(left, self.distance_left(around.measured.position)) <= TOLERANCE:
            return Decision(State.ARRIVED, f'drove {self._length:g} m')
        stall = self._stall_watch.update(tick)
        if stall and not self._failure:
            self._failure = stall.reason if self._sign > 0 else REVERSING_STALLED
        if self._held > limits.stall_timeout:
            self._failure = self._held_by
        if self._failure:
            return Decision(State.FAILED, f'stopped {left:.2f} m short: {self._failure}')
        # Commands go by where the robot will be, but only the odometry can confirm the end.
        if left <= TOLERANCE:
            return Decision(State.DRIVING, 'on the way', STOP)
        speed = min(self._speed, math.sqrt(limits.max_acceleration * left))
        error = wrap(self._start.yaw - around.pose.yaw)
        move = pilot.obey(Command(self._sign * speed, turn_rate(error, limits)), tick)
        if move.command.v or not tick.elapsed:
            self._held = 0.0
            doing = 'on the way' if self._sign > 0 else 'reversing'
            return Decision(State.DRIVING, doing, move.command)
        self._held += tick.elapsed
        self._held_by = why_held(move.hindrance, 'ahead' if self._sign > 0 else 'behind')
        return Decision(State.BLOCKED, self._held_by)
