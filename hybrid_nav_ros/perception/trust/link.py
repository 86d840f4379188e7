"""The round trip from a command to the odometry that shows it, and where that leaves the robot."""
import cmath
import math
from bisect import bisect_right

import numpy as np

from hybrid_nav_ros.plane import Floats, Pose
from hybrid_nav_ros.settings.groups import WheelSettings

LONGEST = 1.5  # s of delay that can be measured
DELAYS = np.linspace(0, LONGEST, 61)  # s: half a tick apart
GAINS = np.linspace(1, 0.1, 37)[:, None]  # shares of a command that may reach the wheels
HISTORY = 5.0  # s of commands: that on top of the longest odom_timeout
STRETCH = 0.09  # s: the least over which odometry and commands are compared, against jitter
STALL = 0.4  # s: a longer gap between poses is a stalled link. The base takes as long to catch up
AT_REST = 0.004  # m/s of a wheel: more than the odometry creeps
EXPLAINED = 0.05  # m/s: a stretch that nothing fits this well was a push, a slip or a reflex
TELLING = 0.01  # m/s: commands that differ less over all delays say nothing of them
GAIN_PRIOR = TELLING ** 2 * (1 - GAINS)  # (m/s)²: a tie goes to delay, which is the safer reading
KEPT = 0.88  # of the old misfits, at each telling stretch: a new delay shows in two seconds


class Link:
    """Finds the delay D by which the odometry follows the commands, and looks ahead by it.

    With m(t) the path that the commands alone would give, D and the gain g minimise the recent sum
    of ‖Δodometry − g·Δm(t − D)‖² over short stretches, in wheel travel. Driving and turning have a
    gain each, since a safety node or a reflex may scale down either. The robot will be at the last
    pose, measured at t₀, followed by m from t₀ − D until now. That leaves g out, because the
    scaling can end at any moment.
    """

    def __init__(self) -> None:
        self.delay: float | None = None  # s; None until the robot has been seen to obey
        self._times: list[float] = []
        self._places: list[complex] = []  # m(t)
        self._paths: list[complex] = []  # the travel (m) along it + i its heading (rad)
        self._left = self._right = 0.0  # m/s
        self._steady = 0.0, 0.0, -math.inf  # the same two at their last change, and its time
        self._misfits = np.zeros((2, len(GAINS), len(DELAYS)))  # of driving, and of turning
        self._last: tuple[float, Pose] | None = None
        self._began = self._ended = self._wary_until = -math.inf  # of the commands to move

    def add_command(self, v: float, w: float, now: float, wheels: WheelSettings) -> None:
        """Take the command that has been in force since the last call."""
        if not self._times:
            self._times, self._places, self._paths = [now], [0j], [0j]
        elapsed = now - self._times[-1]
        if elapsed <= 0:
            return
        if v or w:
            self._began = self._times[-1] if now - self._ended > LONGEST else self._began
            self._ended = now
        most, spin = wheels.max_acceleration * elapsed, w * wheels.wheel_base / 2
        self._left += min(max(v - spin - self._left, -most), most)
        self._right += min(max(v + spin - self._right, -most), most)
        v, w = (self._left + self._right) / 2, (self._right - self._left) / wheels.wheel_base
        if abs(self._left - self._steady[0]) + abs(self._right - self._steady[1]) > TELLING:
            self._steady = self._left, self._right, now
        self._times.append(now)
        self._places.append(self._places[-1]
                            + cmath.rect(v * elapsed, self._paths[-1].imag + w * elapsed / 2))
        self._paths.append(self._paths[-1] + complex(v, w) * elapsed)
        if now - self._times[1] > HISTORY:
            del self._times[0], self._places[0], self._paths[0]

    def observe(self, time: float, pose: Pose, wheels: WheelSettings) -> None:
        """Take the newest pose, whose yaw must not be wrapped, and when it was measured."""
        since, before = self._last or (-math.inf, pose)
        span = time - since
        if 0 <= span < STRETCH * (1 if self.delay is None else 2):
            return
        if span > STALL and self._last and self.delay is not None:
            self._wary_until = max(self._wary_until, time + self.delay + STALL)
        self._last = time, pose
        if not 0 < span <= STALL or time < self._wary_until or since > self._steady[2] + LONGEST:
            return
        lever = wheels.wheel_base / 2
        step = (pose.position - before.position) / before.facing
        moved = complex(math.copysign(abs(step), step.real), pose.yaw - before.yaw)
        if abs(moved.real) + lever * abs(moved.imag) < AT_REST * span:
            return
        first = max(bisect_right(self._times, since - LONGEST) - 1, 0)
        ends = np.interp([since - DELAYS, time - DELAYS], self._times[first:], self._paths[first:])
        asked = ends[1] - ends[0]
        self._weigh(np.array([asked.real, lever * asked.imag]) / span,
                    np.array([moved.real, lever * moved.imag]) / span)

    def _weigh(self, asked: Floats, measured: Floats) -> None:
        """Take the wheels' speeds (m/s) of driving and turning, with `asked` for each delay."""
        if math.hypot(*np.ptp(asked, axis=1)) < TELLING:
            return
        squares = (GAINS * asked[:, None, :] - measured[:, None, None]) ** 2
        if squares.min(axis=1).sum(axis=0).min() > EXPLAINED ** 2:
            return
        self._misfits = KEPT * self._misfits + np.minimum(squares, (2 * EXPLAINED) ** 2)
        by_delay = (self._misfits + GAIN_PRIOR).min(axis=1).sum(axis=0)
        self.delay = float(DELAYS[by_delay.argmin()])

    def disregard(self, now: float) -> None:
        """Learn nothing from the motion up to `now`, which may be someone else's doing."""
        self._wary_until = now + (self.delay or 0.0)

    def assumed_delay(self, time: float) -> float:
        """Return D, or until it is known how long the pose of `time` has ignored the commands."""
        if self.delay is not None:
            return self.delay
        return max(time - self._began, 0.0) if time - self._began < LONGEST else 0.0

    def ahead(self, time: float, pose: Pose) -> Pose:
        """Return where the commands in flight will take a pose that was measured at `time`."""
        since = time - self.assumed_delay(time)
        after = bisect_right(self._times, since)
        if after == len(self._times):
            return pose
        place, path = self._places[after], self._paths[after]
        if after:
            back = (self._times[after] - since) / (self._times[after] - self._times[after - 1])
            place += back * (self._places[after - 1] - place)
            path += back * (self._paths[after - 1] - path)
        position = pose.position + (self._places[-1] - place) * cmath.rect(1, pose.yaw - path.imag)
        return Pose(position.real, position.imag, pose.yaw + (self._paths[-1] - path).imag)
