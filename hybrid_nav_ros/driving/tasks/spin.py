"""Turning on the spot through any angle."""
import math

from hybrid_nav_ros.driving.goal import Goal
from hybrid_nav_ros.driving.pilot import Pilot
from hybrid_nav_ros.driving.status import Mode
from hybrid_nav_ros.driving.tasks.task import Task
from hybrid_nav_ros.driving.tick import Decision, Tick
from hybrid_nav_ros.driving.trip.trip import Target, Trip
from hybrid_nav_ros.plane import Pose
from hybrid_nav_ros.settings import values

LEAD = 3.1  # rad: under half a turn, so that the shorter way to that heading is the right way


class Spin(Task):
    """A trip that is at its goal wherever it is, and whose heading runs ahead until the end."""

    def __init__(self, angle: float) -> None:
        self._goal = Goal(0.0, 0.0, values.number('angle', angle))  # from the robot, until placed
        self._trip: Trip | None = None

    @property
    def mode(self) -> Mode:
        return Mode.DIRECT if self._trip else Mode.NONE

    @property
    def recoveries(self) -> int:
        return self._trip.recoveries if self._trip else 0

    @property
    def goals(self) -> tuple[Goal, ...]:
        return (self._goal,)

    @property
    def needs_placing(self) -> bool:
        return self._trip is None

    def distance_left(self, position: complex) -> float | None:
        return abs(self._goal.position - position) if self._trip else None

    def touch(self, pose: Pose, reason: str) -> None:
        if self._trip:
            self._trip.touch(pose, reason)

    def wait(self, tick: Tick, reason: str) -> Decision:
        self._begun(tick)
        return super().wait(tick, reason)

    def step(self, tick: Tick, pilot: Pilot) -> Decision:
        trip = self._begun(tick)
        yaw = tick.around.pose.yaw  # It counts whole turns, and so does the goal's.
        heading = min(max(self._goal.yaw or 0.0, yaw - LEAD), yaw + LEAD)
        target = Target(self._goal._replace(yaw=heading), tolerance=math.inf, detours=False)
        return trip.step(tick, pilot, target)

    def _begun(self, tick: Tick) -> Trip:
        if self._trip is None:
            self._goal = self._goal.seen_from(tick.around.measured)
            self._trip = Trip(tick)
        return self._trip
