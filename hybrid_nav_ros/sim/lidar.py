"""The RPLIDAR A1 on a TurtleBot 4: its mount, sweep, noise and faults."""
import cmath
import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hybrid_nav_ros.perception.scan import Scan
from hybrid_nav_ros.perception.sight import range_noise
from hybrid_nav_ros.plane import Floats, Pose
from hybrid_nav_ros.sim.obstacles import World
from hybrid_nav_ros.sim.quirks import Quirks, within
from hybrid_nav_ros.sim.rough import Roughness

MOUNTS = {'standard': Pose(-0.04, 0.0, math.pi / 2), 'lite': Pose(0.0039, 0.0, math.pi / 2)}
PERIOD = 0.13  # s, of a sweep on a real robot
RANGE_MAX = 12.0  # m, as its driver says
DROPOUT_BEAMS = 5  # real returns are lost in runs of about this many
CABLE_HALF_WIDTH = math.radians(2)  # a USB cable's, just outside the body
# What the Standard's tower does to a scan: scan angle, half width (rad), reading (m).
TOWER = ((-2.55, 0.02, 0.135), (-0.52, 0.02, 0.135), (1.43, 0.09, math.inf), (1.87, 0.09, math.inf))


class Lidar:
    """`mount` is where the LiDAR is said to be, which `mount_error` and `upside_down` belie."""

    def __init__(self, quirks: Quirks, model: str = 'standard',
                 seed: int | Sequence[int] = 0) -> None:
        self.mount = MOUNTS[model]
        self._quirks, self._random = quirks, np.random.default_rng(seed)
        self._step = math.tau / max(quirks.beams, 1) * (-1 if quirks.clockwise else 1)
        angles = quirks.angle_min + self._step * np.arange(quirks.beams)
        angles = (-angles if quirks.upside_down else angles) + quirks.mount_error
        self._bearings = angles + self.mount.yaw  # on the robot
        self._tower = [
            (np.flatnonzero(np.cos(angles - angle) > math.cos(half_width)), reading)
            for angle, half_width, reading in (TOWER if model == 'standard' else ())]
        self._cable = np.full(quirks.beams, math.inf)  # the range to it along each beam
        if quirks.cable:
            degrees, distance = quirks.cable
            reading, bearing = cmath.polar(
                cmath.rect(distance, math.radians(degrees)) - self.mount.position)
            self._cable[np.cos(self._bearings - bearing) > math.cos(CABLE_HALF_WIDTH)] = reading
        self._rough = (Roughness(quirks.rough, self._random)
                       if quirks.rough is not None and quirks.beams else None)
        self._last: Scan | None = None

    def scan(self, world: World, earlier: Pose, pose: Pose, time: float) -> Scan | None:
        """Return the sweep that began a period ago at `earlier`, last beam first, if one comes."""
        quirks, last = self._quirks, self._last
        if within(time, quirks.no_scan) or within(time, quirks.hiccup):
            return None
        earlier, sweep = (pose, 0.0) if quirks.ideal else (earlier, PERIOD)
        stamp = time if quirks.stamp_at_end else time - sweep
        if last and (within(time, quirks.frozen_scan)
                     or (quirks.repeats and self._random.random() < quirks.repeats)):
            return last if quirks.frozen_stamp else replace(last, stamp=stamp)
        ranges = self._measure(world, earlier, pose, time).astype(np.float32)
        self._last = Scan(stamp, quirks.angle_min, self._step, ranges, quirks.range_min, RANGE_MAX,
                          sweep)
        return self._last

    def _measure(self, world: World, earlier: Pose, pose: Pose, time: float) -> Floats:
        quirks = self._quirks
        origin = earlier.towards(pose, 0.5).compose(self.mount).position
        bearings = self._bearings + np.linspace(pose.yaw, earlier.yaw, quirks.beams)
        rays = np.exp(1j * (self._rough.bearings(bearings) if self._rough else bearings))
        ranges = world.cast(origin, rays, RANGE_MAX)
        if self._rough:
            ranges = self._rough.ranges(ranges, origin, rays)
        ranges = np.minimum(ranges, self._cable)
        if not quirks.ideal and quirks.beams:
            self._spoil(ranges)
        if within(time, quirks.dead_emitter):
            ranges[:] = math.inf
        too_close = quirks.too_close & (ranges < quirks.range_min)
        ranges[np.isinf(ranges)] = quirks.no_return
        ranges[too_close] = -math.inf
        if within(time, quirks.all_range_min):
            ranges[:] = quirks.range_min
        return ranges[:0] if within(time, quirks.empty_scan) else ranges

    def _spoil(self, ranges: Floats) -> None:
        random, count = self._random, len(ranges)
        ranges += range_noise(ranges) * random.standard_normal(count)
        lost = random.random(count // DROPOUT_BEAMS + 1) < self._quirks.dropout
        ranges[np.roll(lost.repeat(DROPOUT_BEAMS), random.integers(count))[:count]] = math.inf
        if random.random() < self._quirks.sparkle:
            first = random.integers(count)
            ranges[first:first + random.integers(1, 4)] = random.uniform(0.25, 0.8)
        for beams, reading in self._tower:
            ranges[beams] = reading
