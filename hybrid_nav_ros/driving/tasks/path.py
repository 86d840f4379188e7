"""The places to pass, one after another: the goals, and along a path the line between them."""
import math
from collections.abc import Sequence

import numpy as np

from hybrid_nav_ros.driving.goal import Goal
from hybrid_nav_ros.plane import Points, Pose
from hybrid_nav_ros.settings import values

MAX_POSES = 10_000  # of a path: 500 m of Nav2's
STOP_SPACING = 0.1  # m between the stops on a line, unless that would make over 50,000
PASSING_RANGE = 0.2  # m at which a stop on a line counts as passed: the least that keeps full speed
PATH_GAP = 1.1  # m: goals up to a metre apart describe a way, and not places that each matter


class Stops:
    """With `on_line`, stops are added between the goals, so that the robot keeps to the line."""

    def __init__(self, goals: Sequence[Goal], on_line: bool = False) -> None:
        self.on_line, self.goal_count = on_line, len(goals)
        self.skipped: tuple[int, ...] = ()  # indices of goals
        self._places = np.array([goal.position for goal in goals], complex)
        self._yaws = self._headings(goals)
        self._indices = np.arange(len(goals), dtype=float)  # of each stop, among the goals
        if on_line:
            lengths = np.abs(np.diff(self._places))
            parts = np.ceil(lengths / max(STOP_SPACING, lengths.sum() / (4 * MAX_POSES)) + 1e-9)
            numbers = np.concatenate([[0], parts.cumsum()])  # of the goals, among the stops
            self._indices = np.interp(np.arange(numbers[-1] + 1), numbers, self._indices)
        self._next = 0
        self._lay_out()

    @property
    def ahead(self) -> Points:
        return self._stops[self._next:]

    @property
    def visited(self) -> int:
        """How many of the goals are behind."""
        return (math.ceil(self._indices.item(self._next)) if self._next < len(self._stops)
                else self.goal_count)

    @property
    def yaw(self) -> float | None:
        return self._yaws[self.visited]

    @property
    def length_beyond(self) -> float:
        """The length (m) from the next stop to the last."""
        return self._along.item(-1) - self._along.item(self._next)

    def optional(self, count: int) -> int:
        """Return how many of the next stops, up to `count`, are part of a path and not its end."""
        rows = np.arange(self._next, min(self._next + count, len(self._stops) - 1))
        gaps = np.abs(self._stops[rows] - self._stops[np.stack([np.abs(rows - 1), rows + 1])])
        alone = (gaps.min(axis=0) > PATH_GAP) & (not self.on_line)
        return int(alone.argmax()) if alone.any() else len(rows)

    def goals_left(self, frame: Pose) -> tuple[Goal, ...]:
        """Return the goals ahead, in the frame that their own `frame` is given in."""
        places = frame.place(self._places[self.visited:])
        yaws = [None if yaw is None else yaw + frame.yaw for yaw in self._yaws[self.visited:]]
        return tuple(map(Goal, places.real.tolist(), places.imag.tolist(), yaws))

    def move(self, goals: Sequence[Goal]) -> None:
        """Take new places for the goals ahead. The one just passed moves with the next."""
        places, visited = np.array([goal.position for goal in goals], complex), self.visited
        if len(places):
            self._places[:visited] += places[0] - self._places[visited]
            self._places[visited:] = places
            self._yaws[visited:] = self._headings(goals)
            self._lay_out()

    def join(self, position: complex) -> None:
        """Begin a line where it first comes about as near to the robot as it ever does."""
        if self.on_line:
            distances = np.abs(self._stops - position)
            first = int((distances <= distances.min() + PASSING_RANGE).argmax())
            self._next = first + int(np.append(np.diff(distances[first:]) > 0, True).argmax())

    def advance(self, count: int, skipped: bool = False) -> None:
        visited = self.visited
        self._next += count
        if skipped:
            self.skipped += tuple(range(visited, self.visited))

    def _headings(self, goals: Sequence[Goal]) -> list[float | None]:
        return [None if self.on_line and number < len(goals) else goal.yaw
                for number, goal in enumerate(goals, 1)]

    def _lay_out(self) -> None:
        self._stops = (np.interp(self._indices, np.arange(self.goal_count), self._places)
                       if self.goal_count else self._places)
        self._along = np.concatenate([[0], np.abs(np.diff(self._stops)).cumsum()])


def checked(goals: Sequence[Goal], most: int) -> list[Goal]:
    """Return the goals, or raise ConfigError."""
    if not 0 < len(goals) <= most:
        raise values.refusal('goals', goals, f'a list of 1 to {most} goals')
    for x, y, yaw in goals:
        if not (isinstance(x, float) and isinstance(y, float) and isinstance(yaw or 0.0, float)
                and abs(x) + abs(y) + abs(yaw or 0) <= values.LARGEST):  # quick, for long paths
            values.numbers('goal', [x, y, yaw or 0.0], 3)
    return list(goals)
