"""The half of the Navigator that takes in the surroundings, and answers questions about them."""
from collections.abc import Generator
from dataclasses import dataclass
from weakref import WeakSet

import numpy as np

from hybrid_nav_ros.driving import preview
from hybrid_nav_ros.driving.costmap import obstacle_grid
from hybrid_nav_ros.driving.second_look import IN_SIGHT
from hybrid_nav_ros.perception.discs import Discs
from hybrid_nav_ros.perception.grid import Grid
from hybrid_nav_ros.perception.mapped import Drawn
from hybrid_nav_ros.perception.scan import Scan
from hybrid_nav_ros.perception.senses import Senses
from hybrid_nav_ros.perception.surroundings import Mover, Source, Surroundings
from hybrid_nav_ros.plane import ORIGIN, RIM, Points, Pose
from hybrid_nav_ros.settings import values
from hybrid_nav_ros.settings.parameters import Parameters

LONGEST_TICK = 0.25  # s: a longer one is the clock stepping, and uses up no patience


@dataclass(eq=False)
class Landmark:
    """A pose in the room frame, which is moved with what was seen at the same time."""

    pose: Pose
    time: float  # s


class Awareness:
    def __init__(self, parameters: Parameters, true_discs: Discs | None) -> None:
        self.parameters = parameters
        self._senses = Senses(true_discs)
        self._around: Surroundings | None = None
        self._time = self._rewound = 0.0
        self._landmarks: WeakSet[Landmark] = WeakSet()

    @property
    def input_fault(self) -> str | None:
        """Why the scans or poses were not fit to drive on at the last step, if they were not."""
        return self._senses.fault(self._time, self.parameters)

    @property
    def pose(self) -> Pose | None:
        """Where the robot was at the last step, in the room frame; None before any odometry."""
        return self._around.measured if self._around else None

    @property
    def movers(self) -> tuple[Mover, ...]:
        """Whatever moves or has moved, in the odometry frame."""
        room = self._senses.odometry_frame.inverse()
        return tuple(mover._replace(position=room.place(mover.position),
                                    velocity=room.facing * mover.velocity)
                     for mover in (self._around.movers if self._around else ())
                     if mover.sure or not mover.standing)

    def add_scan(self, scan: Scan, now: float, mount: Pose | None = None) -> None:
        """Take a scan; if several come between two steps, only the newest is used.

        `mount` is the LiDAR's pose on the robot, where that is not to come from the parameters.
        """
        if mount is None and self.parameters.lidar_upside_down:
            scan = scan.mirrored()
        self._senses.inputs.add_scan(scan, self._onward(now), mount or self.parameters.mount,
                                     self.parameters)

    def set_map(self, grid: Grid | None) -> None:
        """Go round what this map shows, once it is placed. Its cells are not copied."""
        self._senses.map.set_grid(grid)

    def place_map(self, frame: Pose, *, held_in: str = 'odom') -> None:
        """Take the pose of the map's own frame, as `held_in` odom or room."""
        self._senses.map.place(frame, is_odometry(held_in))

    def set_keep_out(self, grid: Grid | None) -> None:
        """Stay out of this mask's cells of 100, once it is placed, whatever the scans show."""
        self._senses.mask.set_grid(grid)

    def place_keep_out(self, frame: Pose, *, held_in: str = 'odom') -> None:
        self._senses.mask.place(frame, is_odometry(held_in))

    def keep_out(self, centre: complex, radius: float) -> None:
        """Treat a disc in the room frame as an obstacle, unseen, until the pose jumps."""
        self._senses.store.mark(centre + radius * RIM, Source.FIXTURE)

    def landmark(self) -> Landmark | None:
        """Return where the robot is, as a pose that stays true when a revisit corrects the room."""
        if self.pose is None:
            return None
        self._landmarks.add(landmark := Landmark(self.pose, self._time))
        return landmark

    def forget(self, carried: bool = False, *, beyond: float | None = None) -> None:
        """Drop what was seen or touched; if the robot was `carried`, what is kept out too.

        With `beyond` (m), drop only the returns that are further off and out of sight.
        """
        if beyond is None:
            self._senses.forget(fixtures=carried)
        else:
            self._forget_unseen(beyond, IN_SIGHT)

    def plan(self, start: complex, goal: complex) -> Generator[None, None, Points | None]:
        """Work out a route in the room frame without driving it, a tick's share at each `next`."""
        values.numbers('start and goal', [start.real, start.imag, goal.real, goal.imag], 4)
        return preview.route(start, goal, self._known(), self.parameters)

    def smooth(self, path: Points) -> Generator[None, None, Points | None]:
        """Round off a path in the room frame, like `plan`; None if it runs through an obstacle."""
        return preview.smoothed(preview.checked(np.asarray(path, complex)), self._known(),
                                self.parameters)

    def obstacle_grid(self, reach: float | None = None) -> Grid:
        """Draw the known obstacles in the room frame: all, or to `reach` (m) from the robot."""
        return obstacle_grid(self._known(), self.parameters.hard_radius,
                             None if reach is None else values.number('reach', reach, 0.1))

    def _move_landmarks(self, shift: Pose, since: float) -> None:
        for landmark in self._landmarks:
            if landmark.time >= since:
                landmark.pose = shift.compose(landmark.pose)

    def _forget_unseen(self, radius: float, seconds: float) -> None:
        """Drop the returns beyond `radius` (m) not seen for `seconds`, to look at them afresh."""
        position = (self.pose or ORIGIN).position
        self._senses.store.drop_unseen(seconds, lambda points: np.abs(points - position) >= radius)

    def _known(self) -> Surroundings:
        around = self._around or Surroundings(ORIGIN, ORIGIN)
        return around if self.parameters.use_map else around._replace(map=Drawn())

    def _onward(self, now: float) -> float:
        """Return the caller's time with every step back taken out."""
        if now + self._rewound < self._time - LONGEST_TICK:
            self._rewound = self._time - now
        self._time = max(self._time, now + self._rewound)
        return now + self._rewound


def is_odometry(frame: str) -> bool:
    if frame not in ('odom', 'room'):
        raise values.refusal('frame', frame, 'odom or room')
    return frame == 'odom'
