"""Discs from the arcs of one scan (the paper's section V-A), all arcs at once."""
from typing import NamedTuple

import numpy as np

from hybrid_nav_ros.perception.segments import split
from hybrid_nav_ros.perception.sight import range_noise
from hybrid_nav_ros.plane import NO_POINTS, Floats, Indices, Mask, Points, steps_of

ARC_GAP = 0.3  # m: bridges dropouts; the robot cannot pass between things this close anyway
POLE_WIDTH = 0.12  # m: anything narrower is a disc, whatever its shape
LEAST_POINTS = 5  # three fit any circle, so two more are needed to refute one
ROUNDNESS = 0.006  # m, RMS: how far from round a disc may be, beyond the noise
ASYMMETRY = 0.25  # of the chord, between an arc's halves: more means that it is partly hidden
WALL_WIDTH = 0.45  # m, more than a pair of legs: so wide an arc that fits badly is surely no disc


class Discs(NamedTuple):
    centres: Points
    radii: Floats

    def circles(self) -> list[tuple[complex, float]]:
        """Return plain pairs: for a handful of discs a loop beats numpy."""
        return list(zip(self.centres.tolist(), self.radii.tolist()))


NO_DISCS = Discs(NO_POINTS, np.empty(0))


def find_discs(points: Points, origin: complex, three_point: bool = False,
               max_radius: float = np.inf) -> tuple[Discs, Mask]:
    """Return the discs among returns seen from `origin`, and mark the returns surely not of one.

    Points are in beam order, in any fixed frame, in metres. An arc is a disc when it bulges
    towards the sensor, spans 60° or more, and the RMS distance of its points from the circle is
    within the noise. The three-point fit also needs the paper's symmetry test; least squares does
    not, and so recognises a disc that is partly hidden.
    """
    not_round = np.zeros(len(points), bool)
    if not len(points):
        return NO_DISCS, not_round
    order, starts, counts = split(steps_of(points) > ARC_GAP)
    arcs = points[order] - origin
    means = np.add.reduceat(arcs, starts) / counts
    with np.errstate(divide='ignore', invalid='ignore'):
        centres, radii = (_three_point(arcs, starts, counts) if three_point
                          else _least_squares(arcs, starts, counts, means))
        errors = np.abs(arcs - centres.repeat(counts)) - radii.repeat(counts)
        misfits = (np.sqrt(np.add.reduceat(errors * errors, starts) / counts)
                   / (ROUNDNESS + 1.5 * range_noise(np.abs(means))))

    found: list[tuple[complex, float]] = []
    walls = []
    for first, last, count, mean, centre, radius, misfit in zip(*(column.tolist() for column in (
            arcs[starts], arcs[starts + counts - 1], counts, means, centres, radii, misfits))):
        chord = abs(last - first)
        width = max(chord, abs(mean - first))  # a room's walls close on themselves
        bulging = radius < np.inf and abs(centre) > max(abs(mean), radius)
        if count >= LEAST_POINTS and bulging and misfit < 1 and radius <= min(chord, max_radius):
            found.append((centre, radius))
        elif width < POLE_WIDTH:
            found.append((mean * (1 + chord / 4 / abs(mean)), max(chord / 2, 0.01)))
        walls.append(count >= 2 * LEAST_POINTS and width > WALL_WIDTH
                     and not (bulging and misfit < 1.5 and radius <= 1.5 * max_radius))
    not_round[order] = np.array(walls).repeat(counts)
    table = np.array(found, complex).reshape(-1, 2)
    return Discs(origin + table[:, 0], table[:, 1].real), not_round


def three_point_radius(half_chord: Floats, slant: Floats) -> Floats:
    """Return r = b² / (2 √(b² − a²)) (`reconst_radius_2D`), in the unit of its arguments.

    b is the distance from an arc's nearest point to its ends. The paper prints a as the whole
    chord, which makes the root imaginary; it is half the chord.
    """
    return slant * slant / (2 * np.sqrt(slant * slant - half_chord * half_chord))


def _three_point(arcs: Points, starts: Indices, counts: Indices) -> tuple[Points, Floats]:
    """Fit as `reconst_proj` to `reconst_center_2D` do; an asymmetric arc gets NaN.

    Departure: b is the geometric mean of the two slants, which differ by a beam or so.
    """
    by_range = np.lexsort((np.abs(arcs), np.repeat(starts, counts)))
    nearest, first, last = arcs[by_range[starts]], arcs[starts], arcs[starts + counts - 1]
    to_first, to_last, chords = (np.abs(a - b) for a, b in
                                 ((first, nearest), (last, nearest), (first, last)))
    radii = np.where(np.abs(to_first - to_last) <= ASYMMETRY * chords,
                     three_point_radius(chords / 2, np.sqrt(to_first * to_last)), np.nan)
    return nearest * (1 + radii / np.abs(nearest)), radii


def _least_squares(arcs: Points, starts: Indices, counts: Indices,
                   means: Points) -> tuple[Points, Floats]:
    """Minimise Σ (|z − c|² − r²)² over each arc (Kåsa's fit); a straight arc gets NaN or inf.

    With z about its mean, c solves c Σ|z|² + c̄ Σz² = Σ z|z|², and r² = |c|² + mean |z|².
    """
    z = arcs - means.repeat(counts)
    squares = (z * z.conj()).real
    spread, skew, moment = (np.add.reduceat(term, starts) for term in (squares, z * z, z * squares))
    offsets = (spread * moment - skew * moment.conj()) / (spread * spread - np.abs(skew) ** 2)
    return means + offsets, np.sqrt(np.abs(offsets) ** 2 + spread / counts)
