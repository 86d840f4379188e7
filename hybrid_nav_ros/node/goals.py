"""Goals from the parameters, `goal_pose` and the actions, in whatever frame they come."""
from typing import Any, NamedTuple

from geometry_msgs.msg import PoseStamped
from rclpy.node import Node
from std_srvs.srv import Trigger

from hybrid_nav_ros.driving.goal import goals_of
from hybrid_nav_ros.driving.handle import REPLACED, Cause, Ending, Handle
from hybrid_nav_ros.errors import ConfigError
from hybrid_nav_ros.navigator import Navigator, Parameters, Pose, State, Status
from hybrid_nav_ros.node.course import Course
from hybrid_nav_ros.node.frames import TF_WAIT, FrameError, Frames
from hybrid_nav_ros.node.interlocks import Interlock
from hybrid_nav_ros.node.orders import PARAMETERS, Order, order_of
from hybrid_nav_ros.node.polling import Inbox
from hybrid_nav_ros.node.qos import RELIABLE
from hybrid_nav_ros.node.reporting import Reporter
from hybrid_nav_ros.node.ros_parameters import Settings

AT_THE_DOCK = Status(State.ARRIVED,
                     'in front of the dock and facing it, since the goal is on the dock')


class Notice(NamedTuple):
    """A status of the node's own, which stands until the Navigator has something new to say."""

    status: Status
    instead_of: Status


