"""Why a robot that stands where it is to wait cannot go on."""
from enum import Enum, auto
from typing import NamedTuple

from hybrid_nav_ros.perception.surroundings import Mover


class Kind(Enum):
    PERSON = auto()  # someone stands in the only way
    TAKEN_GOAL = auto()  # there is no room for the robot at the goal, or near it
    SHUT_WAY = auto()  # no route reaches the goal; the Ladder says where the robot waits


class Blockage(NamedTuple):
    kind: Kind
    watched: complex  # where the way is expected to open: a door, or else the goal
    reason: str  # for people
    person: Mover | None = None  # as they are expected to walk out
