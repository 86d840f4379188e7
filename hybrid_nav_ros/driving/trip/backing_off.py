"""Making room after a touch."""
import numpy as np

from hybrid_nav_ros.driving.guard import free_distances
from hybrid_nav_ros.perception.surroundings import Surroundings
from hybrid_nav_ros.planning.clearance import Clearance

RETREAT_DISTANCE = 0.12  # m: from the bumper out to the usual margin
DIRECTIONS = np.exp(2j * np.pi * np.arange(36) / 36)


def roomier_place(around: Surroundings) -> complex | None:
    """Return the place close by with the most room, of those that a straight way leads to.

    A touch does not tell just where the thing is. Trying again from the same spot could ring the
    robot with marks, and leave it no way out.
    """
    position, clearance = around.pose.position, around.clearance
    offsets = around.near - position
    free = free_distances(offsets, DIRECTIONS, clearance - 0.01) > RETREAT_DISTANCE
    places = RETREAT_DISTANCE * DIRECTIONS[free]
    if not len(places):
        return None
    return position + complex(places[Clearance(offsets, 1.0).at(places).argmax()])
