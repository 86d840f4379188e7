"""From what a task wants to this tick's command: giving way, the wheels' limits, and the guard."""
from typing import NamedTuple

from hybrid_nav_ros.driving import wheels
from hybrid_nav_ros.driving.giving_way import GivingWay, Way, is_left_behind
from hybrid_nav_ros.driving.guard import Guard, Hindrance, squeeze_speed
from hybrid_nav_ros.driving.tick import Tick
from hybrid_nav_ros.driving.wheels import STOP, Command
from hybrid_nav_ros.perception.surroundings import Mover

SMOOTH_DELAY = 0.7  # s: beyond this round trip the robot slows, to look no further ahead
SLOW_TURN = 0.5  # rad/s: a stopped robot that turns less is not turning away from anything


class Move(NamedTuple):
    command: Command
    held: bool  # the guard has stopped the robot for something that stands
    giving_way: bool
    hindrance: Hindrance | None  # what the guard slowed it for, of the things that stand


class Pilot:
    """Each of the three ways to ask for a command ends in `_send`, and so in the guard."""

    def __init__(self) -> None:
        self._guard = Guard()
        self._giving_way = GivingWay()
        self._way: Way | None = None  # chosen at the last scan, in place of u

    def follow(self, u: complex | None, tick: Tick, awaited: Mover | None = None) -> Move:
        """Follow u as far as is polite and safe. With no u, stand, but clear of the `awaited`."""
        around, parameters = tick.around, tick.parameters
        top_speed = parameters.max_linear_speed * SMOOTH_DELAY / max(around.delay, SMOOTH_DELAY)
        if around.scanned:
            self._way = self._choose_way(u, awaited, top_speed, tick)
        if self._way:
            wanted = wheels.head_for(*self._way, around.pose.yaw, parameters)
        elif u is None:
            wanted = STOP
        else:
            wanted = wheels.steer(u, around.pose.yaw, parameters.gamma, parameters)
        speed = min(wanted.v, top_speed, squeeze_speed(around.clearance, top_speed, parameters))
        move = self._send(Command(speed, wanted.w), tick.last, tick)
        return move._replace(giving_way=True) if self._way else move

    def turn(self, error: float, tick: Tick) -> Move:
        """Turn on the spot through `error` (rad). Any forward speed is dropped at once."""
        wanted = Command(0.0, wheels.turn_rate(error, tick.parameters))
        return self._send(wanted, Command(0.0, tick.last.w), tick)

    def obey(self, wanted: Command, tick: Tick) -> Move:
        """Do as much of a command as is safe, forwards or in reverse, and go round nothing."""
        return self._send(wheels.within_top_speeds(wanted, tick.parameters), tick.last, tick)

    def _send(self, wanted: Command, last: Command, tick: Tick) -> Move:
        command = wheels.within_wheel_speeds(wanted, tick.parameters)
        command = wheels.within_acceleration(command, last, tick.elapsed, tick.parameters)
        command, hindrance, for_movers = self._guard.allow(command, wanted.w, tick)
        held = hindrance is not None and command.v == 0 and abs(wanted.w) < SLOW_TURN
        return Move(command, held, for_movers, hindrance)

    def _choose_way(self, u: complex | None, awaited: Mover | None, speed: float,
                    tick: Tick) -> Way | None:
        around, parameters = tick.around, tick.parameters
        if u:
            heading = u / abs(u)
            movers = [mover for mover in around.movers if mover.sure
                      and not is_left_behind(mover, around.pose.position, heading, speed)]
        else:  # A robot that stands need only mind those who walk.
            heading = around.pose.facing
            movers = [mover for mover in around.movers if mover.sure and mover.uncertainty]
        if awaited:
            heading = -awaited.velocity / abs(awaited.velocity)
            movers.append(awaited)
        if not movers:
            return None
        distance = abs(u or 0) / parameters.gamma
        return self._giving_way.choose(heading, distance, speed, movers, around, parameters)
