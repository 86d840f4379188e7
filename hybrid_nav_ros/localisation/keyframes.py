"""The scenes that are kept, the graph that places them, and all that is anchored to them."""
import math
from typing import NamedTuple
from weakref import WeakSet

import numpy as np

from hybrid_nav_ros.localisation.graph import EDGE, PoseGraph
from hybrid_nav_ros.localisation.scene import CELL, EMPTY, Scene, joined
from hybrid_nav_ros.plane import ORIGIN, Floats, Mask, Points, Pose, to_points

MAX_KEYFRAMES = 2000  # 4 km of new ground, in about 30 MB. Beyond that, new places are not kept
MAX_TIMES = 20_000  # keyframes whose times are kept, 40 km: what is older moves with the oldest
MOST_VIEWS = 10  # in one keyframe: a full turn on the spot
MOST_KEPT = 1.0  # m by which old coordinates may differ from the graph: keyframes stay in order
NOTICEABLE = 0.04  # m by which a keyframe's surroundings must move before the store is told
SURROUNDINGS = 3.0  # m from a keyframe at which most of what it saw lies


class Anchor:
    """A pose that is fixed to a keyframe, so that it stays true when the graph is corrected."""

    def __init__(self, keyframes: 'Keyframes', node: int, offset: Pose) -> None:
        self.node = node
        self.offset = offset  # in the keyframe's frame; in the room frame until there is one
        self._keyframes = keyframes

    @property
    def pose(self) -> Pose:
        """In the room frame."""
        return self._keyframes.room_pose(self.node).compose(self.offset)

    @property
    def in_graph(self) -> Pose:
        """In the frame that the graph is solved in."""
        graph = self._keyframes.graph
        return graph.pose(self.node).compose(self.offset) if len(graph) else self.offset

    def is_among(self, nodes: Mask) -> bool:
        return not len(nodes) or bool(nodes[self.node])


class Correction(NamedTuple):
    """How to move what was seen, in the local frame. Each keyframe's time has a move of its own."""

    times: Floats  # s, from which each move holds
    turns: Points
    shifts: Points

    def apply(self, points: Points, seen: Floats) -> Points:
        """Return where points now lie that were seen at these times."""
        rows = np.maximum(self.times.searchsorted(seen, 'right') - 1, 0)
        return self.shifts[rows] + self.turns[rows] * points


class Frozen(NamedTuple):
    """Keyframes that are all joined to the first, as they were at one instant."""

    poses: Floats = np.empty((0, 3))
    edges: np.ndarray = np.empty(0, EDGE)
    scenes: tuple[Scene, ...] = ()
    reviewed: int = 0
    bias: float = 0.0


