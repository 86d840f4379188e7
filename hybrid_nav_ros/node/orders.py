"""A request to drive, from whatever source."""
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from hybrid_nav_ros.errors import ConfigError
from hybrid_nav_ros.navigator import Goal, Status
from hybrid_nav_ros.node.messages import pose_of
from hybrid_nav_ros.settings import values
from hybrid_nav_ros.settings.spec import MAX_WAYPOINTS

PARAMETERS = 'the parameters'  # as a source


@dataclass
class Order:
    goals: list[Goal]
    frame: str
    source: str  # for the log
    turn: float | None = None  # rad to spin by, in place of goals
    waited: float = 0.0  # s, for its frame
    held_in: str | None = None  # room or odom, while it follows a frame that can move there
    ending: Status | None = None
    interrupted: bool = False  # ended from outside, and not by its own success or failure


def order_of(poses: Sequence[Any], source: str, with_heading: bool) -> Order:
    """Return the order to pass through these PoseStamped, or raise ConfigError.

    Only the last one's heading can count.
    """
    if not 0 < len(poses) <= MAX_WAYPOINTS:
        raise ConfigError(f'there are {len(poses)} poses, and there must be 1 to {MAX_WAYPOINTS}')
    if len(frames := sorted({each.header.frame_id for each in poses})) > 1:
        raise ConfigError(f'the poses must share a frame, but have {frames[0]!r} and {frames[1]!r}')
    goals = []
    for number, each in enumerate(poses, 1):
        x, y, yaw = pose_of(each.pose.position, each.pose.orientation)
        last = number == len(poses)
        values.numbers('goal' if last else f'waypoint {number}', [x, y], 2)
        goals.append(Goal(x, y, yaw if last and with_heading and math.isfinite(yaw) else None))
    return Order(goals, frames[0], source)
