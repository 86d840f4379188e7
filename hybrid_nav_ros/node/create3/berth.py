"""Where the dock is. No scan shows it, so it is known only from where the robot was docked."""
from typing import NamedTuple

from hybrid_nav_ros.localisation.keyframes import Anchor
from hybrid_nav_ros.navigator import Navigator, Pose

DOCK = Pose(0.2, 0.0, 0.0)  # its centre, from the docked robot


class Outline(NamedTuple):
    centre: complex  # m, from the docked robot
    radius: float  # m


WHOLE = Outline(DOCK.position, 0.15)  # with its ramp, which a docked robot stands over
TOWER = Outline(0.25 + 0j, 0.07)  # the upright part, which a docked robot almost touches


class Berth:
    """The dock is anchored, so it is found again after a lift, if scans are matched."""

    def __init__(self, navigator: Navigator) -> None:
        self._navigator = navigator
        self._docked_at: Anchor | None = None
        self._marked: Outline | None = None

    @property
    def pose(self) -> Pose | None:
        """Of the docked robot, in the room."""
        return self._docked_at.pose if self._docked_at else None

    def forget(self) -> None:
        self._docked_at = None
        self._keep_out(None)

    def note_docked(self) -> None:
        """Take the robot's place for the dock's, which may have been moved."""
        self.forget()
        self._docked_at = self._navigator.landmark()

    def watch_leaving(self) -> None:
        """Keep the robot off the dock. While it is over the ramp, marking that would hem it in."""
        docked, robot = self.pose, self._navigator.pose
        if docked and robot and self._navigator.located:
            gap = abs(robot.position - docked.place(WHOLE.centre)) - WHOLE.radius
            self._keep_out(WHOLE if gap > self._navigator.parameters.robot_radius else TOWER)

    def _keep_out(self, outline: Outline | None) -> None:
        if outline != self._marked:
            self._navigator.drop_kept_out()
            if outline and self.pose:
                self._navigator.keep_out(self.pose.place(outline.centre), outline.radius)
            self._marked = outline
