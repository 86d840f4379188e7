"""From a scan to points in the odometry frame."""
import cmath
import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hybrid_nav_ros.perception.odometry import PoseTrack
from hybrid_nav_ros.perception.scan import Scan, range_noise
from hybrid_nav_ros.plane import Floats, Indices, Mask, Points, Pose
from hybrid_nav_ros.settings.groups import SensorSettings

TURN_BLUR = 2.4  # m·rad/s: at this range times turning rate, 25 ms of timing error is 6 cm
TOO_CLOSE_GAP = 0.01  # m from the body: where a reading that is too close could be, at worst
TURN_SLACK = 0.1  # of an angle turned: the LiDAR's clock and the base's differ a little
LONGEST_TURN = 1.5  # rad: by then the turn is at its full rate, and the error grows no more
BIAS_RANGE = 6.0  # m: a range bias is not extrapolated beyond what rooms show of it
LEAST_REACH = 2.5  # m that are used however fast the robot turns


@dataclass(frozen=True, eq=False)
class View:
    """One scan in the odometry frame. Beam i leaves `origin` at bearing `first` + i `step`."""

    time: float  # s, when the sweep ended
    body: Pose  # midway through it
    mount: Pose
    origin: complex
    first: float
    step: float  # rad, negative for a clockwise scan
    ranges: Floats  # of every beam; 0 for no return
    scan: Scan
    turning: float  # rad/s, of the robot
    bias: float  # 1/m: each range r has been shortened by this times r²
    reach: float  # m: returns beyond this cannot be placed well enough to use
    beams: Indices  # those with a return within reach
    points: Points  # their returns
    distances: Floats  # their ranges

    @cached_property
    def clear(self) -> Floats:
        """How far each beam and both its neighbours see, so that no edge counts as seen through.

        A last entry of 0 serves where no beam passes.
        """
        ranges, clear = self.ranges, np.zeros(len(self.ranges) + 1)
        np.minimum(np.minimum(ranges[:-2], ranges[2:]), ranges[1:-1], out=clear[1:-2])
        return clear

    def seen_from(self, frame: Pose) -> 'View':
        """Return this view, given in `frame`, in the frame that `frame` is given in."""
        return replace(self, body=frame.compose(self.body), origin=frame.place(self.origin),
                       first=self.first + frame.yaw, points=frame.place(self.points))

    def without(self, rows: Indices, blind: bool = True) -> 'View':
        """Return this view without these of its points; if `blind`, their beams read nothing."""
        ranges, kept = self.ranges.copy(), np.ones(len(self.beams), bool)
        ranges[self.beams[rows]] *= not blind
        kept[rows] = False
        return replace(self, ranges=ranges, beams=self.beams[kept], points=self.points[kept],
                       distances=self.distances[kept])

    def passes(self, points: Points) -> Mask:
        """Mark the places that this view's beams went clean through."""
        offsets = points - self.origin
        clear = self.clear[self.beam_towards(offsets)]
        return clear > np.abs(offsets) + 0.08 + range_noise(clear)

    def is_free(self, beam: int, slack: float, distance: float) -> bool:
        """Tell whether no return within `slack` (rad) of a beam is nearer than `distance` (m)."""
        side = math.ceil(slack / abs(self.step))
        ranges = self.ranges.take(np.arange(beam - side, beam + side + 1), mode='wrap').tolist()
        return beam < len(self.ranges) and min(filter(None, ranges), default=math.inf) > distance

    def sees_past(self, place: complex, margin: float, slack: float, sure: bool = False) -> bool:
        """Tell whether all is free to `margin` (m) beyond a place; if `sure`, by a return there."""
        beam, distance = self.beam_to(place), abs(place - self.origin)
        return (not sure or self.clear[beam] > 0) and self.is_free(beam, slack, distance + margin)

    def beam_to(self, place: complex) -> int:
        """Return the beam that passes one place; len(ranges) if none does."""
        index = (cmath.phase(place - self.origin) - self.first) / self.step + 0.5
        return min(int(index % (math.tau / abs(self.step))), len(self.ranges))

    def beam_towards(self, offsets: Points) -> Indices:
        """Return the beam that passes each offset from the origin; len(ranges) where none does."""
        per_turn = math.tau / abs(self.step)
        start = (self.first / self.step - 0.5) % per_turn
        index = np.arctan2(offsets.imag, offsets.real) / self.step - start
        index -= per_turn * np.floor(index / per_turn)
        return np.minimum(index.astype(np.intp), len(self.ranges))


def turn_slack(earlier: View, later: View) -> float:
    """Return by how much (rad) two views may be misaligned, because the robot turned between."""
    return TURN_SLACK * min(abs(later.body.yaw - earlier.body.yaw), LONGEST_TURN)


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
    turning = turned / sweep if sweep else track.w
    reach = min(sensor.max_range, max(TURN_BLUR / max(abs(turning), 1e-3), LEAST_REACH))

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
    outside = np.abs(points - body.position) >= sensor.robot_radius
    if not outside.all():
        ranges[beams[~outside]] = 0
        beams, points, distances = beams[outside], points[outside], distances[outside]
    return View(end, body, mount, origin, first, step, ranges, scan, turning, bias, reach,
                beams, points, distances)
