"""Planar geometry. A point (x, y) is the complex number x + iy, so a rotation is a product."""
import cmath
import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[Any]
Points = NDArray[Any]  # complex
Indices = NDArray[Any]
Mask = NDArray[np.bool_]

NO_POINTS: Points = np.empty(0, complex)
RIM = np.exp(1j * np.linspace(0, math.tau, 24, endpoint=False))  # 8 cm apart round a person


class Pose(NamedTuple):
    """A position (m) and a heading (rad, counter-clockwise from the x axis)."""

    x: float
    y: float
    yaw: float

    def __str__(self) -> str:
        return f'x {self.x:.3f} m, y {self.y:.3f} m, yaw {self.yaw:.3f} rad'

    @property
    def position(self) -> complex:
        return complex(self.x, self.y)

    @property
    def facing(self) -> complex:
        return cmath.rect(1, self.yaw)

    def place(self, local: Any) -> Any:
        """Return a point or points, given in this pose's frame, in the frame it is given in."""
        return complex(self.x, self.y) + cmath.rect(1, self.yaw) * local

    def compose(self, local: 'Pose') -> 'Pose':
        """Return `local`, given in this pose's frame, in the frame this pose is given in."""
        (x, y, yaw), (ahead, left, turn) = self, local
        cos, sin = math.cos(yaw), math.sin(yaw)
        return Pose(x + cos * ahead - sin * left, y + sin * ahead + cos * left, yaw + turn)

    def towards(self, other: 'Pose', share: float) -> 'Pose':
        """Return the pose that share of the way to another, whose yaw must not be wrapped."""
        return Pose(self.x + share * (other.x - self.x), self.y + share * (other.y - self.y),
                    self.yaw + share * (other.yaw - self.yaw))

    def inverse(self) -> 'Pose':
        x, y, yaw = self
        cos, sin = math.cos(yaw), math.sin(yaw)
        return Pose(-cos * x - sin * y, sin * x - cos * y, -yaw)

    def advanced(self, v: float, w: float, duration: float) -> 'Pose':
        """Return the pose after driving at v (m/s) and w (rad/s) for a short time (s)."""
        turn = w * duration
        return self.compose(
            Pose(v * duration * math.cos(turn / 2), v * duration * math.sin(turn / 2), turn))


ORIGIN = Pose(0.0, 0.0, 0.0)


def wrap(angle: float) -> float:
    """Return the same direction in (-pi, pi]."""
    return math.pi - (math.pi - angle) % math.tau


def moved(before: Pose, after: Pose, distance: float, angle: float) -> bool:
    return (math.hypot(after.x - before.x, after.y - before.y) >= distance
            or abs(after.yaw - before.yaw) >= angle)


def to_rows(points: Points) -> Floats:
    """View points as an (n, 2) array."""
    return np.ascontiguousarray(points, complex).view(float).reshape(-1, 2)


def to_points(rows: Floats) -> Points:
    """Return the points in the first two columns."""
    return rows[:, 0] + 1j * rows[:, 1]


def steps_of(points: Points) -> Floats:
    """Return how far each point is from the one before it, and the first from the last."""
    return np.abs(points - np.concatenate([points[-1:], points[:-1]]))


def seen_along(points: Points, start: complex, end: complex) -> Points:
    """Return points in the frame with its origin at `start` and its x axis towards `end`."""
    chord = end - start
    return (points - start) * (chord.conjugate() / abs(chord) if chord else 1)


def beside(points: Points, start: complex, end: complex, width: float) -> Mask:
    """Mark the points abreast of a segment and less than `width` from it."""
    local = seen_along(points, start, end)
    return (np.abs(local.imag) < width) & (local.real > 0) & (local.real < abs(end - start))
