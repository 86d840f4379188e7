"""Whether the paper's jump can pick the way: is only an isolated disc, or nothing, in the way?"""
import cmath
import math

import numpy as np

from hybrid_nav_ros.perception.discs import Discs
from hybrid_nav_ros.plane import Mask, Points, beside

RECOGNITION_RANGE = 2.0  # m: further off, a disc may show too few returns to be fitted
MAX_DISCS = 4  # foreseen along the way; later ones are out of recognition range
LEAVE_CUT = 0.03  # m by which the jump's path may cut the margin before a route is planned
RETURN_CUT = 0.01  # m: the same for dropping a route; less, so that plans are not made in vain
FIT_ERROR = 0.07  # m outside a fitted disc that its own remembered returns may lie
FIT_ERROR_GROWTH = 0.02  # m more for each metre of range

Leg = tuple[complex, complex]
Circles = dict[int, tuple[complex, float]]


def discs_in_the_way(start: complex, goal: complex, discs: Discs,
                     dilation: float) -> tuple[list[int], list[Leg]]:
    """Foresee the law's path; return the discs that matter to it, and its straight legs."""
    others = {index: (centre, radius + dilation)
              for index, (centre, radius) in enumerate(discs.circles())}
    met: list[int] = []
    legs: list[Leg] = []
    while len(met) < MAX_DISCS:
        ahead = _cut_by(start, goal, others)
        if not ahead:
            return met, [*legs, (start, goal)]
        centre, radius = others.pop(ahead[0])
        side = math.copysign(1, ((centre - start) * (goal - start).conjugate()).imag)
        legs.append((start, _tangent_point(start, centre, radius, side)))
        met.append(ahead[0])
        for index in _cut_by(*legs[-1], others):
            met.append(index)
            del others[index]
        start = _tangent_point(goal, centre, radius, -side)
    return met, legs


def jump_applies(start: complex, met: Discs, legs: list[Leg], known: Points, not_round: Mask,
                 dilation: float, returning: bool) -> bool:
    """Tell whether those discs are isolated and those legs clear of everything else.

    A return that is far, or beyond the first disc, may yet prove to be of a disc. It gets the
    benefit of the doubt, except when `returning` from a detour, so that the two cannot take turns.
    """
    width = dilation - (RETURN_CUT if returning else LEAVE_CUT)
    circles = met.circles()
    judged = np.abs(known - start) < RECOGNITION_RANGE
    if circles:
        centre, radius = circles[0]
        if any(0 < abs(other - centre) - size - radius < dilation + width
               for other, size in circles[1:]):
            return False
        judged &= ((np.abs(known - centre) < radius + 2 * dilation)
                   | beside(known, *legs[0], width))
    foreign = known if returning else known[not_round | judged]
    for centre, radius in circles:
        error = FIT_ERROR + FIT_ERROR_GROWTH * abs(centre - start)
        foreign = foreign[np.abs(foreign - centre) > radius + error]
    return not len(foreign) or not (
        any(beside(foreign, *leg, width).any() for leg in legs)
        or any(np.abs(foreign - centre).min() < radius + dilation + width
               for centre, radius in circles))


def _cut_by(start: complex, end: complex, circles: Circles) -> list[int]:
    """Return the circles that a segment cuts, the nearest to its start first."""
    length = abs(end - start)
    turn = (end - start).conjugate() / (length or 1)
    cut = [(abs(local) - radius, index) for index, (centre, radius) in circles.items()
           if abs((local := (centre - start) * turn).imag) < radius and 0 < local.real < length]
    return [index for _, index in sorted(cut)]


def _tangent_point(point: complex, centre: complex, radius: float, side: float) -> complex:
    """Return where a line from `point` touches a circle that it keeps on its left (side = 1)."""
    distance, bearing = cmath.polar(point - centre)
    return centre + cmath.rect(radius, bearing + side * math.acos(radius / max(distance, radius)))
