"""When a waiting robot doubts what it cannot see."""
import math

from hybrid_nav_ros.driving.progress import Effort

LEAST_WAIT = 10.0  # s between looks
IN_SIGHT = 2.0  # s: what was seen this lately needs no second look
IN_FRONT = 1.5  # m: a goal this near is in the thing that the robot is looking at


class SecondLook:
    """A door may open out of sight. So the robot forgets the unseen, and goes to see it again.

    It first waits for as long as its last search took, so it spends most of its patience standing,
    and never searches a large place twice. A look that finds nothing counts as waiting.
    """

    def __init__(self) -> None:
        self._began = 0.0  # s into the trip, of the last search
        self._due = math.inf
        self._left: tuple[complex, float] | None = None  # where it waited, and for how long (s)

    def is_due(self, time: float, position: complex, goal: complex, effort: Effort) -> bool:
        """Take a tick spent at the nearest place to the goal, and tell whether to look now."""
        if self._left and abs(self._left[0] - position) < IN_FRONT:
            effort.waiting = self._left[1] + time - self._began
        if self._due == math.inf:
            self._due, self._left = time + max(time - self._began, LEAST_WAIT), None
        if time < self._due or abs(goal - position) < IN_FRONT:
            return False
        self._began, self._due, self._left = time, math.inf, (position, effort.waiting)
        return True
