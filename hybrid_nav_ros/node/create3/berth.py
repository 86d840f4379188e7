"""Where the dock is. No scan shows it, so it is known only from where the robot was docked."""
from typing import NamedTuple

from hybrid_nav_ros.localisation.keyframes import Anchor
from hybrid_nav_ros.navigator import Navigator, Pose
from hybrid_nav_ros.plane import moved

SAME = (0.01, 0.01)  # m and rad within which a docked robot has not moved, and nothing is saved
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
        self._docked_at: Anchor | None = navigator.building.dock_anchor
        self._hinted = False
        self._marked: Outline | None = None

    @property
    def pose(self) -> Pose | None:
        """Of the docked robot, in the room."""
        return self._docked_at.pose if self._docked_at else None

    def forget(self) -> None:
        self._docked_at = None
        self._keep_out(None)
        if self._navigator.building.is_new:
            self._navigator.building.set_dock(None)

    def note_docked(self) -> None:
        """Take the robot's place for the dock's, which may have been moved."""
        navigator, building = self._navigator, self._navigator.building
        self._keep_out(None)
        if not (navigator.located or self._hinted) and building.dock:
            navigator.hint(building.dock)  # Its LiDAR may be off, and yet this is probably home.
        self._hinted = not navigator.located
        here, known = navigator.landmark(), self._docked_at
        if here is None or (known and known.node == here.node
                            and not moved(known.pose, here.pose, *SAME)):
            return
        self._docked_at = here
        building.set_dock(here)

    def watch_leaving(self) -> None:
        """Keep the robot off the dock. While it is over the ramp, marking that would hem it in."""
        docked, robot = self.pose, self._navigator.pose
        if docked and robot:
            gap = abs(robot.position - docked.place(WHOLE.centre)) - WHOLE.radius
            self._keep_out(WHOLE if gap > self._navigator.parameters.robot_radius else TOWER)

    def _keep_out(self, outline: Outline | None) -> None:
        if outline != self._marked:
            self._navigator.drop_kept_out()
            if outline and (docked := self._docked_at):
                self._navigator.keep_out(docked.pose.place(outline.centre), outline.radius, docked)
            self._marked = outline
