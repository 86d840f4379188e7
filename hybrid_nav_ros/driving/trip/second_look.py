"""When a waiting robot doubts what it cannot see."""
from typing import NamedTuple

from hybrid_nav_ros.driving.trip.patience import Patience

LEAST_WAIT = 10.0  # s between looks
IN_SIGHT = 2.0  # s: what was seen this lately needs no second look
IN_FRONT = 1.5  # m: a goal this near is in the thing that the robot is looking at
SAME_PLACE = 1.5  # m: a look that ends this near to where it began has found nothing


class Departure(NamedTuple):
    place: complex  # where the robot had been waiting
    waited: float  # s of patience that it had spent


class SecondLook:
    """A door may open out of sight. So the robot forgets the unseen, and goes to see it again.

    It first waits for as long as its last search took, so it spends most of its patience standing,
    and never searches a large place twice. A look that finds nothing counts as waiting.
    """

    def __init__(self) -> None:
        self._began = 0.0  # s into the trip, of the last search
        self._due: float | None = None  # s into the trip, of the next; None during a search
        self._departure: Departure | None = None  # for the last look

    def is_due(self, time: float, position: complex, goal: complex, patience: Patience) -> bool:
        """Take a tick spent at the nearest place to the goal, and tell whether to look now."""
        if self._due is None:  # A search has just ended here.
            if self._departure and abs(self._departure.place - position) < SAME_PLACE:
                patience.count_wait_as(self._departure.waited + time - self._began)
            self._due = time + max(time - self._began, LEAST_WAIT)
        if time < self._due or abs(goal - position) < IN_FRONT:
            return False
        self._began = time
        self._due = None
        self._departure = Departure(position, patience.waited)
        return True
