"""A LaserScan, and whether it shows the surroundings."""
import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hybrid_nav_ros.errors import ScanError
from hybrid_nav_ros.plane import Floats, Mask, Pose

MIN_BEAMS = 8  # fewer leave gaps that a wall could hide in
MAX_BEAMS = 20_000  # more would overrun a tick
LONGEST_SWEEP = 0.2  # s: a driver's first scan can claim 1.5 s
COVERED_SHARE = 0.5  # of the beams, reading range_min or less: the robot's posts are far fewer
AHEAD_SLACK = 0.2  # rad: straight ahead may fall in the seam of a coarse scan
# Of range_max. Some LiDARs give that for no return and add their noise, which makes a false wall.
TRUSTED_RANGE = 0.95
LEAST_NOISE = 1e-4  # m: a fifth of the RPLIDAR's at its best


@dataclass(frozen=True, eq=False)
class Scan:
    """The fields of sensor_msgs/LaserScan that matter, with the stamp in seconds."""

    stamp: float
    angle_min: float
    angle_increment: float
    ranges: Floats
    range_min: float = 0.15
    range_max: float = 12.0
    scan_time: float = 0.0

    @property
    def sweep(self) -> float:
        return min(self.scan_time, LONGEST_SWEEP) if self.scan_time > 0 else 0.0

    @property
    def nearest(self) -> float:
        """Readings up to this are too near to be measured (m)."""
        return self.range_min + 1e-4 if self.range_min > 0 else 0.0

    @property
    def all_round(self) -> bool:
        return abs(self.angle_increment) * len(self.ranges) > 0.9 * math.tau

    @property
    def valid_share(self) -> float:
        return int(self.valid.sum()) / max(len(self.ranges), 1)

    def mirrored(self) -> 'Scan':
        """Return this scan of an upside-down LiDAR as seen from above."""
        return replace(self, angle_min=-self.angle_min, angle_increment=-self.angle_increment)

    @cached_property
    def has_too_close(self) -> bool:
        """Whether any beam reads -inf, REP 117's "too close to measure"."""
        return bool(np.count_nonzero(self.ranges == -math.inf))

    @property
    def noisy(self) -> bool:
        """Whether neighbouring ranges zigzag, as a real LiDAR's do and an exact one's do not."""
        bends = np.diff(self.ranges[self.valid].astype(float), 2)
        return int(np.count_nonzero(bends[1:] * bends[:-1] < -LEAST_NOISE ** 2)) > len(bends) / 4

    @cached_property
    def valid(self) -> Mask:
        farthest = TRUSTED_RANGE * self.range_max if 0 < self.range_max < math.inf else 1e3
        return (self.ranges > self.nearest) & (self.ranges < farthest)


def check_scan(scan: Scan, mount: Pose, allow_empty: bool) -> None:
    """Raise ScanError, naming the likely cause, unless the scan shows the surroundings."""
    count, step = len(scan.ranges), scan.angle_increment
    if not MIN_BEAMS <= count <= MAX_BEAMS:
        raise ScanError(f'it has {count} beams; {MIN_BEAMS} to {MAX_BEAMS} are accepted')
    if not (abs(scan.angle_min) < 100 and 0 < abs(step) * (count - 1) < 1.1 * math.tau):
        raise ScanError(f'its angles make no sense: from {scan.angle_min} in steps of {step}')
    ahead = (math.copysign(1, step) * (-mount.yaw - scan.angle_min) + AHEAD_SLACK) % math.tau
    if ahead > abs(step) * count + 2 * AHEAD_SLACK:
        raise ScanError('it does not cover the way ahead: is lidar_yaw right?')
    returns = np.count_nonzero(scan.valid)
    if returns >= 0.05 * count:
        return
    short = np.count_nonzero(((scan.ranges <= scan.nearest) & (scan.ranges > 0))
                             | (scan.ranges == -math.inf))
    if short > COVERED_SHARE * count:
        raise ScanError("its beams read range_min: the LiDAR is covered, or Gazebo's renderer is "
                        'at fault (try ogre2 or LIBGL_ALWAYS_SOFTWARE=1)')
    # A few short readings are the robot's own posts, and prove that the emitter works.
    if not (returns or 0 < short <= 0.1 * count or allow_empty):
        raise ScanError('no beam returns: the LiDAR emitter may be dead '
                        '(in a wide open space, set allow_empty_scans)')
