"""Going to named places in turn, once or over and over."""
from collections.abc import Sequence
from dataclasses import replace
from enum import Enum, auto
from functools import partial

from hybrid_nav_ros.driving.handle import REPLACED, Cause, Ending, Handle
from hybrid_nav_ros.errors import ConfigError
from hybrid_nav_ros.navigator import Navigator, State, Status
from hybrid_nav_ros.node.course import ON_THE_DOCK
from hybrid_nav_ros.node.create3.homing import DOCKED, Homing
from hybrid_nav_ros.node.goals import Goals
from hybrid_nav_ros.node.home import Home
from hybrid_nav_ros.node.orders import Manoeuvre, Order
from hybrid_nav_ros.node.pacing import PacedNode, Stopwatch

SETTING_OUT = Status(State.WAITING, 'setting out')
LEAST_PAUSE = 1.0  # s at each place of a repeated round, or two at one spot would flood the log


class Phase(Enum):
    READY = auto()  # sets out for `place` as soon as the battery allows
    DRIVING = auto()
    PAUSING = auto()  # at the place before


class Round:
    """Its `handle` ends with the last place, or with the first that fails.

    A repeated round goes on past a place that fails, unless all have failed in a row.
    """

    def __init__(self, node: PacedNode, navigator: Navigator, goals: Goals, home: Home,
                 places: Sequence[str], source: str, repeats: bool, pause: float) -> None:
        self.handle = Handle()
        self.source = source  # for the log
        self.repeats = repeats
        self.stops = 0  # places that it has reached or given up
        self.last_stop = ''  # how the last of those ended, in words for people
        self.recess: str | None = None  # why it begins no trip now
        self.status = SETTING_OUT  # the node's, from the first step of this round on
        self._node = node
        self._navigator = navigator
        self._goals = goals
        self._home = home
        self._places = places
        self._pause = max(pause, LEAST_PAUSE) if repeats else pause  # s
        self._phase = Phase.READY
        self._leg: Order | Homing | None = None  # while DRIVING
        self._paused = Stopwatch(node)
        self._failures = 0  # in a row
        self._until_cancelled = goals.until_cancelled

    @property
    def place(self) -> str:
        return self._places[self.stops % len(self._places)]

    def begin(self, recess: str | None) -> None:
        """Set out in place of whatever trip is under way, unless there is a `recess`."""
        self.recess = recess
        if not recess:
            self._set_out()

    def end(self, ending: Ending) -> None:
        """End the round from outside, and with it the trip that it has under way."""
        if self.handle.ending:
            return
        self.handle.end(ending)
        if self._leg and not self._leg.handle.ending:
            self._goals.cancel(ending.status.reason, ending.status.state)
        elif not self._goals.busy:
            self._goals.show(ending.status)

    def advance(self, recess: str | None) -> None:
        """Go on after a step. During a `recess`, which gives its reason, no trip is begun."""
        self.recess = recess
        self._advance()
        order_is_new = self._goals.busy and not self._goals.under_way
        self.status = SETTING_OUT if order_is_new else self._goals.status

    def _advance(self) -> None:
        if cancelled := self._until_cancelled.ending:
            self.handle.end(cancelled)
        elif self._leg:
            self._follow_leg(self._leg.handle.ending)
        elif self._goals.busy and not (self.recess and self._home.busy):
            self.handle.end(REPLACED)
        if self.handle.ending or self._leg:
            return
        if self._phase is Phase.PAUSING and self._paused.elapsed >= self._pause:
            self._phase = Phase.READY
        if self.recess:
            if not self._home.busy:
                self._goals.show(Status(State.WAITING, self.recess))
        elif self._phase is Phase.PAUSING:
            self._goals.show(Status(State.WAITING, f'pausing for {self._pause:g} s'))
        else:
            self._set_out()

    def _follow_leg(self, ending: Ending | None) -> None:
        if ending is None:
            return
        self._leg = None
        if ending.cause is Cause.FINISHED:
            self._stop(ending)
        elif self.recess:  # The way home has taken the leg's place, so it is driven again later.
            self._phase = Phase.READY
        else:
            self.handle.end(ending)

    def _stop(self, ending: Ending) -> None:
        self.last_stop = f'{self.place}: {ending.status.reason}'
        self.stops += 1
        self._failures = 0 if ending.arrived else self._failures + 1
        if self.repeats:
            over = self._failures == len(self._places)
        else:
            over = self._failures > 0 or self.stops == len(self._places)
        if over:
            self.handle.end(ending._replace(status=replace(ending.status, reason=self.last_stop)))
        else:
            self._phase = Phase.PAUSING
            self._paused = Stopwatch(self._node)

    def _set_out(self) -> None:
        self._phase = Phase.DRIVING
        try:
            if not self._is_the_dock(self.place):
                go = Manoeuvre(partial(self._navigator.go_to, self.place), f'go to {self.place!r}')
                order = Order([], '', self.source, go)
                self._goals.submit(order)
                self._leg = order
            elif self._home.docked:
                self._goals.show(DOCKED)
                self._stop(Ending(DOCKED, Cause.FINISHED))
            else:
                self._leg = self._home.go_to_dock(self.source)
        except ConfigError as error:
            self._goals.refuse(str(error))
            self._stop(Ending(Status(State.FAILED, str(error)), Cause.FINISHED))

    def _is_the_dock(self, name: str) -> bool:
        """A place that was named on the dock can be reached only by docking."""
        place, dock = self._navigator.building.anchor_of(name).pose, self._home.dock
        return dock is not None and abs(place.position - dock.position) < ON_THE_DOCK
