"""When to plan, and how much of it to do in one tick."""
import math
from collections.abc import Generator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hybrid_nav_ros.plane import NO_POINTS, Points
from hybrid_nav_ros.planning.clearance import Clearance
from hybrid_nav_ros.planning.route import NEAR_NODES, STEP, Route, resample, tighten
from hybrid_nav_ros.planning.search import SPACING, SWITCH_RANGE, Request, Search
from hybrid_nav_ros.sliced import Sliced

WORK_PER_TICK = 3000  # about µs: a sixteenth of a tick, which leaves room for a slow computer
REPLAN_GAP = 0.35  # s between plans for a goal that moves
STALE_GAP = 1.0  # s between plans round what has come into view, unless it is close ahead
REOPEN_GAP = 2.0  # s between looks for a way that has opened
LOOK_BEYOND = 1.5 * SPACING  # m past the soft radius: no farther point can matter to an edge
WORTH_A_PLAN = 0.5  # m that a route must be longer than the straight line, to look for that
REOPEN_RANGE = 12.0  # m: the LiDAR sees nothing leave from further off
GOAL_SLACK = 0.015  # m that the goal may move without a new plan: under any tolerance
GOAL_SLACK_SHARE = 0.02  # of its distance, on top: a localisation shifts a far goal that much
MAX_OFF_ROUTE = 0.35  # m: from further off, the way back to the route may not be free
SWITCH_COST = 0.15  # m for each metre off the old route, so that a near tie does not flip
SWITCH_COST_STEP = 0.4  # added at each turning back, so that the robot cannot dither


class Plan(NamedTuple):
    route: Route | None  # None if the robot is already as near as it can get
    through: bool  # to the goal; if not, to where the robot is to wait


def find_route(request: Request, known: Points, avoided: Points = NO_POINTS,
               old_route: Points = NO_POINTS,
               switch_cost: float = 0.0) -> Generator[int, None, Plan]:
    """Search and tighten, yielding the work done (about µs) so that the caller can pause.

    The route keeps clear of the `known` points, and crosses as few of the `avoided` as it can.
    """
    soft, reach = request.soft_radius, request.soft_radius + LOOK_BEYOND
    clearance = yield from _prepared(known, reach)
    search = Search(request, clearance, (yield from _prepared(avoided, reach)), old_route,
                    switch_cost)
    yield 100 + len(known) // 20
    line, through = yield from search.run()
    if len(line) < 2:
        return Plan(None, False)
    if len(avoided):
        known = np.append(known, uncrossed(avoided, resample(line), request.hard_radius))
        yield 100 + len(avoided) // 5
        clearance = yield from _prepared(known, reach)
    return Plan((yield from tighten(line, clearance, soft)), through)


def uncrossed(avoided: Points, nodes: Points, hard_radius: float) -> Points:
    """Return those of the avoided points that a route does keep clear of."""
    if not len(avoided):
        return avoided
    return avoided[Clearance(nodes, 2 * hard_radius).at(avoided) > hard_radius]


def _prepared(points: Points, reach: float) -> Generator[int, None, Clearance]:
    """Index the points between two yields, so that many get a tick of their own."""
    clearance = Clearance(points, reach)
    if len(points):
        yield 50 + len(points) // 8
        clearance.index()
        yield 50 + len(points) // 8
    return clearance


class Detour:
    """Keeps a route up to date: to one goal, or if that is `unreachable`, to where to wait."""

    def __init__(self) -> None:
        self.route: Route | None = None
        self.unreachable = False
        self._job: Sliced[Plan] | None = None
        self._planned_for: Request | None = None
        self._planned_at = self._looked_at = -math.inf
        self._planned_round: Points = NO_POINTS
        self._switch_cost = SWITCH_COST
        self._stale = self._shut = False

    def drop(self) -> None:
        """Forget the route and any plan under way; the reluctance to turn back stays."""
        self.route, self._job, self._planned_for = None, None, None
        self.unreachable = self._shut = False

    def review(self, request: Request, known: Points, seen: Points, now: float,
               avoided: Points = NO_POINTS) -> None:
        """After a scan: mend the route, and start a new plan if there is a reason to."""
        reach = request.soft_radius + LOOK_BEYOND
        if self.route is not None:
            around = np.abs(known - request.start) < NEAR_NODES * STEP + reach
            self._shut, worse = self.route.mend(Clearance(known[around], reach),
                                                  request.hard_radius)
            self._stale |= worse
            if not (self._stale or self._job):
                self._stale = self.route.crossed_by(Clearance(seen, request.soft_radius))
        if self._job is not None:
            return
        last, waited = self._planned_for, now - self._planned_at
        slack = GOAL_SLACK + GOAL_SLACK_SHARE * abs(request.goal - request.start)
        changed = last is None or (abs(request.goal - last.goal) > slack or replace(
            last, start=request.start, goal=request.goal) != request)
        if (last is None or self._shut or (changed and waited >= REPLAN_GAP)
                or (self._stale and waited >= STALE_GAP)
                or self._may_have_opened(request.start, known, now)):
            self._planned_for, self._planned_round, self._stale = request, known, False
            self._planned_at = self._looked_at = now
            old_route = NO_POINTS if self.route is None else (
                self.route.ahead[:round(1.3 * SWITCH_RANGE / STEP):3])
            self._job = Sliced(find_route(request, known, avoided, old_route, self._switch_cost))

    def work(self) -> None:
        """Do one tick's share of the plan under way, or two if the robot stands for it."""
        if self._job and self._job.finishes_within(WORK_PER_TICK * (1 if self.route else 2)):
            self._adopt(*self._job.outcome)

    def advance(self, position: complex) -> None:
        """Note the robot's progress along the route, and drop a route that it has left."""
        if self.route and self.route.advance(position) > MAX_OFF_ROUTE:
            self.drop()

    def _may_have_opened(self, position: complex, known: Points, now: float) -> bool:
        """Tell, now and then, whether anything has gone that made the way longer."""
        if now < self._looked_at + REOPEN_GAP:
            return False
        self._looked_at = now
        if self.unreachable or self.route is None:
            return True
        ahead = self.route.ahead
        if STEP * len(ahead) < abs(ahead[-1] - ahead[0]) + WORTH_A_PLAN:
            return False
        before, after = (points[np.abs(points - position) < REOPEN_RANGE + more]
                         for points, more in ((self._planned_round[::3], 0), (known, SPACING)))
        return bool((Clearance(after, SPACING).at(before) >= SPACING).any())

    def _adopt(self, route: Route | None, through: bool) -> None:
        if route is not None and self.route is not None:
            old, new = (way.ahead[:NEAR_NODES][-1] - way.ahead[0] for way in (self.route, route))
            self._switch_cost += SWITCH_COST_STEP * ((old * new.conjugate()).real < 0)
        self.route, self.unreachable, self._job, self._shut = route, not through, None, False
