"""The dock, and the base's own manoeuvres onto it and off it. It is no obstacle."""
import cmath
import math
from collections.abc import Iterator

from hybrid_nav_ros.driving.wheels import STOP, Command
from hybrid_nav_ros.plane import Pose, wrap
from hybrid_nav_ros.sim.base import RADIUS
from hybrid_nav_ros.sim.simulation import STEP, Simulation

PLACES = ('behind', 'docked', 'none')
BACK_OFF = 0.4  # m that undocking reverses, before its half turn, as in Gazebo
SPEED = 0.2  # m/s
TURN_RATE = 1.0  # rad/s
CONTACT = 0.03  # m from the docked place within which the robot charges
SIGHT = 2.0  # m within which docking works; the tutorials dock from 1.4 m


class Dock:
    """Unless the robot starts `docked`, it starts where undocking would leave it."""

    def __init__(self, simulation: Simulation, docked: bool) -> None:
        self._simulation, self._base = simulation, simulation.base
        start, self._charging = self._base.pose, docked
        self.pose = start if docked else start.compose(Pose(-BACK_OFF, 0, math.pi))  # when docked

    @property
    def docked(self) -> bool:
        self._charging &= abs(self._base.pose.position - self.pose.position) < CONTACT
        return self._charging

    @property
    def visible(self) -> bool:
        return abs(self._base.pose.position - self.pose.position) < SIGHT

    def undocking(self) -> Iterator[Command]:
        yield from _steps(-BACK_OFF, 0)
        yield from _steps(0, math.pi)

    def docking(self) -> Iterator[Command]:
        if self.visible:
            way = self.pose.compose(Pose(-BACK_OFF, 0, 0)).position - self._base.pose.position
            if abs(way) > CONTACT / 2:
                yield from _steps(0, wrap(cmath.phase(way) - self._base.pose.yaw))
                yield from _steps(abs(way), 0)
            yield from _steps(0, wrap(self.pose.yaw - self._base.pose.yaw))
            yield from _steps(BACK_OFF, 0)
            self._charging = True

    def manoeuvre(self, speeds: Iterator[Command]) -> Iterator[bool]:
        """Move the base one step at each `next`. Yield False, and end, at an obstacle.

        It is moved directly, since its own manoeuvres have no backup limit.
        """
        base = self._base
        base.command(STOP)
        while base.speeds != STOP:
            yield True
        for command in speeds:
            pose = base.pose.advanced(*command, STEP)
            if self._simulation.world.distance(pose.position) <= RADIUS:
                yield False
                return
            base.pose, base.odometry = pose, base.odometry.advanced(*command, STEP)
            base.speeds = command
            yield True


def _steps(distance: float, turn: float) -> list[Command]:
    count = math.ceil((abs(distance) / SPEED + abs(turn) / TURN_RATE) / STEP)
    return [Command(distance / (count * STEP), turn / (count * STEP)) for _ in range(count)]
