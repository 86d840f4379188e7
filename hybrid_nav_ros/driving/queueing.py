"""Waiting for someone who stands in the only way."""
import numpy as np

from hybrid_nav_ros.perception.surroundings import Mover
from hybrid_nav_ros.plane import Mask, Points

WAIT_DISTANCE = 1.3  # m from them: near enough to be next, with room for them to step out
LEAVE_DISTANCE = 2.3  # m: stepping aside from there stays within this
RETRY = 5.0  # s after which a way round them is sought again: what shut it may have been a ghost
EXIT_SPEED = 0.4  # m/s at which they are expected to come out
EXIT_NODES = 12  # of the route before them, which give the way out: a metre


class Queue:
    """When no route is left, one is sought through those who stand, and followed up to them."""

    def __init__(self) -> None:
        self.active = False
        self.awaited: Mover | None = None  # once near: as if walking out along our route
        self._since = 0.0  # s
        self._first: Mover | None = None
        self._waited_for: Mover | None = None

    def update(self, position: complex, movers: tuple[Mover, ...], route: Points,
               unreachable: bool, room: float, now: float) -> bool:
        """Tell whether the queueing begins or ends now. `room` (m) is what a route keeps."""
        standing = [mover for mover in movers if mover.standing]
        if not self.active:
            self.active, self._first, self._since = unreachable and bool(standing), None, now
            self.awaited = self.awaited if standing and not len(route) else None
            return self.active
        if not len(route):
            return False
        if self.awaited and now > self._since + RETRY:
            self.active = False
            return True
        met = [(int(inside.argmax()), index) for index, mover in enumerate(standing)
               if (inside := np.abs(route - mover.position) < mover.radius + room).any()]
        node, index = min(met, default=(0, -1))
        if not met or (self._first and not _same(self._first, standing[index])):
            self.active, self.awaited = False, None
            return True
        first = self._first = standing[index]
        distance, before = abs(first.position - position), self._waited_for
        if before and _same(before, first) and distance < LEAVE_DISTANCE:
            self.awaited = before
        elif distance < WAIT_DISTANCE:
            way_out = complex(route[max(node - EXIT_NODES, 0)]) - first.position
            self.awaited = self._waited_for = first._replace(
                velocity=EXIT_SPEED * way_out / (abs(way_out) or 1), uncertainty=EXIT_SPEED)
        return False


def apart_from(points: Points, movers: tuple[Mover, ...]) -> Mask:
    """Mark the points that are not of anyone who stands."""
    apart = np.ones(len(points), bool)
    for mover in movers:
        if mover.standing:
            apart &= np.abs(points - mover.position) > mover.radius + 0.01
    return apart


def _same(one: Mover, other: Mover) -> bool:
    return abs(one.position - other.position) < one.radius
