"""Obstacles that no return places: those touched, those declared, and those too close to read."""
import math

import numpy as np

from hybrid_nav_ros.perception.mapped import Mapped
from hybrid_nav_ros.perception.surroundings import Mover, Source
from hybrid_nav_ros.perception.view import View
from hybrid_nav_ros.plane import NO_POINTS, Points

MAX_MARKS = 2000  # points of either kind; the oldest go first
RIM = np.exp(1j * np.linspace(0, math.tau, 24, endpoint=False))  # 8 cm apart round a person
LEEWAY = 0.025  # m between the body and such an outline, at least
SAME_BEARING = 0.2  # rad: a memory cell's width, seen from just outside the body


class Marks:
    def __init__(self) -> None:
        self.mask = Mapped()  # the keep-out mask, which no scan clears
        self._fixtures: Points = NO_POINTS  # under the scan plane and lasting, like the dock
        self._contacts: Points = NO_POINTS  # under the scan plane, found by touch
        self._too_close: Points = NO_POINTS

    def points(self, bystanders: list[Mover], position: complex,
               robot_radius: float) -> dict[Source, Points]:
        """Return all marks, with the outlines of the feet or bodies of those who stand.

        An outline never overlaps the robot at `position`, which could then not leave.
        """
        radii = (min(each.radius, max(abs(each.position - position) - robot_radius - LEEWAY, 0))
                 for each in bystanders)
        return {Source.TOUCH: np.append(self._contacts, self._too_close),
                Source.FIXTURE: self._fixtures, Source.ZONE: self.mask.points,
                Source.PERSON: np.concatenate([NO_POINTS, *(
                    each.position + r * RIM for each, r in zip(bystanders, radii))])}

    def add_fixture(self, points: Points) -> None:
        self._fixtures = np.append(self._fixtures, points)[-MAX_MARKS:]

    def add_contact(self, points: Points) -> None:
        self._contacts = np.append(self._contacts, points)[-MAX_MARKS:]

    def forget(self, fixtures: bool) -> None:
        self._fixtures, self._contacts = NO_POINTS if fixtures else self._fixtures, NO_POINTS

    def take_too_close(self, view: View, remembered: Points) -> View:
        """Move a view's "too close" readings here, unless a remembered return accounts for them."""
        self._too_close = NO_POINTS
        if not view.scan.has_too_close:
            return view
        rows = (view.scan.ranges[view.beams] == -math.inf).nonzero()[0]
        inside = remembered[np.abs(remembered - view.origin) < view.scan.nearest + 0.05]
        apart = np.angle((view.points[rows, None] - view.origin) * (inside - view.origin).conj())
        self._too_close = view.points[rows[~(np.abs(apart) < SAME_BEARING).any(axis=1)]]
        return view.without(rows)
