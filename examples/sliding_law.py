"""A law of your own, to copy. It heads for the goal, and slides round a disc that is in the way.

    hybrid-nav simulate paper_arena -p law_file:=examples/sliding_law.py --controller Sliding
"""
import numpy as np

from hybrid_nav_ros.law.scene import Gains, Scene

REACH = 0.4  # m from a dilated disc, within which the law turns aside


class Sliding:
    wants_corners = True  # Among walls and furniture, the discs are the corners of a route.

    def __init__(self, gains: Gains) -> None:
        self.gains = gains
        self.mode = 0

    def velocity(self, position: np.ndarray, scene: Scene) -> np.ndarray:
        u = self.gains.gamma * (scene.goal - position)
        self.mode = 0
        for centre, radius in zip(scene.centres, scene.radii):
            distance = np.linalg.norm(centre - position)
            inward = (centre - position) / distance
            if distance - radius < REACH and u @ inward > 0:
                u -= (1 - (distance - radius) / REACH) * (u @ inward) * inward
                self.mode = 1
        return u
