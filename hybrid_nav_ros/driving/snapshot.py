"""The one value through which displays and reports see a Navigator."""
from typing import NamedTuple

from hybrid_nav_ros.driving.goal import Goal
from hybrid_nav_ros.driving.handle import Ending
from hybrid_nav_ros.driving.tick import Intent
from hybrid_nav_ros.perception.surroundings import Drift, Surroundings
from hybrid_nav_ros.plane import Pose


class Snapshot(NamedTuple):
    """What displays and reports may know of a Navigator.

    The surroundings and the intent are in the local frame, in which the robot is steered.
    """

    goals: tuple[Goal, ...]  # those left, in the room frame
    pose: Pose | None  # in the room frame, as at the last step; None before the first odometry
    uncertainty: float  # m, of that pose
    surroundings: Surroundings | None  # as at the last step; None before the first pose
    intent: Intent
    recoveries: int  # how often this trip had to try another way
    delay: float  # s, the measured round trip from a command to the odometry
    warnings: tuple[str, ...]  # that do not stop the robot
    room: Pose  # the room frame, in the odometry frame
    local: Pose  # the local frame, in the room frame
    drift: Drift
    skipped: tuple[int, ...]  # the indices of the last order's goals that it did not go to
    losses: int  # how often the room frame was lost for good, with no scan matching to find it
    skew: str | None  # the one of the `warnings` that is about the clocks
    ending: Ending | None  # of the last order, once it is over
