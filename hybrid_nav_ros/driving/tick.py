"""What a task is given at each tick, and what it answers."""
import math
from typing import NamedTuple

from hybrid_nav_ros.driving.status import State
from hybrid_nav_ros.driving.trip.phases import Phase
from hybrid_nav_ros.driving.wheels import STOP, Command
from hybrid_nav_ros.law.regions import Manoeuvre
from hybrid_nav_ros.perception.surroundings import Surroundings
from hybrid_nav_ros.plane import NO_POINTS, Points
from hybrid_nav_ros.settings.parameters import Parameters


class Tick(NamedTuple):
    """What a task decides on."""

    around: Surroundings
    parameters: Parameters
    last: Command  # the one that was sent at the tick before
    now: float  # s
    elapsed: float  # s since the last tick
    bearing_error: float  # rad to add to a pose's yaw, for the way that the robot truly faces
    uncertainty: float = 0.0  # m by which the pose may be off, in the frame of the goals


class Decision(NamedTuple):
    """A command that is not STOP comes from the Pilot. The reason is for people alone."""

    state: State
    reason: str
    command: Command = STOP
    touched: Points = NO_POINTS  # where something unseen turned out to be
    forget_after: float = math.inf  # s: what has been out of sight for longer may have gone
    giving_way: bool = False  # someone who moves has changed the command
    in_doubt: bool = False  # the robot has arrived by a pose that may be off


class Intent(NamedTuple):
    """What the steering has in mind, for displays. All is in the local frame."""

    u: complex = 0j
    route: Points = NO_POINTS
    manoeuvre: Manoeuvre | None = None  # round a disc, or a corner of the route
    phase: Phase | None = None  # of the trip
