"""The places to pass, one after another: the goals, and along a path the line between them."""
import math
from collections.abc import Sequence

import numpy as np

from hybrid_nav_ros.driving.goal import Goal
from hybrid_nav_ros.plane import Floats, Points, Pose
from hybrid_nav_ros.settings import values

MAX_POSES = 10_000  # of a path: 500 m of Nav2's
STOP_SPACING = 0.1  # m between the stops on a line, unless that would make over 50,000
PASSING_RANGE = 0.2  # m at which a stop on a line counts as passed: the least that keeps full speed
PATH_GAP = 1.1  # m: goals up to a metre apart describe a way, and not places that each matter
NEAR_BEGINNING = 1.5  # m from a path's first pose: about as far as Nav2 looks for where to join
ON_PATH = 0.2  # m from a line: more than the robot strays while it follows one
WIGGLE = 0.1  # m by which a line may draw away from the robot, and still be coming nearer
WORTH_TELLING = 0.5  # m of a path that is left out: less is only the robot's having moved on
SAME_GOAL = 0.1  # m by which a localisation may have shifted a goal that is sent again...
SAME_GOAL_SHARE = 0.02  # ...and this share of its distance on top, for a shift in heading


class Stops:
    """With `on_line`, stops are added between the goals, so that the robot keeps to the line."""

    def __init__(self, goals: Sequence[Goal], on_line: bool = False) -> None:
        self.on_line = on_line
        self.goal_count = len(goals)
        self.left_out = 0  # how many goals lay behind the place where the robot joined the line
        self.covered: tuple[int, ...] = ()  # the indices of goals that had no room for the robot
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
        if self._next >= len(self._stops):
            return self.goal_count
        return math.ceil(self._indices.item(self._next))

    @property
    def skipped(self) -> tuple[int, ...]:
        """The indices of the goals that are behind, but that the robot did not go to."""
        return (*range(self.left_out), *self.covered)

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
        if self.on_line:
            return len(rows)
        neighbours = np.stack([np.abs(rows - 1), rows + 1])  # The first has only one.
        alone = np.abs(self._stops[rows] - self._stops[neighbours]).min(axis=0) > PATH_GAP
        return int(alone.argmax()) if alone.any() else len(rows)

    def goals_left(self, frame: Pose) -> tuple[Goal, ...]:
        """Return the goals ahead, in the frame that their own `frame` is given in."""
        places = frame.place(self._places[self.visited:])
        yaws = [None if yaw is None else yaw + frame.yaw for yaw in self._yaws[self.visited:]]
        return tuple(map(Goal, places.real.tolist(), places.imag.tolist(), yaws))

    def move(self, goals: Sequence[Goal]) -> None:
        """Take new places for the goals ahead. Those that are behind move with the next."""
        places, visited = np.array([goal.position for goal in goals], complex), self.visited
        if len(places):
            self._places[:visited] += places[0] - self._places[visited]
            self._places[visited:] = places
            self._yaws[visited:] = self._headings(goals)
            self._lay_out()

    def advance(self, count: int, covered: bool = False) -> None:
        visited = self.visited
        self._next += count
        if covered:
            self.covered += tuple(range(visited, self.visited))

    def is_like(self, other: 'Stops', position: complex) -> bool:
        """Tell whether these are the other stops, sent again to a robot at this position."""
        if (self.on_line, self.goal_count) != (other.on_line, other.goal_count):
            return False
        allowed = SAME_GOAL + SAME_GOAL_SHARE * np.abs(self._places - position)
        return bool((np.abs(self._places - other._places) <= allowed).all())

    def join(self, position: complex) -> None:
        """Begin a line at its beginning, unless the robot stands on it far from there.

        Near the beginning it skips only as much as it is already past, so a lap is driven whole.
        """
        if not self.on_line:
            return
        distances = np.abs(self._stops - position)
        on_path = np.flatnonzero(distances <= ON_PATH)
        if distances[0] <= NEAR_BEGINNING:
            self._begin_at(_closest_approach(distances, 0))
        elif len(on_path):
            self._begin_at(_closest_approach(distances, int(on_path[0])))

    def resume(self, other: 'Stops') -> None:
        """Begin where the same stops were left when their order ended."""
        self._begin_at(self._next_of(other))

    def take_over_from(self, other: 'Stops') -> None:
        """Go on from the same stops, as if they had not been sent again."""
        self._next = self._next_of(other)
        self.left_out = other.left_out
        self.covered = other.covered

    def _next_of(self, other: 'Stops') -> int:
        """Return the stop that is next for the other. The lines may be divided differently."""
        return int(np.abs(self._indices - other._indices[other._next]).argmin())

    def _begin_at(self, stop: int) -> None:
        self._next = stop
        if self._along[stop] > WORTH_TELLING:
            self.left_out = self.visited

    def _headings(self, goals: Sequence[Goal]) -> list[float | None]:
        """On a line, only the last goal's heading counts."""
        return [None if self.on_line and number < len(goals) else goal.yaw
                for number, goal in enumerate(goals, 1)]

    def _lay_out(self) -> None:
        self._stops = self._places
        if self.goal_count:
            self._stops = np.interp(self._indices, np.arange(self.goal_count), self._places)
        self._along = np.concatenate([[0], np.abs(np.diff(self._stops)).cumsum()])


def _closest_approach(distances: Floats, first: int) -> int:
    """Return the nearest stop from the `first` on, before the line draws away from the robot."""
    onward = distances[first:]
    drawing_away = np.flatnonzero(onward > np.minimum.accumulate(onward) + WIGGLE)
    return first + int(onward[:drawing_away[0] if len(drawing_away) else None].argmin())


def checked(goals: Sequence[Goal], most: int) -> list[Goal]:
    """Return the goals, or raise ConfigError."""
    if not 0 < len(goals) <= most:
        raise values.refusal('goals', goals, f'a list of 1 to {most} goals')
    for x, y, yaw in goals:
        # The full check is slow for a long path, so plain floats get a quick one first.
        floats = isinstance(x, float) and isinstance(y, float) and isinstance(yaw or 0.0, float)
        if not (floats and abs(x) + abs(y) + abs(yaw or 0) <= values.LARGEST):
            values.numbers('goal', [x, y, yaw or 0.0], 3)
    return list(goals)
