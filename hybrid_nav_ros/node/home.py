"""`~/go_home`: to the dock and onto it, or else back to where the node started."""
from typing import Any

from std_srvs.srv import Trigger

from hybrid_nav_ros.navigator import Goal, Navigator, Pose, State, Status
from hybrid_nav_ros.node.course import APPROACH
from hybrid_nav_ros.node.frames import ROOM, FrameError
from hybrid_nav_ros.node.goals import Goals
from hybrid_nav_ros.node.orders import Order
from hybrid_nav_ros.node.pacing import PacedNode, Stopwatch

SERVER_WAIT = 5.0  # s for a new client of the dock action to find the base
LOST = 'home is not known: the robot was lifted, or its odometry jumped. Dock it once'
DOCKING = Status(State.WAITING, 'docking')
DOCKED = Status(State.ARRIVED, 'docked')
NO_SERVER = Status(State.FAILED, 'in front of the dock, but nothing serves the dock action')


class Home:
    """`docking` is None without irobot_create_msgs."""

    def __init__(self, node: PacedNode, navigator: Navigator, goals: Goals, docking: Any) -> None:
        self._node, self._navigator, self._goals, self._docking = node, navigator, goals, docking
        self._start: Pose | None = None
        self._lost, self._jumps = False, 0
        self._order: Order | None = None  # to the dock's approach
        self._arrived: Stopwatch | None = None  # there, and until the base has docked
        self._called, self._cancellations = False, 0
        node.create_service(Trigger, '~/go_home', self._on_call)

    @property
    def busy(self) -> bool:
        return bool(self._arrived or self._called)

    def after_step(self, lifted: bool) -> None:
        snapshot = self._navigator.snapshot()
        if lifted or snapshot.jumps != self._jumps:
            self._lost, self._jumps = True, snapshot.jumps
            if self._docking:
                self._docking.berth.forget()
        self._start = self._start or snapshot.pose
        if self._order and self._order.ending:
            if self._order.ending.arrived:
                self._arrived = Stopwatch(self._node)
                self._cancellations = self._goals.cancellations
            self._order = None
        if self.busy:
            self._dock()

    def _dock(self) -> None:
        action, show = self._docking.dock, self._goals.show
        if self._goals.busy or self._goals.cancellations != self._cancellations:
            self._arrived = None
        if self._arrived is None:
            action.cancel()
            self._called = action.ours
        elif self._called and not action.ours:
            show(Status(State.FAILED, action.failure) if action.failure else DOCKED)
            self._arrived, self._called = None, False
        elif not self._called and self._arrived.elapsed > SERVER_WAIT:
            show(NO_SERVER)
            self._arrived = None
        else:
            self._called = self._called or action.call()
            show(DOCKING)

    def _on_call(self, _: Any, response: Any) -> Any:
        response.success, response.message = self._go()
        return response

    def _go(self) -> tuple[bool, str]:
        docking = self._docking
        if docking and (docking.docked or docking.dock.running):
            if self._goals.busy:
                self._goals.cancel('cancelled by go_home')
            return True, 'docked already' if docking.docked else 'docking already'
        berth = docking and docking.berth.pose
        place = berth.compose(APPROACH) if berth else None if self._lost else self._start
        if place is None:
            return False, LOST if self._lost else 'no odom received yet'
        try:
            self._goals.submit(order := Order([Goal(*place)], ROOM, 'go_home', to_dock=bool(berth)))
        except FrameError as error:
            return False, str(error)
        self._order = order if berth else None
        return True, 'going to the dock' if berth else 'going to where the node started'
