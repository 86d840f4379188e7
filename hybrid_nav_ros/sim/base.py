"""The Create 3 base: two wheels with its limits, and the odometry that they give."""
import math

import numpy as np

from hybrid_nav_ros.driving.wheels import STOP, Command
from hybrid_nav_ros.plane import Pose, to_points
from hybrid_nav_ros.sim.link import Link
from hybrid_nav_ros.sim.scenario import Scenario

# The Create 3's own figures.
RADIUS = 0.17  # m
WHEEL_BASE = 0.233  # m
WHEEL_SPEED = 0.306  # m/s, at most
WHEEL_ACCELERATION = 0.9  # m/s², at most
TURN_RATE = 1.9  # rad/s, at most
COMMAND_TIMEOUT = 0.5  # s that a command is obeyed for
BACKUP_LIMIT = 0.15  # m of reversing that can be saved up
SLIP_TIME = 0.5  # s that a slip lasts, as over a threshold


class Base:
    """Reverses only as far as it has earned by driving forward, unless `safety_override` is set."""

    def __init__(self, scenario: Scenario) -> None:
        self.pose = self.odometry = scenario.start_pose
        self.speeds = STOP
        self.backup_left = 0.0  # m
        self.safety_override = scenario.quirks.safety_override
        self._quirks = scenario.quirks
        self._low_centres, self._low_radii = to_points(scenario.low_discs), scenario.low_discs[:, 2]
        self._left = self._right = self._time = 0.0
        self._link: Link[Command] = Link(self._quirks.lag[1], self._quirks.stalls)
        self._command, self._command_age = STOP, 0.0

    @property
    def at_backup_limit(self) -> bool:
        """Whether a command to reverse would be refused, its turning included."""
        return self.backup_left <= 0 and not self.safety_override

    def command(self, command: Command) -> None:
        self._link.send(command, self._time)

    def advance(self, duration: float) -> None:
        v, w = self._wanted(duration)
        spin = min(max(w, -TURN_RATE), TURN_RATE) * WHEEL_BASE / 2
        scale = min(WHEEL_SPEED / (abs(v) + abs(spin) or 1), 1)
        self._left = self._accelerate(self._left, scale * (v - spin), duration)
        self._right = self._accelerate(self._right, scale * (v + spin), duration)
        v, w = (self._left + self._right) / 2, (self._right - self._left) / WHEEL_BASE
        if len(self._low_radii) and self._obstructed(self.pose.advanced(v, w, duration)):
            v = 0.0
        self.speeds = Command(v, w)
        self.pose = self.pose.advanced(v, w, duration)
        self.odometry = self.odometry.advanced(*self._measured(v, w), duration)
        for began, distance, turn in self._quirks.slips:
            if 0 < round(self._time - began, 9) <= SLIP_TIME:
                self.odometry = self.odometry.advanced(distance, turn, duration / SLIP_TIME)
        self.backup_left = min(max(self.backup_left + v * duration, 0), BACKUP_LIMIT)

    def _wanted(self, duration: float) -> Command:
        """Return the command to obey for this long."""
        if arrived := self._link.receive(self._time):
            self._command, self._command_age = arrived[-1], 0.0
        v, w = self._command
        obeyed = (self._command_age < COMMAND_TIMEOUT and math.isfinite(v + w)
                  and not (v < 0 and self.at_backup_limit))
        self._command_age += duration
        self._time = round(self._time + duration, 9)  # so that it meets a stall's ends exactly
        return self._command if obeyed else STOP

    def _measured(self, v: float, w: float) -> tuple[float, float]:
        """Return the speeds that the odometry adds up."""
        stretch, overturn, creep = self._quirks.odometry_error
        right_error = self._quirks.drift * self._right
        return (v * (1 + stretch) + right_error / 2,
                w * (1 + overturn) + right_error / WHEEL_BASE + (creep if v or w else 0.0))

    def _accelerate(self, speed: float, wanted: float, duration: float) -> float:
        wanted = wanted if abs(wanted) >= self._quirks.wheel_floor else 0.0
        most = WHEEL_ACCELERATION * duration
        return min(max(wanted, speed - most), speed + most)

    def _obstructed(self, pose: Pose) -> bool:
        before, after = (np.abs(self._low_centres - at.position) for at in (self.pose, pose))
        return bool(((after < self._low_radii + RADIUS) & (after < before)).any())
