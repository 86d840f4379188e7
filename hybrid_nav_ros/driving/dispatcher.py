"""The task in hand, from its order to its ending."""
from collections.abc import Callable

from hybrid_nav_ros.driving.handle import REPLACED, Cause, Ending, Handle
from hybrid_nav_ros.driving.pilot import Pilot
from hybrid_nav_ros.driving.status import State, Status
from hybrid_nav_ros.driving.tasks.journey import Journey
from hybrid_nav_ros.driving.tasks.path import Stops
from hybrid_nav_ros.driving.tasks.task import Task
from hybrid_nav_ros.driving.tick import Decision, Tick
from hybrid_nav_ros.errors import LawError

STARTING = Status(State.WAITING, 'starting')


class Dispatcher:
    """The one writer of the status, and of each order's ending."""

    def __init__(self, on_new_trip: Callable[[], None]) -> None:
        self.status = Status(State.IDLE, 'no goal')
        self.task: Task | None = None
        self.journey = Journey(on_new_trip)
        self._handle = Handle()
        self._pilot = Pilot()

    @property
    def ending(self) -> Ending | None:
        """That of the last order, once it is over."""
        return self._handle.ending

    def begin(self, task: Task) -> Handle:
        """Drop whatever was under way, and start a task."""
        self._end(REPLACED)
        self.status = STARTING
        return self._take_up(task)

    def go(self, stops: Stops, frame_name: str, now: float) -> Handle:
        """Give the journey new stops. If it is under way, it goes on without a pause."""
        if self.task not in (None, self.journey):
            self._end(REPLACED)
        self.journey.order(stops, frame_name, now)
        if not self.journey.under_way:
            self.status = STARTING
        return self._take_up(self.journey)

    def interrupt(self, status: Status) -> None:
        self._end(Ending(status, Cause.INTERRUPTED))
        self.status = status

    def decide(self, task: Task, tick: Tick, hold: str | None) -> Decision:
        """Step the task, or tell it why the robot must stand."""
        try:
            return task.wait(tick, hold) if hold else task.step(tick, self._pilot)
        except LawError as error:
            return Decision(State.FAILED, str(error))

    def find_out(self, tick: Tick, searching: bool,
                 choose: Callable[[list[complex]], complex | None]) -> Decision:
        """Step the journey while the robot does not know where it is."""
        try:
            return self.journey.find_out(tick, self._pilot, searching, choose)
        except LawError as error:
            return Decision(State.FAILED, str(error))

    def conclude(self, task: Task, decision: Decision, position: complex | None) -> None:
        """Make a decision the status, and end the task if it has arrived or failed."""
        distance = None if position is None else task.distance_left(position)
        if decision.state not in (State.ARRIVED, State.FAILED):
            self.status = Status(decision.state, decision.reason, task.mode, distance)
            return
        self.status = Status(decision.state, decision.reason, distance=distance)
        self._end(Ending(self.status, Cause.FINISHED, decision.in_doubt))

    def _take_up(self, task: Task) -> Handle:
        self._handle.end(REPLACED)
        self._handle = Handle()
        self.task = task
        return self._handle

    def _end(self, ending: Ending) -> None:
        finished = self.task is self.journey and ending.cause is Cause.FINISHED
        given_up = ending.status.reason if finished and not ending.arrived else None
        self.journey.end(finished and ending.arrived, given_up)
        if self.task is not None:
            self._handle.end(ending)
        self.task = None
        self._pilot = Pilot()
