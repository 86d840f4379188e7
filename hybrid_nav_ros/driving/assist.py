"""An operator's commands, passed through the guard."""
import math

from hybrid_nav_ros.driving.goal import Goal
from hybrid_nav_ros.driving.status import State
from hybrid_nav_ros.driving.task import Decision, Task, Tick
from hybrid_nav_ros.driving.two_way_guard import TwoWayGuard
from hybrid_nav_ros.driving.wheels import STOP, Command
from hybrid_nav_ros.driving.zones import is_in_zone, without_zones

COMMAND_LIFE = 0.5  # s: as long as the base itself obeys a command


class Assist(Task):
    """It never ends by itself. Its goal is wherever the robot is."""

    def __init__(self) -> None:
        self._guard = TwoWayGuard()
        self._wanted, self._given_at = STOP, -math.inf
        self._position = 0j

    @property
    def goals(self) -> tuple[Goal, ...]:
        return (Goal(self._position.real, self._position.imag),)

    def operate(self, command: Command, now: float) -> None:
        usable = math.isfinite(command[0] + command[1])
        self._wanted, self._given_at = Command(*command) if usable else STOP, now

    def step(self, tick: Tick) -> Decision:
        self._position = tick.around.measured.position
        if tick.now - self._given_at > COMMAND_LIFE:
            return Decision(State.WAITING, 'no command from the operator')
        if is_in_zone(tick.around):  # or its edge would keep the robot in
            tick = tick._replace(around=without_zones(tick.around))
        command = self._guard.allow(self._wanted, tick)
        if self._wanted.v and tick.elapsed and not command.v:
            return Decision(State.BLOCKED, 'an obstacle is too close that way', command)
        return Decision(State.DRIVING, 'following the operator', command)
