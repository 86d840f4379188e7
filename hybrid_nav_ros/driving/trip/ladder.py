"""What to try next when no route reaches the goal.

1. Forget what only earlier trips saw, since it may have gone.
2. If something looks like a door, wait at it: until `patience` runs out if that way was known to be
   open, but only for a short `VISIT` if it merely ends a passage. See `door_search.py`.
3. With no door left, doubt the map: first where the scan sees through it, and then anywhere.
4. Wait as near to the goal as can be, and now and then go for a second look. A look that finds
   nothing is charged as waiting, however far it drove. See `second_look.py`.

A route that reaches the goal ends all of this. Otherwise `Patience` ends the trip. Someone who
stands in the only way is no shut way: the `Queue` finds a route through them first.
"""
import math
from enum import Enum, IntEnum, auto
from typing import NamedTuple

import numpy as np

from hybrid_nav_ros.driving.tick import Tick
from hybrid_nav_ros.driving.trip.blockage import Blockage, Kind
from hybrid_nav_ros.driving.trip.door_search import Door, DoorSearch
from hybrid_nav_ros.driving.trip.patience import Patience
from hybrid_nav_ros.driving.trip.second_look import IN_SIGHT, SecondLook
from hybrid_nav_ros.perception.mapped import Drawn
from hybrid_nav_ros.perception.surroundings import Surroundings
from hybrid_nav_ros.plane import NO_POINTS, Points
from hybrid_nav_ros.planning.detour import WORK_PER_TICK
from hybrid_nav_ros.planning.doors import DOOR_WIDTH
from hybrid_nav_ros.planning.search import Request
from hybrid_nav_ros.sliced import Sliced

# A robot that has spent its patience at a door still tries the nearest place before it gives up.
LAST_WAIT = 2.0  # s of patience that it gets back for that


class Rung(Enum):
    OPEN = auto()  # a route reaches the goal, if only through what is unseen or forgotten
    SHUT = auto()  # none does, and the next review begins to look for a door
    SEEKING_DOOR = auto()  # that takes a few ticks, for which the robot stands
    DOOR = auto()  # the robot drives up to the door, and waits there
    NEAREST_PLACE = auto()  # it drives as near to the goal as it can get, and waits there


class Crossable(IntEnum):
    """How much of the map a route may cross, at a cost, for want of any other."""

    NOTHING = 0
    SEEN_THROUGH = 1
    ANYTHING = 2


class Remedy(NamedTuple):
    """What the trip is to do about a shut way at this tick. Mostly that is nothing."""

    replan: bool = False
    forget_after: float = math.inf  # s: what has been out of sight for longer may have gone


CARRY_ON = Remedy()


class Ladder:
    """Stands on one `rung`. The methods follow the order in which a shut way meets them."""

    def __init__(self) -> None:
        self.rung = Rung.OPEN
        self.door: complex | None = None  # on the rung DOOR
        self._doors = DoorSearch()
        self._second_look = SecondLook()
        self._search: Sliced[Door | None] | None = None  # on the rung SEEKING_DOOR
        self._map_left_to_doubt = False  # as that search began
        self._stay = math.inf  # s that are left of the wait at the door
        # These three hold for the rest of the trip, even if the way opens and shuts again.
        self._crossable = Crossable.NOTHING
        self._forgot_earlier_trips = False
        self._done_with_doors = False

    @property
    def shut(self) -> bool:
        return self.rung is not Rung.OPEN

    @property
    def has_waiting_place(self) -> bool:
        return self.rung in (Rung.DOOR, Rung.NEAREST_PLACE)

    @property
    def crosses_map(self) -> bool:
        return self._crossable is not Crossable.NOTHING and not self.shut

    def divide(self, drawn: Drawn) -> tuple[Points, Points]:
        """Return the map's points that no route may cross, and the rest."""
        if self._crossable is Crossable.NOTHING:
            return drawn.points, NO_POINTS
        if self._crossable is Crossable.ANYTHING:
            return NO_POINTS, drawn.points
        return drawn.points[~drawn.seen_through], drawn.points[drawn.seen_through]

    def clear(self) -> None:
        self._go_to(Rung.OPEN)

    def meet_open_way(self, route: Points, around: Surroundings) -> None:
        """Take a route that reaches the goal."""
        self.clear()
        self._doors.note(route, around)

    def meet_shut_way(self, request: Request, known: Points, around: Surroundings,
                      route: Points) -> None:
        """Take a plan that failed. Its `route` leads only to the nearest place, or the door."""
        if self.door is not None and not (np.abs(known - self.door) <= DOOR_WIDTH / 2).any():
            self._go_to(Rung.SHUT)  # The door has opened, so something else shuts the way.
        if self.rung not in (Rung.OPEN, Rung.SHUT):
            return
        self._go_to(Rung.SEEKING_DOOR)
        self._map_left_to_doubt = (len(around.map.points) > 0
                                   and self._crossable is not Crossable.ANYTHING)
        if self._done_with_doors or around.mask.covers(np.array([request.goal]))[0]:
            steps = self._doors.nowhere()
        elif self._map_left_to_doubt:
            steps = self._doors.by_the_map(request, known, around, self.divide(around.map)[0])
        else:
            steps = self._doors.by_what_was_seen(request, known, around, route)
        self._search = Sliced(steps)

    def work(self) -> bool:
        """Do a tick's share of the search for a door, and tell whether a new plan is due."""
        if not (self._search and self._search.finishes_within(WORK_PER_TICK)):
            return False
        if door := self._search.outcome:
            self._go_to(Rung.DOOR)
            self.door, self._stay = door
            return True
        if self._map_left_to_doubt:
            self._crossable = Crossable(self._crossable + 1)
            self._go_to(Rung.SHUT)
            return True
        self._go_to(Rung.NEAREST_PLACE)  # The plan that failed already leads there.
        return False

    def advise(self, tick: Tick, goal: complex, blockage: Blockage | None, blocked: bool,
               time: float, age: float, patience: Patience) -> Remedy:
        """Take a tick of a trip, and say what to try now.

        The robot is `blocked` at a blockage, and also when the guard holds it on the way to one.
        The trip's `time` (s) leaves out holds from outside, and its `age` (s) does not.
        """
        if self.shut and not self._forgot_earlier_trips:
            self._forgot_earlier_trips = True
            return Remedy(forget_after=age + IN_SIGHT)
        if self.rung is Rung.DOOR and blocked:
            return self._wait_at_door(tick, patience)
        at_nearest_place = (self.rung is Rung.NEAREST_PLACE and blockage is not None
                            and blockage.kind is not Kind.PERSON)
        position = tick.around.measured.position
        if at_nearest_place and self._second_look.is_due(time, position, goal, patience):
            return Remedy(replan=True, forget_after=IN_SIGHT)
        return CARRY_ON

    def _wait_at_door(self, tick: Tick, patience: Patience) -> Remedy:
        self._stay -= tick.elapsed
        allowed = tick.parameters.patience
        if patience.waited > allowed:
            self._done_with_doors = True
            self._go_to(Rung.SHUT)
        elif self._stay < 0:
            self._go_to(Rung.NEAREST_PLACE)
        else:
            return CARRY_ON
        patience.count_wait_as(min(patience.waited, allowed - LAST_WAIT))
        return Remedy(replan=True)

    def _go_to(self, rung: Rung) -> None:
        self.rung = rung
        self.door = None
        self._search = None