class Goals:
    """Holds the order being driven. `goal` and `waypoints` are cleared when their trip ends."""

    def __init__(self, node: Node, navigator: Navigator, frames: Frames, settings: Settings,
                 reporter: Reporter) -> None:
        # Whatever gives orders in turn keeps this, to learn of a cancel between two of them.
        self.until_cancelled = Handle()
        self.refusal: str | None = None  # why only orders that lead to the dock are taken now
        self._navigator = navigator
        self._frames = frames
        self._settings = settings
        self._reporter = reporter
        self._current: Order | None = None  # the one that the Navigator has
        self._next: Order | None = None  # waits for the next tick, or for TF to know its frame
        self._course: Course | None = None  # of the current order
        self._notice: Notice | None = None
        self._spent_waypoints = False
        self._inbox = Inbox(node, PoseStamped, 'goal_pose', RELIABLE)
        node.create_service(Trigger, '~/cancel', self._on_cancel)
        self.parameters_changed(Parameters(), settings.parameters)

    @property
    def busy(self) -> bool:
        return bool(self._current or self._next)

    @property
    def under_way(self) -> bool:
        """Whether there is an order from before this tick."""
        return bool(self._current or (self._next and self._next.waited))

    @property
    def frame(self) -> str:
        """The frame in which to report on the trip: its goals', unless that is the robot's."""
        return self._course.frame if self._course else self._frames.odom

    @property
    def status(self) -> Status:
        """The node's status, which is mostly the Navigator's."""
        if hold := self._hold:
            return Status(State.WAITING, hold)
        if self._notice and self._notice.instead_of is self._navigator.status:
            return self._notice.status
        return self._navigator.status

    @property
    def interlock(self) -> Interlock:
        warning = self._frames.warning(self._current.frame) if self._current else None
        return Interlock(hold=self._hold, warnings=(warning,))

    def show(self, status: Status) -> None:
        """Report what goes on while the Navigator has no order, such as docking."""
        self._notice = Notice(status, instead_of=self._navigator.status)

    def parameters_changed(self, old: Parameters, new: Parameters) -> None:
        """Start the trip that changed parameters ask for; a new `goal` alone drops waypoints."""
        if (old.goal, old.waypoints, old.goal_frame) == (new.goal, new.waypoints, new.goal_frame):
            return
        drop_waypoints = bool(new.goal) and new.goal != old.goal and new.waypoints == old.waypoints
        goals = goals_of(() if drop_waypoints else new.waypoints, new.goal)
        if goals:
            self.submit(Order(goals, new.goal_frame, PARAMETERS))
            self._spent_waypoints = drop_waypoints
        elif old.goal or old.waypoints:
            self.cancel('cancelled: `goal` and `waypoints` were emptied, as they are by loading '
                        'a dump of an idle node')

    def read_topic(self) -> None:
        for message, _ in self._inbox.take():
            try:
                self._queue(order_of([message], 'goal_pose',
                                     self._settings.parameters.use_goal_heading))
            except ConfigError as error:
                self.refuse(str(error))

    def submit(self, order: Order) -> None:
        """Have the next tick start an order, or raise ConfigError if its frame cannot be known."""
        self.read_topic()  # What waits there is older.
        self._queue(order)

    def refuse(self, reason: str) -> None:
        """Report a goal that is not taken. A trip under way goes on; an old ending is replaced."""
        self._reporter.refuse_goal(reason)
        if self._current is None:
            self.show(Status(State.FAILED, f'goal refused: {reason}'))

    def cancel(self, reason: str, state: State = State.IDLE, only: Order | None = None) -> None:
        """End everything, or `only` this order."""
        if only is None:
            self.read_topic()
            self.until_cancelled.end(Ending(Status(state, reason), Cause.INTERRUPTED))
            self.until_cancelled = Handle()
        self._end(reason, state, only)

    def displace(self, reason: str) -> None:
        """Fail the trip to make way for one of the node's own. That counts as no cancellation."""
        if self.busy:
            self._end(reason, State.FAILED, None)

    def _end(self, reason: str, state: State, only: Order | None) -> None:
        if self._next and (only is None or only is self._next):
            self._next.handle.end(Ending(Status(state, reason), Cause.INTERRUPTED))
            self._next = None
        if only is None or only is self._current:
            self._navigator.cancel(reason, state)
            self._current = None

    def drop(self, reason: str) -> None:
        """Fail the trip, and refuse any goal that has just come."""
        if self._next:
            self._reporter.refuse_goal(reason)
        self.cancel(reason, State.FAILED)

    def before_step(self, elapsed: float, berth: Pose | None) -> None:
        """Start or correct the trip. `berth` is the docked robot's pose, if the dock is marked."""
        self._close_if_ended()  # The pose may have jumped since the last step.
        if self._next:
            self._start(self._next, elapsed)
        if self._current and self._course:
            self._course.correct(berth)

    def after_step(self) -> None:
        self._close_if_ended()
        parameters, order = self._settings.parameters, self._next or self._current
        if (parameters.goal or parameters.waypoints) and not (order and order.source == PARAMETERS):
            self._settings.store(goal=(), waypoints=())
        elif self._spent_waypoints:
            self._settings.store(waypoints=())
        self._spent_waypoints = False

    @property
    def _hold(self) -> str | None:
        if self._next is None or not self._next.waited:
            return None
        return f"waiting for TF to know the goal's frame {self._next.frame!r}"

    def _close_if_ended(self) -> None:
        if self._current and (ending := self._current.ending):
            if ending.arrived and self._course and self._course.ends_at_dock:
                self.show(AT_THE_DOCK)
            self._current = None

    def _queue(self, order: Order) -> None:
        if self.refusal and not order.from_dock:
            raise ConfigError(self.refusal)
        self._frames.check(order.frame)
        if self._next:
            self._next.handle.end(REPLACED)
        self._next = order

    def _start(self, order: Order, elapsed: float) -> None:
        """Hand an order to the Navigator, or refuse it, unless its frame is worth waiting for."""
        course = None
        try:
            if order.manoeuvre:
                handle = order.manoeuvre.start()
            else:
                course = Course(order, self._navigator, self._frames)
                started = course.start()
                if started is None:
                    self._wait_for_frame(order, elapsed)
                    return
                handle = started
        except ConfigError as error:
            order.error = error
            order.handle.end(Ending(Status(State.FAILED, str(error)), Cause.FINISHED))
            self.refuse(str(error))
        else:
            self._reporter.accept_goal(order, replacing=self._current is not None)
            order.handle = handle
            self._current = order
            self._course = course
        self._next = None

    def _wait_for_frame(self, order: Order, elapsed: float) -> None:
        """Count the wait, and raise FrameError once it is too long."""
        order.waited += elapsed
        # The parameters' goal comes at start-up, when the localisation may be starting too.
        longest = self._settings.parameters.patience if order.source == PARAMETERS else TF_WAIT
        if order.waited > longest:
            raise FrameError(self._frames.unknown(order.frame))

    def _on_cancel(self, _: Any, response: Any) -> Any:
        self.read_topic()
        response.success = True
        response.message = 'cancelled' if self.busy else 'there was no goal'
        self.cancel('cancelled')
        return response
