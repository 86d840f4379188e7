"""What to do when no route reaches the goal."""
import math
from collections.abc import Generator
from enum import IntEnum

import numpy as np

from hybrid_nav_ros.perception.mapped import Drawn
from hybrid_nav_ros.perception.surroundings import Surroundings
from hybrid_nav_ros.plane import NO_POINTS, Points
from hybrid_nav_ros.planning import doors
from hybrid_nav_ros.planning.detour import WORK_PER_TICK, Detour
from hybrid_nav_ros.planning.route import STEP
from hybrid_nav_ros.planning.search import Request
from hybrid_nav_ros.sliced import Sliced

CROSSING = ('the map offers no route, so the robot crosses what it shows wherever the scan shows '
            'free floor. Put stairs and drops in the keep-out mask, which is never crossed')
NOTE_EVERY = 0.5  # m driven between notes of how much of the route is in sight
MAX_NOTED = 10_000  # places; the oldest go first
STRAIGHT = 1.25  # times the straight distance: a longer way on leads round the outside of walls
VISIT = 3.0  # s at the end of a passage: a sliding door opens in less
FAR_BACK = 3.0  # m of extra driving, after which the end of the last route is out of sight


class Crossable(IntEnum):
    """How much of the map a route may cross, at a cost, for want of any other."""

    NOTHING = 0
    SEEN_THROUGH = 1
    ANYTHING = 2


class Impasse:
    """If something looks like a door, the robot waits there. If not, it doubts the map.

    When neither is left, it waits as near to the goal as it can get. A door is where a way is
    shut that the map shows open, that was seen open, or that led straight on to the goal.
    The end of a passage ahead may be one too, so that gets a short visit.
    """

    def __init__(self) -> None:
        self.shut = False
        self.door: complex | None = None
        self.crossable = Crossable.NOTHING
        self._job: Sliced[complex | None] | None = None
        self._judged = self._door_given_up = self._mapped = False
        self._last_route = self._seen_open = NO_POINTS
        self._noted_at = self._visited = complex(math.inf)
        self._stay = math.inf  # s that are left of a visit

    @property
    def deciding(self) -> bool:
        return self.shut and (self._job is not None or not self._judged)

    def divide(self, drawn: Drawn) -> tuple[Points, Points]:
        """Return the map's points that no route may cross, and the rest."""
        if self.crossable is Crossable.NOTHING:
            return drawn.points, NO_POINTS
        crossable = drawn.seen_through | (self.crossable is Crossable.ANYTHING)
        return drawn.points[~crossable], drawn.points[crossable]

    def clear(self) -> None:
        self.shut, self.door, self._job, self._judged = False, None, None, False

    def review(self, detour: Detour, request: Request, known: Points,
               around: Surroundings) -> None:
        """After a scan: note a route that reaches the goal, or judge why there is none."""
        if not detour.unreachable:
            if detour.route:
                self.clear()
                self._note(detour.route.ahead, around)
            return
        if self.door is not None and (np.abs(known - self.door).min(initial=math.inf)
                                      > doors.DOOR_WIDTH / 2):
            self.clear()  # it has opened, and something else shuts the way
        self.shut = True
        if not self._judged:
            self._judged = True
            self._mapped = len(around.map.points) > 0 and self.crossable < Crossable.ANYTHING
            to_nearest = STEP * len(detour.route.ahead) if detour.route else 0.0
            self._job = Sliced(self._find_door(request, known, around, to_nearest))

    def work(self) -> bool:
        """Do a tick's share of the judging, and tell whether a new plan is due."""
        if not (self._job and self._job.finishes_within(WORK_PER_TICK)):
            return False
        self.door, self._job = self._job.outcome, None
        if self.door is None and self._mapped:
            self.crossable, self._judged = Crossable(self.crossable + 1), False
        return self.door is not None or self._mapped

    def leaves_door(self, elapsed: float, out_of_patience: bool) -> bool:
        """Count time (s) spent waiting, and tell whether the robot now gives up on a door."""
        self._stay -= elapsed
        if self.door is None or not (out_of_patience or self._stay < 0):
            return False
        self.door, self._judged = None, not out_of_patience
        self._door_given_up |= out_of_patience
        return True

    def _note(self, route: Points, around: Surroundings) -> None:
        self._last_route, position = route, around.measured.position
        if abs(position - self._noted_at) > NOTE_EVERY:
            self._noted_at = position
            self._seen_open = np.append(self._seen_open,
                                        doors.in_sight(route, position, around.seen))[-MAX_NOTED:]

    def _find_door(self, request: Request, known: Points, around: Surroundings,
                   to_nearest: float) -> Generator[int, None, complex | None]:
        zones, self._stay = around.mask.points, math.inf
        if self._door_given_up or around.mask.covers(np.array([request.goal]))[0]:
            return None
        if self._mapped:
            sure = np.concatenate([self.divide(around.map)[0], around.map.replaced, zones])
            return (yield from doors.door_through(request, sure, known))
        doubted = yield from doors.newcomers(known, self._seen_open)
        if doubted.any():
            door = yield from doors.door_through(request, np.append(known[~doubted], zones), known)
            if door is not None:
                return door
        onward = around.measured.facing if len(self._last_route) else request.goal - request.start
        end = doors.end_of_passage(request.start, onward, around.seen, known, request.hard_radius)
        rest = doors.beyond_door(self._last_route, known, request.hard_radius)
        if (len(rest) and STEP * len(rest) < STRAIGHT * abs(rest[-1] - rest[0])
                and to_nearest > abs(rest[0] - request.start) + FAR_BACK):
            # That route may have tried the last unseen piece of wall beside the door.
            beside = end is not None and abs(end - rest[0]) < doors.PASSAGE_WIDTH
            return end if beside else complex(rest[0])
        if end is None or abs(end - self._visited) < doors.PASSAGE_WIDTH:
            return None
        self._visited, self._stay = end, VISIT
        return end
