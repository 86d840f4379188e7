"""Whether the LiDAR is mounted as it is said to be."""
import math

import numpy as np

from hybrid_nav_ros.localisation.alignment import LEVER, Fit, Reference
from hybrid_nav_ros.localisation.features import Features
from hybrid_nav_ros.plane import Floats, Pose, moved, wrap

ERRORS = np.radians(np.arange(-180, 180))  # of its yaw, that are tried
SIGNS = np.array([[1], [-1]])  # the right way up, and upside down
HARMLESS = (np.abs(ERRORS) < math.radians(5.5)) & (SIGNS > 0)  # the calibration learns these
HARMFUL = (np.abs(ERRORS) > math.radians(8.5)) | (SIGNS < 0)
STRETCHES = np.linspace(0.8, 1.2, 9)[:, None, None]  # by which the wheels may misread a step
STEP = 0.1  # m between checks, or twice as many rad
EAGER_CHECKS = 20  # after so many with no verdict, a check waits for a match that is due anyway
LEAST_FEATURES = 15  # fewer show no motion
GOOD_SHARE = 0.6  # of the features must fit, or the scan shows mostly things that move
SURE_SHARE = 0.85  # with so many fitting, no other guess need be tried
AMPLE = 15.0  # features' worth that must hold a direction: more than a cart's end or a crowd's legs
NOISE = 0.004  # m, of a step as the scans show it
MOST_COST = 12.0  # squared standard deviations that one step can count against a mount
SURE = 2.2 * MOST_COST  # a lead in cost, which therefore takes three steps


class MountCheck:
    """Under a wrong mount, the wheels' step looks turned or mirrored to the LiDAR.

    Each step that ample walls show is held against every mount, and the costs are added up. The
    check ends once all harmful mounts are ruled out, so a robot whose scans have fitted is never
    doubted.
    """

    def __init__(self) -> None:
        self.fault: str | None = None
        self._costs = np.zeros(HARMFUL.shape)
        self._suspects = HARMFUL
        self._last: tuple[Features, Pose] | None = None
        self._checks = 0
        self._driven = 0.0  # m

    @property
    def yaw_is_sound(self) -> bool:
        return not self._suspects[0].any()

    def is_due(self, wheels: Pose) -> bool:
        """Tell whether to look at a scan for the sake of this check."""
        return self._checks < EAGER_CHECKS and self._could_tell(wheels)

    def excuse(self) -> None:
        """Withdraw the fault, so that the robot may drive and gather the evidence afresh."""
        if self.fault:
            self.fault = None
            self._costs = np.zeros(HARMFUL.shape)
            self._checks = 0

    def check(self, features: Features, wheels: Pose, mount: Pose) -> None:
        """Take the features of a scan, and the odometry's pose for it."""
        if len(features.points) < LEAST_FEATURES:
            return
        last, before = self._last or (features, wheels)
        could_tell = self._could_tell(wheels)
        if could_tell or self._last is None or moved(before, wheels, STEP, 2 * STEP):
            self._last = features, wheels
        if not could_tell:
            return
        self._checks += 1
        step = before.inverse().compose(wheels)
        fit = _seen_step(Reference(last, 0.0), features, step)
        if fit.share < GOOD_SHARE:
            return
        self._costs += _costs(step, fit, mount)
        self._driven += abs(step.position)
        leads = self._costs - self._costs.min()
        self._suspects = HARMFUL & (leads < SURE)
        self.fault = self._cure(leads, mount) if leads[HARMLESS].min() > SURE else None
        if self.fault:
            self._suspects = HARMFUL

    def _could_tell(self, wheels: Pose) -> bool:
        """Tell whether the step could rule out a suspect: driving a yaw, or turning a mirror."""
        if self._last is None or not self._suspects.any():
            return False
        distance = math.inf if self.yaw_is_sound else STEP
        angle = 2 * STEP if self._suspects[1].any() else math.inf
        return moved(self._last[1], wheels, distance, angle)

    def _cure(self, leads: Floats, mount: Pose) -> str:
        cures = []
        for sign, row in zip((1, -1), leads):  # going straight, both ways up can fit
            if row.min() > MOST_COST:
                continue
            yaw = round(wrap(sign * (mount.yaw - ERRORS[row.argmin()])), 2) + 0.0  # never -0.00
            if sign > 0:
                cures.append(f'lidar_yaw {yaw:.2f}')
            elif self._driven > STEP:
                cures.append(f'lidar_upside_down switched and lidar_yaw {yaw:.2f}')
            else:  # a turn shows no yaw
                cures.append('lidar_upside_down switched')
        return ('scans and odometry disagree: the LiDAR mount is wrong. With use_tf_mount off, '
                f'they would fit {", or ".join(cures)}')


def _seen_step(reference: Reference, features: Features, step: Pose) -> Fit:
    """Return the step that the scans show, whichever way it went."""
    guesses = [step, Pose(0.0, 0.0, step.yaw)]
    if abs(step.yaw) > STEP / LEVER:
        guesses.append(Pose(0.0, 0.0, -step.yaw))
    fits = []
    for guess in guesses:
        fits.append(reference.align(features, guess, 0.0))
        if fits[-1].share > SURE_SHARE:
            break
    return max(fits, key=lambda fit: fit.share)


def _costs(step: Pose, fit: Fit, mount: Pose) -> Floats:
    """Return how badly each mount explains a step that was seen, in squared deviations."""
    driven = step.place(mount.position) - mount.position
    seen = fit.pose.place(mount.position) - mount.position
    misses = seen - STRETCHES * np.exp(1j * ERRORS) * (driven.real + 1j * SIGNS * driven.imag)
    noise = NOISE + 0.01 * abs(driven) + 0.05 * abs(step.yaw)
    supports, axes = np.linalg.eigh(((fit.directions.T * fit.supports) @ fit.directions)[:2, :2])
    costs = np.zeros(misses.shape)
    for x, y in axes.T[supports > AMPLE]:
        costs += ((x * misses.real + y * misses.imag) / noise) ** 2
    turning = np.zeros(SIGNS.shape)
    if fit.directions[:, 2] ** 2 @ fit.supports > AMPLE / LEVER ** 2:
        turning = ((fit.pose.yaw - SIGNS * step.yaw) / (0.03 + 0.3 * abs(step.yaw))) ** 2
    return np.minimum(costs.min(axis=0) + turning, MOST_COST)
