"""`~/go_home`: to the dock and onto it, or else back to where the node started."""
from typing import TYPE_CHECKING, Any

from std_srvs.srv import Trigger

from hybrid_nav_ros.driving.handle import REPLACED
from hybrid_nav_ros.localisation.keyframes import Anchor
from hybrid_nav_ros.navigator import Goal, Navigator, Pose
from hybrid_nav_ros.node.create3.homing import Homing
from hybrid_nav_ros.node.frames import ROOM, FrameError
from hybrid_nav_ros.node.goals import Goals
from hybrid_nav_ros.node.orders import Order
from hybrid_nav_ros.node.pacing import PacedNode

if TYPE_CHECKING:
    from hybrid_nav_ros.node.create3.docking import Docking

LOST = ('home is not known: the robot was lifted, or its odometry jumped, with scan_matching off. '
        'Dock it once')


class Home:
    """`docking` is None without irobot_create_msgs."""

    def __init__(self, node: PacedNode, navigator: Navigator, goals: Goals,
                 docking: 'Docking | None') -> None:
        self._node = node
        self._navigator = navigator
        self._goals = goals
        self._docking = docking
        self._start: Anchor | None = None
        self._lost = False
        self._losses = 0
        self._homing: Homing | None = None
        node.create_service(Trigger, '~/go_home', self._on_call)

    @property
    def busy(self) -> bool:
        return bool(self._homing or (self._docking and self._docking.dock.ours))

    @property
    def dock(self) -> Pose | None:
        """The docked robot's pose in the room, if the robot could dock there."""
        return self._docking.berth.pose if self._docking else None

    @property
    def docked(self) -> bool:
        return bool(self._docking and self._docking.docked)

    def go_to_dock(self, source: str) -> Homing | None:
        """Set out for the dock in place of any trip, unless no dock is known."""
        if self._docking is None or self.dock is None:
            return None
        if self._homing:
            self._homing.handle.end(REPLACED)
        self._homing = Homing(self._node, self._goals, self._docking, source)
        return self._homing

    def after_step(self, overridden: bool, hold: str | None) -> None:
        """`overridden` is whether someone else has the wheels, and `hold` any reason to stand."""
        snapshot = self._navigator.snapshot()
        if snapshot.losses != self._losses:
            self._lost = True
            self._losses = snapshot.losses
            if self._docking:
                self._docking.berth.forget()
        self._start = self._start or self._navigator.landmark()
        if self._homing:
            self._homing.advance(overridden, hold)
            if self._homing.handle.ending:
                self._homing = None
        if self._docking and not (self._homing and self._homing.is_docking):
            self._docking.dock.cancel()

    def _on_call(self, _: Any, response: Any) -> Any:
        try:
            response.success, response.message = self._go()
        except FrameError as error:
            response.success, response.message = False, str(error)
        return response

    def _go(self) -> tuple[bool, str]:
        docking = self._docking
        # A call of ours that outlasts its homing is being cancelled, and will not dock the robot.
        under_way = docking and docking.dock.running and (
            not docking.dock.ours or (self._homing and self._homing.is_docking))
        if docking and (docking.docked or under_way):
            if self._goals.busy:
                self._goals.cancel('cancelled by go_home')
            return True, 'docked already' if docking.docked else 'docking already'
        if self.go_to_dock('go_home'):
            return True, 'going to the dock'
        if self._lost or self._start is None:
            return False, LOST if self._lost else 'no odom received yet'
        self._goals.submit(Order([Goal(*self._start.pose)], ROOM, 'go_home'))
        return True, 'going to where the node started'
