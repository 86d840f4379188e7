"""The returns of a view, thinned to points with normals."""
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hybrid_nav_ros.perception.grid import keys_of
from hybrid_nav_ros.perception.segments import split
from hybrid_nav_ros.perception.view import BIAS_RANGE, View
from hybrid_nav_ros.plane import NO_POINTS, Indices, Mask, Points, Pose, steps_of

SPACING = 0.1  # m along a surface between features
CORNER = 0.035  # m off the chord between its neighbours: half as far as a square corner lies


class Features(NamedTuple):
    points: Points  # where they would be if the LiDAR had no range bias
    normals: Points  # unit, towards the LiDAR; 0 for a post, which is too small to have one
    stretches: Points  # r² along the beam (m²): a range bias b has moved each point by b times this

    def seen_from(self, frame: Pose) -> 'Features':
        """Return these features, given in `frame`, in the frame that `frame` is given in."""
        turn = frame.facing
        return Features(frame.place(self.points), turn * self.normals, turn * self.stretches)

    def select(self, rows: Indices | Mask | slice) -> 'Features':
        return Features(self.points[rows], self.normals[rows], self.stretches[rows])

    def corrected(self, bias: float) -> Points:
        return self.points - bias * self.stretches


def find_features(view: View, still: Mask) -> Features:
    """Return the features of a view's `still` points, in the robot's frame."""
    distances = view.distances[still]
    if len(distances) < 3:
        return Features(NO_POINTS, NO_POINTS, NO_POINTS)
    points = view.points[still]
    order, starts, counts = split(steps_of(points) > SPACING + 0.05 * distances)
    points = points[order] - view.origin
    runs = np.arange(len(starts)).repeat(counts)
    steps = steps_of(points)
    steps[0] = 0
    firsts = _firsts(np.floor(steps.cumsum() / SPACING) + runs)
    sizes = np.append(firsts[1:], len(points)) - firsts
    points, runs = np.add.reduceat(points, firsts) / sizes, runs[firsts]

    rows = np.arange(len(points))
    first, last = runs.searchsorted(runs), runs.searchsorted(runs, 'right') - 1
    before, behind, after, beyond = (points[np.minimum(np.maximum(rows + step, first), last)]
                                     for step in (-1, -2, 1, 2))
    # Of the circle through a point and two others. A chord would be askew at the ends of an arc,
    # and so turn the pose a little at each round thing that is passed.
    one, other = np.where(rows == first, after, behind), np.where(rows == last, before, beyond)
    tangents = (other - points) * (points - one) * (other - one).conj()
    tangents = np.where(tangents == 0, beyond - behind, tangents)
    normals = 1j * tangents / (np.abs(tangents) + 1e-15)
    normals *= -np.sign((normals * points.conj()).real)
    long = np.abs(beyond - behind) > 1.2 * SPACING
    flat = np.abs(((points - (before + after) / 2) * normals.conj()).real) < CORNER
    ranges = np.abs(points)
    in_front = (ranges[first - 1] > ranges) & (ranges.take(last + 1, mode='wrap') > ranges)
    post = ~long & in_front & (counts[runs] > 1)  # a wall seen edge on breaks into short runs too
    kept = (long & flat) | post

    stretches = points / ranges * np.minimum(ranges, BIAS_RANGE) ** 2
    features = Features(view.origin + points + view.bias * stretches, normals * long, stretches)
    return features.select(kept).seen_from(view.body.inverse())


def merge(parts: Sequence[Features], cell: float) -> Features:
    """Average the features that share a square (m) and face the same way, trusting near ones."""
    points, normals, stretches = (np.concatenate(column) for column in zip(*parts))
    quadrants = np.where(normals == 0, 4, np.rint(np.angle(normals) / (np.pi / 2)).astype(int) % 4)
    keys = keys_of(points, cell) * 5 + quadrants
    order = keys.argsort()
    firsts = _firsts(keys[order])
    weights = 1 / (4 + np.abs(stretches))
    total, points, normals, stretches = np.add.reduceat(
        np.array([weights, weights * points, weights * normals, weights * stretches])[:, order],
        firsts, axis=1)
    return Features(points / total, normals / (np.abs(normals) + 1e-12), stretches / total)


def _firsts(keys: Indices) -> Indices:
    """Return where each run of equal keys begins."""
    changes = np.ones(len(keys), bool)
    changes[1:] = keys[1:] != keys[:-1]
    return changes.nonzero()[0]
