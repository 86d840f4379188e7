"""The robot's recent poses, at any instant."""
import math
from collections import deque
from typing import NamedTuple

from hybrid_nav_ros.perception.timing import ArrivalClock
from hybrid_nav_ros.plane import ORIGIN, Pose, moved, wrap
from hybrid_nav_ros.settings.values import LARGEST

HISTORY = 200  # poses: over a second of the fastest odometry
FASTEST = 0.8  # m/s: more than the base can do
FASTEST_TURN = 4.0  # rad/s: likewise
JUMP = 0.12  # m allowed on top of that, for poses that arrive bunched
JUMP_TURN = 0.35  # rad: likewise
OUTAGE = 3.0  # s without a pose, in which the base may have restarted or its clock stepped


class Odometry(NamedTuple):
    """A pose in the odometry frame, its stamp (s), and the speeds (m/s, rad/s) if known."""

    stamp: float
    pose: Pose
    v: float = 0.0
    w: float = 0.0

    @property
    def usable(self) -> bool:
        x, y, yaw = self.pose
        return abs(x) < LARGEST and abs(y) < LARGEST and abs(yaw) < LARGEST


class PoseTrack:
    """Interpolates between poses and extrapolates past the last. Its yaw is not wrapped."""

    def __init__(self) -> None:
        self.clock = ArrivalClock()
        self.v = self.w = 0.0
        self.interrupted = False  # by an outage, for whoever checks the pose to reset
        self._poses: deque[tuple[float, Pose]] = deque(maxlen=HISTORY)

    @property
    def latest(self) -> float:
        """When the last pose was measured."""
        return self._poses[-1][0] + self.clock.jitter if self._poses else -math.inf

    def add(self, odometry: Odometry, now: float) -> Pose | None:
        """Take a usable pose. If it has jumped, return the move that would undo the jump."""
        pose, last, jumped = odometry.pose, ORIGIN, False
        if self._poses:
            last, stamp_gap = self._poses[-1][1], odometry.stamp - self.clock.stamp
            gap = max(now - self.clock.arrival, stamp_gap if stamp_gap < OUTAGE else 0)
            turn = wrap(pose.yaw - last.yaw)
            jumped = (abs(pose.position - last.position) > JUMP + FASTEST * gap
                      or abs(turn) > JUMP_TURN + FASTEST_TURN * gap)
            if gap > OUTAGE:  # a base that has restarted is at its origin
                self.interrupted = True
                jumped |= not moved(ORIGIN, pose, JUMP / 10, JUMP_TURN / 10) and (
                    abs(last.position) > JUMP or abs(turn) > JUMP_TURN)
            pose = Pose(pose.x, pose.y, last.yaw + turn)
        time = self.clock.measured(odometry.stamp, now)
        while self._poses and (jumped or self.latest >= time):
            self._poses.pop()
        self._poses.append((time - self.clock.jitter, pose))
        self.v = odometry.v if abs(odometry.v) <= FASTEST else 0.0
        self.w = odometry.w if abs(odometry.w) <= FASTEST_TURN else 0.0
        return last.compose(pose.inverse()) if jumped else None

    def at(self, time: float) -> Pose:
        time -= self.clock.jitter
        after, later = self._poses[-1]
        if time >= after:
            return later.advanced(self.v, self.w, time - after) if time > after else later
        for before, earlier in reversed(self._poses):
            if before <= time:
                share = (time - before) / (after - before)
                return earlier.towards(later, share)
            after, later = before, earlier
        return later
