"""The dock, and the base's own manoeuvres onto it and off it. It is no obstacle."""
import cmath
import math
from collections.abc import Iterator

from hybrid_nav_ros.driving.wheels import STOP, Command
from hybrid_nav_ros.plane import Pose, wrap
from hybrid_nav_ros.sim.base import RADIUS
from hybrid_nav_ros.sim.simulation import STEP, Simulation

PLACES = ('behind', 'docked', 'none')
BACK_OFF = 0.124  # m that a real base reverses to undock, before its half turn; Gazebo's does 0.4
SPEED = 0.2  # m/s
TURN_RATE = 1.0  # rad/s
CONTACT = 0.03  # m from the docked place within which the robot charges
ALIGNED = 0.2  # rad from the docked heading, likewise
RUN_IN = 0.4  # m that docking drives straight at the dock, at most
EMITTER = 0.2  # m ahead of the docked robot's centre
SIGHT = 2.0  # m from the docked place within which the beams are seen; tutorials dock from 1.4 m
SPREAD = math.radians(25)  # of the beams, to each side, as in Gazebo


class Dock:
    """Unless the robot starts `docked`, it starts where undocking would leave it."""

    def __init__(self, simulation: Simulation, docked: bool, back_off: float = BACK_OFF) -> None:
        self.powered = True
        self.back_off = back_off  # m
        self._simulation = simulation
        self._base = simulation.base
        self._seated = docked  # Driving over the dock's place makes no contact.
        start = self._base.pose
        self.pose = start if docked else start.compose(Pose(-back_off, 0, math.pi))  # when docked

    @property
    def docked(self) -> bool:
        """Whether the robot charges, which is how the base knows."""
        robot = self._robot
        self._seated &= abs(robot.position) < CONTACT and abs(wrap(robot.yaw)) < ALIGNED
        return self._seated and self.powered

    @property
    def visible(self) -> bool:
        """Whether the robot is in the beams. A real one docks even with its back to them."""
        place = self._robot.position
        return self.powered and abs(place) < SIGHT and abs(cmath.phase(EMITTER - place)) < SPREAD

    def seat(self) -> None:
        """Make contact, if the robot is in the right place."""
        self._seated = True

    def undocking(self) -> Iterator[Command]:
        yield from _steps(-self.back_off, 0)
        yield from _steps(0, math.pi)

    def docking(self) -> Iterator[Command]:
        run_in = min(abs(self._robot.position), RUN_IN)
        way = -run_in - self._robot.position
        if abs(way) > CONTACT / 2:
            yield from _steps(0, wrap(cmath.phase(way) - self._robot.yaw))
            yield from _steps(abs(way), 0)
        yield from _steps(0, wrap(-self._robot.yaw))
        yield from _steps(run_in, 0)
        self.seat()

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

    @property
    def _robot(self) -> Pose:
        """The robot's pose, from the docked one."""
        return self.pose.inverse().compose(self._base.pose)


def _steps(distance: float, turn: float) -> list[Command]:
    count = math.ceil((abs(distance) / SPEED + abs(turn) / TURN_RATE) / STEP)
    return [Command(distance / (count * STEP), turn / (count * STEP)) for _ in range(count)]
