"""Closing loops: when to believe a recognised place, and when to take that back."""
from collections.abc import Generator
from dataclasses import dataclass

import numpy as np

from hybrid_nav_ros.localisation.belief import CREDIBLE, Belief, Sighting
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
from hybrid_nav_ros.localisation.review import review
from hybrid_nav_ros.localisation.search import Window, is_same
from hybrid_nav_ros.plane import Mask, Pose, wrap

PROBATION = 6  # keyframes, 12 m, for which a closure that moved the robot far can be taken back


@dataclass
class Probation:
    """A closure that moved the robot far, and the votes of the keyframes since."""

    number: int  # of its edge, and of those that rest on it
    joined_a_chain: bool = False  # the robot was lost until then
    left: int = PROBATION
    lead: int = 0  # confirmations, less contradictions


class Loops:
    """Joins each new keyframe to the older ones at its place, and keeps the graph small.

    A move takes a pose that is guessed in the room frame to where it should be.
    """

    def __init__(self, keyframes: Keyframes) -> None:
        self.suspected: Pose | None = None  # the move that the last search liked best
        self.first = len(keyframes)  # the keyframe since which the robot has not been lost
        self._keyframes = keyframes
        self._graph = keyframes.graph
        self._closures = int(self._graph.edges['closure'].max(initial=0))  # counts them
        self._partner: int | None = None  # of the closure that is being made
        self._probation: Probation | None = None
        self._belief = Belief()
        self._suspects: list[Pose] = []  # the moves that the last search could not rule out
        self._hint: Window | None = None  # its guess is a move

    @property
    def has_to_review(self) -> bool:
        """Keyframes are reviewed once they are well behind the robot, and their place is sure."""
        behind = 0 if self._probation else len(self._graph) - 2 * FAR_QUERY
        return self._keyframes.reviewed < max(behind, self.first)

    def begin_chain(self, node: int) -> None:
        """The robot was lost, so nothing ties this keyframe to those before."""
        self.first = node
        self._probation = None
        self._end_search()

    def hint(self, move: Pose, reach: float, turn: float) -> None:
        """Prefer the places within `reach` (m) and `turn` (rad) of where a move puts the robot."""
        self._hint = Window(move, reach, turn)

    def close(self, node: int, bias: float) -> Generator[int, None, None]:
        """Look for a keyframe's place, and correct the graph by it. Yields the work done (µs)."""
        trail = list(range(max(node - FAR_QUERY + 1, self.first), node + 1))
        if not trail or trail[0] == 0:
            return
        paths = self._graph.paths_from(node)
        older = np.arange(len(self._graph)) < trail[0]
        near, far = candidates_for(self._keyframes, node, paths)
        if not paths.joined[0]:
            far = self._keyframes.in_room()
        yield 500 + 3 * len(self._graph)
        self._partner = None
        changed = False
        if (far & older).any():
            changed = yield from self._search(trail, far & older, paths, bias)
        if not changed and (near & older).any():
            changed = yield from self._check(trail, near & older, paths, bias)
        if changed:
            yield from self._graph.optimise()
            if self._partner is not None:
                newly_found = self._probation and self._probation.joined_a_chain
                self._keyframes.restate(self.first if newly_found else node, self._partner)
        if self._probation:
            self._probation.left -= 1
            if not self._probation.left:
                self._probation = None

    def review(self) -> Generator[int, None, None]:
        """Review one keyframe. If it goes, those after it are renumbered in the last slice."""
        node = self._keyframes.reviewed
        yield from review(self._keyframes)
        if self._keyframes.reviewed == node and self.first > node:
            self.first -= 1

    def _search(self, trail: list[int], among: Mask, paths: Paths,
                bias: float) -> Generator[int, None, bool]:
        node = trail[-1]
        guess = self._graph.pose(node)
        hint = self._hint and self._hint._replace(guess=self._hint.guess.compose(guess))
        found = yield from find_place(self._keyframes, trail, among, paths, bias, hint,
                                      [move.compose(guess) for move in self._suspects])
        self._suspects = [place.compose(guess.inverse()) for place in found.places]
        self.suspected = found.best and found.best.compose(guess.inverse())
        closure = found.closure
        far_off = not (closure and paths.joined[closure.partner] and is_same(closure.pose, guess))
        sighting = Sighting(self._viewpoint(node), guess, not paths.joined[0],
                            self._keyframes.sees_all_round)
        if not self._belief.is_convinced(found, sighting, far_off) or closure is None:
            return False
        self._end_search()
        if not paths.joined[closure.partner]:
            self._probation = None
            self._join(node, closure)
            return True
        self._add(node, closure)
        if far_off and self._probation is None:
            self._probation = Probation(self._closures)
        return True

    def _end_search(self) -> None:
        """Forget what the searches so far have said, since the guess is no longer the same."""
        self._belief = Belief()
        self._suspects = []
        self.suspected = None
        self._hint = None

    def _viewpoint(self, node: int) -> complex:
        """Return where a keyframe's last view was taken from, in the graph's frame."""
        origins = self._keyframes.scenes[node].floor.origins
        return complex(self._graph.pose(node).place(complex(origins[-1]) if len(origins) else 0j))

    def _check(self, trail: list[int], near: Mask, paths: Paths,
               bias: float) -> Generator[int, None, bool]:
        found = yield from check_place(self._keyframes, trail, near, paths, bias)
        newly_found = self._probation and self._probation.joined_a_chain
        if found.doubtful and newly_found and (yield from self._reconsider(trail, bias)):
            return True
        if found.closure:
            self._add(trail[-1], found.closure)
        if probation := self._probation:
            if found.closure:
                probation.lead += 1
            elif found.contradicted:
                probation.lead -= 1
            if probation.lead < -1:
                self._graph.take_back(probation.number)
                self._probation = None
                return True
        return found.closure is not None

    def _reconsider(self, trail: list[int], bias: float) -> Generator[int, None, bool]:
        """Search as if still lost, and tell whether another place has proved to be the true one."""
        node, count = trail[-1], len(self._graph)
        unjoined = Paths(np.zeros(count, bool), np.zeros((count, 2, 3, 3)))
        among = self._keyframes.in_room() & (np.arange(count) < self.first)
        found = yield from find_place(self._keyframes, trail, among, unjoined, bias)
        closure = found.closure
        if (not (closure and self._probation) or found.lead < CREDIBLE
                or is_same(closure.pose, self._graph.pose(node))):
            return False
        self._graph.take_back(self._probation.number)
        self._probation = None
        self._join(node, closure)
        return True

    def _join(self, node: int, closure: Closure) -> None:
        """Move a chain that nothing tied to the room to where a closure puts it, on probation."""
        move, chains = closure.pose.compose(self._graph.pose(node).inverse()), self._graph.chains()
        if chains[node] != chains[closure.partner]:
            self._graph.move(chains == chains[node], move._replace(yaw=wrap(move.yaw)))
        self._add(node, closure)
        self._probation = Probation(self._closures, joined_a_chain=True)

    def _add(self, node: int, closure: Closure) -> None:
        self._closures += 1
        self._partner = closure.partner
        old = self._graph.pose(closure.partner)
        self._graph.add_edge(closure.partner, node, old.inverse().compose(closure.pose),
                             transported(closure.spread, turn=-old.yaw),
                             self._probation.number if self._probation else self._closures)
