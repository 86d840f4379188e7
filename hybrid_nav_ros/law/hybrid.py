"""The hybrid feedback law of Cheniouni, Berkane and Tayebi (arXiv 2412.20320).

Names in backticks are the labels of the paper's equations.
"""
import math
from typing import NamedTuple

import numpy as np

from hybrid_nav_ros.law.regions import TINY, Manoeuvre, Regions, norm
from hybrid_nav_ros.law.scene import Gains, Scene
from hybrid_nav_ros.plane import Floats

# Avoidance ends further out than it starts, against Zeno. Times `RANGE_SHARE_OF_GAP`, this must
# stay under 1, or the flow set would reach the next sphere.
EXIT_RANGE_FACTOR = 1.05  # times r̄
FULL_PUSH_DEPTH = 0.2  # of the radius: well over a fit's error, so that noise hardly bends u
LEAST_PUSH_SPEED = 0.2  # of ‖u_d‖: κ nearly vanishes straight behind a sphere; the push must not


class Sight(NamedTuple):
    """Sphere k and its virtual destination, as seen from x."""

    outward: Floats  # x − c_k
    ahead: Floats  # x_k^m − x
    distance: float  # ‖x − c_k‖
    theta: float  # the sphere's half aperture
    beta: float  # ∠(c_k − x, x_k^m − x)


