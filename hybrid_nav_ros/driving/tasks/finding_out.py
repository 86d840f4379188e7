"""A short drive, to see enough of a building to tell where in it the robot is."""
from collections.abc import Callable

from hybrid_nav_ros.driving.goal import Goal
from hybrid_nav_ros.driving.pilot import Pilot
from hybrid_nav_ros.driving.status import Mode, State
from hybrid_nav_ros.driving.tasks.task import Task
from hybrid_nav_ros.driving.tick import Decision, Intent, Tick
from hybrid_nav_ros.driving.trip.trip import Target, Trip
from hybrid_nav_ros.plane import Pose

TOLERANCE = 0.3  # m from a lookout, where the view is as good
HOP_TIME = 30.0  # s after which a lookout is given up: three times what a hop takes
MOST_HOPS = 12  # so that a robot that is hemmed in comes to an end too
REASON = 'driving a short way to find out where it is'
GIVEN_UP = Decision(State.FAILED, 'the robot does not know where it is')
LOOKING = Decision(State.WAITING, 'finding out where it is')


class FindingOut(Task):
    """Trips to one lookout after another, each under the guard. It fails when it can do no more.

    `choose` is given the lookouts that were tried and returns the next, all in the local frame.
    """

    def __init__(self, choose: Callable[[list[complex]], complex | None]) -> None:
        self.searching = False  # whether the last view has yet to be searched for
        self._choose = choose
        self._tried: list[complex] = []
        self._trip: Trip | None = None  # to the last of those
        self._hop_time = 0.0  # s
        self._driven = 0.0  # m
        self._last: complex | None = None  # position

    @property
    def mode(self) -> Mode:
        return self._trip.mode if self._trip else Mode.NONE

    @property
    def intent(self) -> Intent:
        return self._trip.intent if self._trip else Intent()

    def touch(self, pose: Pose, reason: str) -> None:
        if self._trip:
            self._trip.touch(pose, reason)

    def step(self, tick: Tick, pilot: Pilot) -> Decision:
        position = tick.around.pose.position
        self._driven += abs(position - (position if self._last is None else self._last))
        self._last = position
        stopping = tick.last.v ** 2 / (2 * tick.parameters.max_acceleration)
        if self._driven + stopping >= tick.parameters.locate_distance:
            self._trip = None
            return LOOKING if self.searching else GIVEN_UP
        if self._trip is None:
            if self.searching:
                return LOOKING
            lookout = self._choose(self._tried) if len(self._tried) < MOST_HOPS else None
            if lookout is None:
                return GIVEN_UP
            self._tried.append(lookout)
            self._trip = Trip(tick)
            self._hop_time = 0.0
        return self._hop(self._trip, tick, pilot)

    def _hop(self, trip: Trip, tick: Tick, pilot: Pilot) -> Decision:
        lookout = self._tried[-1]
        self._hop_time += tick.elapsed
        decision = trip.step(tick, pilot, Target(Goal(lookout.real, lookout.imag), TOLERANCE,
                                                 final=False))
        if (decision.state in (State.ARRIVED, State.FAILED) or trip.cut_off
                or self._hop_time > HOP_TIME):
            self._trip = None
            return LOOKING._replace(touched=decision.touched)
        return decision._replace(reason=f'{REASON}: {decision.reason}')
