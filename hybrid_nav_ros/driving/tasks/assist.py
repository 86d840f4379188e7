"""An operator's commands, passed through the guard."""
import math

from hybrid_nav_ros.driving.goal import Goal
from hybrid_nav_ros.driving.guard import why_held
from hybrid_nav_ros.driving.pilot import Pilot
from hybrid_nav_ros.driving.status import State
from hybrid_nav_ros.driving.tasks.task import Task
from hybrid_nav_ros.driving.tasks.zones import is_in_zone, without_zones
from hybrid_nav_ros.driving.tick import Decision, Tick
from hybrid_nav_ros.driving.wheels import STOP, Command

COMMAND_LIFE = 0.5  # s: as long as the base itself obeys a command


class Assist(Task):
    """It never ends by itself. Its goal is wherever the robot is."""

    def __init__(self) -> None:
        self._wanted = STOP
        self._given_at = -math.inf  # s
        self._position = 0j

    @property
    def goals(self) -> tuple[Goal, ...]:
        return (Goal(self._position.real, self._position.imag),)

    def operate(self, command: Command, now: float) -> None:
        usable = math.isfinite(command[0] + command[1])
        self._wanted = Command(*command) if usable else STOP
        self._given_at = now

    def step(self, tick: Tick, pilot: Pilot) -> Decision:
        self._position = tick.around.measured.position
        if tick.now - self._given_at > COMMAND_LIFE:
            return Decision(State.WAITING, 'no command from the operator')
        if is_in_zone(tick.around):  # The zone's edge would keep the robot in.
            tick = tick._replace(around=without_zones(tick.around))
        move = pilot.obey(self._wanted, tick)
        if self._wanted.v and tick.elapsed and not move.command.v:
            return Decision(State.BLOCKED, why_held(move.hindrance, 'that way'), move.command)
        return Decision(State.DRIVING, 'following the operator', move.command)
