"""A trip to each stop in turn."""
from collections.abc import Callable

from hybrid_nav_ros.driving.goal import Goal
from hybrid_nav_ros.driving.pilot import Pilot
from hybrid_nav_ros.driving.status import Mode, State
from hybrid_nav_ros.driving.tasks import covered, zones
from hybrid_nav_ros.driving.tasks.finding_out import FindingOut
from hybrid_nav_ros.driving.tasks.itinerary import Itinerary
from hybrid_nav_ros.driving.tasks.leaving_zone import LeavingZone
from hybrid_nav_ros.driving.tasks.path import PASSING_RANGE, Stops
from hybrid_nav_ros.driving.tasks.task import Task
from hybrid_nav_ros.driving.tick import Decision, Intent, Tick
from hybrid_nav_ros.driving.trip.trip import Target, Trip
from hybrid_nav_ros.plane import Pose

STOPS_PER_TICK = 10  # passed or skipped: each costs a look at all that is known
STOPS_IN_VIEW = 300  # searched for where a path comes out of something
MOST_UNCERTAINTY = 0.15  # m: with more, an arrival may have missed a doorway or a dock
CROSSING = ('the map offers no route, so the robot crosses what it shows wherever the scan shows '
            'free floor. Put stairs and drops in the keep-out mask, which is never crossed')


