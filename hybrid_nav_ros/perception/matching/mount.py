"""Whether the LiDAR is mounted as it is said to be."""
import numpy as np

from hybrid_nav_ros.perception.matching.alignment import KERNEL, Reference
from hybrid_nav_ros.perception.matching.features import Features
from hybrid_nav_ros.plane import Pose, moved, wrap

ERRORS = np.radians(np.arange(0, 360, 30))  # of its yaw, that are tried; less does little harm
STEP = 0.1  # m between checks, or twice as many rad
LEAD = 0.1  # share of the features that is a clear lead
GOOD_FIT = 0.7  # share that a rival must explain; walkers spoil all alike
POOR_FIT = 0.6  # share under which the given mount rules no rival out: the step may be at fault


class MountCheck:
    """Under each rival mount, the wheels' step would look turned or mirrored to the LiDAR.

    Each rival's lead over the given mount is added up, and one that leads in two steps or more
    is reported. One that falls behind is out for good: so the search soon ends, and a robot whose
    scans have fitted is never doubted.
    """

    def __init__(self) -> None:
        self.fault: str | None = None
        self._errors = np.tile(ERRORS, 2)  # the first is the given mount
        self._signs = np.repeat([1, -1], len(ERRORS))  # -1 for upside down
        self._last: tuple[Features, Pose] | None = None
        self._scores, self._fits = np.zeros((2, len(self._errors)))  # sums of leads, and of fits
        self._driven = 0.0  # m

    def is_due(self, wheels: Pose) -> bool:
        """Tell whether a check could rule out a rival. Driving straight cannot, of a mirror."""
        if self._last is None or len(self._errors) == 1:
            return False
        return moved(self._last[1], wheels, STEP if self._errors.any() else np.inf, 2 * STEP)

    def check(self, features: Features, wheels: Pose, mount: Pose) -> None:
        """Take the features of a scan, and the odometry's pose for it."""
        if len(self._errors) == 1 or len(features.points) < 15:
            return
        last, before = self._last = self._last or (features, wheels)
        if not moved(before, wheels, STEP, 2 * STEP):
            return
        step, self._last = before.inverse().compose(wheels), (features, wheels)
        steps = np.exp(1j * self._errors) * (step.x + 1j * self._signs * step.y)
        steps, turns = np.append(steps, 0), np.append(self._signs, 1) * step.yaw  # and a slip
        points = features.points[::len(features.points) // 60 + 1]
        misses = Reference(last, 0.0).distances(
            steps[:, None] + np.exp(1j * turns)[:, None] * points, 1.5 * KERNEL) / (1.5 * KERNEL)
        shares = 1 - (misses ** 2).mean(axis=1)
        # A rival must beat a slip too, and explain most of the scan, to gain anything.
        fits, slipped = shares[:-1], shares[-1]
        bar = max(fits[0], slipped - LEAD / 10, GOOD_FIT)
        behind = (fits - fits[0]) * (fits[0] > POOR_FIT)
        self._scores += np.where(fits > fits[0], np.clip(fits - bar, 0, LEAD), behind)
        self._fits += fits
        self._driven += abs(step.position)
        self.fault = self._cure(mount) if self._scores.max() > 1.5 * LEAD else None
        left = self._scores > -LEAD
        self._errors, self._signs = self._errors[left], self._signs[left]
        self._scores, self._fits = self._scores[left], self._fits[left]

    def _cure(self, mount: Pose) -> str:
        cures = []
        for sign in (1, -1):  # going straight, both ways up can fit
            best = int((self._fits * (self._signs == sign)).argmax())
            if self._signs[best] == sign and self._fits[best] > self._fits.max() - LEAD:
                yaw = f'lidar_yaw {round(wrap(sign * (mount.yaw - self._errors[best])), 2) + 0:.2f}'
                cures.append(yaw if sign > 0 else 'lidar_upside_down switched'
                             + f' and {yaw}' * (self._driven > KERNEL))  # a turn shows no yaw
        return ('scans and odometry disagree: the LiDAR mount is wrong. With use_tf_mount off, '
                f'they would fit {", or ".join(cures)}')
