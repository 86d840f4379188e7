"""Panes that answer only square on, and that every other beam sees through."""
from dataclasses import dataclass

import numpy as np

from hybrid_nav_ros.perception.store import CELL, STOOD, Store
from hybrid_nav_ros.perception.surroundings import Mover, Source
from hybrid_nav_ros.perception.view import View
from hybrid_nav_ros.plane import NO_POINTS, Indices, Mask, Points

RANGE = 2.0  # m: further off, a glint's bearing is too rough to place a pane
ALONE = 0.3  # m from any other return: one leg is nearer than that to the other
WIDEST = 0.2  # rad: glass answers within about 3° either way, and a post close by is wider
LEAST_SLIDE = 0.15  # m: more than the visible side of a post shifts
PROOF = 0.8  # s: a walker's leg does not keep its bearing and its plane for as long
BEYOND = np.linspace(-0.25, 0.25, 11)  # m that a pane is taken to go on: more would shut doorways


@dataclass
class _Glint:
    place: complex  # where it was first seen, or last marked
    normal: complex  # unit, from the LiDAR
    since: float
    seen: float
    last: complex  # where it was then
    ends: tuple[complex, ...] = ()  # of its trail, once it is sure to be a glint

    def beyond(self, end: complex) -> Points:
        return end + 1j * self.normal * BEYOND


class Glass:
    """A lone return is a glint if it keeps its bearing, slides smoothly, and leaves nothing.

    The pane is then square to that bearing. It is marked where the glint has been, and a little
    beyond each end of that, until the glint is lost there: so the robot follows a pane to its edge.
    """

    def __init__(self, store: Store) -> None:
        self._store = store
        self._glints: list[_Glint] = []

    @property
    def ends(self) -> Points:
        """Where the panes that are being followed are taken to go on."""
        ends = [each.beyond(end) for each in self._glints for end in each.ends]
        return np.concatenate(ends) if ends else NO_POINTS

    def update(self, view: View, history: Indices, movers: tuple[Mover, ...]) -> Mask:
        """Take a view, and mark its points that keep pace with the robot as a glint does."""
        for lost in [each for each in self._glints if view.time - each.seen > PROOF]:
            self._glints.remove(lost)
            for end in lost.ends:
                edge = abs(end - lost.place) < LEAST_SLIDE  # the pane ends where it fell silent
                self._store.mark(np.array([lost.last]) if edge else lost.beyond(end), Source.GLASS)
        glints, firsts = np.zeros(len(history), bool), (view.steps > ALONE).nonzero()[0]
        # Where something has stood it is probably a leg, which is worth a look only close by.
        near = view.distances[firsts] < RANGE / (1 + (history[firsts] == STOOD))
        for index in near.nonzero()[0].tolist():
            first, last = firsts.item(index), firsts.item((index + 1) % len(firsts)) - 1
            count = (last - first) % len(glints) + 1
            if count * abs(view.step) < WIDEST:
                place = (view.points.item(first) + view.points.item(last)) / 2
                # A walker's leg, or the post of a robot that steps aside too, can slide likewise.
                taken = any(abs(place - each.position) < each.radius + ALONE
                            for each in movers if each.sure != each.standing)
                rows = (slice(first, last + 1) if first <= last
                        else np.arange(first - len(glints), last + 1))  # across the seam
                if not (taken or np.count_nonzero(view.edges[rows][1:])):
                    glints[rows] = self._follow(place, view)
        return glints

    def _follow(self, place: complex, view: View) -> bool:
        normal = (place - view.origin) / abs(place - view.origin)
        glint = next((each for each in self._glints if abs(normal - each.normal) < WIDEST / 3
                      and abs(((place - each.place) / each.normal).real) < CELL
                      and (each.ends or abs(place - each.last) < 2 * CELL)), None)
        if glint is None:
            self._glints.append(_Glint(place, normal, view.time, view.time, place))
            return False
        glint.seen, glint.last, slide = view.time, place, abs(place - glint.place)
        travel = abs(((view.origin - glint.place) / glint.normal).imag)
        if slide > CELL and (glint.ends or (
                view.time > glint.since + PROOF and min(slide, travel) > LEAST_SLIDE
                and view.sight.of(np.array([glint.place]), CELL)[0] > 0)):
            self._store.mark(np.linspace(glint.place, place, int(slide / CELL) + 1), Source.GLASS)
            trail = sorted([*glint.ends, glint.place, place],
                           key=lambda each: (each / glint.normal).imag)
            glint.place, glint.ends = place, (trail[0], trail[-1])
        return bool(glint.ends) or travel > CELL
