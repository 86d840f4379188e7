"""The errors of the wheels and of the LiDAR, learnt from the matches."""
from typing import NamedTuple

import numpy as np

from hybrid_nav_ros.perception.matching.alignment import Fit
from hybrid_nav_ros.plane import Floats, Pose


class Errors(NamedTuple):
    """A step s (m) and turn t (rad) of the wheels is truly (1 + k_d) s and (1 + k_t) t + k_v s."""

    distance: float = 0.0  # k_d
    turn: float = 0.0  # k_t
    veer: float = 0.0  # k_v, rad/m
    bearing: float = 0.0  # rad that the LiDAR's bearings read too large: a robot cannot crab
    lateness: float = 0.0  # s that a scan is older than it seems
    bias: float = 0.0  # 1/m: a triangulating LiDAR reads a range r too long by this times r²


USUAL = np.array(Errors(0.04, 0.05, 0.03, 0.02, 0.03, 0.005))  # standard deviations, of real robots
WANDER = np.diag(USUAL ** 2 * [1, 1, 1, 0, 0, 0]) / 200  # per m: floors change the wheels' errors
LEAST_SKID = 0.02  # m per m, and rad per rad or m: what good wheels get wrong besides
LEAST_ERROR = np.array([0.005, 0.005, 0.005, 0.0005])  # m, m, rad, 1/m: of any one match
SURPRISE = 9.0  # squared standard deviations: a step this far off was a slip, and teaches nothing


class Calibration:
    """A Kalman filter for the `Errors` θ. A match measures δ = E θ + noise, in (x, y, yaw, bias).

    The noise grows with the step by `skid`, which follows the size of the δ that are found.
    """

    def __init__(self) -> None:
        self.errors, self.skid = Errors(), 1.5 * LEAST_SKID
        self._covariance = np.diag(USUAL ** 2)
        self._effects, self._spread = np.zeros((4, 6)), np.eye(4)  # E, and the covariance of δ

    def true_step(self, step: Pose) -> Pose:
        """Return the motion that a short step of the wheels stands for."""
        errors = self.errors
        more = errors.turn * step.yaw + errors.veer * step.x
        position = step.position * complex(1 + errors.distance, errors.bearing + more / 2)
        return Pose(position.real, position.imag, step.yaw + more)

    def prior(self, step: Pose, facing: complex, speeding_up: float,
              all_round: bool) -> Floats:
        """Return the information on δ after a step from a match that faced this way.

        `speeding_up` is by how much (rad/s) the turning rate has grown since. Unless the
        LiDAR sees `all_round`, a range bias looks too much like travel to be learnt.
        """
        moved, length, turn = facing * step.position, abs(step.position), abs(step.yaw)
        self._effects = np.array([[moved.real, 0, 0, -moved.imag, 0, 0],
                                  [moved.imag, 0, 0, moved.real, 0, 0],
                                  [0, step.yaw, step.x, 0, -speeding_up, 0],
                                  [0, 0, 0, 0, 0, all_round]])
        self._covariance += WANDER * length
        shift = length + 0.3 * turn
        noise = LEAST_ERROR + self.skid * np.array([shift, shift, length + turn, 0])
        noise[3] *= 1 if all_round else 1e-3
        self._spread = self._effects @ self._covariance @ self._effects.T + np.diag(noise ** 2)
        return np.linalg.inv(self._spread)

    def learn(self, guess: Pose, fit: Fit, prior: Floats) -> None:
        """Take the fit that was found from `guess` with the last `prior`."""
        change = np.array([*np.subtract(fit.pose, guess), fit.bias - self.errors.bias])
        surprise = float(change[:3] @ prior[:3, :3] @ change[:3])
        self.skid = max(self.skid * (1 + (min(surprise, SURPRISE) - 1) / 20), LEAST_SKID)
        if surprise < SURPRISE:
            gain = self._covariance @ self._effects.T @ prior
            self.errors = Errors(*(self.errors + gain @ change).tolist())
            explained = self._spread - np.linalg.inv(prior + fit.information)
            self._covariance -= gain @ explained @ gain.T
