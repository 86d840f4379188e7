"""Which part of what shuts the way is worth waiting at."""
import math
from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from hybrid_nav_ros.perception.surroundings import Surroundings
from hybrid_nav_ros.plane import NO_POINTS, Points
from hybrid_nav_ros.planning import doors
from hybrid_nav_ros.planning.route import STEP
from hybrid_nav_ros.planning.search import Request

NOTE_EVERY = 0.5  # m driven between notes of how much of the route is in sight
MAX_NOTED = 10_000  # places; the oldest go first
STRAIGHT = 1.25  # times the straight distance: a longer way on leads round the outside of walls
ROUND_A_CORNER = 0.6  # m of a route: more than a quarter turn round a corner takes
VISIT = 3.0  # s at the end of a passage: a sliding door opens in less
# The nearest place to the goal may be round the back, where the robot could not see a door open.
FAR_BACK = 3.0  # m by which the way there must exceed the distance to the door, to count as that


class Door(NamedTuple):
    place: complex
    stay: float = math.inf  # s to wait there, if patience lasts


Search = Generator[int, None, Door | None]  # It yields the work done, as `Sliced` takes it.


class DoorSearch:
    """A door is where a way is shut that the map shows open, that was seen open, or that led
    straight on to the goal. The end of a passage ahead may be one too, so that gets a short visit.
    """

    def __init__(self) -> None:
        self._last_route = NO_POINTS  # that reached the goal
        self._seen_open = NO_POINTS  # the parts of such routes that were in plain sight
        self._noted_at = complex(math.inf)
        self._visited = complex(math.inf)  # the last end of a passage

    def note(self, route: Points, around: Surroundings) -> None:
        """Remember a route that reaches the goal, in case it is shut later."""
        self._last_route = route
        position = around.measured.position
        if abs(position - self._noted_at) > NOTE_EVERY:
            self._noted_at = position
            in_sight = doors.in_sight(route, position, around.seen)
            self._seen_open = np.append(self._seen_open, in_sight)[-MAX_NOTED:]

    def nowhere(self) -> Search:
        """A search that finds nothing, for when no door could help."""
        yield from ()
        return None

    def by_the_map(self, request: Request, known: Points, around: Surroundings,
                   mapped: Points) -> Search:
        sure = np.concatenate([mapped, around.map.replaced, around.mask.points])
        place = yield from doors.door_through(request, sure, known)
        return None if place is None else Door(place)

    def by_what_was_seen(self, request: Request, known: Points, around: Surroundings,
                         to_nearest_place: Points) -> Search:
        newcomers = yield from doors.newcomers(known, self._seen_open)
        if newcomers.any():
            sure = np.append(known[~newcomers], around.mask.points)
            place = yield from doors.door_through(request, sure, known)
            if place is not None:
                return Door(place)

        end = self._end_of_passage(request, known, around)
        cut = self._cut_in_last_route(request, known, STEP * len(to_nearest_place))
        if cut is not None:
            # That route may have tried the last unseen piece of wall beside the door.
            if end is not None and abs(end - cut) < doors.PASSAGE_WIDTH:
                return Door(end)
            return Door(cut)
        if end is None or abs(end - self._visited) < doors.PASSAGE_WIDTH:
            return None
        self._visited = end
        return Door(end, VISIT)

    def _end_of_passage(self, request: Request, known: Points,
                        around: Surroundings) -> complex | None:
        """Look for a passage from here, and from a little further along the last route.

        The robot may see that a passage is shut while it still rounds the corner into it.
        """
        radius = request.hard_radius
        onward = around.measured.facing if len(self._last_route) else request.goal - request.start
        end = doors.end_of_passage(request.start, onward, around.seen, known, radius)
        ahead = self._last_route[:round(ROUND_A_CORNER / STEP)]
        if end is None and len(ahead) > 1 and not len(doors.beyond_door(ahead, known, radius)):
            onward = ahead.item(-1) - ahead.item(-2)
            end = doors.end_of_passage(ahead.item(-1), onward, around.seen, known, radius)
        return end

    def _cut_in_last_route(self, request: Request, known: Points,
                           to_nearest_place: float) -> complex | None:
        """Return where the last route is shut, if it led straight on from there to the goal.

        Return None too if the nearest place, which is so far (m) away, has that spot in sight.
        """
        rest = doors.beyond_door(self._last_route, known, request.hard_radius)
        if not len(rest):
            return None
        straight = STEP * len(rest) < STRAIGHT * abs(rest[-1] - rest[0])
        out_of_sight = to_nearest_place > abs(rest[0] - request.start) + FAR_BACK
        return complex(rest[0]) if straight and out_of_sight else None
