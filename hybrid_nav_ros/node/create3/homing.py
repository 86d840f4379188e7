"""The way onto the dock: drive up to it, see it, and have the base dock."""
from collections.abc import Generator
from typing import TYPE_CHECKING

from hybrid_nav_ros.driving.handle import REPLACED, Cause, Ending, Handle
from hybrid_nav_ros.navigator import Goal, Pose, State, Status
from hybrid_nav_ros.node.course import APPROACH
from hybrid_nav_ros.node.create3 import SERVER_WAIT
from hybrid_nav_ros.node.frames import ROOM
from hybrid_nav_ros.node.goals import Goals
from hybrid_nav_ros.node.orders import Order
from hybrid_nav_ros.node.pacing import PacedNode, Stopwatch

if TYPE_CHECKING:
    from hybrid_nav_ros.node.create3.docking import Docking

# From the docked robot. The dock's beams spread by about 25° and the base looks about 45° to each
# side, so these find a dock that is up to 0.7 m from where it was thought to be. The last leaves
# the robot where people expect it.
VIEWPOINTS = (APPROACH, Pose(-0.8, 0.0, 0.0), Pose(-0.7, 0.5, -0.2), Pose(-0.7, -0.5, 0.2),
              APPROACH)
LOOK_TIME = 3.0  # s at each: dock_status comes once a second, and may be lost
SIGHT_AGE = 1.5  # s after which a report of the dock in sight is too old to act on
MOST_CALLS = 3  # of the dock action: what fails so often needs a person
DOCKED = Status(State.ARRIVED, 'docked')
DOCKING = Status(State.WAITING, 'docking')
NO_SERVER = 'in front of the dock, but nothing serves the dock action'
NOT_IN_SIGHT = 'the dock is not in sight: it may be unplugged, covered or moved'
OVERRIDDEN = Status(State.IDLE, 'docking was cancelled: someone else took the wheels')


class Homing:
    """One try at getting home. Its `handle` ends once the robot is docked, or will not be.

    The dock action is never called with the dock out of sight. The base would reject it, and a
    rejection can crash `create3_republisher`, which also passes on the e-stop.
    """

    def __init__(self, node: PacedNode, goals: Goals, docking: 'Docking', source: str) -> None:
        self.handle = Handle()
        self._node = node
        self._goals = goals
        self._docking = docking
        self._source = source  # for the log
        self._until_cancelled = goals.until_cancelled
        self._order: Order | None = None  # while the robot drives to a viewpoint
        self._hold: str | None = None
        self._steps = self._run()
        self._resume()

    @property
    def is_docking(self) -> bool:
        """Whether the base is docking at this homing's call."""
        return self._order is None and self._docking.dock.ours

    def advance(self, overridden: bool, hold: str | None) -> None:
        """Go on after a step. Once at the dock, being `overridden` by the gamepad ends it."""
        self._hold = hold
        if self._order:  # Whatever ends a trip ends that order, which `_run` then sees.
            self._resume()
        elif cancelled := self._until_cancelled.ending:
            self.handle.end(cancelled)
        elif self._goals.busy:
            self.handle.end(REPLACED)
        elif overridden:
            self._end(Ending(OVERRIDDEN, Cause.INTERRUPTED))
        else:
            self._resume()

    def _resume(self) -> None:
        try:
            next(self._steps)
        except StopIteration as stop:
            self._end(stop.value)

    def _end(self, ending: Ending) -> None:
        self.handle.end(ending)
        if not self._goals.busy:
            self._goals.show(ending.status)

    def _run(self) -> Generator[None, None, Ending]:
        trouble, calls = NOT_IN_SIGHT, 0
        for number, viewpoint in enumerate(VIEWPOINTS):
            ending = yield from self._drive_to(viewpoint)
            if ending.cause is not Cause.FINISHED or (number == 0 and not ending.arrived):
                return ending
            if early_ending := (yield from self._look_and_call()):
                return early_ending
            if not self._docking.dock.ours:
                continue
            while self._docking.dock.ours:
                self._goals.show(DOCKING)
                yield
            failure = self._docking.dock.take_failure()
            if failure is None:
                return Ending(DOCKED, Cause.FINISHED)
            if failure.cancelled:
                return Ending(Status(State.IDLE, failure.reason), Cause.INTERRUPTED)
            trouble, calls = failure.reason, calls + 1
            if calls == MOST_CALLS:
                break
        return _failure(trouble)

    def _drive_to(self, viewpoint: Pose) -> Generator[None, None, Ending]:
        berth = self._docking.berth.pose
        if berth is None:
            return Ending(Status(State.FAILED, 'the place of the dock was lost'), Cause.INTERRUPTED)
        order = Order([Goal(*berth.compose(viewpoint))], ROOM, self._source, from_dock=viewpoint)
        self._goals.submit(order)
        self._order = order
        while order.ending is None:
            yield
        self._order = None
        return order.ending

    def _look_and_call(self) -> Generator[None, None, Ending | None]:
        """Call the dock action if the dock is seen from here. Return what ends the homing."""
        docking, began = self._docking, self._node.now
        looking, waiting = Stopwatch(self._node), Stopwatch(self._node)
        while looking.elapsed < LOOK_TIME:
            if docking.docked:
                return Ending(DOCKED, Cause.FINISHED)
            in_sight = docking.seen_at > max(began, self._node.now - SIGHT_AGE)
            if self._hold:
                looking, waiting = Stopwatch(self._node), Stopwatch(self._node)
            elif in_sight and docking.dock.call():
                break
            elif in_sight and waiting.elapsed > SERVER_WAIT:
                return _failure(NO_SERVER)
            elif in_sight:
                looking = Stopwatch(self._node)
            self._goals.show(Status(State.WAITING, self._hold or (
                'waiting for the base to offer docking' if in_sight else 'looking for the dock')))
            yield
        return None


def _failure(reason: str) -> Ending:
    return Ending(Status(State.FAILED, reason), Cause.FINISHED)
