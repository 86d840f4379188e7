"""A trip to each stop in turn."""
from collections.abc import Callable

from hybrid_nav_ros.driving import covered, zones
from hybrid_nav_ros.driving.goal import Goal
from hybrid_nav_ros.driving.impasse import CROSSING
from hybrid_nav_ros.driving.itinerary import Itinerary
from hybrid_nav_ros.driving.path import LOOKAHEAD, Stops
from hybrid_nav_ros.driving.pilot import Pilot
from hybrid_nav_ros.driving.status import Mode, State
from hybrid_nav_ros.driving.steering import Intent
from hybrid_nav_ros.driving.task import Decision, Task, Tick
from hybrid_nav_ros.driving.trip import Trip
from hybrid_nav_ros.driving.wheels import Command
from hybrid_nav_ros.plane import Pose

STOPS_PER_TICK = 10  # passed or skipped: each costs a look at all that is known
STOPS_IN_VIEW = 300  # searched for where a path comes out of something
MOST_UNCHECKED = 1.5  # m by the wheels alone: if they are 6 % off, that is twice the goal_tolerance
IN_DOUBT = 'the scans showed too little to correct the wheels'
IN_ZONE = (f'the robot is inside a keep-out zone, with no way out within {zones.DEEPEST:g} m: '
           'drive it out by hand')


class Journey(Task):
    """Outlives its orders, so that a goal that is sent again is known for the same one."""

    def __init__(self, on_new_trip: Callable[[], None]) -> None:
        self.itinerary = Itinerary()
        self._on_new_trip = on_new_trip
        self._trip: Trip | None = None
        self._pilot = Pilot()
        self._exit: tuple[Goal, Trip] | None = None  # from a keep-out zone
        self._came_from = 0j
        self._spin = self._crossing = False

    @property
    def goals(self) -> tuple[Goal, ...]:
        return self.itinerary.goals

    @property
    def under_way(self) -> bool:
        return self._trip is not None

    @property
    def mode(self) -> Mode:
        return self._trip.mode if self._trip else Mode.NONE

    @property
    def intent(self) -> Intent:
        return self._trip.intent if self._trip else Intent()

    @property
    def recoveries(self) -> int:
        return self._trip.recoveries if self._trip else 0

    @property
    def warnings(self) -> tuple[str, ...]:
        """They stand until the next trip begins."""
        skipped = self.itinerary.stops.skipped
        return (CROSSING,) * self._crossing + ((covered.report(skipped),) if skipped else ())

    def order(self, stops: Stops, relative: bool, in_odometry: bool, now: float,
              spin: bool = False) -> None:
        if spin or self._spin:
            self.itinerary, self._trip = Itinerary(), None
        self._spin = spin
        self.itinerary.order(stops, relative, in_odometry, now)

    def end(self, given_up: str | None = None) -> None:
        self.itinerary.end(given_up)
        self._trip, self._exit, self._pilot = None, None, Pilot()

    def touch(self, pose: Pose, bearing: float | None, reason: str) -> None:
        if trip := self._exit[1] if self._exit else self._trip:
            trip.touch(pose, reason)

    def distance_left(self, position: complex) -> float | None:
        if self.itinerary.relative:
            return None
        return self.itinerary.stops.length_beyond + max(
            abs(self.itinerary.next - position),
            self._trip.distance_left(position) if self._trip else 0)

    def wait(self, tick: Tick, reason: str) -> Decision:
        if self._trip:
            self._trip.stand_by(tick.elapsed)
        self._exit = None  # someone else may drive meanwhile
        return self._settle(tick) or Decision(State.WAITING, reason)

    def step(self, tick: Tick) -> Decision:
        if tick.last.v < 0:
            tick = tick._replace(last=Command(0.0, tick.last.w))
        if decision := self._settle(tick) or self._leave_zone(tick):
            return decision
        stops, parameters = self.itinerary.stops, tick.parameters
        position = tick.around.pose.position
        passing = LOOKAHEAD if stops.on_line else parameters.waypoint_tolerance
        for _ in range(STOPS_PER_TICK):
            if count := self._to_skip(tick, passing):
                self.itinerary.advance(count, skipped=True)
                if self._trip and self._trip.cut_off:  # otherwise it keeps to its side of the thing
                    self._trip = None
                continue
            final, (goal, gliding) = len(stops.ahead) == 1, self.itinerary.first(tick.now)
            tolerance = (parameters.goal_tolerance if final else passing) - gliding
            if final or goal.yaw is not None or abs(goal.position - position) > tolerance:
                self._trip = self._trip or Trip(tick, self._pilot, self._spin)
                decision = self._trip.step(tick, goal, tolerance, final)
                self._crossing |= self._trip.crosses_map
                if final or decision.state is not State.ARRIVED:
                    return self._explained(decision, final, tick.around.unchecked)
            self._came_from, self._trip = goal.position, None
            self.itinerary.advance()
        return Decision(State.WAITING, 'planning a route')

    def _settle(self, tick: Tick) -> Decision | None:
        if self.itinerary.settle(tick.around.measured, tick.bearing_error):
            self._trip, self._exit, self._crossing = None, None, False
            self._came_from = tick.around.measured.position
            self._on_new_trip()
        refusal = self.itinerary.refusal()
        return Decision(State.FAILED, refusal) if refusal else None

    def _leave_zone(self, tick: Tick) -> Decision | None:
        """Drive out of a keep-out zone, if the robot is in one."""
        around = tick.around
        if self._exit is None or abs(self._exit[0].position - around.pose.position) > zones.LONGEST:
            self._exit = None
            if self._spin or not zones.is_in_zone(around):
                return None
            if (place := zones.find_exit(around, tick.parameters)) is None:
                return Decision(State.FAILED, IN_ZONE)
            self._exit = Goal(place.real, place.imag), Trip(tick, self._pilot)
        goal, trip = self._exit
        # A detour could lead further in.
        decision = trip.step(tick._replace(around=zones.without_zones(around)), goal, zones.STEP,
                             final=False, detours=False)
        if decision.state is State.ARRIVED:
            self._exit = None
            return Decision(State.FAILED, IN_ZONE) if zones.is_in_zone(around) else None
        return decision._replace(reason=f'leaving a keep-out zone: {decision.reason}')

    def _to_skip(self, tick: Tick, tolerance: float) -> int:
        """Count the stops of a path, from the next on, that are covered."""
        itinerary, trip, around = self.itinerary, self._trip, tick.around
        if len(itinerary.stops.ahead) == 1 or (trip and not around.scanned):
            return 0
        optional = itinerary.stops.optional(STOPS_IN_VIEW)
        if optional and covered.is_covered(itinerary.ahead(1), tolerance, around, tick.parameters):
            return 1
        if optional and trip and trip.mode is Mode.DETOUR:
            return min(optional, covered.buried(itinerary.ahead(optional + 1), self._came_from,
                                                trip.cut_off, around))
        return 0

    def _explained(self, decision: Decision, final: bool, unchecked: float) -> Decision:
        stops = self.itinerary.stops
        if decision.state is State.FAILED and not final:
            return decision._replace(reason=f'waypoint {stops.visited + 1}: {decision.reason}')
        if decision.state is not State.ARRIVED:
            return decision
        reasons = [decision.reason, covered.report(stops.skipped) if stops.skipped else '']
        if unchecked > MOST_UNCHECKED and not self.itinerary.in_odometry:
            reasons.append(f'{IN_DOUBT} for {unchecked:.0f} m of the way, so it may be off')
        return decision._replace(reason='; '.join(filter(None, reasons)))
