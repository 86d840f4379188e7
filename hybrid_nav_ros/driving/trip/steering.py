"""Asking the law for u."""
import math

import numpy as np

from hybrid_nav_ros.driving.status import Mode
from hybrid_nav_ros.driving.tick import Tick
from hybrid_nav_ros.driving.trip.router import Guidance, Router
from hybrid_nav_ros.law.hybrid import HybridController
from hybrid_nav_ros.law.regions import Manoeuvre
from hybrid_nav_ros.law.scene import Scene
from hybrid_nav_ros.plane import to_rows
from hybrid_nav_ros.settings.parameters import Parameters

LOOKAHEAD = 0.1  # m along the route to steer at, from rest
LOOKAHEAD_TIME = 0.33  # s of travel on top: cuts a bend by as much as steering lag widens it


class Steering:
    """Leaves the law in charge wherever it applies, and follows a route elsewhere."""

    def __init__(self, parameters: Parameters) -> None:
        self.u = 0j  # m/s, as last given
        self._parameters = parameters
        self._law = parameters.make_law()
        self._scene: tuple[Guidance, Scene] | None = None

    @property
    def mode(self) -> Mode:
        return Mode.AVOID if self._law.mode else Mode.DIRECT

    @property
    def manoeuvre(self) -> Manoeuvre | None:
        return getattr(self._law, 'manoeuvre', None)

    @property
    def takes_detours(self) -> bool:
        return isinstance(self._law, HybridController)

    def configure(self, parameters: Parameters) -> None:
        if parameters is self._parameters:
            return
        old = self._parameters
        if (parameters.controller, parameters.law_file) != (old.controller, old.law_file):
            self._law = parameters.make_law()
        self._parameters = parameters
        self._law.gains = parameters.gains

    def velocity(self, tick: Tick, router: Router) -> complex | None:
        """Return u (m/s, room frame), or None while there is no route yet.

        On a detour u points at the route a little ahead, with ‖u‖ = γ times the distance left.
        """
        position = tick.around.pose.position
        if not router.detouring:
            scene = self._scene_of(router.guidance)
            x, y = self._law.velocity(np.array([position.real, position.imag]), scene)
            self.u = complex(x, y) if math.isfinite(x + y) else 0j
            return self.u
        aim = router.aim(position, LOOKAHEAD + LOOKAHEAD_TIME * tick.last.v)
        if aim is None:
            self.u = 0j
            return None
        heading = (aim - position) / (abs(aim - position) or 1)
        self.u = self._parameters.gamma * router.distance_left(position) * heading
        return self.u

    def _scene_of(self, guidance: Guidance) -> Scene:
        if self._scene is None or self._scene[0] is not guidance:
            target, discs, ids, returns = guidance
            dilation = self._parameters.dilation
            self._scene = guidance, Scene(
                np.array([target.real, target.imag]), to_rows(discs.centres),
                discs.radii + dilation, ids, to_rows(returns), dilation, self._parameters.max_range)
        return self._scene[1]
