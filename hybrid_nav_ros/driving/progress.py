"""Noticing that the robot gets nowhere, and deciding how long to keep trying."""
import math
from dataclasses import dataclass, field
from typing import NamedTuple

from hybrid_nav_ros.driving.wheels import Command
from hybrid_nav_ros.perception.surroundings import Surroundings
from hybrid_nav_ros.plane import Pose
from hybrid_nav_ros.settings.groups import Timeouts

MOVED = 0.02  # m: more than the odometry creeps at rest
TURNED = 0.08  # rad: likewise
HEADWAY = 0.3  # m along the way: more than shuffling on the spot gives
MAX_STALLS = 8  # without headway: enough to feel the way round a chair's base
STUCK_AFTER = 10.0  # s about one place: a half turn takes 6 at the gentlest settings
STUCK_RADIUS = 0.1  # m that count as one place
TRACK_WIDTH = 0.5  # m: passes this close together are the same way
RETRACE_LIMIT = 4.0  # m driven a third time; exploring a dead end takes one pass each way


class Stall(NamedTuple):
    bearing: float | None  # rad from the heading, of whatever is in the way
    reason: str


class StallWatch:
    """Times how long commands have had no effect on the odometry."""

    def __init__(self, pose: Pose) -> None:
        self._pushing = self._twisting = 0.0  # s
        self._position, self._yaw = pose.position, pose.yaw

    def update(self, around: Surroundings, command: Command, elapsed: float,
               timeout: float) -> Stall | None:
        pose = around.measured
        if abs(pose.position - self._position) > MOVED:
            self._position, self._pushing, self._twisting = pose.position, 0.0, 0.0
        if abs(pose.yaw - self._yaw) > TURNED:
            self._yaw, self._twisting = pose.yaw, 0.0
        if abs(command.v) > MOVED:
            self._pushing += elapsed
        elif abs(command.w) > TURNED:
            self._twisting += elapsed
        if around.slipping:
            return Stall(0.0, 'the wheels slip: something under the scan plane is in the way')
        if self._pushing > timeout + around.delay:
            return Stall(0.0, 'driving has no effect: something under the scan plane is in the '
                         'way, or the base ignores cmd_vel')
        if self._twisting > timeout + around.delay:
            return Stall(None, 'commands have no effect: is the base stopped, docked or stuck, or '
                         'does it not take cmd_vel?')
        return None


class Footprints:
    """Measures how far the robot has driven over its own track, in the same direction."""

    def __init__(self) -> None:
        self.thrice = 0.0  # m driven for at least the third time
        self._passes: dict[tuple[int, int, int], tuple[int, float]] = {}  # how many, and when
        self._position: complex | None = None
        self._driven = 0.0

    def update(self, pose: Pose) -> None:
        step = 0.0 if self._position is None else abs(pose.position - self._position)
        if self._position is not None and step < TRACK_WIDTH / 4:
            return
        self._position, self._driven = pose.position, self._driven + step
        key = (round(pose.x / TRACK_WIDTH), round(pose.y / TRACK_WIDTH),
               round(pose.yaw / (math.pi / 2)) % 4)
        passes, last = self._passes.get(key, (0, -math.inf))
        passes += self._driven - last > 2 * TRACK_WIDTH
        self._passes[key] = passes, self._driven
        self.thrice += step * (passes > 2)


class Headway:
    """Tells when the robot has got on, by the length of the way that it has left.

    It has when that is shorter than ever. It has too when it is further below its longest than
    ever: so all of a long way round counts, but not trying one dead end after another.
    """

    def __init__(self) -> None:
        self._shortest, self._longest = math.inf, 0.0  # m
        self._best_gain = 0.0  # m

    def shift(self, change: float) -> None:
        """Take a change (m) in the way's length that is the goal's doing."""
        self._shortest += change
        self._longest += change

    def is_made(self, left: float) -> bool:
        self._longest = max(self._longest, left)
        if left < self._shortest - HEADWAY:
            self._shortest, self._longest, self._best_gain = left, left, 0.0
        elif self._longest - left > self._best_gain + HEADWAY:
            self._best_gain = self._longest - left
        else:
            return False
        return True


@dataclass
class Effort:
    """What has been spent since the last headway."""

    time: float = 0.0  # s
    waiting: float = 0.0  # s of that with the way blocked
    stalls: int = 0
    footprints: Footprints = field(default_factory=Footprints)


class Patience:
    """Bounds the effort that a trip may spend without headway."""

    def __init__(self) -> None:
        self.effort = Effort()
        self._headway = Headway()
        self._goal: complex | None = None
        self._place, self._lingering = complex(math.inf), 0.0

    def stuck(self, timeouts: Timeouts) -> bool:
        """Whether the robot has tried to leave one place for longer than any turn takes."""
        return self._lingering > STUCK_AFTER + timeouts.stall_timeout

    def follow(self, pose: Pose, goal: complex, left: float | None) -> None:
        """Take the length (m) of the way to the goal, or None while none is known."""
        position = pose.position
        if self._goal is not None:
            self._headway.shift(abs(goal - position) - abs(self._goal - position))
        self._goal = goal
        self.effort.footprints.update(pose)
        if abs(position - self._place) > STUCK_RADIUS:
            self._place, self._lingering = position, 0.0
            if left is not None and self._headway.is_made(left):
                self.effort = Effort()

    def spend(self, elapsed: float, blocked: bool, trying: bool, driving_up: bool) -> None:
        """Count a tick. Driving up to what shuts the way is no headway, but no search either."""
        self._lingering += elapsed * trying
        self.effort.time += elapsed * (blocked or not driving_up)
        self.effort.waiting += elapsed * blocked

    def verdict(self, obstruction: str | None, age: float, timeouts: Timeouts) -> str | None:
        """Return the reason to give up a trip of this `age` (s), if it is time to."""
        effort = self.effort
        if obstruction and effort.waiting > timeouts.patience:
            return f'gave up after {age:.0f} s, {effort.waiting:.0f} of them waiting: {obstruction}'
        if effort.footprints.thrice > RETRACE_LIMIT:
            return ('gave up: the robot keeps retracing its steps. Is there glass or a mirror in '
                    'the way?')
        if effort.time > timeouts.search_timeout:
            return (f'gave up after {age:.0f} s: no nearer the goal after '
                    f'{timeouts.search_timeout:g} s of searching'
                    + (f'; {obstruction}' if obstruction else ''))
        return None
