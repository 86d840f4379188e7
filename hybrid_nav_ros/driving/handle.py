"""What the caller of an order keeps, to learn how it ended."""
from enum import Enum, auto
from typing import NamedTuple

from hybrid_nav_ros.driving.status import State, Status


class Cause(Enum):
    FINISHED = auto()  # the robot arrived, or gave up by itself
    REPLACED = auto()  # by the next order
    INTERRUPTED = auto()  # by `cancel`, or by a jump of the odometry


class Ending(NamedTuple):
    status: Status
    cause: Cause
    in_doubt: bool = False  # the robot has arrived by a pose that may be off

    @property
    def arrived(self) -> bool:
        return self.status.state is State.ARRIVED


REPLACED = Ending(Status(State.FAILED, 'replaced by a new goal'), Cause.REPLACED)


class Handle:
    """Its `ending` is None while the order is under way. The first ending stands for good."""

    def __init__(self) -> None:
        self.ending: Ending | None = None

    def end(self, ending: Ending) -> None:
        if self.ending is None:
            self.ending = ending
