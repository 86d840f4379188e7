"""Shins just in front of furniture, as of someone who sits on a sofa or leans on a counter.

No depth edge may part such a shin from what is behind it, and it may hide the other shin. So it is
known by itself: a bulge of a shin's width that stands out from a flat face.
"""
import numpy as np

from hybrid_nav_ros.perception.segments import LEAST_LEG, MOST_SHIN, SPIKE_BEAMS, split
from hybrid_nav_ros.perception.view import View
from hybrid_nav_ros.plane import Floats, Indices, Mask, Points, seen_along

RANGE = 2.0  # m: further off, the noise is as large as a shin's bulge
CREASE_ARM = 0.03  # m to each side of a point, over which a surface's bend is measured
CREASE = 0.7  # rad of inward bend where two things meet: more than noise gives, or a soft cushion
BULGE = 0.012  # m by which a shin's middle is nearer than its sides, even with one of those hidden
FACE = 0.14  # m of furniture that must be flat: as much as shows of an armchair beside its sitter
FLAT = 0.012  # m by which a face's returns may leave a straight line
BESIDE = 0.5  # m from a shin to the face's nearer end, with the other shin and its shadow between
PROUD = 0.08, 0.4  # m from the face to the front of the shin: a thin leg, or a foot and a leg
MAX_SHINS = 4  # the nearest, which is two people


def find_seated_shins(view: View) -> Indices:
    """Return the rows of a view's points that lie on such shins."""
    rows = (view.distances < RANGE).nonzero()[0]
    if len(rows) <= SPIKE_BEAMS:
        return rows[:0]
    points, distances = view.points[rows], view.distances[rows]
    edges = view.edges[rows] | (np.diff(rows, prepend=rows[0]) > 1)
    order, starts, counts = split(edges | _creases(points, distances, edges, view.step))
    points, rows = points[order], rows[order]
    first, middle, last = points[starts], points[starts + counts // 2], points[starts + counts - 1]
    widths = np.abs(last - first)
    ranges = np.abs(middle - view.origin)  # A piece that reaches RANGE may be of something larger.
    # Twice the area of the triangle of those three, which is positive if it points at the LiDAR.
    areas = ((last - first).conj() * (middle - first)).imag * np.sign(view.step)
    bulges = ((counts > SPIKE_BEAMS) & (widths > LEAST_LEG) & (widths < MOST_SHIN)
              & (areas > BULGE * widths) & (ranges < RANGE - MOST_SHIN)).nonzero()[0]
    found = [rows[:0]]
    for bulge in bulges[ranges[bulges].argsort()[:MAX_SHINS]].tolist():
        own = slice(starts[bulge], starts[bulge] + counts[bulge])
        near = np.minimum(np.abs(first - middle[bulge]), np.abs(last - middle[bulge])) < BESIDE
        for face in (near & (widths > FACE) & (counts > SPIKE_BEAMS)).nonzero()[0].tolist():
            if _stands_out(points[own], points[starts[face]:starts[face] + counts[face]],
                           view.origin):
                found.append(rows[own])
                break
    return np.concatenate(found)


def _creases(points: Points, distances: Floats, edges: Mask, step: float) -> Mask:
    """Mark the points at which a surface bends most sharply towards the LiDAR.

    `step` (rad) is the angle from one beam to the next, and so gives their order.
    """
    rows = np.arange(len(points))
    arms = np.ceil(CREASE_ARM / (distances * abs(step))).astype(np.intp)
    before, after = (rows - arms) % len(rows), (rows + arms) % len(rows)
    surfaces = edges.cumsum() % max(np.count_nonzero(edges), 1)  # The last goes on into the first.
    bends = np.angle((points[after] - points) * (points - points[before]).conj()) * np.sign(step)
    bends[surfaces[before] != surfaces[after]] = 0
    return (bends > CREASE) & (bends >= np.roll(bends, 1)) & (bends > np.roll(bends, -1))


def _stands_out(shin: Points, surface: Points, lidar: complex) -> bool:
    """Tell whether a surface is flat at its end beside a shin, with the shin just in front."""
    if abs(surface[-1] - shin[0]) < abs(surface[0] - shin[0]):
        surface = surface[::-1]
    surface = surface[1:]  # The end itself may be on the shin.
    beyond = (np.abs(surface - surface[0]) > FACE).nonzero()[0]
    face = surface[:beyond[0] + 1] if len(beyond) else surface
    if len(face) <= SPIKE_BEAMS:
        return False
    offsets = seen_along(np.concatenate([face, shin, [lidar]]), face[0], face[-1]).imag
    heights = offsets[len(face):-1] * np.sign(offsets[-1])
    return bool(np.abs(offsets[:len(face)]).max() < FLAT and PROUD[0] < heights.max() < PROUD[1])
