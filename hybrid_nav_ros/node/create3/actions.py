"""One of the base's own actions, during which it ignores `cmd_vel`."""
import math
import uuid
from typing import Any, NamedTuple

from action_msgs.msg import GoalStatus, GoalStatusArray
from rclpy.action import ActionClient
from unique_identifier_msgs.msg import UUID

from hybrid_nav_ros.node.pacing import PacedNode
from hybrid_nav_ros.node.polling import Inbox
from hybrid_nav_ros.node.qos import LATCHED
from hybrid_nav_ros.node.rclpy_internals import cancel_goal

ACTIVE = (GoalStatus.STATUS_ACCEPTED, GoalStatus.STATUS_EXECUTING, GoalStatus.STATUS_CANCELING)
REPORT_WAIT = 10.0  # s for dock_status to bear out a success: several of its messages may be lost
AT_REST = 3.0  # s of standing, with the aim achieved: the base makes no such pause in an action
CANCEL_PERIOD = 1.0  # s between requests to cancel, which can be lost like any other


class Failure(NamedTuple):
    reason: str
    cancelled: bool = False  # by someone else, so it is not to be tried again


class BaseAction:
    """Calls the action, and follows everyone's calls of it.

    Any reply can be lost. So the status topic tells when a call ends, and `dock_status` tells
    whether it has achieved its aim. The reply counts only if it is a refusal.
    """

    def __init__(self, node: PacedNode, kind: Any, name: str, longest: float) -> None:
        self.began = False  # since the `listen` before, whoever called it
        self._failure: Failure | None = None
        self._node = node
        self._kind = kind
        self._name = name
        self._longest = longest  # s
        self._client: Any = ActionClient(node, kind, name)  # now, as finding the base takes long
        self._statuses = Inbox(node, GoalStatusArray, f'{name}/_action/status', LATCHED)
        self._states: dict[bytes, int] = {}  # of every goal that the base lists
        self._goal: bytes | None = None  # the one under way
        self._last_call = b''  # the goal of ours that came last
        self._reply: Any = None  # a Future, if that goal is ours
        self._began_at = self._unfinished_at = self._running_at = self._cancelled_at = -math.inf

    @property
    def running(self) -> bool:
        return self._goal is not None

    @property
    def ours(self) -> bool:
        """Whether a call of ours is under way."""
        return self._reply is not None

    def listen(self, achieved: bool, moving: bool) -> None:
        """Follow the goal under way. `achieved` is whether `dock_status` shows its aim."""
        self.began = False
        for message, _ in self._statuses.take():
            earlier = self._states
            self._states = {bytes(each.goal_info.goal_id.uuid): each.status
                            for each in message.status_list}
            for goal, state in self._states.items():
                is_new = goal not in earlier and goal != self._last_call
                if is_new and state in ACTIVE and not self.ours:
                    self.began = True
                    self._begin(goal)
        if self._goal:
            self._follow(self._states.get(self._goal), achieved, moving)

    def call(self) -> bool:
        """Start the action, or return False if its server has not been found."""
        if not self._client.server_is_ready():
            return False
        self._last_call = goal = uuid.uuid4().bytes
        self._begin(goal)
        self._reply = self._client.send_goal_async(self._kind.Goal(),
                                                   goal_uuid=UUID(uuid=list(goal)))
        self._failure = None
        return True

    def cancel(self) -> None:
        """Cancel our call. Repeat this for as long as it runs."""
        if self._goal and self.ours and abs(self._node.now - self._cancelled_at) > CANCEL_PERIOD:
            cancel_goal(self._client, UUID(uuid=list(self._goal)))
            self._cancelled_at = self._node.now

    def take_failure(self) -> Failure | None:
        """Return why our last call failed, once."""
        failure, self._failure = self._failure, None
        return failure

    def _begin(self, goal: bytes) -> None:
        self._goal = goal
        self._began_at = self._unfinished_at = self._running_at = self._node.now
        self._cancelled_at = -math.inf

    def _follow(self, state: int | None, achieved: bool, moving: bool) -> None:
        now = self._node.now
        if moving or not achieved:
            self._unfinished_at = now
        ended = state is not None and state not in ACTIVE
        if not ended:
            self._running_at = now

        if achieved and (ended or abs(now - self._unfinished_at) > AT_REST):
            self._end(None)
        elif self.ours and self._reply.done() and not self._reply.result().accepted:
            self._end(Failure(f'the base refused to {self._name}'))
        elif state == GoalStatus.STATUS_CANCELED:
            by_us = self._cancelled_at > -math.inf
            self._end(None if by_us else Failure(f'someone cancelled the {self._name} action',
                                                 cancelled=True))
        elif state == GoalStatus.STATUS_ABORTED or abs(now - self._running_at) > REPORT_WAIT:
            self._end(Failure(f'the base could not {self._name}'))
        elif abs(now - self._began_at) > self._longest:
            self.cancel()
            self._end(Failure(f'the {self._name} action did not finish in {self._longest:g} s'))
        elif not (self.ours or self._node.count_publishers(self._statuses.topic)):
            self._end(None)  # A base that dies meanwhile never reports the end.

    def _end(self, failure: Failure | None) -> None:
        if self.ours:
            self._failure = failure
        self._goal = self._reply = None
