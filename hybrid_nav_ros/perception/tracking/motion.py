"""A Kalman filter for something that keeps its velocity, more or less."""
import math

FASTEST = 2.5  # m/s: runners are not covered


class Motion:
    """Position (m) and velocity (m/s) in the odometry frame, with variances alike on both axes."""

    def __init__(self, position: complex, position_error: float, velocity_error: float) -> None:
        self.position, self.velocity = position, 0j
        self._variances = position_error ** 2, 0.0, velocity_error ** 2  # position, both, velocity

    @property
    def position_error(self) -> float:
        return math.sqrt(self._variances[0])

    @property
    def velocity_error(self) -> float:
        return math.sqrt(self._variances[2])

    def predict(self, step: float, jerk: float, moves: bool) -> None:
        """Advance `step` (s) under white acceleration `jerk` (m²/s³), moving only if it `moves`."""
        pp, pv, vv = self._variances
        self.position += self.velocity * step * moves
        self._variances = (pp + step * (2 * pv + step * vv) + jerk * step ** 3 / 3,
                           pv + step * vv + jerk * step ** 2 / 2, vv + jerk * step)

    def doubt(self, velocity_error: float) -> None:
        """Allow that the velocity may have changed by this much (m/s) all at once."""
        pp, pv, vv = self._variances
        self._variances = pp, pv, max(vv, velocity_error ** 2)

    def correct(self, position: complex, error: float) -> None:
        """Take a measured position, with its standard deviation (m)."""
        pp, pv, vv = self._variances
        miss, total = position - self.position, pp + error ** 2
        self.position += pp / total * miss
        self.velocity += pv / total * miss
        self.velocity *= FASTEST / max(abs(self.velocity), FASTEST)
        self._variances = pp - pp * pp / total, pv - pp * pv / total, vv - pv * pv / total
