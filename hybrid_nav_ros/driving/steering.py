"""The choice of mode, and u, for one goal."""
import math
from typing import NamedTuple

import numpy as np

from hybrid_nav_ros.driving.impasse import Impasse
from hybrid_nav_ros.driving.landing import (
    OBSTACLE,
    Landing,
    cause_near,
    find_landing,
    without_courtesy,
)
from hybrid_nav_ros.driving.law_scope import discs_in_the_way, law_applies
from hybrid_nav_ros.driving.queueing import Queue, apart_from
from hybrid_nav_ros.driving.status import Mode
from hybrid_nav_ros.law.hybrid import HybridController
from hybrid_nav_ros.law.regions import Manoeuvre
from hybrid_nav_ros.law.registry import CONTROLLERS
from hybrid_nav_ros.law.scene import Scene
from hybrid_nav_ros.perception.discs import Discs
from hybrid_nav_ros.perception.surroundings import Mover, Surroundings
from hybrid_nav_ros.plane import NO_POINTS, RIM, Mask, Points, to_rows
from hybrid_nav_ros.planning.detour import Detour
from hybrid_nav_ros.planning.route import STEP
from hybrid_nav_ros.planning.search import Request
from hybrid_nav_ros.settings.groups import LawSettings, Margins

LOOKAHEAD = 0.1  # m along the route to steer at, from rest
LOOKAHEAD_TIME = 0.33  # s of travel on top: cuts a bend by as much as steering lag widens it
INSIST_FOR = 4.0  # s on a forced detour: long enough to get past what stopped the law
SHIFTED_TOLERANCE = 0.015  # m, for a target that stands in for a goal by a wall
CHASE_RANGE = 0.5  # m: this near, speed depends on the goal, so a moving one is read each tick
WAIT_TOLERANCE = 0.06  # m from the end of a route to where the robot is to wait
STAND_OFF = 0.9  # m beyond the dilation at which a law with no detours waits for a taken goal


class Intent(NamedTuple):
    """What the steering has in mind, for displays. All is in the room frame."""

    u: complex = 0j
    route: Points = NO_POINTS
    manoeuvre: Manoeuvre | None = None  # in the avoid mode


