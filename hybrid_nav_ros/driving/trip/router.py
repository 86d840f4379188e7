"""Which way round: the paper's jump or a route picks the disc and the side. Or the way is shut."""
import math
from typing import NamedTuple

import numpy as np

from hybrid_nav_ros.driving.tick import Tick
from hybrid_nav_ros.driving.trip.blockage import Blockage, Kind
from hybrid_nav_ros.driving.trip.ladder import Ladder
from hybrid_nav_ros.driving.trip.law_scope import discs_in_the_way, jump_applies
from hybrid_nav_ros.driving.trip.queueing import Queue, apart_from
from hybrid_nav_ros.perception.discs import NO_DISCS, Discs
from hybrid_nav_ros.perception.surroundings import Surroundings
from hybrid_nav_ros.plane import NO_POINTS, RIM, Indices, Mask, Points
from hybrid_nav_ros.planning.corners import next_leg
from hybrid_nav_ros.planning.detour import Detour, uncrossed
from hybrid_nav_ros.planning.landing import (
    OBSTACLE,
    Landing,
    cause_near,
    find_landing,
    without_courtesy,
)
from hybrid_nav_ros.planning.route import STEP, Route
from hybrid_nav_ros.planning.search import Request
from hybrid_nav_ros.settings.groups import Margins

INSIST_FOR = 4.0  # s on a forced detour: long enough to get past what stopped the law
CHASE_RANGE = 0.6  # m: this near, the robot slows or stops, so a moving goal is read each tick
WAIT_TOLERANCE = 0.06  # m from the end of a route to where the robot is to wait
STAND_OFF = 0.9  # m beyond the dilation at which a law with no detours waits for a taken goal
CORNER_IDS = np.array([-1])  # no fitted disc has this id
LAST_NODES = 4  # of a route: over these, the straight distance is the better measure


class Guidance(NamedTuple):
    """What the law is to steer by. A new one is made whenever any of it changes."""

    target: complex = 0j  # the goal, or the place that stands in for it
    discs: Discs = NO_DISCS  # not dilated
    disc_ids: Indices = np.empty(0, int)
    returns: Points = NO_POINTS
    side: int = 0  # on which to pass the only disc, if that is a corner of the route


