"""A building at one instant."""
from typing import NamedTuple

from hybrid_nav_ros.localisation.keyframes import Frozen
from hybrid_nav_ros.memory import chart
from hybrid_nav_ros.memory.places import Places
from hybrid_nav_ros.perception.grid import Grid
from hybrid_nav_ros.plane import NO_POINTS, ORIGIN, Points, Pose
from hybrid_nav_ros.settings import values
from hybrid_nav_ros.sliced import finished


class Contents(NamedTuple):
    """Nothing in it changes, so another thread may save or draw it. All is in the room frame."""

    keyframes: Frozen = Frozen()
    places: Places = {}
    dock: Pose | None = None  # of the docked robot
    cliffs: Points = NO_POINTS
    map_frame: Pose = ORIGIN

    def walls(self) -> Points:
        """Return points on the walls and the furniture. This takes longer than a tick."""
        return finished(chart.draw(self.keyframes)).walls

    def grid(self, resolution: float = 0.05) -> Grid:
        """Return cells of this size (m): 100 on walls, 0 on free floor, and -1 where unknown."""
        return chart.occupancy(self.keyframes, values.number('resolution', resolution, 0.02, 1))