class Steering:
    """Leaves the law in charge wherever it applies, and follows a route elsewhere."""

    def __init__(self, law: LawSettings, margins: Margins) -> None:
        self._goal, self.landing, self.impasse = 0j, Landing(0j), Impasse()
        self._law, self._margins = law, margins
        self._controller = CONTROLLERS[law.controller](law.gains)
        self._detour = Detour()
        self._detouring = False
        self._scene: Scene | None = None
        self._u = 0j
        self._insist_until = -math.inf
        self._revision = self._grid_version = 0
        self._queue = Queue()

    @property
    def mode(self) -> Mode:
        if self._detouring:
            return Mode.DETOUR
        return Mode.AVOID if self._controller.mode else Mode.DIRECT

    @property
    def intent(self) -> Intent:
        route, avoiding = self._detour.route, self.mode is Mode.AVOID
        return Intent(self._u, route.ahead if route else NO_POINTS,
                      getattr(self._controller, 'manoeuvre', None) if avoiding else None)

    @property
    def awaited(self) -> Mover | None:
        return self._queue.awaited

    @property
    def watched(self) -> complex:
        """Where a waiting robot expects the way to open."""
        return self._goal if self.impasse.door is None else self.impasse.door

    def reached(self, position: complex, tolerance: float) -> bool:
        """Tell whether the robot is at the goal, or at the place that stands in for it."""
        return abs(self._goal - position) <= tolerance or (
            self.landing.target != self._goal
            and abs(self.landing.target - position) <= SHIFTED_TOLERANCE)

    def configure(self, law: LawSettings, margins: Margins) -> None:
        if law.controller != self._law.controller:
            self._controller = CONTROLLERS[law.controller](law.gains)
        self._law, self._margins = law, margins
        self._controller.gains, self._scene = law.gains, None

    def insist_on_detour(self, now: float) -> None:
        """Plan afresh and keep to the plan for a while: what was steering led nowhere."""
        self._insist_until, self._scene = now + INSIST_FOR, None
        self._queue.active = False
        self._detour.drop()

    def review(self, goal: complex, around: Surroundings, now: float, detours: bool) -> None:
        """After a scan: choose the mode, and give the law its scene or the route its news."""
        margins, dilation, position = self._margins, self._margins.dilation, around.pose.position
        chased = goal != self._goal and abs(goal - position) < CHASE_RANGE
        if not (self._scene is None or chased or around.revision != self._revision
                or around.grid_version != self._grid_version):
            return
        self._goal, self._revision, self._grid_version = goal, around.revision, around.grid_version
        if now >= self._insist_until:  # the guard keeps that room, and may have held the robot
            around = without_courtesy(around, goal, margins)
        mapped, avoided = self.impasse.divide(around.map)
        unseen = mapped if len(avoided) else mapped[~around.map.seen_through]
        self.landing = find_landing(goal, position, around, unseen, margins, self.landing)
        known, not_round = self._obstacles(around, mapped, now)
        target, discs, ids = self.landing.target, around.discs, around.disc_ids
        returning, self._detouring = self._detouring, False
        if detours and isinstance(self._controller, HybridController):
            # Only discs in the way bound r̄; one already passed would delay the turn for nothing.
            met, legs = discs_in_the_way(position, target, discs, dilation)
            rows = np.array(met, int)
            discs, ids = Discs(discs.centres[rows], discs.radii[rows]), ids[rows]
            cramped = self.landing.taken or any(abs(centre - target) < radius + dilation
                                                for centre, radius in discs.circles())
            forced = now < self._insist_until or cramped or self._queue.active
            self._detouring = forced or not law_applies(
                position, discs, legs, *_with(known, not_round, avoided), dilation, returning)
        self._scene = Scene(
            np.array([target.real, target.imag]), to_rows(discs.centres), discs.radii + dilation,
            ids, to_rows(around.seen), dilation, self._law.max_range)
        if not self._detouring:
            self._detour.drop()
            self.impasse.clear()
            self._queue.awaited = None
            return
        request = Request(position, target, dilation, margins.hard_radius, self.impasse.door,
                          around.grid_version)
        seen = around.seen
        if self._queue.active:
            seen = seen[apart_from(seen, around.movers)]
        self.impasse.review(self._detour, request, known, around)
        self._detour.review(request, known, seen, now, avoided)

    def _obstacles(self, around: Surroundings, mapped: Points, now: float) -> tuple[Points, Mask]:
        """Return what to plan round. With no route, first do without those who stand."""
        detour, known, not_round = self._detour, around.known, around.not_round
        if self._queue.update(around.pose.position, around.movers,
                              NO_POINTS if detour.unreachable else self.intent.route,
                              detour.unreachable, self._margins.hard_radius, now):
            detour.drop()
        if self._queue.active:
            apart = apart_from(known, around.movers)
            known, not_round = known[apart], not_round[apart]
        if self.landing.taken:  # a disc is known to be closed, though its back is unseen
            mapped = np.concatenate([mapped, *(
                centre + radius * RIM for centre, radius in around.discs.circles()
                if abs(centre - self._goal) < radius)])
        return _with(known, not_round, mapped)

    def obstruction(self, around: Surroundings) -> str | None:
        """Say why there is no way on, once the robot is where it is to wait."""
        position, (target, taken, cause) = around.pose.position, self.landing
        if self.awaited:
            return 'giving way: someone stands in the only way'
        if self._detouring:
            route = self._detour.route
            if not (self.impasse.shut and self._detour.unreachable) or self.impasse.deciding or (
                    route and self.distance_left(position) > WAIT_TOLERANCE):
                return None
        elif not (taken and abs(position - target) < self._margins.dilation + STAND_OFF):
            return None
        if taken:
            return f'the goal is inside {cause}, or too close to it'
        way = self.watched - position
        cause = cause_near(position + self._margins.dilation * way / (abs(way) or 1), around)
        return 'no way to the goal: ' + (
            'it is walled in, inside an obstacle, or the way is shut' if cause == OBSTACLE
            else f'{cause} shuts the way')

    def velocity(self, position: complex, speed: float) -> complex | None:
        """Return u (m/s, room frame), or None while there is no route yet.

        On a detour u points at the route a little ahead, with ‖u‖ = γ times the distance left.
        """
        if not self._detouring and self._scene is not None:
            x, y = self._controller.velocity(np.array([position.real, position.imag]), self._scene)
            self._u = complex(x, y) if math.isfinite(x + y) else 0j
            return self._u
        if self.impasse.work():
            self._detour.drop()
        self._detour.work()
        aim = self._detour.aim(position, LOOKAHEAD + LOOKAHEAD_TIME * speed)
        if aim is None or (self._detour.unreachable
                           and (self.impasse.deciding or not self.impasse.shut)):
            self._u = 0j
            return None
        heading = (aim - position) / (abs(aim - position) or 1)
        self._u = self._law.gamma * self.distance_left(position) * heading
        return self._u

    def distance_left(self, position: complex) -> float:
        """Return the length (m) of the way to the goal, or to where the robot is to wait."""
        route, end = self._detour.route, self.landing.target
        if route is None:
            return abs(end - position)
        nodes, last = len(ahead := route.ahead), ahead.item(-1)
        end = last if self._detour.unreachable else end
        return max(abs(end - position), (STEP * (nodes - 2) + abs(end - last)) * (nodes >= 5))


def _with(known: Points, not_round: Mask, more: Points) -> tuple[Points, Mask]:
    if not len(more):
        return known, not_round
    return np.append(known, more), np.append(not_round, np.ones(len(more), bool))
