"""A request to drive, from whatever source."""
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from hybrid_nav_ros.driving.handle import Ending, Handle
from hybrid_nav_ros.errors import ConfigError, HybridNavError
from hybrid_nav_ros.navigator import Goal, Pose
from hybrid_nav_ros.node.messages import pose_of
from hybrid_nav_ros.settings import values
from hybrid_nav_ros.settings.spec import MAX_WAYPOINTS

PARAMETERS = 'the parameters'  # as a source
MAX_PATH = 10_000  # poses


class Manoeuvre(NamedTuple):
    start: Callable[[], Handle]
    words: str  # for the log


@dataclass
class Order:
    goals: list[Goal]
    frame: str
    source: str  # for the log
    manoeuvre: Manoeuvre | None = None  # in place of goals
    is_path: bool = False  # the line through the goals is to be kept to
    from_dock: Pose | None = None  # the goal from the docked robot, wherever that is found to be
    waited: float = 0.0  # s, for its frame
    handle: Handle = field(default_factory=Handle)  # the Navigator's, once that has the order
    error: HybridNavError | None = None  # what ended it, if the Navigator did not

    @property
    def ending(self) -> Ending | None:
        return self.handle.ending


def order_of(poses: Sequence[Any], source: str, with_heading: bool,
             most: int = MAX_WAYPOINTS, frame: str = '') -> Order:
    """Return the order to pass through these PoseStamped, or raise ConfigError.

    Only the last one's heading can count. A `frame` stands in for those that poses leave empty.
    """
    if not 0 < len(poses) <= most:
        raise ConfigError(f'there are {len(poses)} poses, and there must be 1 to {most}')
    if len(frames := sorted({each.header.frame_id or frame for each in poses})) > 1:
        raise ConfigError(f'the poses must share a frame, but have {frames[0]!r} and {frames[1]!r}')
    goals = []
    for number, each in enumerate(poses, 1):
        x, y, yaw = pose_of(each.pose.position, each.pose.orientation)
        last = number == len(poses)
        values.numbers('goal' if last else f'waypoint {number}', [x, y], 2)
        goals.append(Goal(x, y, yaw if last and with_heading and math.isfinite(yaw) else None))
    return Order(goals, frames[0], source)


def path_order(path: Any, source: str) -> Order:
    """Return the order to keep to a nav_msgs/Path, or raise ConfigError."""
    order = order_of(path.poses, source, True, MAX_PATH, path.header.frame_id)
    order.is_path = True
    return order
