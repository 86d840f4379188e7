"""From a scan to points in the odometry frame."""
import math
from dataclasses import dataclass, fields, replace
from functools import cached_property
from operator import attrgetter

import numpy as np

from hybrid_nav_ros.perception.odometry import PoseTrack
from hybrid_nav_ros.perception.scan import Scan
from hybrid_nav_ros.perception.sight import FREE, Sight
from hybrid_nav_ros.plane import Floats, Indices, Mask, Points, Pose, steps_of
from hybrid_nav_ros.settings.groups import SensorSettings

TIMING_ERROR = 0.025  # s by which a scan and the poses may be out of step
MOST_SMEAR = 0.06  # m: returns that a turn could misplace by more are left out
TOO_CLOSE_GAP = 0.01  # m from the body: where a reading that is too close could be, at worst
BIAS_RANGE = 6.0  # m: a range bias is not extrapolated beyond what rooms show of it
LEAST_REACH = 2.5  # m that are used however fast the robot turns


@dataclass(eq=False)
class View:
    """One scan, placed. Beam i leaves `origin` at bearing `first` + i `step`."""

    body: Pose  # midway through the sweep
    origin: complex
    first: float
    points: Points  # the returns within reach
    time: float  # s, when the sweep ended
    mount: Pose
    step: float  # rad, negative for a clockwise scan
    ranges: Floats  # of every beam; 0 for no return
    scan: Scan
    turning: float  # rad/s, of the robot
    blur: float  # rad by which turning may have misplaced the beams
    bias: float  # 1/m: each range r has been shortened by this times r²
    reach: float  # m: returns beyond this cannot be placed well enough to use
    beams: Indices  # of the points
    distances: Floats  # their ranges

    @cached_property
    def sight(self) -> Sight:
        return Sight(self.origin, self.first, self.step, self.ranges, self.blur)

    @cached_property
    def steps(self) -> Floats:
        return steps_of(self.points)

    @cached_property
    def edges(self) -> Mask:
        """Mark the points that are too far from the one before to be on one surface with it."""
        return self.steps > 0.03 + (0.02 + 2 * abs(self.step)) * self.distances

    def degrees(self, places: Points) -> Indices:
        """Return the bearings of places from the robot's heading, from -180 to 180."""
        return np.angle((places - self.origin) / self.body.facing, deg=True).astype(np.intp)

    def seen_from(self, frame: Pose) -> 'View':
        """Return this view, given in `frame`, in the frame that `frame` is given in."""
        return View(frame.compose(self.body), frame.place(self.origin), self.first + frame.yaw,
                    frame.place(self.points), *_UNMOVED(self))

    def without(self, rows: Indices) -> 'View':
        """Return this view with no return on the beams of these of its points."""
        ranges, kept = self.ranges.copy(), np.ones(len(self.beams), bool)
        ranges[self.beams[rows]], kept[rows] = 0, False
        return replace(self, ranges=ranges, beams=self.beams[kept], points=self.points[kept],
                       distances=self.distances[kept])

    def less_too_close(self) -> tuple['View', Points]:
        """Return this view without its readings of "too close", and where those could be."""
        if not self.scan.has_too_close:
            return self, self.points[:0]
        rows = (self.scan.ranges[self.beams] == -math.inf).nonzero()[0]
        return self.without(rows), self.points[rows]

    def unexplained(self, too_close: Points, known: Points) -> Points:
        """Return those such readings that no known point, within a cell or so, accounts for."""
        inside = known[np.abs(known - self.origin) < self.scan.nearest + 0.05] - self.origin
        apart = np.angle((too_close[:, None] - self.origin) * inside.conj())
        return too_close[~(np.abs(apart) < 0.2).any(axis=1)]

    def passes(self, points: Points, margin: float = 0.08) -> Mask:
        """Mark the places that this view shows free, with `margin` (m) to spare."""
        return self.sight.of(points, margin) == FREE


_UNMOVED = attrgetter(*(field.name for field in fields(View)[4:]))  # `replace` is slow


def _fan(first: float, step: float, count: int) -> Points:
    """Return exp(i (first + k step)) for k up to `count` or more, from 2 √count exponentials."""
    steps = np.arange(math.isqrt(count) + 1) * (1j * step)
    return (np.exp(steps * len(steps) + 1j * first)[:, None] * np.exp(steps)).ravel()


def place_scan(scan: Scan, end: float, track: PoseTrack, mount: Pose,
               sensor: SensorSettings, bias: float = 0.0) -> View:
    """Place a checked scan whose sweep ended at time `end`.

    Turning is taken as steady during the sweep. Travel, 2 cm either way at most, is neglected.
    Returns from inside the robot's own outline are its posts, and count as no return.
    A reading of -inf is put just outside that outline.
    """
    sweep = 0.0 if sensor.sweep_order == 'instant' else scan.sweep
    before, body, after = (track.at(end - share * sweep) for share in (1, 0.5, 0))
    turned = after.yaw - before.yaw
    spread = turned if sensor.sweep_order == 'first_first' else -turned
    mean_yaw = (before.yaw + 4 * body.yaw + after.yaw) / 6
    first = mean_yaw - spread / 2 + mount.yaw + scan.angle_min
    step = scan.angle_increment + spread / (len(scan.ranges) - 1) or scan.angle_increment
    origin = body.compose(mount).position
    turning = (after.yaw - track.at(end - 4 * TIMING_ERROR).yaw) / (4 * TIMING_ERROR)
    blur = TIMING_ERROR * abs(turning)
    if not (sweep or track.w):  # a rate from poses alone is too rough to learn a lateness by
        turning = 0.0
    sharp = MOST_SMEAR / TIMING_ERROR / max(abs(turning), 1e-3)
    reach = min(sensor.max_range, max(sharp, LEAST_REACH))

    ranges = np.where(scan.valid, scan.ranges, 0).astype(float)
    if bias:
        near = ranges / (1 + bias * np.minimum(ranges, BIAS_RANGE))
        ranges -= bias * np.minimum(near, BIAS_RANGE) ** 2
    if scan.has_too_close:
        beams = (scan.ranges == -math.inf).nonzero()[0]
        along = (origin - body.position) * np.exp(-1j * (first + step * beams))
        edge = (sensor.robot_radius + TOO_CLOSE_GAP) ** 2 - along.imag ** 2
        ranges[beams] = np.maximum(np.sqrt(np.maximum(edge, 0)) - along.real, TOO_CLOSE_GAP)
    beams = ((ranges > 0) & (ranges <= reach)).nonzero()[0]
    distances = ranges[beams]
    points = origin + distances * _fan(first, step, len(ranges))[beams]
    if np.count_nonzero(distances < sensor.robot_radius + abs(mount.position)):
        outside = np.abs(points - body.position) >= sensor.robot_radius
        ranges[beams[~outside]] = 0
        beams, points, distances = beams[outside], points[outside], distances[outside]
    return View(body, origin, first, points, end, mount, step, ranges, scan, turning, blur, bias,
                reach, beams, distances)
