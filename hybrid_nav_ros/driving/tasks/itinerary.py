"""The goals that are left, and whether a new one is the old one again."""
import math
from collections.abc import Sequence

from hybrid_nav_ros.driving.goal import Goal
from hybrid_nav_ros.driving.tasks.path import Stops
from hybrid_nav_ros.plane import ORIGIN, Points, Pose
from hybrid_nav_ros.settings import values

NEARBY = 0.5  # m: a goal this near the last is the same one, as a walker's is a moment later
STREAM_GAP = 1.5  # s: goals that come more often are one stream, not separate orders


class Itinerary:
    """A stream of nearby goals is one goal, which glides from each place to the next."""

    def __init__(self) -> None:
        self.stops = Stops(())  # in their own frame
        self.relative = False  # they wait for a pose to be placed by
        self.in_odometry = False
        self._frame = ORIGIN  # their own, in the room frame
        self._goals: tuple[Goal, ...] | None = ()  # None until asked for, since they may be many
        self._fresh = self._ended = False
        self._last = self._glide_from = complex(math.inf)  # of the first goal
        self._ordered_at = -math.inf
        self._gap = math.inf  # s between the last two orders
        self._given_up: tuple[complex, str] | None = None

    @property
    def goals(self) -> tuple[Goal, ...]:
        """Those left: in the room frame, unless `relative`."""
        if self._goals is None:
            self._goals = self.stops.goals_left(self._frame)
        return self._goals

    def ahead(self, count: int) -> Points:
        """Return the next stops, in the room frame."""
        return self._frame.place(self.stops.ahead[:count])

    @property
    def next(self) -> complex:
        return self._frame.place(self.stops.ahead.item(0))

    def order(self, stops: Stops, relative: bool, in_odometry: bool, now: float) -> None:
        if not self._fresh:
            self._glide_from = self._glided(now)
            self._gap, self._ordered_at = now - self._ordered_at, now
        self.stops, self.relative, self.in_odometry = stops, relative, in_odometry and not relative
        self._frame, self._goals, self._fresh = ORIGIN, None, True

    def correct(self, goals: Sequence[Goal]) -> None:
        if len(goals) == self.stops.goal_count - self.stops.visited and all(
                abs(goal.position) + abs(goal.yaw or 0) < values.LARGEST for goal in goals):
            self.stops.move(goals)
            self._goals = None

    def follow(self, odometry_frame: Pose) -> None:
        """Move the goals that are fixed in the odometry frame along with it."""
        if self.in_odometry and odometry_frame != self._frame:
            self._frame, self._goals = odometry_frame, None

    def settle(self, pose: Pose, bearing_error: float) -> bool:
        """Place new goals, and tell whether they begin another trip than the last."""
        if self.relative:
            places = self.stops.goals_left(pose._replace(yaw=pose.yaw + bearing_error))
            self.correct([place._replace(yaw=goal.yaw)
                          for place, goal in zip(places, self.stops.goals_left(pose))])
            self.relative = False
        if self._fresh:
            self.stops.join(self._frame.inverse().place(pose.position))
            self._goals = None
        first = self.next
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
        place, yaw = self._glided(now), self.stops.yaw
        return (Goal(place.real, place.imag, None if yaw is None else yaw + self._frame.yaw),
                abs(self._last - place))

    def advance(self, count: int = 1, skipped: bool = False) -> None:
        visited = self.stops.visited
        self.stops.advance(count, skipped)
        self._gap, self._last = math.inf, self.next
        self._goals = self._goals and self._goals[self.stops.visited - visited:]

    def end(self, given_up: str | None = None) -> None:
        self.stops.advance(len(self.stops.ahead))
        self._goals, self.relative, self._ended = (), False, True
        if given_up is None or not self.refusal():
            self._given_up = (self._last, given_up) if given_up else None

    def _glided(self, now: float) -> complex:
        if not now - self._ordered_at < self._gap <= STREAM_GAP:
            return self._last
        return self._glide_from + (self._last - self._glide_from) * (
            now - self._ordered_at) / self._gap
