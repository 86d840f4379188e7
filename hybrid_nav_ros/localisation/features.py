"""The returns of a view, thinned to points with normals."""
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hybrid_nav_ros.perception.grid import keys_of
from hybrid_nav_ros.perception.segments import split
from hybrid_nav_ros.perception.sight import range_noise
from hybrid_nav_ros.perception.view import BIAS_RANGE, View
from hybrid_nav_ros.plane import NO_POINTS, Floats, Indices, Mask, Points, Pose, steps_of

SPACING = 0.1  # m along a surface between features
CORNER = 0.035  # m off the chord between its neighbours: half as far as a square corner lies
FEW_WALLS = 20  # features, which a few glints could outweigh
GLINT_WIDTH = 0.12  # rad: glass answers within about 3° either way
GLINT_DEPTH = 0.008  # m of standard deviation among the ranges of a glint, at most...
GLINT_NOISE = 1.3  # ...besides so many times the LiDAR's own


class Features(NamedTuple):
    points: Points  # where they would be if the LiDAR had no range bias
    normals: Points  # unit, towards the LiDAR; 0 for a post, which is too small to have one
    stretches: Points  # r² along the beam (m²): a range bias b has moved each point by b times this
    creep: Floats  # how far each seems to have moved lately, where 1 is what noise can explain
    sightings: Floats  # how many kept views have shown each

    @property
    def stillness(self) -> Floats:
        """How much say each feature has: 1 if it has not moved, falling to 0 if it has."""
        return 1 / (1 + self.creep ** 4)

    def seen_from(self, frame: Pose) -> 'Features':
        """Return these features, given in `frame`, in the frame that `frame` is given in."""
        turn = frame.facing
        return Features(frame.place(self.points), turn * self.normals, turn * self.stretches,
                        self.creep, self.sightings)

    def select(self, rows: Indices | Mask | slice) -> 'Features':
        return Features(*(column[rows] for column in self))

    def thinned(self, most: int) -> 'Features':
        """Return at most so many of these features, taken evenly."""
        return self.select(slice(None, None, len(self.points) // most + 1))

    def corrected(self, bias: float) -> Points:
        return self.points - bias * self.stretches


NO_FEATURES = Features(NO_POINTS, NO_POINTS, NO_POINTS, np.empty(0), np.empty(0))


def find_features(view: View, still: Mask) -> Features:
    """Return the features of a view's `still` points, in the robot's frame."""
    distances = view.distances[still]
    if len(distances) < 3:
        return NO_FEATURES
    points = view.points[still]
    order, starts, counts = split(steps_of(points) > SPACING + 0.05 * distances)
    points = points[order] - view.origin
    runs = np.arange(len(starts)).repeat(counts)
    glints = _may_be_glints(points, starts, counts)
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
    walls = long & flat
    # Among real walls a glint does no harm, and what looks like one is mostly a door's frame.
    if np.count_nonzero(walls & ~glints[runs]) < FEW_WALLS:
        walls &= ~glints[runs]
    kept = walls | post

    stretches = points / ranges * np.minimum(ranges, BIAS_RANGE) ** 2
    features = Features(view.origin + points + view.bias * stretches, np.where(long, normals, 0),
                        stretches, np.zeros(len(points)), np.ones(len(points)))
    return features.select(kept).seen_from(view.body.inverse())


def _may_be_glints(points: Points, starts: Indices, counts: Indices) -> Mask:
    """Mark the narrow, flat runs that face the LiDAR, as a pane's answer does.

    A glint keeps pace with the robot. The points are given from the LiDAR.
    """
    ranges = np.abs(points)
    means = np.add.reduceat(ranges, starts) / counts
    variances = np.add.reduceat(ranges * ranges, starts) / counts - means * means
    narrow = np.abs(points[starts + counts - 1] - points[starts]) < GLINT_WIDTH * means
    return narrow & (variances < (GLINT_DEPTH + GLINT_NOISE * range_noise(means)) ** 2)


def merge(parts: Sequence[Features], cell: float) -> Features:
    """Average the features that share a square (m) and face the same way, trusting near ones."""
    columns = np.array([np.concatenate(column) for column in zip(*parts)], complex)
    points, normals, stretches = columns[:3]
    if not len(points):
        return NO_FEATURES
    quadrants = np.where(normals == 0, 4, np.rint(np.angle(normals) / (np.pi / 2)).astype(int) % 4)
    keys = keys_of(points, cell) * 5 + quadrants
    order = keys.argsort(kind='stable')
    firsts = _firsts(keys[order])
    weights = 1 / (4 + np.abs(stretches[order]))
    sums = np.add.reduceat(columns[:, order] * weights, firsts, axis=1)
    points, normals, stretches, creep, sightings = sums / np.add.reduceat(weights, firsts)
    return Features(points, normals / (np.abs(normals) + 1e-12), stretches, creep.real,
                    sightings.real)


def _firsts(keys: Indices) -> Indices:
    """Return where each run of equal keys begins."""
    changes = np.ones(len(keys), bool)
    changes[1:] = keys[1:] != keys[:-1]
    return changes.nonzero()[0]
