"""Closing loops: when to believe a recognised place, and when to take that back."""
from collections.abc import Generator
from dataclasses import dataclass

import numpy as np

from hybrid_nav_ros.localisation.covariance import transported
from hybrid_nav_ros.localisation.graph import Paths
from hybrid_nav_ros.localisation.keyframes import Keyframes
from hybrid_nav_ros.localisation.recognition import (
    FAR_QUERY,
    Closure,
    candidates_for,
    check_place,
    find_place,
)
from hybrid_nav_ros.localisation.search import is_same
from hybrid_nav_ros.plane import Mask, Pose, wrap

MAX_KEYFRAMES = 2000  # 4 km of new ground, in about 30 MB. Beyond that, new places are not kept
PROBATION = 6  # keyframes, 12 m, for which a closure that moved the robot far can be taken back
SECOND_OPINION = 3  # keyframes within which an uncertain closure must be found again
REDUNDANT = 1.2  # m from an old keyframe within which a new one adds nothing
SAME_WAY = 1.0  # rad, likewise, if the LiDAR does not see all round


@dataclass
class Probation:
    """A closure that moved the robot far, and the votes of the keyframes since."""

    number: int  # of its edge, and of those that rest on it
    left: int = PROBATION
    lead: int = 0  # confirmations, less contradictions


class Loops:
    """Joins each finished keyframe to the older ones at its place, and keeps the graph small."""

    def __init__(self, keyframes: Keyframes) -> None:
        self._keyframes = keyframes
        self._graph = keyframes.graph
        self._closures = 0  # counts them
        self._probation: Probation | None = None
        self._proposed: tuple[int, Pose] | None = None  # a keyframe, and the move that it asked for
        self._first = 0  # keyframe since the robot was last lost
        self._reviewed = 0  # keyframes before this one are kept for good

    def begin_chain(self, node: int) -> None:
        """The robot was lost, so nothing ties this keyframe to those before."""
        self._first = node
        self._probation = self._proposed = None

    def close(self, node: int, bias: float) -> Generator[int, None, None]:
        """Look for a keyframe's place, and correct the graph by it. Yields the work done (µs)."""
        trail = list(range(max(node - FAR_QUERY + 1, self._first), node + 1))
        if trail[0] == 0:
            return
        paths = self._graph.paths_from(node)
        older = np.arange(len(self._graph)) < trail[0]
        near, far = candidates_for(self._keyframes, node, paths)
        if not paths.joined[0]:
            chains = self._graph.chains()
            far = chains == chains[0]
        yield 500 + 3 * len(self._graph)
        changed = False
        if (far & older).any():
            changed = yield from self._search(trail, far & older, paths, bias)
        if not changed and (near & older).any():
            changed = yield from self._check(trail, near & older, paths, bias)
        if changed:
            yield from self._graph.optimise()
        if self._probation:
            self._probation.left -= 1
            if not self._probation.left:
                self._probation = None

    def prune(self, all_round: bool) -> None:
        """Drop the keyframes, well behind the robot, that add nothing or that have no room."""
        while self._probation is None and self._reviewed < len(self._graph) - 2 * FAR_QUERY:
            node = self._reviewed
            into = self._stand_in(node, all_round)
            if into is None:
                self._reviewed += 1
                continue
            self._keyframes.contract(node, into)
            if self._first > node:
                self._first -= 1
            if self._proposed:
                self._proposed = self._proposed[0] - 1, self._proposed[1]

    def _search(self, trail: list[int], among: Mask, paths: Paths,
                bias: float) -> Generator[int, None, bool]:
        closure, _ = yield from find_place(self._keyframes, trail, among, paths, bias)
        if closure is None:
            return False
        node = trail[-1]
        guess = self._graph.pose(node)
        move = closure.pose.compose(guess.inverse())
        far_off = not paths.joined[closure.partner] or not is_same(closure.pose, guess)
        if far_off and not closure.certain and not self._is_seconded(node, closure.pose):
            self._proposed = node, move
            return False
        self._proposed = None
        if not paths.joined[closure.partner]:
            chains = self._graph.chains()
            self._graph.move(chains == chains[node], move._replace(yaw=wrap(move.yaw)))
        self._add(node, closure)
        if far_off and self._probation is None:
            self._probation = Probation(self._closures)
        return True

    def _is_seconded(self, node: int, pose: Pose) -> bool:
        """Tell whether a recent keyframe asked for the same correction."""
        if self._proposed is None:
            return False
        proposer, move = self._proposed
        return (0 < node - proposer <= SECOND_OPINION
                and is_same(move.compose(self._graph.pose(node)), pose))

    def _check(self, trail: list[int], near: Mask, paths: Paths,
               bias: float) -> Generator[int, None, bool]:
        closure, contradicted = yield from check_place(self._keyframes, trail, near, paths, bias)
        if closure:
            self._add(trail[-1], closure)
        if probation := self._probation:
            if closure:
                probation.lead += 1
            elif contradicted:
                probation.lead -= 1
            if probation.lead < -1:
                self._graph.take_back(probation.number)
                self._probation = None
                return True
        return closure is not None

    def _add(self, node: int, closure: Closure) -> None:
        self._closures += 1
        old = self._graph.pose(closure.partner)
        self._graph.add_edge(closure.partner, node, old.inverse().compose(closure.pose),
                             transported(closure.spread, turn=-old.yaw),
                             self._probation.number if self._probation else self._closures)

    def _stand_in(self, node: int, all_round: bool) -> int | None:
        """Return an older keyframe that can take the place of this one, if there is one."""
        edges = self._graph.edges[self._graph.edges['second'] == node]
        edges = edges[edges['first'] < node]
        for first, _, (x, y, yaw), _, closure in edges.tolist():
            if closure and abs(complex(x, y)) < REDUNDANT and (all_round
                                                               or abs(wrap(yaw)) < SAME_WAY):
                return first
        if len(self._graph) > MAX_KEYFRAMES and len(edges):
            return int(edges['first'][0])
        return None
