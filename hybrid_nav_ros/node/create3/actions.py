"""One of the base's own actions, during which it ignores `cmd_vel`."""
import math
from typing import Any

from action_msgs.msg import GoalStatus, GoalStatusArray
from rclpy.action import ActionClient

from hybrid_nav_ros.node.pacing import PacedNode
from hybrid_nav_ros.node.polling import Inbox
from hybrid_nav_ros.node.qos import LATCHED

ACTIVE = (GoalStatus.STATUS_ACCEPTED, GoalStatus.STATUS_EXECUTING, GoalStatus.STATUS_CANCELING)


class BaseAction:
    """Calls the action, and follows its status topic, which also shows everyone else's calls."""

    def __init__(self, node: PacedNode, kind: Any, name: str, longest: float) -> None:
        self.began = self.succeeded = False  # since the `listen` before, whoever called it
        self.ours = False  # a call of ours is under way
        self.failure: str | None = None  # of our last call
        self._node, self._kind, self._name, self._longest = node, kind, name, longest
        self._statuses = Inbox(node, GoalStatusArray, f'{name}/_action/status', LATCHED)
        self._active: set[bytes] = set()
        self._began_at = -math.inf
        self._client: Any = None
        self._answer: Any = None  # Futures
        self._result: Any = None
        self._cancelled = False

    @property
    def running(self) -> bool:
        """Whether the base is at it. One that dies meanwhile never reports the end."""
        return self.ours or bool(self._active and not self._overdue
                                 and self._node.count_publishers(self._statuses.topic))

    def listen(self) -> None:
        self.began = self.succeeded = False
        for message, _ in self._statuses.take():
            states = {bytes(each.goal_info.goal_id.uuid): each.status
                      for each in message.status_list}
            active = {goal for goal, state in states.items() if state in ACTIVE}
            self.began = bool(active - self._active)
            self.succeeded = GoalStatus.STATUS_SUCCEEDED in map(states.get, self._active)
            self._active = active
        if self.began:
            self._began_at = self._node.now
        if self.ours:
            self._follow()

    def call(self) -> bool:
        """Start the action, or return False if its server has not been found."""
        self._client = self._client or ActionClient(self._node, self._kind, self._name)
        if self._client.server_is_ready():
            self._answer, self._result = self._client.send_goal_async(self._kind.Goal()), None
            self.ours, self.failure, self._cancelled = True, None, False
            self._began_at = self._node.now
        return self.ours

    def cancel(self) -> None:
        """Cancel our call. Repeat this while it runs: it does nothing until the base accepts."""
        if self.ours and self._result and not self._cancelled:
            self._answer.result().cancel_goal_async()
            self._cancelled = True

    @property
    def _overdue(self) -> bool:
        return abs(self._node.now - self._began_at) > self._longest

    def _follow(self) -> None:
        if self._overdue:
            self.cancel()
            self._end(f'the {self._name} action did not finish in {self._longest:g} s')
        elif self._result and self._result.done():
            outcome = self._result.result()
            self.succeeded = (outcome.status == GoalStatus.STATUS_SUCCEEDED
                              and outcome.result.is_docked == (self._name == 'dock'))
            self._end(None if self.succeeded or self._cancelled
                      else f'the base could not {self._name}')
        elif self._answer.done() and not self._answer.result().accepted:
            self._end(f'the base refused to {self._name}')
        elif self._answer.done() and not self._result:
            self._result = self._answer.result().get_result_async()

    def _end(self, failure: str | None) -> None:
        self.ours, self.failure = False, failure
