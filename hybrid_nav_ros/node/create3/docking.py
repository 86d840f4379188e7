"""Whether the base is docked, or busy docking. A docked robot undocks for a goal."""
import math

from irobot_create_msgs.action import Dock, Undock
from irobot_create_msgs.msg import DockStatus

from hybrid_nav_ros.navigator import Navigator, State
from hybrid_nav_ros.node.create3 import SERVER_WAIT
from hybrid_nav_ros.node.create3.actions import BaseAction
from hybrid_nav_ros.node.create3.berth import Berth
from hybrid_nav_ros.node.interlocks import Interlock
from hybrid_nav_ros.node.pacing import PacedNode
from hybrid_nav_ros.node.polling import Inbox
from hybrid_nav_ros.node.qos import NEWEST

STATUS_WAIT = 5.0  # s for a first dock_status from a base that publishes it
UNDOCK_WAIT = 45.0  # s: several times what undocking takes
DOCK_WAIT = 120.0  # s: likewise, with a search for the dock's beams
DRIVEN_IN = 0.05  # m: a robot that has driven less since the start did not come to its dock
E_STOP = "the e-stop is on: press the base's power button to release it"


class Docking:
    def __init__(self, node: PacedNode, navigator: Navigator) -> None:
        self.docked: bool | None = None  # by the last dock_status
        self.seen_at = -math.inf  # s: when that came, if it had the dock in sight
        self.berth = Berth(navigator)
        self.dock = BaseAction(node, Dock, 'dock', DOCK_WAIT)
        self._undock = BaseAction(node, Undock, 'undock', UNDOCK_WAIT)
        self._node = node
        self._navigator = navigator
        self._inbox = Inbox(node, DockStatus, 'dock_status', NEWEST)
        self._hold: str | None = None
        self._waited = 0.0  # s, for the base's first report or for its server
        self._failed_with_wheels_off = False

    @property
    def base_is_driving(self) -> bool:
        return self.dock.running or self._undock.running

    @property
    def interlock(self) -> Interlock:
        return Interlock(hold=self._hold)

    def listen(self, moving: bool) -> bool:
        """Take the base's reports, and tell whether someone has just sent it to the dock.

        A robot that is `moving` may have left the dock since it was last reported there.
        """
        was_docked, was_docking = self.docked, self.dock.running
        reports = self._inbox.take()
        for message, arrival in reports:
            self.docked = message.is_docked
            self.seen_at = self._node.time_of(arrival) if message.dock_visible else -math.inf
        self.dock.listen(achieved=self.docked is True, moving=moving)
        self._undock.listen(achieved=self.docked is False, moving=moving)

        arrived = bool(self.docked and not was_docked)
        resting = not (moving or self._undock.running)
        if arrived or (self.docked and resting and (reports or self.berth.pose is None)):
            self.berth.note_docked()
        elif not (self.docked and resting):
            self.berth.watch_leaving()
        # Gazebo's base first says that it is not docked, though it has been all along.
        drove_in = was_docked is False and self._navigator.snapshot().drift.travelled > DRIVEN_IN
        return self.dock.began or (arrived and drove_in and not was_docking)

    def before_step(self, elapsed: float, wants_to_drive: bool, wheels_enabled: bool) -> None:
        """Undock for a goal, and hold the robot while the base cannot be driven.

        A docked base may report its wheels off with no e-stop. So it is asked to undock all the
        same, and only if that fails is the e-stop taken to be on.
        """
        failure = self._undock.take_failure()
        self._failed_with_wheels_off = wants_to_drive and not wheels_enabled and (
            self._failed_with_wheels_off or failure is not None)
        self._hold = None
        if not (wants_to_drive and self._navigator.parameters.undock):
            self._waited = 0.0
            self._undock.cancel()
        elif failure and wheels_enabled:
            self._fail(failure.reason)
        elif self.docked and not (self.base_is_driving or self._failed_with_wheels_off):
            self._start_undocking(elapsed)
        elif (self.docked is None and self._waited < STATUS_WAIT
              and self._node.count_publishers(self._inbox.topic)):
            self._hold = 'waiting for dock_status'
            self._waited += elapsed if self._navigator.pose else 0

        if self._undock.running:
            self._hold = 'undocking'
        elif self.dock.running:
            self._hold = 'waiting for the base to finish docking'
        elif not wheels_enabled:
            self._hold = self._hold or E_STOP

    def keep_house(self) -> None:
        self._inbox.match_publishers()

    def cancel(self) -> None:
        self.dock.cancel()
        self._undock.cancel()

    def _start_undocking(self, elapsed: float) -> None:
        self._hold = 'docked: waiting for the base'
        self._waited += elapsed
        if self.berth.pose and self._undock.call():
            self._waited = 0.0
        elif self._waited > SERVER_WAIT:
            self._fail(f'the undock action did not start in {SERVER_WAIT:g} s')

    def _fail(self, reason: str) -> None:
        if self._navigator.busy:
            self._navigator.cancel(reason, State.FAILED)