class HybridController:
    """u(x, k, m) of `hyb_ctrl`, with the state (k, m) that it keeps between calls."""

    wants_corners = True

    def __init__(self, gains: Gains | None = None) -> None:
        self.gains = gains or Gains()
        self.obstacle: int | None = None  # k, as an id of the scene; none is selected at first
        self.manoeuvre: Manoeuvre | None = None
        self._regions: Regions | None = None

    @property
    def mode(self) -> int:
        """m: 0 going straight, ±1 avoiding. In the plane, +1 keeps the obstacle on the right."""
        if self.manoeuvre is None:
            return 0
        axis, side = self.manoeuvre.axis, self.manoeuvre.side
        return 1 if axis[0] * side[1] <= axis[1] * side[0] else -1

    def velocity(self, position: Floats, scene: Scene) -> Floats:
        """Jump if x is in a jump set, then return u (m/s, in the scene's frame).

        u = m² α μ κ + (1 − m² α) u_d, with u_d = γ (x_d − x) (`hyb_ctrl_L`).
        """
        nominal = self.gains.gamma * (scene.goal - position)
        if scene.side:
            corner = self._corner_of(scene)
            return self._avoid(_sight(position, corner), nominal, corner)
        regions = self._regions_of(scene)
        if self.manoeuvre is not None:
            sight = _sight(position, self.manoeuvre)
            if self._flows(sight, self.manoeuvre):
                return self._avoid(sight, nominal, self.manoeuvre)
        self.manoeuvre = self._select(position, regions)
        if self.manoeuvre is None:
            return nominal
        return self._avoid(_sight(position, self.manoeuvre), nominal, self.manoeuvre)

    def _corner_of(self, scene: Scene) -> Manoeuvre:
        """Take k and m from a route, in place of the jump. This is not in the paper.

        Nothing else is in the way, so r̄ has no bound. A corner is not fitted, so it has no error.
        """
        if self.manoeuvre is None or self._regions is None or self._regions.scene is not scene:
            exact = Gains(virtual_share=self.gains.virtual_share)
            self._regions = Regions(scene, exact)
            x, y = scene.centres[0] - scene.goal
            self.obstacle = None
            self.manoeuvre = self._regions.manoeuvre(0, scene.side * np.array([y, -x]))
        return self.manoeuvre

    def _regions_of(self, scene: Scene) -> Regions:
        """Follow obstacle k into a new scene, keeping the side that was chosen."""
        regions = self._regions
        if regions is None or regions.scene is not scene or regions.gains is not self.gains:
            regions = self._regions = Regions(scene, self.gains)
            if self.manoeuvre is not None:
                same = (scene.ids == self.obstacle).nonzero()[0]
                self.manoeuvre = (regions.manoeuvre(int(same[0]), self.manoeuvre.side)
                                  if len(same) else None)
        return regions

    def _flows(self, sight: Sight, manoeuvre: Manoeuvre) -> bool:
        """Tell whether x is in F_k^m: the active region of x_k^m less the cone (`sets_11`).

        Departures: what lies beyond the cone is excluded too, so that a robot pushed across it
        takes the other destination, which is now the closer. The shadow of x_k^m is taken as
        β < θ, which also holds in the cone on the goal's side of x_k^m, where no solution leads.
        """
        outward, _, distance, theta, beta = sight
        reach = EXIT_RANGE_FACTOR * manoeuvre.active_range + self.gains.tolerance
        return (beta < theta and distance - manoeuvre.radius <= reach
                and math.atan2(outward @ manoeuvre.side, outward @ manoeuvre.axis)
                >= manoeuvre.cone_edge)

    def _select(self, position: Floats, regions: Regions) -> Manoeuvre | None:
        """Jump from m = 0 if x is in an active region, to the closest virtual destination.

        That is `jump_map_B_hat`, in the plane of x, x_d and c_k. Departure: `jump_map_M_mod`
        never re-enters the same k, which is unsafe after a push. Here it does, once the line of
        sight cuts deeper than `tolerance`. An undisturbed robot leaves along a tangent and keeps to
        it, so it never does.
        """
        shadow = regions.first_shadow(position)
        if shadow is None:
            return None
        index, depth = shadow
        obstacle = int(regions.scene.ids[index])
        if obstacle == self.obstacle and depth <= self.gains.tolerance + TINY:
            return None
        outward = position - regions.scene.centres[index]
        if norm(outward) - regions.radii[index] > regions.active_range(index):
            return None
        self.obstacle = obstacle
        return regions.manoeuvre(index, outward)

    def _avoid(self, sight: Sight, nominal: Floats, manoeuvre: Manoeuvre) -> Floats:
        """Return u for m = ±1 (`ctrl_m11`, `smoothing_fct1`, `smoothing_fct2`).

        κ = κ̄ − ‖κ̄‖ sin(θ − β) / sin θ · (c_k − x) / ‖c_k − x‖, with κ̄ = γ (x_k^m − x)
        μ = 1 + e_k / ‖x − x_k^m‖ · β / θ
        α = (r̄_k − d) / ε, held in [0, 1], with d the distance to the sphere

        Departures: ε is at most r̄_k / 2, for each sphere. Inside the sphere, where θ is
        undefined, θ = π/2 and a push that grows with depth leads out, at up to 45°.
        """
        outward, ahead, distance, theta, beta = sight
        beta, remaining = min(beta, theta), max(norm(ahead), TINY)
        kappa = self.gains.gamma * (
            ahead + remaining * math.sin(theta - beta) / math.sin(theta) / distance * outward)
        mu = 1 + manoeuvre.offset / remaining * beta / theta
        gap = distance - manoeuvre.radius
        blend = min(self.gains.blend_width, manoeuvre.active_range / 2)
        alpha = min(max((manoeuvre.active_range - gap) / blend, 0), 1)
        u = mu * kappa if alpha == 1 else alpha * mu * kappa + (1 - alpha) * nominal
        if gap < 0:
            share = min(-gap / (FULL_PUSH_DEPTH * manoeuvre.radius), 1)
            u += share * max(norm(u), LEAST_PUSH_SPEED * norm(nominal)) / distance * outward
        return u


def _sight(position: Floats, manoeuvre: Manoeuvre) -> Sight:
    outward, ahead = position - manoeuvre.centre, manoeuvre.destination - position
    distance = max(norm(outward), TINY)
    inward = -(outward @ ahead) / distance
    across = norm(ahead + inward / distance * outward)
    return Sight(outward, ahead, distance, math.asin(min(manoeuvre.radius / distance, 1)),
                 math.atan2(across, inward))