class Router:
    def __init__(self) -> None:
        self.landing = Landing(0j)
        self.detouring = False
        self.ladder = Ladder()
        self._guidance = Guidance()  # for when there is no detour
        self._detour = Detour()
        self._obstacles = NO_POINTS  # that the route keeps clear of, as at the last review
        self._avoided = NO_POINTS  # the same, but it may cross some
        self._leg: tuple[Route, Guidance] | None = None  # picked from a route since the last scan
        self._queue = Queue()
        self._goal = 0j  # as at the last review
        self._reviewed: tuple[int, int, Margins] | None = None  # what that review was based on
        self._insist_until = -math.inf  # s

    @property
    def route_ahead(self) -> Points:
        route = self._detour.route
        return route.ahead if route else NO_POINTS

    def stand_in(self, goal: complex) -> complex | None:
        """Return where the robot is to stop instead, if this goal has been found too cramped."""
        if goal == self._goal and self.landing.target != goal:
            return self.landing.target
        return None

    def distance_left(self, position: complex) -> float:
        """Return the length (m) of the way to the goal, or to where the robot is to wait."""
        ahead = self.route_ahead
        if not len(ahead):
            return abs(self.landing.target - position)
        last_node = ahead.item(-1)
        end = last_node if self._detour.unreachable else self.landing.target
        if len(ahead) <= LAST_NODES:
            return abs(end - position)
        return max(abs(end - position), STEP * (len(ahead) - 2) + abs(end - last_node))

    def replan(self, now: float) -> None:
        """Plan afresh and keep to the plan for a while: what was steering led nowhere."""
        self._insist_until = now + INSIST_FOR
        self._reviewed = None
        self._queue.leave()
        self._detour.drop()

    def review(self, goal: complex, tick: Tick, now: float, detours: bool) -> None:
        """If anything has changed, choose between the jump and a route, and mend the route."""
        around, margins = tick.around, tick.parameters
        if around.scanned:
            self._leg = None
        if not self._needs_review(goal, tick):
            return
        self._goal = goal
        self._reviewed = around.revision, around.grid_version, margins
        # The guard keeps the room for toes whatever is planned. So after it has held the robot,
        # the plan keeps that room too.
        if now >= self._insist_until:
            around = without_courtesy(around, goal, margins)
        mapped, avoided = self.ladder.divide(around.map)
        solid = mapped if len(avoided) else mapped[~around.map.seen_through]
        self.landing = find_landing(goal, around.pose.position, around, solid, margins,
                                    self.landing)
        self._review_queue(around, margins, now)
        known, not_round = self._obstacles_among(around, mapped)
        self._leg = None
        self._guidance = Guidance(self.landing.target, around.discs, around.disc_ids, around.seen)
        if detours:
            self._choose_mode(around, *_with(known, not_round, avoided), margins, now)
        else:
            self.detouring = False
        if self.detouring:
            self._review_route(around, known, avoided, margins, now)
        else:
            self._detour.drop()
            self.ladder.clear()
            self._queue.stop_waiting()

    def guide(self, position: complex, margins: Margins) -> Guidance | None:
        """Do a tick's share of the planning; return what to steer by, unless a route is awaited."""
        if not self.detouring:
            return self._guidance
        if self.ladder.work():
            self._detour.drop()
        self._detour.work()
        self._detour.advance(position)
        route = self._detour.route
        if route is None or (self._detour.unreachable and not self.ladder.has_waiting_place):
            return None
        if self._leg is None or self._leg[0] is not route:
            self._leg = route, self._guidance_along(route, position, margins)
        return self._leg[1]

    def blockage(self, tick: Tick) -> Blockage | None:
        """Say why there is no way on, once the robot is where it is to wait."""
        around, dilation = tick.around, tick.parameters.dilation
        position = around.pose.position
        watched = self._goal if self.ladder.door is None else self.ladder.door
        if person := self._queue.awaited:
            return Blockage(Kind.PERSON, watched, 'giving way: someone stands in the only way',
                            person)
        if not self._is_at_waiting_place(position, dilation):
            return None
        if self.landing.taken:
            return Blockage(Kind.TAKEN_GOAL, watched,
                            f'the goal is inside {self.landing.cause}, or too close to it')
        way = watched - position
        cause = cause_near(position + dilation * way / (abs(way) or 1), around)
        if cause == OBSTACLE:
            why = 'it is walled in, inside an obstacle, or the way is shut'
        else:
            why = f'{cause} shuts the way'
        return Blockage(Kind.SHUT_WAY, watched, f'no way to the goal: {why}')

    def _is_at_waiting_place(self, position: complex, dilation: float) -> bool:
        if not self.detouring:
            return self.landing.taken and abs(position - self.landing.target) < dilation + STAND_OFF
        if not (self._detour.unreachable and self.ladder.has_waiting_place):
            return False
        return self._detour.route is None or self.distance_left(position) <= WAIT_TOLERANCE

    def _needs_review(self, goal: complex, tick: Tick) -> bool:
        if self._reviewed is None:
            return True
        around = tick.around
        revision, grid_version, margins = self._reviewed
        if (revision, grid_version) != (around.revision, around.grid_version):
            return True
        chasing = goal != self._goal and abs(goal - around.pose.position) < CHASE_RANGE
        return chasing or margins is not tick.parameters

    def _review_queue(self, around: Surroundings, margins: Margins, now: float) -> None:
        unreachable = self._detour.unreachable
        route = NO_POINTS if unreachable else self.route_ahead
        was_joined = self._queue.joined
        self._queue.update(around.pose.position, around.movers, route, unreachable,
                           margins.hard_radius, now)
        if self._queue.joined != was_joined:
            self._detour.drop()

    def _obstacles_among(self, around: Surroundings, mapped: Points) -> tuple[Points, Mask]:
        """Return the points to plan round, and which of them are surely not on a disc."""
        known, not_round = around.known, around.not_round
        if self._queue.joined:
            apart = apart_from(known, around.movers)
            known, not_round = known[apart], not_round[apart]
        if self.landing.taken:  # A disc round the goal is closed, although its back is unseen.
            rims = [centre + radius * RIM for centre, radius in around.discs.circles()
                    if abs(centre - self._goal) < radius]
            mapped = np.concatenate([mapped, *rims])
        return _with(known, not_round, mapped)

    def _choose_mode(self, around: Surroundings, known: Points, not_round: Mask, margins: Margins,
                     now: float) -> None:
        position, target, dilation = around.pose.position, self.landing.target, margins.dilation
        # Only the discs in the way bound r̄. One that has been passed would only delay the turn.
        met, legs = discs_in_the_way(position, target, around.discs, dilation)
        rows = np.array(met, int)
        discs = Discs(around.discs.centres[rows], around.discs.radii[rows])
        self._guidance = self._guidance._replace(discs=discs, disc_ids=around.disc_ids[rows])
        cramped = self.landing.taken or any(abs(centre - target) < radius + dilation
                                            for centre, radius in discs.circles())
        if cramped or self._queue.joined or now < self._insist_until:
            self.detouring = True
        else:
            self.detouring = not jump_applies(position, discs, legs, known, not_round, dilation,
                                              returning=self.detouring)

    def _review_route(self, around: Surroundings, known: Points, avoided: Points,
                      margins: Margins, now: float) -> None:
        request = Request(around.pose.position, self.landing.target, margins.dilation,
                          margins.hard_radius, self.ladder.door, around.grid_version,
                          around.map.floor)
        if self._detour.unreachable:
            self.ladder.meet_shut_way(request, known, around, self.route_ahead)
        elif self._detour.route:
            self.ladder.meet_open_way(self.route_ahead, around)
        seen = around.seen
        if self._queue.joined:
            seen = seen[apart_from(seen, around.movers)]
        self._detour.review(request, known, seen, now, avoided)
        self._obstacles = known
        self._avoided = avoided

    def _guidance_along(self, route: Route, position: complex, margins: Margins) -> Guidance:
        """Hand the law the next corner. Its flow then leads on until the next scan."""
        kept_clear_of = uncrossed(self._avoided, route.ahead, margins.hard_radius)
        points = np.concatenate([self._obstacles, kept_clear_of, route.corners])
        goal, corner = next_leg(position, route.ahead, points, margins.dilation,
                                margins.hard_radius)
        if corner is None:
            return Guidance(goal, returns=self._guidance.returns)
        disc = Discs(np.array([corner.centre]), np.array([corner.radius - margins.dilation]))
        return Guidance(goal, disc, CORNER_IDS, self._guidance.returns, corner.side)


def _with(known: Points, not_round: Mask, more: Points) -> tuple[Points, Mask]:
    """Add points that are not on any disc."""
    if not len(more):
        return known, not_round
    return np.append(known, more), np.append(not_round, np.ones(len(more), bool))
