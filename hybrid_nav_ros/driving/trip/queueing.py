"""Waiting for someone who stands in the only way."""
from typing import NamedTuple

import numpy as np

from hybrid_nav_ros.perception.surroundings import Mover
from hybrid_nav_ros.plane import Mask, Points

WAIT_DISTANCE = 1.3  # m from them: near enough to be next, with room for them to step out
LEAVE_DISTANCE = 2.3  # m: stepping aside from there stays within this
RETRY = 5.0  # s after which a way round them is sought again: what shut it may have been a ghost
EXIT_SPEED = 0.4  # m/s at which they are expected to come out
EXIT_NODES = 12  # of the route before them, which give the way out: a metre
ON_OUTLINE = 0.01  # m outside someone's outline that a point of it may lie


class Meeting(NamedTuple):
    node: int  # of the route
    person: Mover


class Queue:
    """When no route is left, one is sought through those who stand, and followed up to them."""

    def __init__(self) -> None:
        self.joined = False  # whether routes lead through those who stand
        self.awaited: Mover | None = None  # once near: as if walking out along our route
        self._joined_at = 0.0  # s
        self._in_front: Mover | None = None  # the first that the route meets
        self._last_awaited: Mover | None = None

    def leave(self) -> None:
        """Plan round those who stand again. The wait goes on until that has found a route."""
        self.joined = False

    def stop_waiting(self) -> None:
        self.awaited = None

    def update(self, position: complex, movers: tuple[Mover, ...], route: Points,
               unreachable: bool, room: float, now: float) -> None:
        """Take the route that reaches the goal, if any. `room` (m) is what a route keeps."""
        standing = [mover for mover in movers if mover.standing]
        if not self.joined:
            if len(route) or not standing:
                self.stop_waiting()
            if unreachable and standing:
                self._join(now)
        elif not len(route):
            return
        elif self.awaited and now > self._joined_at + RETRY:
            self.leave()
        else:
            self._move_up(position, route, _first_meeting(route, standing, room))

    def _join(self, now: float) -> None:
        self.joined = True
        self._joined_at = now
        self._in_front = None

    def _move_up(self, position: complex, route: Points, meeting: Meeting | None) -> None:
        if meeting is None or (self._in_front and not _same(self._in_front, meeting.person)):
            self.leave()
            self.stop_waiting()
            return
        person = self._in_front = meeting.person
        distance = abs(person.position - position)
        if self._last_awaited and _same(self._last_awaited, person) and distance < LEAVE_DISTANCE:
            self.awaited = self._last_awaited
        elif distance < WAIT_DISTANCE:
            way_out = complex(route[max(meeting.node - EXIT_NODES, 0)]) - person.position
            self.awaited = person._replace(velocity=EXIT_SPEED * way_out / (abs(way_out) or 1),
                                           uncertainty=EXIT_SPEED)
            self._last_awaited = self.awaited


def apart_from(points: Points, movers: tuple[Mover, ...]) -> Mask:
    """Mark the points that are not of anyone who stands."""
    apart = np.ones(len(points), bool)
    for mover in movers:
        if mover.standing:
            apart &= np.abs(points - mover.position) > mover.radius + ON_OUTLINE
    return apart


def _first_meeting(route: Points, standing: list[Mover], room: float) -> Meeting | None:
    meetings = []
    for person in standing:
        too_near = np.abs(route - person.position) < person.radius + room
        if too_near.any():
            meetings.append(Meeting(int(too_near.argmax()), person))
    return min(meetings, key=lambda meeting: meeting.node, default=None)


def _same(one: Mover, other: Mover) -> bool:
    return abs(one.position - other.position) < one.radius
