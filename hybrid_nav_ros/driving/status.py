"""What the robot is doing, and why."""
from dataclasses import dataclass
from enum import Enum


class State(str, Enum):
    IDLE = 'idle'  # no goal
    WAITING = 'waiting'  # for an input, a route or the undocking; this spends no `patience`
    DRIVING = 'driving'
    BLOCKED = 'blocked'  # will retry; each tick of this spends `patience`
    ARRIVED = 'arrived'
    FAILED = 'failed'  # gave the goal up


class Mode(str, Enum):
    NONE = 'none'
    DIRECT = 'direct'
    AVOID = 'avoid'
    DETOUR = 'detour'


@dataclass(frozen=True)
class Status:
    state: State
    reason: str
    mode: Mode = Mode.NONE
    distance: float | None = None  # m left to the last goal, by the route where there is one
