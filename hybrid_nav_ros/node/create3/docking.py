"""Undocks a robot that has a goal, and leaves the wheels to a base that docks or undocks."""
from irobot_create_msgs.action import Dock, Undock
from irobot_create_msgs.msg import DockStatus

from hybrid_nav_ros.navigator import Navigator, State
from hybrid_nav_ros.node.create3.actions import BaseAction
from hybrid_nav_ros.node.create3.berth import Berth
from hybrid_nav_ros.node.interlocks import Interlock
from hybrid_nav_ros.node.pacing import PacedNode
from hybrid_nav_ros.node.polling import Inbox
from hybrid_nav_ros.node.qos import NEWEST

STATUS_WAIT = 5.0  # s for a first dock_status from a base that publishes it
UNDOCK_WAIT = 45.0  # s: several times what undocking takes
DRIVEN_IN = 0.05  # m: a robot that has driven less since the start did not come to its dock
DOCK_WAIT = 120.0  # s: likewise, with a search for the dock's beams


class Docking:
    def __init__(self, node: PacedNode, navigator: Navigator) -> None:
        self._hold: str | None = None
        self.docked: bool | None = None
        self.berth = Berth(navigator)
        self.dock = BaseAction(node, Dock, 'dock', DOCK_WAIT)
        self._undock = BaseAction(node, Undock, 'undock', UNDOCK_WAIT)
        self._node, self._navigator = node, navigator
        self._waited = 0.0
        self._inbox = Inbox(node, DockStatus, 'dock_status', NEWEST)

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
        self.dock.listen()
        self._undock.listen()
        for message, _ in self._inbox.take():
            self.docked = message.is_docked
        if self.dock.succeeded or self._undock.succeeded:  # dock_status may take a second more
            self.docked = self.dock.succeeded
        arrived = bool(self.docked and not was_docked) or self.dock.succeeded
        if self._undock.succeeded:
            self.berth.mark()
        elif self.docked and (arrived or not (moving or self._undock.running)):
            self.berth.note_docked()
        elif not self.docked:
            self.berth.watch_leaving()
        # Gazebo's base first says that it is not docked, though it has been all along.
        drove_in = was_docked is False and self._navigator.snapshot().drift.travelled > DRIVEN_IN
        return ((self.dock.began and not self.dock.ours)
                or (arrived and drove_in and not was_docking))

    def before_step(self, elapsed: float, wants_to_drive: bool) -> None:
        navigator, undock = self._navigator, self._undock
        failure, undock.failure, self._hold = undock.failure, None, None
        if not (wants_to_drive and navigator.parameters.undock):
            self._waited = 0.0
            undock.cancel()
        elif self.docked and not (self.base_is_driving or failure):
            self._hold = 'docked: waiting for the base'
            self._waited += elapsed
            if self.berth.known and undock.call():
                self._waited = 0.0
            elif self._waited > UNDOCK_WAIT:
                failure = f'the undock action did not start in {UNDOCK_WAIT:g} s'
        elif (self.docked is None and self._waited < STATUS_WAIT
              and self._node.count_publishers(self._inbox.topic)):
            self._hold = 'waiting for dock_status'
            self._waited += elapsed if navigator.pose else 0
        if self.base_is_driving:
            self._hold = 'undocking' if undock.running else 'waiting for the base to finish docking'
        if failure and navigator.busy:
            navigator.cancel(failure, State.FAILED)

    def keep_house(self) -> None:
        self._inbox.match_publishers()

    def cancel(self) -> None:
        self.dock.cancel()
        self._undock.cancel()
