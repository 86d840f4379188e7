"""Weighing a match against the wheels, and learning the errors of the wheels and the LiDAR."""
from typing import NamedTuple

import numpy as np

from hybrid_nav_ros.localisation.alignment import SCALE, Fit
from hybrid_nav_ros.plane import Floats, Pose


class Errors(NamedTuple):
    """A step s (m) and turn t (rad) of the wheels is truly (1 + k_d) s and (1 + k_t) t + k_v s."""

    distance: float = 0.0  # k_d
    turn: float = 0.0  # k_t
    veer: float = 0.0  # k_v, rad/m
    bearing: float = 0.0  # rad that the LiDAR's bearings read too large: a robot cannot crab
    lateness: float = 0.0  # s that a scan is older than it seems
    bias: float = 0.0  # 1/m: a triangulating LiDAR reads a range r too long by this times r²


USUAL = np.array(Errors(0.03, 0.05, 0.03, 0.03, 0.03, 0.005))  # standard deviations, of real robots
WANDER = np.diag(USUAL ** 2 * [1, 1, 1, 0, 0, 0]) / 1000  # per m: floors change the wheels' errors
LEAST_SKID = np.array([0.01, 0.01])  # m per m, and rad per rad or m: what good wheels get wrong too
USUAL_SKID = 0.015  # likewise, until some has been measured
SKID_STEPS = 20  # matches over which the skid is averaged
LEAST_ERROR = np.array([0.005, 0.005, 0.003, 0.0005])  # m, m, rad, 1/m: of any one match
PLAUSIBLE = 3.0  # standard deviations by which any evidence may correct the wheels
SLIP_SURPRISE = 7.0  # standard deviations: a slip of any size is no rarer than this
SLIP_DOUBT = 20.0  # times its square that a slip counts against the wheels, in variance
WITNESS = 5.0  # features' worth, half a metre of wall that has stood: the size of a cart
CREEP = 0.2  # m for each of the robot's, that one feature's worth may have crept unnoticed
POSE_SHARE = 0.25  # of that, which is held against a correction of the pose alone
TURNING_CREEP = 0.01  # m of travel that a step on the spot counts as, for that
SLOWEST = 0.05  # m/s or rad/s: odometry that changes more slowly shows a gyro's drift, not wheels


class Step(NamedTuple):
    """What the odometry read between two matches."""

    motion: Pose  # in the frame of the first
    facing: complex  # of the robot at the first
    duration: float  # s
    speeding_up: float  # rad/s by which the turning rate grew
    all_round: bool  # unless the LiDAR sees all round, a range bias looks too much like travel


class Weighed(NamedTuple):
    """The pose after a step, and what the step has added to its error."""

    pose: Pose
    held: int  # of the three directions, how many the scan had a say in
    matching: Floats  # the spread of the scan's noise in those directions
    wheels: Floats  # the covariance of the wheels' guess
    loose: Floats  # that of their errors in the other directions, which a match may yet take out
    unheld: Floats  # the matrix that keeps those other directions of an (x, y, yaw)
    unseen: Floats  # (x, y, yaw): the part of the travel that the scan had no say in
    unsure: Floats  # likewise, the part that only a few witnesses vouched for


