"""The building's chart as routes are to see it: in the local frame, and overruled by the scans."""
import math
from dataclasses import dataclass

import numpy as np

from hybrid_nav_ros.localisation.keyframes import Keyframes
from hybrid_nav_ros.memory.chart import FLOOR_CELL, Chart, draw
from hybrid_nav_ros.perception.grid import SPACING, keys_of
from hybrid_nav_ros.perception.mapped import Drawn, judge
from hybrid_nav_ros.perception.view import View
from hybrid_nav_ros.plane import NO_POINTS, Indices, Mask, Points, Pose, moved
from hybrid_nav_ros.sliced import Sliced

REDRAW_AFTER = 30.0  # s: what is newer than that is still in the working store
WORK_PER_TICK = 1500  # µs
WORK_WHILE_AWAITED = 5000  # µs a tick, for the first chart
NOTICEABLE = (0.02, 0.002)  # m and rad by which the room frame moves before the chart follows


@dataclass(frozen=True, eq=False)
class KnownFloor:
    """Called with places in the local frame, it marks those that are on the chart's floor."""

    keys: Indices
    room_frame: Pose

    def __call__(self, places: Points) -> Mask:
        keys = keys_of(self.room_frame.inverse().place(places), FLOOR_CELL)
        return self.keys.take(self.keys.searchsorted(keys), mode='clip') == keys


class Recall:
    """Unlike a user's map, a remembered wall is gone once a scan has seen through it."""

    def __init__(self, keyframes: Keyframes) -> None:
        self.drawn = Drawn()
        self.version = 0  # counts the changes that did not come from a scan
        self._keyframes = keyframes
        self._chart: Chart | None = None
        self._job: Sliced[Chart] | None = None
        self._drawn_at = -math.inf  # s
        self._revision = -1  # of the keyframes, when they were drawn
        self._room_frame: Pose | None = None  # by which the chart is placed; None while it is not
        self._placed = NO_POINTS  # the chart's walls in the local frame
        self._gone = np.zeros(0, bool)  # of those, the ones that a scan has seen through
        self._replaced = np.zeros(0, bool)  # and those that returns stand in for

    @property
    def unread(self) -> bool:
        return self._chart is None

    def work(self, room_frame: Pose | None, now: float) -> None:
        """Do a tick's share of drawing. `room_frame` is None while the robot is not located."""
        keyframes = self._keyframes
        if self._job is None and keyframes.revision != self._revision and (
                now > self._drawn_at + REDRAW_AFTER):
            self._revision = keyframes.revision
            self._drawn_at = now
            self._job = Sliced(draw(keyframes.frozen()))
        if self._job and self._job.finishes_within(WORK_WHILE_AWAITED if self.unread
                                                   else WORK_PER_TICK):
            self._adopt(self._job.outcome)
        old = self._room_frame
        if (old is None) != (room_frame is None) or (old and room_frame
                                                     and moved(old, room_frame, *NOTICEABLE)):
            self._place(room_frame)

    def redraw(self) -> None:
        """Draw the chart afresh without delay, if the keyframes have changed."""
        self._drawn_at = -math.inf

    def overrule(self, view: View) -> None:
        """Drop the walls that a view sees through, or sees for itself."""
        if len(self._placed):
            rows, through, by_a_return = judge(view, self._placed)
            self._gone[rows] |= through & ~by_a_return
            self._replaced[rows] |= by_a_return
            self._draw()

    def restore(self) -> None:
        """Bring back what returns stood in for, because they are forgotten."""
        if self._replaced.any():
            self._replaced[:] = False
            self._place(self._room_frame)

    def _adopt(self, chart: Chart) -> None:
        keys, old = keys_of(chart.walls, SPACING), (self._chart or Chart()).walls
        self._gone = np.isin(keys, keys_of(old[self._gone], SPACING))
        self._replaced = np.isin(keys, keys_of(old[self._replaced], SPACING))
        self._chart = chart
        self._job = None
        self._place(self._room_frame)

    def _place(self, room_frame: Pose | None) -> None:
        self._room_frame = room_frame
        self.version += 1
        if room_frame is None or self._chart is None or not len(self._chart.floor):
            self._placed = NO_POINTS
            self._gone[:] = False  # It may have been seen through from the wrong place.
            self._replaced[:] = False
            self.drawn = Drawn()
            return
        self._placed = room_frame.place(self._chart.walls)
        self.drawn = Drawn(floor=KnownFloor(self._chart.floor, room_frame))
        self._draw()

    def _draw(self) -> None:
        points = self._placed[~(self._gone | self._replaced)]
        self.drawn = self.drawn._replace(points=points, seen_through=np.zeros(len(points), bool),
                                         replaced=self._placed[self._replaced & ~self._gone])