class Keyframes:
    """Keyframe n is node n of the graph, and holds its scene in its own frame."""

    def __init__(self, frozen: Frozen | None = None) -> None:
        frozen = frozen or Frozen()
        self.graph = PoseGraph(frozen.poses.copy(), frozen.edges.copy())
        self.scenes = list(frozen.scenes)
        self.reviewed = frozen.reviewed  # those before this one are kept for good
        self.bias = frozen.bias  # 1/m, of the ranges of the LiDAR that saw them
        self.inherited = len(self.scenes)  # those before this one are from earlier runs
        self.sees_all_round = True  # whether the LiDAR does, in this run
        self.views: list[Scene] = []  # of the newest, in its frame
        self._stated: Floats | None = None  # in the room, if that is not where the graph says
        self._changes = 0  # to the scenes
        self._packed = True  # whether the newest scene holds all of the `views`
        self._anchors: WeakSet[Anchor] = WeakSet()
        self._in_room = -1, np.zeros(0, bool)  # with the graph's revision that it is for
        self._times = np.empty(0)  # s, at which the robot began each keyframe in this run
        self._nodes = np.empty(0, int)  # which keyframe stands for each of those now
        # Where the store has each keyframe in the local frame.
        self._places = self._facings = np.ones(len(self), complex)

    def __len__(self) -> int:
        return len(self.scenes)

    @property
    def revision(self) -> int:
        return self._changes + self.graph.revision

    def keep_coordinates(self) -> None:
        """Let each keyframe keep the place in the room that it first had, when a loop moves it.

        With no building, coordinates that someone noted on a first visit are all that they have.
        The room frame then follows the graph only near the robot.
        """
        self._stated = self.graph.poses.copy()

    def room_pose(self, node: int) -> Pose:
        if not len(self):
            return ORIGIN
        return Pose(*(self.graph.poses if self._stated is None else self._stated)[node].tolist())

    def restate(self, first: int = 0, partner: int | None = None) -> None:
        """Give the keyframes from `first` on the coordinates of a `partner`, or else the graph's.

        Old coordinates give way beyond `MOST_KEPT`, since a loop's ends differ by that much.
        """
        if self._stated is None:
            return
        graph, shift = self.graph, ORIGIN
        if partner is not None:
            shift = self.room_pose(partner).compose(graph.pose(partner).inverse())
        places = shift.place(to_points(graph.poses[first:]))
        self._stated[first:] = np.column_stack([places.real, places.imag,
                                                graph.poses[first:, 2] + shift.yaw])
        differences = self._stated - graph.poses
        shares = MOST_KEPT / np.maximum(np.abs(to_points(differences)), MOST_KEPT)
        self._stated = graph.poses + shares[:, None] * differences

    def in_room(self) -> Mask:
        """Mark those that are joined to the first. Where the others lie is only a guess."""
        if self._in_room[0] != self.graph.revision:
            chains = self.graph.chains()
            self._in_room = self.graph.revision, chains == chains[:1]
        return self._in_room[1]

    def frozen(self) -> Frozen:
        """Return those in the room; none if they show nothing that could be found again."""
        self.pack()
        kept = self.in_room()
        scenes = tuple(scene for scene, keep in zip(self.scenes, kept.tolist()) if keep)
        if not any(len(scene.features.points) for scene in scenes):
            return Frozen()
        return Frozen(*self.graph.part(kept), scenes, int(kept[:self.reviewed].sum()), self.bias)

    def begin_run(self) -> None:
        """Keep only what `frozen` would. No anchor that is still in use may be on the others."""
        frozen, kept = self.frozen(), self.in_room()
        numbers = kept.cumsum() - 1
        for anchor in self._anchors if len(self) else ():
            if frozen.scenes and kept[anchor.node]:
                anchor.node = int(numbers[anchor.node])
            else:
                anchor.offset = anchor.in_graph
                anchor.node = 0
        self.graph.replace(frozen.poses, frozen.edges)
        self.scenes = list(frozen.scenes)
        self.reviewed = frozen.reviewed
        self.inherited = len(self.scenes)
        self.views = []
        self._stated = None
        self._times = self._times[:0]
        self._nodes = self._nodes[:0]
        self._places = self._facings = np.ones(len(self), complex)

    def add(self, pose: Pose, local: Pose, time: float) -> int:
        """Begin a keyframe at a pose in the graph, which is `local` in the local frame."""
        self.pack()
        self.views = []
        if self._stated is not None:
            newest = self.graph.pose(len(self) - 1) if len(self) else ORIGIN
            shift = self.room_pose(len(self) - 1).compose(newest.inverse())
            self._stated = np.vstack([self._stated, shift.compose(pose)])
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

    def add_view(self, scene: Scene) -> bool:
        """Add to the newest keyframe, in its frame, unless it is full. Tell whether it was not."""
        if len(self.views) >= MOST_VIEWS:
            return False
        self.views.append(scene)
        self._packed = False
        self._changes += 1
        return True

    def pack(self) -> None:
        """Bring the newest keyframe's scene up to date with its views."""
        if not self._packed and self.views:
            self.scenes[-1] = joined(self.views).packed()
        self._packed = True

    def set_scene(self, node: int, scene: Scene) -> None:
        self.scenes[node] = scene
        self._changes += 1

    def blank(self, first: int) -> None:
        """Drop what the keyframes from this one on have seen."""
        self.views = []
        for node in range(first, len(self)):
            self.set_scene(node, EMPTY)

    def anchor(self, node: int, pose: Pose) -> Anchor:
        """Fix a pose in the room frame to a keyframe."""
        anchor = Anchor(self, node, self.room_pose(node).inverse().compose(pose))
        self._anchors.add(anchor)
        return anchor

    def anchor_near(self, pose: Pose) -> Anchor:
        """Fix a pose in the room frame to the nearest keyframe in the room."""
        return self.anchor(self.nearest(pose.position), pose)

    def nearest(self, place: complex) -> int:
        """Return the keyframe in the room that is nearest to a place."""
        if not len(self):
            return 0
        distances = np.abs(to_points(self.graph.poses) - place)
        return int(np.where(self.in_room(), distances, math.inf).argmin())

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
        if self._stated is not None:
            self._stated = np.delete(self._stated, node, axis=0)
        if node < self.inherited:
            self.inherited -= 1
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
        # One from an earlier run has no place in the store until it stands in for a newer one.
        unused = np.ones(len(self), bool)
        unused[self._nodes] = False
        self._places = np.where(unused, places, self._places)
        self._facings = np.where(unused, facings, self._facings)
        moves = np.abs(places - self._places) + SURROUNDINGS * np.abs(facings - self._facings)
        if moves.max() < NOTICEABLE:
            return None
        turns = facings / self._facings
        shifts = places - turns * self._places
        self._places, self._facings = places, facings
        return Correction(self._times, turns[self._nodes], shifts[self._nodes])
