"""A robot that finds itself in a keep-out zone."""
import math

import numpy as np

from hybrid_nav_ros.driving.guard import free_distances
from hybrid_nav_ros.perception.surroundings import Surroundings
from hybrid_nav_ros.plane import Mask, Points
from hybrid_nav_ros.planning.clearance import Clearance
from hybrid_nav_ros.settings.groups import Margins

DEEPEST = 0.5  # m from an edge: a localisation's error. Deeper in, the floor is not to be trusted
LONGEST = 1.1  # m of a way out: to the edge, and on until the whole robot is clear of it
ON_OUTLINE = 0.02  # m from a zone's outline, within which a known point is of it
DIRECTIONS = np.exp(2j * np.pi * np.arange(36) / 36)
EXIT_SPACING = 0.025  # m between the places that are tried in each direction


def is_in_zone(around: Surroundings) -> bool:
    return bool(around.mask.grid and around.mask.covers(np.array([around.measured.position]))[0])


def without_zones(around: Surroundings) -> Surroundings:
    """Return the surroundings close by as they would be with no mask."""
    position = around.pose.position
    outline = around.mask.points[np.abs(around.mask.points - position) < 4 * DEEPEST]

    def real(points: Points) -> Mask:
        kept = np.abs(points - position) < 3 * DEEPEST
        kept[kept] = Clearance(outline, 2 * ON_OUTLINE).at(points[kept]) > ON_OUTLINE
        return kept

    kept = real(around.known)
    return around._replace(
        known=around.known[kept], sources=around.sources[kept], not_round=around.not_round[kept],
        near=around.near[real(around.near)],
        clearance=float(np.abs(around.known[kept] - position).min(initial=math.inf)))


def find_exit(around: Surroundings, margins: Margins) -> complex | None:
    """Return the nearest place clear of the zones that a straight and free way leads to."""
    position, room = around.measured.position, margins.hard_radius + 2 * EXIT_SPACING
    distances = np.arange(0, LONGEST - EXIT_SPACING, EXIT_SPACING)[:, None]
    places = position + distances * DIRECTIONS
    inside = around.mask.covers(places.ravel()).reshape(places.shape)
    real = without_zones(around)
    free = free_distances(real.known - position, DIRECTIONS, min(margins.hard_radius,
                                                                 real.clearance - EXIT_SPACING / 2))
    too_deep = np.logical_or.accumulate(inside & (distances > DEEPEST))
    places = places[~inside & ~too_deep & (distances <= free)]
    outline = around.mask.points[np.abs(around.mask.points - position) < LONGEST + room]
    places = places[Clearance(outline, 2 * room).at(places) >= room]
    return complex(places[0]) if len(places) else None
