"""Where a robot that is not located should drive, to see what would tell it where it is."""
import math

import numpy as np

from hybrid_nav_ros.localisation.free_floor import SECTORS
from hybrid_nav_ros.localisation.keyframes import Keyframes
from hybrid_nav_ros.plane import Mask, Points, to_points

HOP = 2.5  # m: far enough to begin another keyframe, which gives a second opinion
SHORTEST_HOP = 0.8  # m: from nearer than this, the view is much the same
ROOM = 0.45  # m of free floor round a lookout, and on each side of the way there
DEEPEST = 8.0  # m of free floor ahead, beyond which one way is as promising as another


def towards(keyframes: Keyframes, robot: complex, goal: complex, tried: Points) -> complex | None:
    """Return a place where the robot has been before, a hop from where it seems to be.

    The old views from there differ most between look-alike rooms, since they are on the way out.
    Of those places it is the one that leaves the shortest way to the goal. All is in the room
    frame, and no place near those `tried` is chosen.
    """
    graph = keyframes.graph
    places = to_points(graph.poses)
    onward = graph.distances_from(keyframes.nearest(goal))
    way = graph.distances_from(keyframes.nearest(robot))
    fresh = np.abs(places[:, None] - np.append(tried, robot)).min(axis=1) > 0.8 * HOP
    costs = np.where(fresh, 2 * way + onward, math.inf)
    best = int(costs.argmin())
    return complex(places[best]) if costs[best] < math.inf and way[best] < 3 * HOP else None


def into_the_open(keyframes: Keyframes, chain: Mask, tried: Points) -> complex | None:
    """Return a place on floor that the newest view shows free, away from all that were seen from.

    It is in the room frame, as far as that is guessed. `chain` marks the robot's own keyframes.
    """
    if not keyframes.views:
        return None
    floor = keyframes.views[-1].floor.seen_from(keyframes.graph.pose(len(keyframes) - 1))
    rays = floor.facings[0] * np.exp(1j * (np.arange(SECTORS) + 0.5) * math.tau / SECTORS)
    depths = floor.depths[0]
    returns = (rays * depths)[depths > 0] / rays[:, None]
    in_the_way = (np.abs(returns.imag) < ROOM / 1.5) & (returns.real > 0)
    free = np.minimum(np.where(in_the_way, returns.real, math.inf).min(axis=1, initial=math.inf),
                      depths)
    hops = np.minimum(free - ROOM, HOP)
    lookouts = floor.origins[0] + rays * hops
    visited = np.append(to_points(keyframes.graph.poses[chain]), tried)
    novelty = np.abs(lookouts[:, None] - visited).min(axis=1)
    scores = np.where(np.minimum(hops, novelty) > SHORTEST_HOP,
                      novelty + np.minimum(depths, DEEPEST) / DEEPEST, -1)
    return complex(lookouts[scores.argmax()]) if scores.max() > 0 else None