class Journey(Task):
    """Outlives its orders, so that a goal that is sent again is known for the same one."""

    def __init__(self, on_new_trip: Callable[[], None]) -> None:
        self.itinerary = Itinerary()
        self._on_new_trip = on_new_trip
        self._trip: Trip | None = None  # to the next stop
        self._leaving_zone: LeavingZone | None = None  # while this lasts, the trip waits
        self._finding_out: FindingOut | None = None  # while this lasts, there is no trip
        self._came_from = 0j  # the last stop, or the start
        self._crossed_map = False

    @property
    def needs_placing(self) -> bool:
        return self.itinerary.relative

    @property
    def under_way(self) -> bool:
        return self._trip is not None or self._finding_out is not None

    @property
    def mode(self) -> Mode:
        driver = self._trip or self._finding_out
        return driver.mode if driver else Mode.NONE

    @property
    def intent(self) -> Intent:
        driver = self._trip or self._finding_out
        return driver.intent if driver else Intent()

    @property
    def recoveries(self) -> int:
        return self._trip.recoveries if self._trip else 0

    @property
    def warnings(self) -> tuple[str, ...]:
        """They stand until the next trip begins."""
        crossing = (CROSSING,) if self._crossed_map else ()
        return crossing + self._skips()

    def goals_in(self, room_frame: Pose) -> tuple[Goal, ...]:
        return self.itinerary.goals_in(room_frame)

    def order(self, stops: Stops, frame_name: str, now: float) -> None:
        self.itinerary.order(stops, frame_name, now)

    def end(self, arrived: bool, given_up: str | None) -> None:
        """Drop the stops. `given_up` is the reason, if the robot could not get there."""
        self.itinerary.end(arrived, given_up)
        self._trip = None
        self._leaving_zone = None
        self._finding_out = None

    def touch(self, pose: Pose, reason: str) -> None:
        if self._leaving_zone:
            self._leaving_zone.touch(pose, reason)
        elif self._trip:
            self._trip.touch(pose, reason)
        elif self._finding_out:
            self._finding_out.touch(pose, reason)

    def distance_left(self, position: complex) -> float | None:
        if self.itinerary.relative or self._finding_out:
            return None
        to_next = abs(self.itinerary.next - position)
        if self._trip:
            to_next = max(to_next, self._trip.route_left(position))
        return self.itinerary.stops.length_beyond + to_next

    def wait(self, tick: Tick, reason: str) -> Decision:
        if self._trip:
            self._trip.stand_by(tick.elapsed)
        self._leaving_zone = None  # Someone else may drive meanwhile.
        return self._take_up_order(tick) or Decision(State.WAITING, reason)

    def find_out(self, tick: Tick, pilot: Pilot, searching: bool,
                 choose: Callable[[list[complex]], complex | None]) -> Decision:
        """Take a tick on which the robot does not know where the stops are, but may go and look.

        `searching` and `choose` are as `FindingOut` has them.
        """
        self._trip = None
        self._leaving_zone = None
        if refusal := self._take_up_order(tick):
            return refusal
        self._finding_out = self._finding_out or FindingOut(choose)
        self._finding_out.searching = searching
        return self._finding_out.step(tick, pilot)

    def step(self, tick: Tick, pilot: Pilot) -> Decision:
        self._finding_out = None
        decision = self._take_up_order(tick) or self._leave_zone(tick, pilot)
        if decision:
            return decision
        for _ in range(STOPS_PER_TICK):
            if self._skip_covered(tick):
                continue
            target = self._next_target(tick)
            if not _is_passed(target, tick.around.pose.position):
                self._trip = self._trip or Trip(tick)
                decision = self._trip.step(tick, pilot, target)
                if self._trip.crosses_map and tick.around.map.grid is not None:
                    self._crossed_map = True
                if target.final or decision.state is not State.ARRIVED:
                    return self._explained(decision, target, tick)
            self._came_from = target.goal.position
            self._trip = None
            self.itinerary.advance()
        return Decision(State.WAITING, 'planning a route')

    def _take_up_order(self, tick: Tick) -> Decision | None:
        """Place any new stops. Return a failure if they are those that were just given up."""
        if self.itinerary.settle(tick.around.measured, tick.bearing_error):
            self._trip = None
            self._leaving_zone = None
            self._crossed_map = False
            self._came_from = tick.around.measured.position
            self._on_new_trip()
        refusal = self.itinerary.refusal
        return Decision(State.FAILED, refusal) if refusal else None

    def _leave_zone(self, tick: Tick, pilot: Pilot) -> Decision | None:
        """Drive out of a keep-out zone, or return None if the robot is clear of them."""
        if self._leaving_zone is None or self._leaving_zone.is_stale(tick.around.pose.position):
            self._leaving_zone = LeavingZone(tick) if zones.is_in_zone(tick.around) else None
        if self._leaving_zone is None:
            return None
        decision = self._leaving_zone.step(tick, pilot)
        if decision.state is not State.ARRIVED:
            return decision
        self._leaving_zone = None
        return None

    def _next_target(self, tick: Tick) -> Target:
        final = len(self.itinerary.stops.ahead) == 1
        goal, still_to_glide = self.itinerary.first(tick.now)
        tolerance = tick.parameters.goal_tolerance if final else self._passing_range(tick)
        return Target(goal, tolerance - still_to_glide, final)

    def _passing_range(self, tick: Tick) -> float:
        """Return the distance (m) at which a stop on the way counts as visited."""
        return PASSING_RANGE if self.itinerary.stops.on_line else tick.parameters.waypoint_tolerance

    def _skip_covered(self, tick: Tick) -> bool:
        """Skip the next stops of a path if something covers them, and tell whether any were."""
        count = self._count_covered(tick)
        if not count:
            return False
        self.itinerary.advance(count, covered=True)
        # A trip that has a route is kept, so that the robot stays on its side of the obstacle.
        if self._trip and self._trip.cut_off:
            self._trip = None
        return True

    def _count_covered(self, tick: Tick) -> int:
        itinerary, trip, around = self.itinerary, self._trip, tick.around
        if len(itinerary.stops.ahead) == 1 or (trip and not around.scanned):
            return 0
        optional = itinerary.stops.optional(STOPS_IN_VIEW)
        if not optional:
            return 0
        if covered.is_covered(itinerary.ahead(1), self._passing_range(tick), around,
                              tick.parameters):
            return 1
        if trip and trip.mode is Mode.DETOUR:
            stops = itinerary.ahead(optional + 1)
            return min(optional, covered.buried(stops, self._came_from, trip.cut_off, around))
        return 0

    def _skips(self) -> tuple[str, ...]:
        stops, reports = self.itinerary.stops, []
        if stops.left_out:
            reports.append(covered.report(range(stops.left_out), 'the robot began further along'))
        if stops.covered:
            reports.append(covered.report(stops.covered, 'covered'))
        return tuple(reports)

    def _explained(self, decision: Decision, target: Target, tick: Tick) -> Decision:
        """Add to an ending's reason what only the journey knows."""
        if decision.state is State.FAILED and not target.final:
            number = self.itinerary.stops.visited + 1
            return decision._replace(reason=f'waypoint {number}: {decision.reason}')
        if decision.state is not State.ARRIVED:
            return decision
        reasons = [decision.reason, *self._skips()]
        in_doubt = tick.uncertainty > MOST_UNCERTAINTY
        if in_doubt:
            reasons.append('the scans have not fixed the pose well, so it may be off by '
                           f'{tick.uncertainty:.2f} m')
        return decision._replace(reason='; '.join(reasons), in_doubt=in_doubt)


def _is_passed(target: Target, position: complex) -> bool:
    """Tell whether a stop needs no more driving: it is near, and the robot need not halt there."""
    return (not target.final and target.goal.yaw is None
            and abs(target.goal.position - position) <= target.tolerance)
