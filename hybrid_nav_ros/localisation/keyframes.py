"""The scenes that are kept, the graph that places them, and all that is anchored to them."""
from typing import NamedTuple
from weakref import WeakSet

import numpy as np

from hybrid_nav_ros.localisation.graph import PoseGraph
from hybrid_nav_ros.localisation.scene import CELL, EMPTY, Scene, joined
from hybrid_nav_ros.plane import NO_POINTS, ORIGIN, Floats, Points, Pose, to_points

MAX_TIMES = 20_000  # keyframes whose times are kept, 40 km: what is older moves with the oldest
NOTICEABLE = 0.04  # m by which a keyframe's surroundings must move before the store is told
SURROUNDINGS = 3.0  # m from a keyframe at which most of what it saw lies


class Anchor:
    """A pose that is fixed to a keyframe, so that it stays true when the graph is corrected."""

    def __init__(self, graph: PoseGraph, node: int, offset: Pose) -> None:
        self.node = node
        self.offset = offset  # in the keyframe's frame
        self._graph = graph

    @property
    def pose(self) -> Pose:
        """In the room frame."""
        if not len(self._graph):  # It was made before the first pose.
            return self.offset
        return self._graph.pose(self.node).compose(self.offset)


class Correction(NamedTuple):
    """How to move what was seen, in the local frame. Each keyframe's time has a move of its own."""

    times: Floats  # s, from which each move holds
    turns: Points
    shifts: Points

    def apply(self, points: Points, seen: Floats) -> Points:
        """Return where points now lie that were seen at these times."""
        rows = np.maximum(self.times.searchsorted(seen, 'right') - 1, 0)
        return self.shifts[rows] + self.turns[rows] * points


class Keyframes:
    """Keyframe n is node n of the graph, and holds its scene in its own frame."""

    def __init__(self) -> None:
        self.graph = PoseGraph()
        self.scenes: list[Scene] = []
        self._anchors: WeakSet[Anchor] = WeakSet()
        self._times = np.empty(0)  # s, at which the robot began each keyframe
        self._nodes = np.empty(0, int)  # which keyframe stands for each of those now
        # Where the store has each keyframe in the local frame.
        self._places, self._facings = NO_POINTS, NO_POINTS

    def __len__(self) -> int:
        return len(self.scenes)

    def add(self, pose: Pose, local: Pose, time: float) -> int:
        """Begin a keyframe at a pose in the room frame, which is `local` in the local frame."""
        node = self.graph.add_node(pose)
        self.scenes.append(EMPTY)
        if node == 0:
            for anchor in self._anchors:
                anchor.offset = pose.inverse().compose(anchor.offset)
        self._times = np.append(self._times, time)[-MAX_TIMES:]
        self._nodes = np.append(self._nodes, node)[-MAX_TIMES:]
        self._places = np.append(self._places, local.position)
        self._facings = np.append(self._facings, local.facing)
        return node

    def anchor(self, node: int, pose: Pose) -> Anchor:
        """Fix a pose in the room frame to a keyframe."""
        base = self.graph.pose(node) if len(self) else ORIGIN
        anchor = Anchor(self.graph, node, base.inverse().compose(pose))
        self._anchors.add(anchor)
        return anchor

    def is_anchored_to(self, node: int) -> bool:
        return any(anchor.node == node for anchor in self._anchors)

    def scene_of(self, nodes: list[int], frame: Pose, cell: float = CELL) -> Scene:
        """Return what some keyframes show together, in a frame that is given in the room frame."""
        back = frame.inverse()
        return joined([self.scenes[node].seen_from(back.compose(self.graph.pose(node)))
                       for node in nodes], cell)

    def contract(self, node: int, into: int) -> None:
        """Drop a keyframe, and leave its edges and anchors to a neighbour in the graph."""
        offset = self.graph.contract(node, into)
        del self.scenes[node]
        self._places = np.delete(self._places, node)
        self._facings = np.delete(self._facings, node)
        self._nodes[self._nodes == node] = into
        self._nodes[self._nodes > node] -= 1
        for anchor in self._anchors:
            if anchor.node == node:
                anchor.node = into
                anchor.offset = offset.compose(anchor.offset)
            if anchor.node > node:
                anchor.node -= 1

    def correction(self, room_frame: Pose) -> Correction | None:
        """Return how the keyframes have moved in the local frame since the last correction.

        Return None while that is too little to matter.
        """
        places = room_frame.place(to_points(self.graph.poses))
        facings = room_frame.facing * np.exp(1j * self.graph.poses[:, 2])
        moves = np.abs(places - self._places) + SURROUNDINGS * np.abs(facings - self._facings)
        if moves[self._nodes].max() < NOTICEABLE:
            return None
        turns = facings / self._facings
        shifts = places - turns * self._places
        self._places, self._facings = places, facings
        return Correction(self._times, turns[self._nodes], shifts[self._nodes])
