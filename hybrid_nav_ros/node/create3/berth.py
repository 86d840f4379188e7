"""Where the dock is. No scan shows it, so it is known only from where the robot was docked."""
from hybrid_nav_ros.navigator import Navigator, Pose
from hybrid_nav_ros.perception.landmarks import Landmark
from hybrid_nav_ros.plane import wrap

DOCK = Pose(0.2, 0.0, 0.0)  # its centre, from the docked robot
DOCK_RADIUS = 0.15  # m, round its ramp
CLEAR = 0.2  # m back from the dock: marked sooner, it would hem the robot in
TURNED = 0.5  # rad: more than backing off turns the robot


class Berth:
    def __init__(self, navigator: Navigator) -> None:
        self._navigator = navigator
        self._docked_at: Landmark | None = None
        self._marked = False

    @property
    def pose(self) -> Pose | None:
        """Of the docked robot in the room, once it has left."""
        return self._docked_at.pose if self._docked_at and self._marked else None

    @property
    def known(self) -> bool:
        return self._docked_at is not None

    def forget(self) -> None:
        self._docked_at, self._marked = None, False

    def note_docked(self) -> None:
        if self.pose:  # the dock may have been moved, so its mark must go
            self._navigator.forget(carried=True)
        self._docked_at, self._marked = self._navigator.landmark(), False

    def watch_leaving(self) -> None:
        """Mark the dock once the robot has backed clear of it, whoever drives.

        A robot that moves in another way first was carried off, so its odometry has lost the dock.
        """
        if self._docked_at and not self._marked and (pose := self._navigator.pose):
            moved = self._docked_at.pose.inverse().compose(pose)
            if moved.x < -CLEAR:
                self.mark()
            elif abs(moved.position) > 2 * CLEAR or abs(wrap(moved.yaw)) > TURNED:
                self._docked_at = None

    def mark(self) -> None:
        if self._docked_at and not self._marked:
            self._navigator.keep_out(self._docked_at.pose.compose(DOCK).position, DOCK_RADIUS)
            self._marked = True
