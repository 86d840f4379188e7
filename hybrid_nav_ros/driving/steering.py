"""The choice of mode, and u, for one goal."""
import math
from typing import NamedTuple

import numpy as np

from hybrid_nav_ros.driving.landing import Landing, find_landing
from hybrid_nav_ros.driving.law_scope import discs_in_the_way, law_applies
from hybrid_nav_ros.driving.queueing import Queue, apart_from
from hybrid_nav_ros.driving.status import Mode
from hybrid_nav_ros.law.hybrid import HybridController
from hybrid_nav_ros.law.regions import Manoeuvre
from hybrid_nav_ros.law.registry import CONTROLLERS
from hybrid_nav_ros.law.scene import Scene
from hybrid_nav_ros.perception.discs import Discs
from hybrid_nav_ros.perception.surroundings import Mover, Surroundings
from hybrid_nav_ros.plane import NO_POINTS, Mask, Points, to_rows
from hybrid_nav_ros.planning.detour import Detour
from hybrid_nav_ros.planning.route import STEP
from hybrid_nav_ros.planning.search import Request
from hybrid_nav_ros.settings.groups import LawSettings, Margins

LOOKAHEAD = 0.1  # m along the route to steer at, from rest
LOOKAHEAD_TIME = 0.33  # s of travel on top: cuts a bend by as much as steering lag widens it
INSIST_FOR = 4.0  # s on a forced detour: long enough to get past what stopped the law
SHIFTED_TOLERANCE = 0.015  # m, for a target that stands in for a goal by a wall
CHASE_RANGE = 0.5  # m: this near, speed depends on the goal, so a moving one is read each tick
STAND_OFF_SLACK = 0.2  # m: a route ends on a lattice node, up to this short of where to wait


class Intent(NamedTuple):
    """What the steering has in mind, for displays. All is in the odometry frame."""

    u: complex = 0j
    route: Points = NO_POINTS
    manoeuvre: Manoeuvre | None = None  # in the avoid mode


class Steering:
    """Leaves the law in charge wherever it applies, and follows a route elsewhere."""

    def __init__(self, law: LawSettings, margins: Margins) -> None:
        self._goal, self._landing = 0j, Landing(0j)
        self._law, self._margins = law, margins
        self._controller = CONTROLLERS[law.controller](law.gains)
        self._detour = Detour()
        self._detouring = False
        self._scene: Scene | None = None
        self._u = 0j
        self._insist_until = -math.inf
        self._trust_map, self._revision = True, 0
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
    def shifted(self) -> bool:
        """Whether the goal has no room for the robot, so that a place beside it stands in."""
        return self._landing.target != self._goal

    def reached(self, position: complex, tolerance: float) -> bool:
        return abs(self._goal - position) <= tolerance or (
            self.shifted and abs(self._landing.target - position) <= SHIFTED_TOLERANCE)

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

    def review(self, goal: complex, tolerance: float, around: Surroundings, now: float) -> None:
        """After a scan: choose the mode, and give the law its scene or the route its news."""
        margins, dilation, position = self._margins, self._margins.dilation, around.pose.position
        chased = goal != self._goal and abs(goal - position) < CHASE_RANGE
        if not (self._scene is None or around.revision != self._revision or chased):
            return
        known, not_round = self._obstacles(around)
        self._goal, self._revision = goal, around.revision
        self._landing = find_landing(goal, tolerance, around.known, around.discs, margins)
        target, discs, ids = self._landing.target, around.discs, around.disc_ids
        if self._law.detours and isinstance(self._controller, HybridController):
            # Only discs in the way bound r̄; one already passed would delay the turn for nothing.
            met, legs = discs_in_the_way(position, target, discs, dilation)
            rows = np.array(met, int)
            discs, ids = Discs(discs.centres[rows], discs.radii[rows]), ids[rows]
            cramped = any(abs(centre - target) < radius + dilation
                          for centre, radius in discs.circles())
            forced = now < self._insist_until or cramped or self._queue.active
            self._detouring = forced or not law_applies(
                position, discs, legs, known, not_round, dilation, returning=self._detouring)
        else:
            self._detouring = False
        self._scene = Scene(
            np.array([target.real, target.imag]), to_rows(discs.centres), discs.radii + dilation,
            ids, to_rows(around.seen), dilation, self._law.max_range)
        if self._detouring:
            request = Request(position, target, dilation, margins.hard_radius,
                              self._landing.stand_off, around.grid_version)
            seen = around.seen
            if self._queue.active:
                seen = seen[apart_from(seen, around.movers)]
            self._detour.review(request, known, seen, around.departures, now)
        else:
            self._detour.drop()

    def _obstacles(self, around: Surroundings) -> tuple[Points, Mask]:
        """Return what to plan round. With no route, first do without the map, then bystanders."""
        detour, known, not_round = self._detour, around.known, around.not_round
        mapped = around.map.points if self._trust_map and self._law.use_map else NO_POINTS
        if detour.unreachable and len(mapped):
            self._trust_map, mapped = False, NO_POINTS  # a stale map must cost only distance
            detour.drop()
        if self._queue.update(around.pose.position, around.movers, self.intent.route,
                              detour.unreachable, self._margins.hard_radius):
            detour.drop()
        if self._queue.active:
            apart = apart_from(known, around.movers)
            known, not_round = known[apart], not_round[apart]
        if len(mapped):
            return np.append(known, mapped), np.append(not_round, np.ones(len(mapped), bool))
        return known, not_round

    def obstruction(self, position: complex) -> str | None:
        """Say why there is no way on, if there is none."""
        target, stand_off = self._landing
        if self.awaited:
            return 'giving way: someone stands in the only way'
        if stand_off and (self._detour.unreachable
                          or abs(position - target) < stand_off + STAND_OFF_SLACK):
            return 'the goal is inside an obstacle, or too close to one'
        if self._detour.unreachable:
            return 'no way to the goal: it is walled in, inside an obstacle, or the way is shut'
        return None

    def velocity(self, position: complex, speed: float) -> complex | None:
        """Return u (m/s, odometry frame), or None while there is no route yet.

        On a detour u points at the route a little ahead, with ‖u‖ = γ times the distance left.
        """
        if not self._detouring and self._scene is not None:
            x, y = self._controller.velocity(np.array([position.real, position.imag]), self._scene)
            self._u = complex(x, y) if math.isfinite(x + y) else 0j
            return self._u
        self._detour.work()
        aim = self._detour.aim(position, LOOKAHEAD + LOOKAHEAD_TIME * speed)
        if aim is None:
            self._u = 0j
            return None
        heading = (aim - position) / (abs(aim - position) or 1)
        self._u = self._law.gamma * self.distance_left(position) * heading
        return self._u

    def distance_left(self, position: complex) -> float:
        route, target = self._detour.route, self._landing.target
        straight = abs(target - position)
        if route is None or len(route.ahead) < 5:
            return straight
        return max(straight, STEP * (len(route.ahead) - 2) + abs(target - complex(route.ahead[-1])))
