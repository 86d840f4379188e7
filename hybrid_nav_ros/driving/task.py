"""What the Navigator can be busy with."""
import math
from typing import NamedTuple

import numpy as np

from hybrid_nav_ros.driving.goal import Goal
from hybrid_nav_ros.driving.status import Mode, State
from hybrid_nav_ros.driving.steering import Intent
from hybrid_nav_ros.driving.wheels import STOP, Command
from hybrid_nav_ros.perception.surroundings import Surroundings
from hybrid_nav_ros.plane import NO_POINTS, Points, Pose
from hybrid_nav_ros.settings.parameters import Parameters

CONTACT_GAP = 0.025  # m from the body at which a touch is marked, so that the robot can leave
CONTACT_ARC = np.linspace(-0.6, 0.6, 7)  # rad: about one of the bumper's zones


class Tick(NamedTuple):
    """What a task decides on."""

    around: Surroundings
    parameters: Parameters
    last: Command
    now: float  # s
    elapsed: float  # s since the last tick
    bearing_error: float  # rad to add to a pose's yaw, for the way that the robot truly faces


class Decision(NamedTuple):
    state: State
    reason: str
    command: Command = STOP
    touched: Points = NO_POINTS  # where something unseen turned out to be
    forget_after: float = math.inf  # s: what has been out of sight for longer may have gone


class Task:
    """It is stepped until it decides that it has arrived or failed."""

    @property
    def mode(self) -> Mode:
        return Mode.NONE

    @property
    def intent(self) -> Intent:
        return Intent()

    @property
    def recoveries(self) -> int:
        return 0

    @property
    def goals(self) -> tuple[Goal, ...]:
        """Those left, in the room frame once the task has begun."""
        return ()

    def step(self, tick: Tick) -> Decision:
        raise NotImplementedError

    def wait(self, tick: Tick, reason: str) -> Decision:
        """Take a tick on which the robot must stand."""
        return Decision(State.WAITING, reason)

    def distance_left(self, position: complex) -> float | None:
        return None

    def touch(self, pose: Pose, bearing: float | None, reason: str) -> None:
        """Take a bump or a cliff."""


def contact_marks(pose: Pose, bearing: float | None, robot_radius: float) -> Points:
    """Return where to mark what was touched at a bearing (rad) from the heading, if at any."""
    if bearing is None:
        return NO_POINTS
    return pose.place((robot_radius + CONTACT_GAP) * np.exp(1j * (bearing + CONTACT_ARC)))
