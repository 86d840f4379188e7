"""Rounding off someone else's path. Unlike a route it is not pulled taut, so it keeps its shape."""
from collections.abc import Generator

from hybrid_nav_ros.plane import Points
from hybrid_nav_ros.planning.clearance import Clearance
from hybrid_nav_ros.planning.route import resample, room_wanted

PASSES = 20  # of a [1, 2, 1] / 4 filter over a route's nodes: a Gaussian blur of σ = 0.25 m


def smooth(path: Points, clearance: Clearance, radius: float) -> Generator[int, None, Points]:
    """Keep the ends, and `radius` (m) from obstacles where there is room. Yields the work done."""
    nodes, ends = resample(path), clearance.at(path[[0, -1]])
    for _ in range(PASSES):
        nodes[1:-1] = (nodes[:-2] + 2 * nodes[1:-1] + nodes[2:]) / 4
        nodes = clearance.retract(nodes, room_wanted(nodes, path[[0, -1]], ends, radius))[0]
        yield 200 + 2 * len(nodes)
    return resample(nodes)
