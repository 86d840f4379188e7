"""The stops that are left, and how a new order carries on from the last."""
import copy
from collections.abc import Sequence
from enum import Enum, auto
from typing import NamedTuple

from hybrid_nav_ros.driving.goal import Goal
from hybrid_nav_ros.driving.tasks.path import Stops
from hybrid_nav_ros.driving.tasks.stream import Stream
from hybrid_nav_ros.plane import ORIGIN, Points, Pose
from hybrid_nav_ros.settings import values

RELATIVE = 'start'  # the name of the frame of goals that are measured from the robot
RESUME_RANGE = 1.0  # m from where it left a path, within which the robot takes it up there again


class Stage(Enum):
    ORDERED = auto()  # The stops wait for the next tick, which knows where the robot is.
    UNDER_WAY = auto()
    ENDED = auto()


class Progress(NamedTuple):
    """How far the robot had got with some stops, in case they are sent again."""

    stops: Stops
    frame_name: str


class Itinerary:
    def __init__(self) -> None:
        self.stops = Stops(())  # in their own frame
        self.relative = False  # They wait for a pose to be placed by.
        self._frame_name = ''
        self._stage = Stage.ENDED
        self._frame = ORIGIN  # their own, in the local frame
        self._shown_in = ORIGIN  # the frame that `_goals` are in, in the local frame
        self._goals: tuple[Goal, ...] | None = ()  # None until asked for, since they may be many
        self._stream = Stream()
        self._progress: Progress | None = None  # with the last stops that were left unfinished
        self._has_stood = False  # between those stops and these

    def goals_in(self, frame: Pose) -> tuple[Goal, ...]:
        """Return those left, in a frame that is given in the local one; as given if `relative`."""
        if self._goals is None or frame != self._shown_in:
            as_given = self.relative or frame == self._frame
            self._goals = self.stops.goals_left(
                ORIGIN if as_given else frame.inverse().compose(self._frame))
            self._shown_in = frame
        return self._goals

    @property
    def next(self) -> complex:
        return self._frame.place(self.stops.ahead.item(0))

    @property
    def refusal(self) -> str | None:
        return self._stream.refusal

    def ahead(self, count: int) -> Points:
        """Return the next stops, in the local frame."""
        return self._frame.place(self.stops.ahead[:count])

    def order(self, stops: Stops, frame_name: str, now: float) -> None:
        """Take stops in the frame of that name. Those in `RELATIVE` are measured from the robot."""
        if self._stage is not Stage.ORDERED:
            self._stream.note_order(now)
        self._note_progress()
        self.stops = stops
        self.relative = frame_name == RELATIVE
        self._frame_name = frame_name
        self._stage = Stage.ORDERED
        self._frame = ORIGIN
        self._goals = None

    def correct(self, goals: Sequence[Goal]) -> None:
        """Take new places for the goals that are left. Unusable ones are ignored."""
        usable = all(abs(goal.position) + abs(goal.yaw or 0) < values.LARGEST for goal in goals)
        if usable and len(goals) == self.stops.goal_count - self.stops.visited:
            self.stops.move(goals)
            self._goals = None

    def follow(self, frame: Pose) -> None:
        """Take the pose, in the local frame, of the frame that the goals are held in."""
        if frame != self._frame:
            self._frame = frame
            self._goals = None

    def settle(self, pose: Pose, bearing_error: float) -> bool:
        """Take up any new order, and tell whether it begins another trip than the last."""
        if self._stage is not Stage.ORDERED:
            self._stream.follow(self.next)
            return False
        if self.relative:
            self._place(self._frame.inverse().compose(pose), bearing_error)
        else:
            self._find_first_stop(self._frame.inverse().place(pose.position))
        another = self._stream.take_order(self.next, after_ending=self._has_stood)
        self._stage = Stage.UNDER_WAY
        self._goals = None
        self._progress = None
        self._has_stood = False
        return another

    def first(self, now: float) -> tuple[Goal, float]:
        """Return the goal to steer at, and how far (m) it still has to glide."""
        place, yaw = self._stream.glided(now), self.stops.yaw
        goal = Goal(place.real, place.imag, None if yaw is None else yaw + self._frame.yaw)
        return goal, abs(self._stream.place - place)

    def advance(self, count: int = 1, covered: bool = False) -> None:
        visited = self.stops.visited
        self.stops.advance(count, covered)
        self._stream.jump_to(self.next)
        if self._goals:
            self._goals = self._goals[self.stops.visited - visited:]

    def end(self, arrived: bool, given_up: str | None) -> None:
        """Drop the stops. `given_up` is the reason, if the robot could not get there."""
        if not arrived:
            self._note_progress()
        self._stream.end(given_up)
        self.stops.advance(len(self.stops.ahead))
        self.relative = False
        self._stage = Stage.ENDED
        self._goals = ()
        self._has_stood = True

    def _note_progress(self) -> None:
        if self._stage is Stage.UNDER_WAY:
            self._progress = Progress(copy.copy(self.stops), self._frame_name)

    def _place(self, pose: Pose, bearing_error: float) -> None:
        """Put goals that are relative to the robot in their frame, which `pose` is in."""
        places = self.stops.goals_left(pose._replace(yaw=pose.yaw + bearing_error))
        headings = self.stops.goals_left(pose)
        self.correct([place._replace(yaw=goal.yaw) for place, goal in zip(places, headings)])
        self.relative = False

    def _find_first_stop(self, position: complex) -> None:
        """Go on where the same stops were left, or else join them. All is in their own frame."""
        stops, progress = self.stops, self._progress
        if not (progress and progress.frame_name == self._frame_name
                and stops.is_like(progress.stops, position)):
            stops.join(position)
        elif not self._has_stood:
            stops.take_over_from(progress.stops)
        elif stops.on_line and abs(progress.stops.ahead[0] - position) < RESUME_RANGE:
            stops.resume(progress.stops)
        else:
            stops.join(position)
