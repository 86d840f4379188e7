"""Going to the dock before the battery runs out, and staying there until it has charged."""
import math
from enum import Enum, auto
from typing import TYPE_CHECKING

from sensor_msgs.msg import BatteryState

from hybrid_nav_ros.driving.handle import Cause, Ending
from hybrid_nav_ros.navigator import Navigator, State
from hybrid_nav_ros.node.errands.gauge import Gauge
from hybrid_nav_ros.node.goals import Goals
from hybrid_nav_ros.node.home import Home
from hybrid_nav_ros.node.pacing import PacedNode, Stopwatch
from hybrid_nav_ros.node.polling import Inbox
from hybrid_nav_ros.node.qos import NEWEST

if TYPE_CHECKING:
    from hybrid_nav_ros.node.create3.homing import Homing

WARNING_LEVEL = 0.2  # of a full charge: the base's ring blinks red from here on
LEAVING_MARGIN = 0.1  # of a full charge above `low_battery`, without which leaving is not worth it
SLOWNESS = 2.0  # times the time at top speed that the way may take, among people and doors
DOCKING_TIME = 60.0  # s: twice what a real base takes at worst
FAR_FROM_LOW = 3600.0  # s of charge left, with which the way home is not worth measuring
MEASURE_GAP = 1.0  # s between measurements of it, each of which searches the whole building
RETRY_GAP = 30.0  # s between tries at getting home
MOST_TRIES = 5  # what fails so often needs a person
SOURCE = 'the battery'  # of the goal, for the log


class Phase(Enum):
    FREE = auto()  # the charge is enough, or it is not this node's business
    GOING_HOME = auto()
    RESTING = auto()  # between two tries at that
    CHARGING = auto()
    STRANDED = auto()  # no dock is known, every try has failed, or someone has cancelled one


class Charging:
    def __init__(self, node: PacedNode, navigator: Navigator, goals: Goals, home: Home) -> None:
        self.phase = Phase.FREE
        self.trouble = ''  # why it is STRANDED
        self._node = node
        self._navigator = navigator
        self._goals = goals
        self._home = home
        self._inbox = Inbox(node, BatteryState, 'battery_state', NEWEST)
        self._gauge = Gauge()
        self._homing: Homing | None = None  # while GOING_HOME
        self._way = math.inf  # m to the dock
        self._measured_at = -math.inf  # s
        self._tries = 0
        self._until_cancelled = goals.until_cancelled  # as at the first of those
        self._in_phase = Stopwatch(node)

    @property
    def on_its_way(self) -> bool:
        return self.phase in (Phase.GOING_HOME, Phase.RESTING)

    @property
    def warning(self) -> str | None:
        if self.phase is Phase.STRANDED:
            return f'the battery is low, and the robot must be docked by hand: {self.trouble}'
        if self.on_its_way:
            return 'the battery is low, so the robot goes to its dock'
        if self._gauge.is_under(max(self._low, WARNING_LEVEL)) and not self._home.docked:
            return 'the battery is low: dock the robot. At 12 % a TurtleBot 4 cuts its own power'
        return None

    @property
    def refusal(self) -> str | None:
        """Why no goal but the dock is taken now."""
        if self.on_its_way or (self.phase is Phase.CHARGING and self._too_low_to_leave):
            return f'{self.words}. To drive all the same, set low_battery to 0'
        return None

    @property
    def words(self) -> str:
        doing = 'charging' if self.phase is Phase.CHARGING else 'going to the dock'
        return f'{doing}: the battery is at {100 * (self._gauge.level or 0):.0f} %'

    def cut_short(self) -> None:
        """Let a new errand begin without a full charge, if there is enough to be of use."""
        if self.phase is Phase.CHARGING and not self._too_low_to_leave:
            self._enter(Phase.FREE)

    def advance(self, in_charge: bool) -> None:
        """Go on after a step. Unless this node is `in_charge` of the battery, it only warns."""
        for message, _ in self._inbox.take():
            self._gauge.report(self._node.now, message.percentage)
        if not (in_charge and self._low):
            self._enter(Phase.FREE)
        elif self.on_its_way and (cancelled := self._until_cancelled.ending):
            self._strand(cancelled.status.reason)
        elif self._homing:
            if ending := self._homing.handle.ending:
                self._end_try(ending)
        elif self._home.docked:
            self._charge()
        elif self.phase is Phase.STRANDED:
            if not self._too_low_to_leave and not self._is_time_to_go():
                self._enter(Phase.FREE)
        elif self.phase is Phase.RESTING:
            if self._in_phase.elapsed > RETRY_GAP and not self._home.busy:
                self._go_home()
        elif self.phase is Phase.CHARGING:  # Someone has taken it off the dock.
            self._enter(Phase.FREE)
        elif self._is_time_to_go() and not self._home.busy:
            self._tries = 0
            self._until_cancelled = self._goals.until_cancelled
            self._go_home()

    @property
    def _low(self) -> float:
        return self._navigator.parameters.low_battery

    @property
    def _too_low_to_leave(self) -> bool:
        return self._gauge.is_under(self._low + LEAVING_MARGIN)

    def _enter(self, phase: Phase) -> None:
        if phase is not self.phase:
            self.phase = phase
            self._homing = None
            self._in_phase = Stopwatch(self._node)

    def _is_time_to_go(self) -> bool:
        """Tell whether the charge will be down to `low_battery` by when the robot could dock."""
        time_left = self._gauge.seconds_until(self._low)
        if time_left > FAR_FROM_LOW or self._navigator.pose is None:
            return False
        dock = self._home.dock
        if abs(self._node.now - self._measured_at) >= MEASURE_GAP:
            self._measured_at = self._node.now
            self._way = self._navigator.way_length(dock.position) if dock else math.inf
        if self._way == math.inf:
            return time_left <= 0
        driving_time = SLOWNESS * self._way / self._navigator.parameters.max_linear_speed
        return time_left <= driving_time + DOCKING_TIME

    def _go_home(self) -> None:
        if self._home.dock is None:
            self._strand('no dock is known')
            return
        self._enter(Phase.GOING_HOME)
        self._tries += 1
        self._goals.displace(self.words)
        self._homing = self._home.go_to_dock(SOURCE)

    def _end_try(self, ending: Ending) -> None:
        called_off = ending.cause is Cause.INTERRUPTED and ending.status.state is State.IDLE
        if ending.arrived:
            self._enter(Phase.CHARGING)
        elif called_off or self._tries >= MOST_TRIES:
            self._strand(ending.status.reason)
        else:
            self._enter(Phase.RESTING)

    def _strand(self, trouble: str) -> None:
        self.trouble = trouble
        self._enter(Phase.STRANDED)

    def _charge(self) -> None:
        """On the dock: charge to the full if the robot came for that, or could not go far."""
        wants_more = self._gauge.is_under(self._navigator.parameters.charged_battery)
        came_to_charge = self.phase is not Phase.FREE
        charging = self._too_low_to_leave or (came_to_charge and wants_more)
        self._enter(Phase.CHARGING if charging else Phase.FREE)
