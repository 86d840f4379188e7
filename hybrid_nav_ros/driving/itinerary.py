"""The goals that are left, and whether a new one is the old one again."""
import math
from collections.abc import Sequence

from hybrid_nav_ros.driving.goal import Goal
from hybrid_nav_ros.plane import Pose
from hybrid_nav_ros.settings import values
from hybrid_nav_ros.settings.spec import MAX_WAYPOINTS

NEARBY = 0.5  # m: a goal this near the last is the same one, as a walker's is a moment later
STREAM_GAP = 1.5  # s: goals that come more often are one stream, not separate orders


class Itinerary:
    """A stream of nearby goals is one goal, which glides from each place to the next."""

    def __init__(self) -> None:
        self.goals: tuple[Goal, ...] = ()  # in the room frame, unless `relative`
        self._in_odometry: tuple[Goal, ...] = ()  # the same, if that is where they are fixed
        self._placed_by: Pose | None = None
        self.relative = False  # they wait for a pose to be placed by
        self.visited = 0
        self._fresh = self._ended = False
        self._last = self._glide_from = complex(math.inf)  # of the first goal
        self._ordered_at = -math.inf
        self._gap = math.inf  # s between the last two orders
        self._given_up: tuple[complex, str] | None = None

    def order(self, goals: Sequence[Goal], relative: bool, in_odometry: bool, now: float) -> None:
        if not 0 < len(goals) <= MAX_WAYPOINTS + 1:
            raise values.refusal('goals', goals, f'a list of 1 to {MAX_WAYPOINTS + 1} goals')
        for goal in goals:
            values.numbers('goal', [goal.x, goal.y, goal.yaw or 0.0], 3)
        if not self._fresh:
            self._glide_from = self._glided(now)
            self._gap, self._ordered_at = now - self._ordered_at, now
        self.goals, self.relative, self.visited, self._fresh = tuple(goals), relative, 0, True
        self._in_odometry = self.goals if in_odometry and not relative else ()
        self._placed_by = None

    def correct(self, goals: Sequence[Goal]) -> None:
        if len(goals) == len(self.goals) and all(
                abs(goal.position) + abs(goal.yaw or 0) < values.LARGEST for goal in goals):
            self.goals, self._placed_by = tuple(goals), None
            self._in_odometry = self.goals if self._in_odometry else ()

    def follow(self, odometry_frame: Pose) -> None:
        """Move the goals that are fixed in the odometry frame along with it."""
        if self._in_odometry and odometry_frame != self._placed_by:
            self._placed_by = odometry_frame
            self.goals = tuple(goal.seen_from(odometry_frame)
                               for goal in self._in_odometry)

    def settle(self, pose: Pose) -> bool:
        """Place new goals, and tell whether they begin another trip than the last."""
        if self.relative:
            self.goals, self.relative = tuple(goal.seen_from(pose) for goal in self.goals), False
        first = self.goals[0].position
        another = self._fresh and (abs(first - self._last) > NEARBY
                                   or (self._ended and self._gap > STREAM_GAP))
        if self._fresh and (another or self._gap > STREAM_GAP):
            self._glide_from, self._gap, self._given_up = first, math.inf, None
        self._last, self._fresh, self._ended = first, False, False
        return another

    def refusal(self) -> str | None:
        """Return why the goal was given up, while its stream goes on and it has not moved away."""
        if self._given_up and abs(self._given_up[0] - self._last) <= NEARBY:
            return self._given_up[1]
        return None

    def first(self, now: float) -> tuple[Goal, float]:
        """Return the goal to steer at, and how far (m) it still has to glide."""
        place = self._glided(now)
        return Goal(place.real, place.imag, self.goals[0].yaw), abs(self._last - place)

    def advance(self) -> None:
        self.goals, self.visited, self._gap = self.goals[1:], self.visited + 1, math.inf
        self._in_odometry, self._last = self._in_odometry[1:], self.goals[0].position

    def end(self, given_up: str | None = None) -> None:
        self.goals, self._in_odometry, self.relative, self._ended = (), (), False, True
        if given_up is None or not self.refusal():
            self._given_up = (self._last, given_up) if given_up else None

    def _glided(self, now: float) -> complex:
        if not now - self._ordered_at < self._gap <= STREAM_GAP:
            return self._last
        return self._glide_from + (self._last - self._glide_from) * (
            now - self._ordered_at) / self._gap
