"""What a simulated trip came to."""
import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from hybrid_nav_ros.plane import Floats

FORMAT = 1
SLACK = 0.15  # m further from the goal than it claims that a robot may truly be: under its radius
ROLL = 0.05  # m past the tolerance that a status may give without having stopped short


class Claim(NamedTuple):
    """Where a controller says that it ended."""

    goal: complex  # in the scenario's coordinates
    within: float  # m: its tolerance, or more if it says that it stopped short
    caveat: str = ''  # its own words, if it stopped short or doubts its pose

    @classmethod
    def of(cls, goal: complex, tolerance: float, left: float, reason: str,
           in_doubt: bool = False) -> 'Claim':
        """Return the claim in a last status, with the distance (m) that it gives as `left`."""
        if left > tolerance + ROLL:
            return cls(goal, left, reason)
        return cls(goal, tolerance, reason if in_doubt else '')


@dataclass(frozen=True, eq=False)
class Result:
    """One run of either robot."""

    outcome: str  # reached, missed, collided, stopped or timeout
    reason: str  # in words; if reached, only the controller's caveat
    path: Floats  # (samples, n), m
    modes: list[str]  # direct, avoid or detour, for each sample
    least_clearance: float  # m, between the body and the nearest obstacle
    duration: float  # s, simulated
    ms_per_step: float  # CPU time of the controller alone, mean
    bumped: int = 0  # movers that ran into the robot
    crowded: int = 0  # movers that it came close to at speed
    robots: tuple['Result', ...] = ()  # the further robots' own
    began: float = 0.0  # s into the scenario, of the first sample
    miss: float | None = None  # m from the goal at the end, by the truth
    odometry: Floats | None = None  # (samples, 2), m: the path by the TurtleBot's wheels alone

    @property
    def length(self) -> float:
        return float(np.linalg.norm(np.diff(self.path, axis=0), axis=1).sum())

    def summary(self) -> str:
        return (f'outcome: {self.outcome}{f" ({self.reason})" if self.reason else ""}\n'
                f'path length: {self.length:.3f} m in {self.duration:.1f} s\n'
                f'least clearance: {self.least_clearance:.3f} m'
                + ('' if self.miss is None else f'\nmiss: {self.miss:.3f} m from the goal')
                + (f'\npeople: {self.bumped} walked into the robot, {self.crowded} crowded by it'
                   if self.bumped or self.crowded else ''))

    def as_json(self) -> dict[str, Any]:
        """Return plain values; the clearance in an empty world is null."""
        return {
            'format': FORMAT, 'outcome': self.outcome, 'reason': self.reason,
            'length': self.length, 'duration': self.duration, 'ms_per_step': self.ms_per_step,
            'least_clearance': self.least_clearance if math.isfinite(self.least_clearance)
            else None,
            'path': self.path.tolist(), 'modes': self.modes, 'bumped': self.bumped,
            'crowded': self.crowded, 'miss': self.miss,
            'robots': [robot.as_json() for robot in self.robots]}
