"""Every use of rclpy's private parts. Look here first when a new ROS 2 release breaks the node.

All of it is known to work on Humble, Jazzy and Kilted.
"""
from collections import deque
from typing import Any

from rclpy.action import ActionClient, ActionServer
from rclpy.action.client import ClientGoalHandle
from rclpy.impl.implementation_singleton import rclpy_implementation

LISTED_FOR = 1  # s from its start that an ended goal stays in the action's status message
RESULTS_KEPT = 20  # for each action after that, for callers that ask late


def take(subscription: Any) -> tuple[Any, dict[str, Any]] | None:
    """Return a subscription's oldest message and what the middleware knows of it, if it has one."""
    with subscription.handle:
        return subscription.handle.take_message(subscription.msg_type, subscription.raw)


def cancel_goal(client: ActionClient, goal_id: Any) -> None:
    """Ask for a goal to be cancelled, though the reply that gives its handle may never come."""
    no_reply: Any = None
    ClientGoalHandle(client, goal_id, no_reply).cancel_goal_async()


class MessageWait:
    """Sleeps until one subscription has a message, without the executor's large wait set."""

    def __init__(self, context: Any) -> None:
        self._wait_set = rclpy_implementation.WaitSet(1, 0, 0, 0, 0, 0, context.handle)

    def wait(self, subscription: Any, nanoseconds: int) -> None:
        with subscription.handle:
            self._wait_set.clear_entities()
            self._wait_set.add_subscription(subscription.handle)
            self._wait_set.wait(nanoseconds)


class BoundedActionServer(ActionServer):
    """Keeps a number of results, where rclpy keeps those of 900 s and lists them at each change."""

    def __init__(self, *given: Any, **options: Any) -> None:
        self._expired: deque[Any] = deque()
        super().__init__(*given, result_timeout=LISTED_FOR, **options)

    async def _execute_expire_goals(self, expired_goals: Any) -> None:
        self._expired.extend(expired_goals)
        await super()._execute_expire_goals(
            tuple(self._expired.popleft() for _ in range(len(self._expired) - RESULTS_KEPT)))
