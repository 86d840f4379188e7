"""Deciding how long to keep trying."""
import math
from dataclasses import dataclass, field
from typing import NamedTuple

from hybrid_nav_ros.plane import Pose
from hybrid_nav_ros.settings.parameters import Parameters

HEADWAY = 0.3  # m along the way: more than shuffling on the spot gives
MAX_TOUCHES = 8  # without headway: enough to feel the way round a chair's base
STUCK_AFTER = 10.0  # s about one place: a half turn takes 6 at the gentlest gains
STUCK_RADIUS = 0.1  # m that count as one place
TRACK_WIDTH = 0.5  # m: passes this close together are the same way
RETRACE_LIMIT = 4.0  # m driven a third time; exploring a dead end takes one pass each way


class Passes(NamedTuple):
    number: int = 0
    last: float = -math.inf  # m that the robot had driven when it was last here


class Footprints:
    """Measures how far the robot has driven over its own track, in the same direction."""

    def __init__(self) -> None:
        self.thrice = 0.0  # m driven for at least the third time
        self._passes: dict[tuple[int, int, int], Passes] = {}  # by cell and quarter of the compass
        self._position: complex | None = None
        self._driven = 0.0  # m

    def update(self, pose: Pose) -> None:
        step = 0.0
        if self._position is not None:
            step = abs(pose.position - self._position)
            if step < TRACK_WIDTH / 4:
                return
        self._position = pose.position
        self._driven += step
        quarter = round(pose.yaw / (math.pi / 2)) % 4
        key = round(pose.x / TRACK_WIDTH), round(pose.y / TRACK_WIDTH), quarter
        number, last = self._passes.get(key, Passes())
        if self._driven - last > 2 * TRACK_WIDTH:  # Otherwise it is still the same pass.
            number += 1
        self._passes[key] = Passes(number, self._driven)
        if number > 2:
            self.thrice += step


class Headway:
    """Tells when the robot has got on, by the length of the way that it has left.

    It has when that is shorter than ever. But the way can also grow, as when a goal 2 m off proves
    to lie 70 m round a wall. So a new record in how far the length has come down from its peak
    counts too. All of those 70 m are then headway, but not each of many dead ends 5 m deep.
    """

    def __init__(self) -> None:
        self._shortest = math.inf  # m
        self._longest = 0.0  # m, since it was shortest
        self._best_gain = 0.0  # m below the longest

    def shift(self, change: float) -> None:
        """Take a change (m) in the way's length that is the goal's doing."""
        self._shortest += change
        self._longest += change

    def is_made(self, left: float) -> bool:
        self._longest = max(self._longest, left)
        if left < self._shortest - HEADWAY:
            self._shortest = self._longest = left
            self._best_gain = 0.0
            return True
        if self._longest - left > self._best_gain + HEADWAY:
            self._best_gain = self._longest - left
            return True
        return False


@dataclass
class _Effort:
    """What has been spent since the last headway."""

    time: float = 0.0  # s
    waiting: float = 0.0  # s of that with the way blocked
    touches: int = 0
    footprints: Footprints = field(default_factory=Footprints)


class Patience:
    """Bounds the effort that a trip may spend without headway. Any headway starts it afresh."""

    def __init__(self) -> None:
        self._effort = _Effort()
        self._headway = Headway()
        self._goal: complex | None = None
        self._place = complex(math.inf)  # that the robot is about
        self._lingering = 0.0  # s for which it has tried to leave that place

    @property
    def waited(self) -> float:
        """The seconds for which the way has been blocked, which `patience` bounds."""
        return self._effort.waiting

    @property
    def out_of_tries(self) -> bool:
        return self._effort.touches >= MAX_TOUCHES

    def is_stuck(self, parameters: Parameters) -> bool:
        """Tell whether the robot has tried to leave one place for longer than any turn takes."""
        slowest = (math.tau / parameters.max_angular_speed
                   + STUCK_RADIUS / parameters.max_linear_speed)
        return self._lingering > max(STUCK_AFTER, slowest) + parameters.stall_timeout

    def count_touch(self) -> None:
        self._effort.touches += 1

    def count_wait_as(self, seconds: float) -> None:
        self._effort.waiting = seconds

    def follow(self, pose: Pose, goal: complex, left: float | None) -> None:
        """Take the length (m) of the way to the goal, or None while none is known."""
        position = pose.position
        if self._goal is not None:
            self._headway.shift(abs(goal - position) - abs(self._goal - position))
        self._goal = goal
        self._effort.footprints.update(pose)
        if abs(position - self._place) > STUCK_RADIUS:
            self._place = position
            self._lingering = 0.0
            if left is not None and self._headway.is_made(left):
                self._effort = _Effort()

    def spend(self, elapsed: float, blocked: bool, trying: bool, cut_off: bool) -> None:
        """Count a tick on which the status was `blocked`, or the robot was `trying` to drive.

        While it is `cut_off` it drives only to where it is to wait, which is not searching.
        """
        if trying:
            self._lingering += elapsed
        if blocked:
            self._effort.waiting += elapsed
        if blocked or not (trying and cut_off):
            self._effort.time += elapsed

    def verdict(self, obstruction: str | None, age: float, parameters: Parameters) -> str | None:
        """Return the reason to give up a trip of this `age` (s), if it is time to."""
        effort = self._effort
        if obstruction and effort.waiting > parameters.patience:
            return f'gave up after {age:.0f} s, {effort.waiting:.0f} of them waiting: {obstruction}'
        if effort.footprints.thrice > RETRACE_LIMIT:
            return ('gave up: the robot keeps retracing its steps. Is there glass or a mirror in '
                    'the way?')
        if effort.time > parameters.search_timeout:
            reason = (f'gave up after {age:.0f} s: no nearer the goal after '
                      f'{parameters.search_timeout:g} s of searching')
            return f'{reason}; {obstruction}' if obstruction else reason
        return None
