"""Taking what a keyframe saw into the older ones, so that they stay true and their number small."""
from collections.abc import Generator

import numpy as np
from scipy.spatial import cKDTree

from hybrid_nav_ros.localisation import free_floor
from hybrid_nav_ros.localisation.covariance import LIKELY, deviation, transported
from hybrid_nav_ros.localisation.features import Features
from hybrid_nav_ros.localisation.graph import Paths
from hybrid_nav_ros.localisation.keyframes import MAX_KEYFRAMES, Keyframes
from hybrid_nav_ros.localisation.scene import CELL, RANGE, Scene
from hybrid_nav_ros.plane import Indices, to_points, to_rows, wrap

REDUNDANT = 1.3  # m from an old keyframe within which a new one can do without a node of its own
SAME_WAY = 1.0  # rad, likewise, if the LiDAR does not see all round
SURE = 0.06  # m of standard deviation between two keyframes, for one to correct the other
MOST_CORRECTED = 12  # old keyframes, the nearest, that are rid of what a new one saw through
MOST_FANS = 6  # of free floor in one keyframe: the newest


def review(keyframes: Keyframes) -> Generator[int, None, None]:
    """Keep the first keyframe that is not yet reviewed, or merge it into an older one.

    Yields the work done (about µs).
    """
    node, graph = keyframes.reviewed, keyframes.graph
    distances = np.abs(to_points(graph.poses[:node]) - graph.pose(node).position)
    paths = graph.paths_from(node)
    yield 500 + 3 * len(graph)
    sure = paths.joined[:node] & (deviation(paths.spreads[:node, LIKELY]) < SURE)
    near = np.flatnonzero(sure & (distances < RANGE))
    near = near[distances[near].argsort()[:MOST_CORRECTED]]
    for old in near.tolist():
        _clear(keyframes, old, node)
        yield 150
    into = _stand_in(keyframes, node, near[distances[near] < REDUNDANT])
    if into is not None:
        yield 3000  # The renumbering must come in the last slice, so this is paid beforehand.
        _merge(keyframes, node, into, paths)
    elif node >= MAX_KEYFRAMES and (into := graph.predecessor(node)) is not None:
        keyframes.contract(node, into)
    else:
        keyframes.reviewed += 1


def _in_frame_of(keyframes: Keyframes, node: int, other: int) -> Scene:
    graph = keyframes.graph
    return keyframes.scenes[node].seen_from(graph.pose(other).inverse().compose(graph.pose(node)))


def _clear(keyframes: Keyframes, old: int, new: int) -> None:
    """Drop the features of an old keyframe that a new one saw through."""
    scene = keyframes.scenes[old]
    gone = _in_frame_of(keyframes, new, old).floor.holds(scene.features.corrected(keyframes.bias))
    if gone.any():
        keyframes.set_scene(old, scene._replace(features=scene.features.select(~gone)))


def _stand_in(keyframes: Keyframes, node: int, candidates: Indices) -> int | None:
    """Return the first candidate that has the keyframe's place in sight, and not behind a wall."""
    pose = keyframes.graph.pose(node)
    for other in candidates.tolist():
        offset = keyframes.graph.pose(other).inverse().compose(pose)
        floor = keyframes.scenes[other].floor
        in_sight = (floor.beyond(np.array([offset.position])) > 0).any()
        if in_sight if keyframes.sees_all_round else abs(wrap(offset.yaw)) < SAME_WAY:
            return other
    return None


def _merge(keyframes: Keyframes, node: int, into: int, paths: Paths) -> None:
    """Add only the features that are new. Averaging the rest would let the walls wander."""
    graph = keyframes.graph
    old, new = keyframes.scenes[into], _in_frame_of(keyframes, node, into)
    fresh = np.abs(new.features.points) < RANGE
    if len(old.features.points) and fresh.any():
        tree = cKDTree(to_rows(old.features.corrected(keyframes.bias)))
        fresh &= tree.query(to_rows(new.features.corrected(keyframes.bias)))[0] > CELL
    features = Features(*map(np.concatenate, zip(old.features, new.features.select(fresh))))
    floor = free_floor.joined([old.floor, new.floor]).select(slice(-MOST_FANS, None))
    keyframes.set_scene(into, Scene(features, floor).packed())
    base = graph.pose(into)
    graph.add_edge(into, node, base.inverse().compose(graph.pose(node)),
                   transported(paths.spreads[into], turn=-base.yaw))
    keyframes.contract(node, into)
