"""From u to this tick's command: giving way, the wheels' limits, and last of all the guard."""
from typing import NamedTuple

from hybrid_nav_ros.driving import wheels
from hybrid_nav_ros.driving.giving_way import GivingWay, Way, follows
from hybrid_nav_ros.driving.guard import SHUFFLE, Guard, speed_among, squeeze_speed
from hybrid_nav_ros.driving.wheels import STOP, Command
from hybrid_nav_ros.perception.surroundings import Mover, Surroundings
from hybrid_nav_ros.settings.groups import Margins, PeopleSettings, WheelSettings

SMOOTH_DELAY = 0.7  # s: beyond this round trip the robot slows, to look no further ahead
SLOW_TURN = 0.5  # rad/s: a stopped robot that turns less is not turning away from anything


class Move(NamedTuple):
    command: Command
    held: bool  # by the guard, for something that stands
    giving_way: bool


class Pilot:
    def __init__(self) -> None:
        self._guard, self._giving_way = Guard(), GivingWay()
        self._way: Way | None = None
        self._rolling = 0.0  # m/s that the base may still have

    def configure(self, limits: WheelSettings, margins: Margins, people: PeopleSettings,
                  gamma: float, period: float) -> None:
        """`gamma` (1/s) relates ‖u‖ to the distance left, and `period` (s) is a tick's."""
        self._limits, self._margins, self._people = limits, margins, people
        self._gamma, self._period = gamma, period

    def move(self, u: complex | None, awaited: Mover | None, last: Command, elapsed: float,
             around: Surroundings) -> Move:
        """Follow u as far as is polite and safe. With no u, stand, but clear of the `awaited`."""
        limits, yaw = self._limits, around.pose.yaw
        top = limits.max_linear_speed * SMOOTH_DELAY / max(around.delay, SMOOTH_DELAY)
        if around.scanned:
            self._way = self._choose_way(u, awaited, top, around)
        if self._way:
            wanted = wheels.head_for(*self._way, yaw, limits)
        else:
            wanted = STOP if u is None else wheels.steer(u, yaw, self._gamma, limits)
        top = min(top, squeeze_speed(around.clearance, top, self._margins))
        wanted = Command(min(wanted.v, top), wanted.w)
        self._rolling = max(last.v, self._rolling - limits.max_acceleration * elapsed)
        return self._guarded(wheels.within_acceleration(
            wheels.within_wheel_speeds(wanted, limits), last, elapsed, limits), wanted.w, around)

    def _choose_way(self, u: complex | None, awaited: Mover | None, speed: float,
                    around: Surroundings) -> Way | None:
        heading = u / abs(u) if u else around.pose.facing
        movers = [mover for mover in around.movers if mover.sure and (mover.uncertainty or u)
                  and not follows(mover, around.pose.position, heading, speed if u else 0)]
        if awaited:
            heading, movers = -awaited.velocity / abs(awaited.velocity), [*movers, awaited]
        if not movers:
            return None
        return self._giving_way.choose(heading, abs(u or 0) / self._gamma, speed, movers, around,
                                       self._people, self._margins)

    def _guarded(self, command: Command, turning: float, around: Surroundings) -> Move:
        limits = self._limits
        limit = unhindered = min(command.v, self._guard.speed_limit(
            command, around.pose, around.near, around.age + self._period, self._margins))
        capped = unhindered < command.v
        if around.movers and limit:
            limit = speed_among(around, limit, around.pose, self._period, self._margins,
                                self._people.personal_space)
        if command.v > limit:
            command = wheels.within_wheel_speeds(Command(limit, command.w), limits)
            if command.v > limit:  # the wheels cannot go as slowly as is safe
                command = wheels.within_wheel_speeds(Command(0.0, turning), limits)
            if limit < unhindered and self._rolling > limit + SHUFFLE / 2 and limit < SHUFFLE:
                command = Command(command.v, 0.0)  # a turn would leave one wheel unbraked
        return Move(Command(min(command.v, limits.max_linear_speed), command.w),
                    capped and command.v == 0 and abs(turning) < SLOW_TURN,
                    self._way is not None or limit < unhindered)


def turn(error: float, last: Command, elapsed: float, limits: WheelSettings) -> Command:
    """Return the command to turn on the spot through `error` (rad), which is always safe."""
    wanted = Command(0.0, wheels.turn_rate(error, limits)) if error else STOP
    return wheels.within_acceleration(wheels.within_wheel_speeds(wanted, limits),
                                      Command(0.0, last.w), elapsed, limits)
