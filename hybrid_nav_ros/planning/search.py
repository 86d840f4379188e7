"""A shortest-route search that can pause, so that no tick pays for all of it.

scipy's Dijkstra needs the whole graph first and cannot be interrupted, hence this one.
"""
import math
import mmap
from collections.abc import Callable, Generator
from dataclasses import dataclass
from typing import Any

import numpy as np

from hybrid_nav_ros.plane import Floats, Indices, Mask, Points
from hybrid_nav_ros.planning.clearance import Clearance, clearance_between

SPACING = 0.2  # m between nodes: under the narrowest gap, so that each gap has one
TILE = 12  # nodes along the side of a patch that is placed at once, to share numpy's overhead
BORDER = 2  # nodes: the longest move
MOVES = [(dx, dy) for dx in range(-2, 3) for dy in range(-2, 3) if math.gcd(dx, dy) == 1]
WAVE_DEPTH = 0.6  # m: nodes this close to the best estimate are expanded together
MAX_WAVE = 400  # nodes: about a millisecond of work
ESTIMATE_SCALE = 1.02  # on the straight distance: 16 directions overstate a length by as much
PASSING_ROOM = 0.006  # m beyond the hard radius, so that the guard lets the route be driven
SQUEEZE_COST = 40.0  # m for each metre at the hard radius: a 0.52 m gap is worth a few metres
SWITCH_RANGE = 2.0  # m from the start within which leaving the old route costs extra
SWITCH_WIDTH = 0.4  # m from the old route that still counts as on it: two nodes
CROSSING_COST = 60.0  # m for each metre close to what is to be avoided: 30 m to cross a line
UNKNOWN_COST = 2.0  # m for each metre off a building's known floor, where most ways are shut
DRIVE_COST = 0.02  # m of nearness that a metre's drive must gain: it only breaks ties
WEDGE_COST = 5.0  # m of that miss for each metre inside the margin: waiting is not worth a squeeze
HUGE = 2 ** 22  # bytes, from which numpy asks for huge pages
AS_NEAR = 0.1  # m: lattices differ by this much, so a place that is no nearer is not driven to


@dataclass(frozen=True)
class Request:
    """Where to go, and how much room to keep (m)."""

    start: complex
    goal: complex
    soft_radius: float
    hard_radius: float
    wait_by: complex | None = None  # where to get near if not the goal, when that is out of reach
    version: int = 0  # of the obstacles that no scan shows: another one needs another plan
    floor: Callable[[Points], Mask] | None = None  # marks the floor that is known, to prefer it