class Calibration:
    """A Kalman filter for the `Errors` θ. A match measures δ = E θ + noise, in (x, y, yaw, bias).

    The noise grows with the step by `skid`, which follows the size of the δ that are found.
    """

    def __init__(self, bias: float = 0.0) -> None:
        self.errors = Errors(bias=bias)
        self.skid = np.full(2, USUAL_SKID)
        self._covariance = np.diag(USUAL ** 2)

    @property
    def deviations(self) -> Errors:
        """The standard deviation of each of the `errors`."""
        return Errors(*np.sqrt(self._covariance.diagonal()).tolist())

    def true_step(self, step: Pose) -> Pose:
        """Return the motion that a short step of the wheels stands for."""
        errors = self.errors
        more = errors.turn * step.yaw + errors.veer * step.x
        position = step.position * complex(1 + errors.distance, errors.bearing + more / 2)
        return Pose(position.real, position.imag, step.yaw + more)

    def turn_lidar(self, angle: float) -> None:
        """Allow for bearings that read so much (rad) larger from now on."""
        self.errors = self.errors._replace(bearing=self.errors.bearing + angle)

    def weigh(self, step: Step, guess: Pose, loose: Floats, fit: Fit, *, beyond_doubt: bool,
              learn: bool) -> Weighed:
        """Join the wheels' `guess` with a fit, in each direction in which the fit is credible.

        Whatever holds a direction may itself be moving. So the further a fit is from the guess,
        in the wheels' standard deviations, the more must have stood to vouch for it.
        `loose` is the covariance of what earlier steps left uncorrected.
        """
        effects, noise = _effects(step), self._noise(step)
        self._covariance += WANDER * abs(step.motion.position)
        wheels = effects @ self._covariance @ effects.T + noise
        wheels[:3, :3] += loose
        scan = fit.covariance + np.diag(LEAST_ERROR ** 2)
        change = np.array([*np.subtract(fit.pose, guess), fit.bias - self.errors.bias])

        rows = np.zeros((len(fit.directions), 4))
        rows[:, :3] = fit.directions * SCALE
        surprises = np.abs(rows @ change) / np.sqrt(((rows @ (wheels + scan)) * rows).sum(axis=1))
        credible = np.minimum(surprises, SLIP_SURPRISE) < PLAUSIBLE + (fit.witnesses / WITNESS) ** 2
        # What is credible but not plausible was a slip, and then the wheels have no say at all.
        slip = np.zeros((4, 4))
        if (surprises[credible | beyond_doubt] > PLAUSIBLE).any():
            credible[:] = True
            slip[:3, :3] = np.diag(np.sum((rows @ change) ** 2) / SCALE ** 2)
        directions, witnesses = fit.directions[credible], fit.witnesses[credible]
        trust = 1 / (1 + (WITNESS / witnesses) ** 2)
        rows = rows[credible]
        # What creeps passes for an error of travel. It can hardly mimic one of turning.
        # Wheels that skid are poor witnesses themselves, so against them less evidence will do.
        rate = CREEP * min(USUAL_SKID / self.skid.max(), 1)
        creep = (rate * (abs(step.motion.position) + TURNING_CREEP) / witnesses) ** 2
        lesson = creep / trust  # A wrong lesson outlasts its cause, so it takes more witnesses.
        creep *= POSE_SHARE ** 2
        if step.all_round and len(rows):
            rows = np.vstack([rows, [0, 0, 0, 1]])
            creep = np.append(creep, 0)
            lesson = np.append(lesson, 0)

        found = rows @ change
        expected = rows @ (wheels + scan) @ rows.T
        with_slip = expected + SLIP_DOUBT * rows @ slip @ rows.T
        weights = np.linalg.solve(with_slip + np.diag(creep), found)
        held = (directions / SCALE).T @ (directions * SCALE)
        # The fit says nothing of poses far along a direction that it does not hold.
        x, y, yaw = held @ ((wheels + SLIP_DOUBT * slip) @ rows.T @ weights)[:3]
        motion = abs(step.motion.position) + abs(step.motion.yaw)
        if learn and len(rows) and motion > SLOWEST * step.duration:
            self._learn_skid(noise @ rows.T, expected, found, float(trust.mean()))
            self._learn_errors(rows @ effects, with_slip + np.diag(lesson), found)

        trusted = ((directions / SCALE).T * trust) @ (directions * SCALE)
        unheld, travel = np.eye(3) - held, effects[:3, 0]
        return Weighed(Pose(guess.x + float(x), guess.y + float(y), guess.yaw + float(yaw)),
                       len(directions), held @ np.array([fit.covariance, scan])[:, :3, :3] @ held.T,
                       (wheels + SLIP_DOUBT * slip)[:3, :3],
                       unheld @ (wheels + slip / SLIP_DOUBT)[:3, :3] @ unheld.T,
                       unheld, unheld @ travel, (held - trusted) @ travel)

    def _noise(self, step: Step) -> Floats:
        length, turn = abs(step.motion.position), abs(step.motion.yaw)
        shift = self.skid[0] * (length + 0.3 * turn)
        return np.diag([shift, shift, self.skid[1] * (length + turn), 0]) ** 2

    def _learn_skid(self, correlation: Floats, expected: Floats, found: Floats,
                    trust: float) -> None:
        """Move each skid towards the size that would make the changes unsurprising."""
        gain = correlation[:3] @ np.linalg.inv(expected)
        variances = (gain * correlation[:3]).sum(axis=1) + 1e-30
        squares = (gain @ found) ** 2
        ratios = np.array([squares[:2].sum() / variances[:2].sum(), squares[2] / variances[2]])
        growth = 1 + trust * (np.minimum(2 * ratios, PLAUSIBLE ** 2) - 1) / SKID_STEPS
        self.skid = np.maximum(self.skid * growth, LEAST_SKID)

    def _learn_errors(self, effects: Floats, expected: Floats, found: Floats) -> None:
        gain = np.linalg.solve(expected, effects @ self._covariance).T
        self.errors = Errors(*(self.errors + gain @ found).tolist())
        self._covariance -= gain @ expected @ gain.T


def _effects(step: Step) -> Floats:
    """Return E: how each of the `Errors` shows in (x, y, yaw, bias) after a step."""
    moved = step.facing * step.motion.position
    return np.array([[moved.real, 0, 0, -moved.imag, 0, 0],
                     [moved.imag, 0, 0, moved.real, 0, 0],
                     [0, step.motion.yaw, step.motion.x, 0, -step.speeding_up, 0],
                     [0, 0, 0, 0, 0, 1]])
