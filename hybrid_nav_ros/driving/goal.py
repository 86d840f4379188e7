"""A place to go."""
from collections.abc import Sequence
from typing import NamedTuple

from hybrid_nav_ros.plane import Pose
from hybrid_nav_ros.settings import values


class Goal(NamedTuple):
    """A place (m) and, if it matters, the heading (rad) to end on."""

    x: float
    y: float
    yaw: float | None = None

    @property
    def position(self) -> complex:
        return complex(self.x, self.y)

    def seen_from(self, frame: Pose) -> 'Goal':
        """Return this goal, given in `frame`, in the frame that `frame` is given in."""
        x, y, yaw = frame.compose(Pose(self.x, self.y, self.yaw or 0.0))
        return Goal(x, y, None if self.yaw is None else yaw)


def goals_of(waypoints: Sequence[float], goal: Sequence[float]) -> list[Goal]:
    """Return the goals that the parameters of these names stand for."""
    on_the_way = [Goal(x, y) for x, y in zip(waypoints[::2], waypoints[1::2])]
    return [*on_the_way, Goal(*goal)] if goal else on_the_way


def is_relative(frame: str) -> bool:
    """Tell whether a `goal_frame` is the robot's own, where there is no TF to know others."""
    if frame not in ('room', 'odom', 'start'):
        raise values.refusal('goal_frame', frame, 'room, odom or start, since there is no TF here')
    return frame == 'start'
