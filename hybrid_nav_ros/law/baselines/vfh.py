"""The vector field histogram of Borenstein and Koren (1991)."""
import math

import numpy as np

from hybrid_nav_ros.law.regions import norm
from hybrid_nav_ros.law.scene import Gains, Scene
from hybrid_nav_ros.plane import NO_POINTS, Floats, Mask, Points, to_points

CELL_SIZE = 0.1  # m
HALF_WINDOW = 16  # cells: the active window is 33 by 33
SECTORS = 72  # of α = 5°
WIDE_VALLEY = 18  # sectors, s_max
MAX_CERTAINTY = 15  # returns in a cell: uncapped, density would grow with the time spent looking
SMOOTHING_SECTORS = 5  # l: the only widening of obstacles, and what the threshold was chosen with
FREE_DENSITY = 100.0  # the threshold: higher ones stop more among discs, lower ones go wider
STOP_DENSITY_FACTOR = 4.0  # h_m, times the threshold: a free sector costs at most 1/4 of the speed
LEAST_SPEED_SHARE = 0.1  # V_min, of the nominal speed: a dense sector ahead must not stop the robot

SECTOR_ANGLE = math.tau / SECTORS  # rad, α
WINDOW_REACH = math.sqrt(2) * HALF_WINDOW * CELL_SIZE  # m, d_max
SMOOTHING_OFFSETS = np.arange(1 - SMOOTHING_SECTORS, SMOOTHING_SECTORS)
NEIGHBOURS = (np.arange(SECTORS)[:, None] + SMOOTHING_OFFSETS) % SECTORS
SMOOTHING_WEIGHTS = (SMOOTHING_SECTORS - np.abs(SMOOTHING_OFFSETS)) / (2 * SMOOTHING_SECTORS + 1)


class VfhController:
    """Steers through the valley of the polar histogram that is nearest the goal. Planar only.

    Each return adds one to the certainty c of its cell, up to 15, and a cell at distance d adds
    c² (1 − d / d_max) to its sector. Smoothed sectors under the threshold form valleys. With k_n
    the valley's border nearest the goal and k_f its other border, at most s_max away, u points
    along (k_n + k_f) / 2, in the scene's frame. ‖u‖ = γ ‖x_d − x‖ (1 − h_c / h_m), in m/s, where
    h_c is the density in the direction of travel.

    Departures: cells outside the window are forgotten. The robot heads straight for a goal that is
    s_max / 2 clear of both borders. Cells beyond the goal are left out, or a goal near a wall could
    not be reached. Slowing in turns is left to the wheel mapping. A known map fills the grid with
    the near sides of its discs. It takes no account of the robot's width, so it needs the guard.

    The version that the hybrid law's authors ran has the same grid, sectors and s_max. It smooths
    with l = 3, and heads for a goal that is 25° clear of the borders. Its certainty grows every
    10 ms, with no cap and no forgetting, against a threshold of 70,000. It has its own speed rule.
    """

    def __init__(self, gains: Gains | None = None, threshold: float = FREE_DENSITY) -> None:
        self.gains, self.threshold = gains or Gains(), threshold
        self.mode = 0
        self._scene: Scene | None = None
        self._cells: Points = NO_POINTS  # in units of CELL_SIZE
        self._certainties: Floats = np.empty(0)
        self._travel: float | None = None  # in sectors

    def velocity(self, position: Floats, scene: Scene) -> Floats:
        here, to_goal = complex(*position), scene.goal - position
        if math.isinf(scene.sensing_range) and not len(scene.returns):
            self._cells = np.unique(np.round(_near_sides(here, scene) / CELL_SIZE))
            self._certainties = np.full(len(self._cells), float(MAX_CERTAINTY))
        elif scene is not self._scene:
            self._observe(here, scene)
        density = self._histogram(here, norm(to_goal) + scene.dilation)
        target = math.atan2(to_goal[1], to_goal[0]) / SECTOR_ANGLE
        steering = _steer(density < self.threshold, target)
        self.mode = int(steering != target)
        if steering is None:
            return np.zeros(2)
        ahead = density[round(steering if self._travel is None else self._travel) % SECTORS]
        self._travel = steering
        share = max(1 - ahead / (STOP_DENSITY_FACTOR * self.threshold), LEAST_SPEED_SHARE)
        return self.gains.gamma * norm(to_goal) * share * np.array(
            [math.cos(steering * SECTOR_ANGLE), math.sin(steering * SECTOR_ANGLE)])

    def _observe(self, here: complex, scene: Scene) -> None:
        """Add a scene to the histogram grid."""
        self._scene = scene
        seen = np.round(to_points(scene.returns) / CELL_SIZE)
        cells, slots = np.unique(np.concatenate([self._cells, seen]), return_inverse=True)
        counts = np.bincount(slots, np.concatenate([self._certainties, np.ones(len(seen))]))
        kept = _in_window(cells, here)
        self._cells, self._certainties = cells[kept], np.minimum(counts[kept], MAX_CERTAINTY)

    def _histogram(self, here: complex, reach: float) -> Floats:
        """Return the smoothed polar obstacle density h′; sector k is centred on k α."""
        offsets = self._cells * CELL_SIZE - here
        active = _in_window(self._cells, here) & (np.abs(offsets) < min(reach, WINDOW_REACH))
        magnitudes = self._certainties[active] ** 2 * (1 - np.abs(offsets[active]) / WINDOW_REACH)
        sectors = np.round(np.angle(offsets[active]) / SECTOR_ANGLE).astype(int) % SECTORS
        return np.bincount(sectors, magnitudes, SECTORS)[NEIGHBOURS] @ SMOOTHING_WEIGHTS


def _in_window(cells: Points, here: complex) -> Mask:
    offsets = cells - here / CELL_SIZE
    return np.maximum(np.abs(offsets.real), np.abs(offsets.imag)) <= HALF_WINDOW + 0.5


def _near_sides(here: complex, scene: Scene) -> Points:
    """Return points half a cell apart on the rims, without dilation, that face the robot."""
    centres, radii = to_points(scene.centres), scene.radii - scene.dilation
    near = np.abs(centres - here) - radii < WINDOW_REACH
    sides = [NO_POINTS]
    for centre, radius in zip(centres[near], radii[near]):
        facing = math.acos(radius / max(abs(here - centre), radius))
        half = min(facing, math.pi * WINDOW_REACH / radius)  # the rest is outside the window
        turns = np.linspace(-half, half, 3 + int(4 * half * radius / CELL_SIZE))
        sides.append(centre + radius * np.exp(1j * (np.angle(here - centre) + turns)))
    return np.concatenate(sides)


def _steer(free: Mask, target: float) -> float | None:
    """Return the direction to take, in sectors like `target`; None if there is no valley."""
    if not free.any():
        return None
    if free.all():
        return target
    turns = (np.arange(SECTORS) - target + SECTORS / 2) % SECTORS - SECTORS / 2
    nearest = int(np.where(free, np.abs(turns), np.inf).argmin())
    from_nearest = np.roll(free, -nearest)
    left = turns[nearest] + int(from_nearest.argmin()) - 1
    right = turns[nearest] - int(from_nearest[::-1].argmin())
    if left - right <= WIDE_VALLEY:
        return target + float(left + right) / 2
    return target + float(min(max(0, right + WIDE_VALLEY / 2), left - WIDE_VALLEY / 2))
