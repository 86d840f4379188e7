"""The move-to-projected-goal law of Arslan and Koditschek.

"Sensor-Based Reactive Navigation in Unknown Convex Sphere Worlds", IJRR.
"""
import math

import numpy as np

from hybrid_nav_ros.law.baselines import LEAST_DILATION
from hybrid_nav_ros.law.regions import TINY, norm
from hybrid_nav_ros.law.scene import Gains, Scene
from hybrid_nav_ros.plane import Floats

SECTORS = 360  # of the range curve: 1° each, like the paper's beams
MINIMUM_HALF_WIDTH = 5  # sectors on each side that a local minimum must beat, so noise makes none


class HyperplanesController:
    """u = γ (Π(x_d) − x), in m/s in the scene's frame, with Π the projection on local free space.

    Each obstacle is cut off by the hyperplane of maximum margin between it and the body. Eroded
    by the body's radius r, that leaves n_i · (q − x) ≤ g_i / 2, where n_i points to the obstacle's
    nearest point and g_i is the gap. A sensing range R adds ‖q − x‖ ≤ (R − r) / 2.

    In a planar scene with returns, the nearest points are the local minima of the range curve.
    In any other they are those of the spheres.

    Departures: this is the fully actuated law, not the publication's differential-drive form, and
    there is no workspace boundary. The hybrid law's authors ran it with both. Returns are dilated
    by at least 1 cm. A negative gap counts as zero and adds a push outward.
    """

    def __init__(self, gains: Gains | None = None) -> None:
        self.gains = gains or Gains()
        self.mode = 0

    def velocity(self, position: Floats, scene: Scene) -> Floats:
        if len(scene.returns) and len(position) == 2:
            offsets = _range_minima(scene.returns - position)
            radii = np.full(len(offsets), max(scene.dilation, LEAST_DILATION))
        else:
            offsets, radii = scene.centres - position, scene.radii
        distances = np.maximum(np.linalg.norm(offsets, axis=1), TINY)
        normals, gaps = offsets / distances[:, None], distances - radii
        step, held = project(scene.goal - position, normals, np.maximum(gaps, 0) / 2,
                             max(scene.sensing_range - scene.dilation, 0) / 2)
        self.mode = int(held)
        return self.gains.gamma * (step + np.minimum(gaps, 0) @ normals / 2)


def project(target: Floats, normals: Floats, bounds: Floats, radius: float) -> tuple[Floats, bool]:
    """Return the q nearest `target` with normals · q ≤ bounds and ‖q‖ ≤ radius; bounds ≥ 0.

    The flag tells whether a hyperplane holds q. The projection of t · target on the polytope is
    piecewise linear in t, and the ball's multiplier only lowers t, so it is followed from t = 0
    until t = 1 or it leaves the ball. Every point on the way is feasible.
    """
    point, left = np.zeros(len(target)), 1.0
    faces: list[int] = []
    multipliers = np.zeros(len(bounds))
    negligible = 1e-12 * norm(target)
    for _ in range(4 * len(bounds) + 1):
        rates = np.zeros(len(bounds))
        if faces:
            rates[faces] = np.linalg.lstsq(normals[faces].T, target, rcond=None)[0]
        heading = target - rates @ normals
        closing = normals @ heading
        closing[faces] = 0
        # A face joins when the point meets it, and leaves when its multiplier falls to zero.
        events = np.full(len(bounds), np.inf)
        np.divide(np.maximum(bounds - normals @ point, 0), closing, events,
                  where=closing > negligible)
        np.divide(multipliers, -rates, events, where=rates < -negligible)
        end = min(left, _time_to_leave(point, heading, radius))
        advance = min(end, events.min(initial=math.inf))
        point, multipliers = point + advance * heading, multipliers + advance * rates
        if advance == end:
            break
        left -= advance
        faces = sorted(set(faces) ^ {int(events.argmin())})
    return point, bool(faces)


def _time_to_leave(point: Floats, heading: Floats, radius: float) -> float:
    """Return the t at which point + t · heading leaves the ball about the origin."""
    square, along = float(heading @ heading), float(point @ heading)
    if square < TINY ** 2 or math.isinf(radius):
        return math.inf
    return (math.sqrt(along ** 2 + square * max(radius ** 2 - point @ point, 0)) - along) / square


def _range_minima(returns: Floats) -> Floats:
    """Return the returns, given from the robot, that are nearer than all others beside them."""
    ranges = np.hypot(returns[:, 0], returns[:, 1])
    bearings = np.arctan2(returns[:, 1], returns[:, 0])
    order = ranges.argsort()
    sectors, first = np.unique(
        np.floor(bearings[order] * (SECTORS / math.tau)).astype(int) % SECTORS, return_index=True)
    curve = np.full(SECTORS, np.inf)
    curve[sectors] = ranges[order[first]]
    offsets = np.arange(-MINIMUM_HALF_WIDTH, MINIMUM_HALF_WIDTH + 1)
    beside = curve[(sectors[:, None] + offsets) % SECTORS]
    return returns[order[first[curve[sectors] <= beside.min(axis=1)]]]