class Search:
    """A* in waves over a lattice that is anchored at the start and placed as it is reached.

    Each node is moved out to the soft radius or to the middle of its gap, so that a coarse
    lattice still finds a gap that is only just wide enough. The unseen is free.
    """

    def __init__(self, request: Request, clearance: Clearance, avoided: Clearance,
                 old_route: Points, switch_cost: float) -> None:
        """Near the start, each metre off the `old_route` points costs `switch_cost` more."""
        self._request, self._clearance, self._avoided = request, clearance, avoided
        self._old_route, self._switch_cost = old_route, switch_cost
        self._aim, low, high = _window(request, np.append(clearance.points, avoided.points))
        self._corner = request.start + SPACING * low
        tiles = (high - low + 1 + 1j) / TILE
        self._rows, self._columns = TILE * math.ceil(tiles.imag), TILE * math.ceil(tiles.real)
        size = self._rows * self._columns
        self._cost = _table(size, float)  # -inf: never to be entered
        self._placed = np.zeros(size, bool)
        self._parent, self._place = _table(size, np.intp), _table(size, complex)
        self._room, self._toll, self._to_go = (_table(size, float) for _ in range(3))
        self._moves = np.array([dx + dy * self._columns for dx, dy in MOVES])
        self._tile = (np.arange(TILE) + self._columns * np.arange(TILE)[:, None]).ravel()

    def run(self) -> Generator[int, None, tuple[Points, bool]]:
        """Yield the work done (roughly µs on a desktop); return a line, and if it reaches the goal.

        If it does not, it leads as near as can be to where the robot is to wait.
        """
        start = self._node_at(self._request.start)
        end = self._node_at(self._aim)
        end += end == start
        yield self._place_tiles(np.array([start, end]))
        self._pin(start, self._request.start, 0.0)
        self._pin(end, self._aim, math.inf)
        wait_by = self._request.goal if self._request.wait_by is None else self._request.wait_by
        nearest, least_miss = start, abs(self._request.start - wait_by) - AS_NEAR
        waiting = np.array([start])
        while len(waiting):
            estimates = self._cost[waiting] + self._to_go[waiting]
            least = estimates.min()
            if least >= self._cost[end]:
                break
            limit = min(least + WAVE_DEPTH, self._cost[end])
            if np.count_nonzero(estimates <= limit) > MAX_WAVE:
                limit = np.partition(estimates, MAX_WAVE)[MAX_WAVE]
            due = estimates <= limit
            wave = waiting[due]
            neighbours = (wave[:, None] + self._moves).ravel()
            yield self._place_tiles(neighbours)
            improved = self._relax(wave.repeat(len(MOVES)), neighbours, start)
            waiting = np.unique(np.concatenate([waiting[~due], improved]))
            misses = np.abs(self._place[wave] - wait_by) + DRIVE_COST * np.minimum(
                self._cost[wave], AS_NEAR / DRIVE_COST)
            misses += WEDGE_COST * np.maximum(self._request.soft_radius - self._room[wave], 0)
            if misses.min() < least_miss:
                nearest, least_miss = wave[misses.argmin()], misses.min()
            yield 130 + 3 * len(wave) + len(waiting) // 20
        through = bool(self._cost[end] < math.inf)
        nodes = [end if through else nearest]
        while nodes[-1] != start:
            nodes.append(self._parent[nodes[-1]])
        return self._place[nodes[::-1]], through

    def _node_at(self, place: complex) -> int:
        offset = (place - self._corner) / SPACING
        return round(offset.real) + round(offset.imag) * self._columns

    def _pin(self, node: int, place: complex, cost: float) -> None:
        self._place[node], self._cost[node] = place, cost
        self._room[node] = self._clearance.at(np.array([place]))[0]
        self._to_go[node] = ESTIMATE_SCALE * abs(place - self._aim)

    def _place_tiles(self, nodes: Indices) -> int:
        """Give a place to every node in the tiles of these nodes, and return the work done."""
        nodes = nodes[~self._placed[nodes]]
        if not len(nodes):
            return 0
        request = self._request
        corners = np.unique(nodes - nodes % TILE - nodes // self._columns % TILE * self._columns)
        nodes = (corners[:, None] + self._tile).ravel()
        rows, columns = np.divmod(nodes, self._columns)
        places, room = self._clearance.retract(
            self._corner + SPACING * (columns + 1j * rows), request.soft_radius + 0.02, SPACING / 2)
        self._placed[nodes], self._place[nodes], self._room[nodes] = True, places, room
        inner = ((np.minimum(rows, columns) >= BORDER) & (rows < self._rows - BORDER)
                 & (columns < self._columns - BORDER))
        self._cost[nodes] = np.where(inner & (room >= 0.8 * request.hard_radius), np.inf, -np.inf)
        self._to_go[nodes] = ESTIMATE_SCALE * np.abs(places - self._aim)
        self._toll[nodes] = 1 + CROSSING_COST * (self._avoided.at(places) < request.soft_radius)
        if request.floor:
            self._toll[nodes] += UNKNOWN_COST * ~request.floor(places)
        if len(self._old_route):
            near = np.abs(places - request.start) < SWITCH_RANGE
            astray = np.abs(places[near, None] - self._old_route).min(axis=1) > SWITCH_WIDTH
            self._toll[nodes[near]] += self._switch_cost * astray
        return 130 + len(nodes)

    def _relax(self, sources: Indices, targets: Indices, start: int) -> Indices:
        """Try each edge, and return the nodes that got cheaper."""
        lengths = np.abs(self._place[targets] - self._place[sources])
        hopeful = (self._cost[sources] + lengths < self._cost[targets] - 0.01).nonzero()[0]
        sources, targets, lengths = sources[hopeful], targets[hopeful], lengths[hopeful]
        room = self._room_along(sources, targets, lengths)
        soft, hard = self._request.soft_radius, self._request.hard_radius
        depth = np.minimum(np.maximum(soft - room, 0) / max(soft - hard, 0.02), 1)
        costs = self._cost[sources] + lengths * (self._toll[targets] + SQUEEZE_COST * depth ** 3)
        # From a start inside the margin, any way is open that gets no tighter.
        passable = room >= hard + PASSING_ROOM
        if self._room[start] < hard + 2 * PASSING_ROOM:
            passable |= ((self._room[sources] < hard + 2 * PASSING_ROOM)
                         & (room >= 0.93 * self._room[start])
                         & (np.abs(self._place[sources] - self._request.start) < 4 * hard))
        better = (passable & (costs < self._cost[targets])).nonzero()[0]
        better = better[costs[better].argsort()[::-1]]  # of repeated indices, the last is stored
        targets = targets[better]
        self._cost[targets], self._parent[targets] = costs[better], sources[better]
        return targets

    def _room_along(self, sources: Indices, targets: Indices, lengths: Floats) -> Floats:
        """Bound each edge's clearance from its ends, and from its middle too where in doubt."""
        first, second = self._room[sources], self._room[targets]
        room = clearance_between(first, second, lengths)
        doubtful = ((room < self._request.soft_radius)
                    & (room > self._request.hard_radius / 2)).nonzero()[0]
        if len(doubtful):
            middle = self._clearance.at(
                (self._place[sources[doubtful]] + self._place[targets[doubtful]]) / 2)
            room[doubtful] = clearance_between(
                np.stack([first[doubtful], second[doubtful]]), middle, lengths[doubtful] / 2
            ).min(axis=0)
        return room


def _table(size: int, kind: Any) -> Floats:
    """Return an array that costs time and memory only where it is written to.

    numpy gives its own large arrays huge pages, each of which takes milliseconds to clear.
    """
    length = size * np.dtype(kind).itemsize
    return np.empty(size, kind) if length < HUGE else np.frombuffer(mmap.mmap(-1, length), kind)


def _window(request: Request, points: Points) -> tuple[complex, complex, complex]:
    """Return where to aim, and the lattice's corners in nodes from the start.

    Nothing is known beyond the farthest point, so for a goal beyond it the search aims at a place
    on the way there, and its size does not depend on how far the goal is.
    """
    offsets, aim = points - request.start, request.goal
    known = float(np.abs(offsets).max(initial=0)) + 2
    if (distance := abs(aim - request.start)) > known:
        aim = request.start + (aim - request.start) * known / distance
    offsets = np.append(offsets, [0, aim - request.start]) / SPACING
    pad = (1 + 1j) * (BORDER + 2 + math.ceil(request.soft_radius / SPACING))
    return (aim, complex(round(offsets.real.min()), round(offsets.imag.min())) - pad,
            complex(round(offsets.real.max()), round(offsets.imag.max())) + pad)
