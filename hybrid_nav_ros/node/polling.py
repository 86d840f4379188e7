"""Entities that the executor does not wait on.

rclpy's executor rebuilds its wait set for every message, which costs more than a whole tick of
ours, and more for each entity in the set.
"""
import time
from collections import deque
from typing import Any

from rclpy.callback_groups import CallbackGroup
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

from hybrid_nav_ros.node.qos import RECENT, RELIABLE
from hybrid_nav_ros.node.rclpy_internals import take


class Unwatched(CallbackGroup):
    def can_execute(self, entity: Any) -> bool:
        return False

    def beginning_execution(self, entity: Any) -> bool:
        return False

    def ending_execution(self, entity: Any) -> None:
        """Nothing here is ever executed."""


def publisher(node: Node, kind: Any, topic: str, qos: QoSProfile | int) -> Any:
    """Return a publisher whose QoS events are not waited on."""
    return node.create_publisher(kind, topic, qos, callback_group=Unwatched())


def time_waited(info: dict[str, Any], now: float, longest: float) -> float:
    """Return how long (s) before `now` a message came, given that it is at most `longest`.

    Cyclone DDS does not note arrivals. The time of sending then stands in, unless it is
    impossible, as it is where the sender's clock is off.
    """
    received, sent = (now - 1e-9 * info[f'{event}_timestamp'] for event in ('received', 'source'))
    if info['received_timestamp'] and received > 0:
        return float(min(received, longest))  # the system clock may have stepped
    return float(sent) if 0 < sent < longest else 0.0


def full_name(endpoint: Any) -> str:
    """Return the name of the node that has a publisher or a subscription."""
    return f'{endpoint.node_namespace.rstrip("/")}/{endpoint.node_name}'


class Inbox:
    """A subscription that is read when we ask. What its QoS depth drops is never deserialised."""

    def __init__(self, node: Node, kind: Any, topic: str, qos: QoSProfile,
                 raw: bool = False) -> None:
        self._node, self._kind, self._topic, self._qos, self._raw = node, kind, topic, qos, raw
        self._subscriptions = [self._subscribe()]
        self.topic: str = self._subscriptions[0].topic_name  # in full, after any remapping
        self.publishers = 0  # as at the last `match_publishers`
        self._taken_at = time.monotonic()

    def take(self) -> list[tuple[Any, float]]:
        """Return each waiting message, and when it arrived (`time.monotonic`), if that is known."""
        found, now, earlier = [], time.time(), self._taken_at
        self._taken_at = time.monotonic()
        for subscription in self._subscriptions:
            for _ in range(self._qos.depth):
                if (taken := take(subscription)) is None:
                    break
                waited = time_waited(taken[1], now, self._taken_at - earlier)
                found.append((taken[0], self._taken_at - waited))
        return found

    def match_publishers(self) -> None:
        """Be reliable, and get what is latched, where every publisher offers that.

        Humble has no such QoS setting. The old subscription stays until the next call, by when
        the new one is connected, so a message may come twice.
        """
        node = self._node
        if len(self._subscriptions) > 1:
            node.destroy_subscription(self._subscriptions.pop(0))
        known, self.publishers = self.publishers, node.count_publishers(self.topic)
        if self.publishers in (known, 0):
            return
        offers = [each.qos_profile for each in node.get_publishers_info_by_topic(self.topic)]
        reliable = all(offer.reliability == ReliabilityPolicy.RELIABLE for offer in offers)
        latched = all(offer.durability == DurabilityPolicy.TRANSIENT_LOCAL for offer in offers)
        best = QoSProfile(
            depth=self._qos.depth,
            reliability=ReliabilityPolicy.RELIABLE if reliable else ReliabilityPolicy.BEST_EFFORT,
            durability=DurabilityPolicy.TRANSIENT_LOCAL if latched else DurabilityPolicy.VOLATILE)
        if (best.reliability, best.durability) != (self._qos.reliability, self._qos.durability):
            self._qos = best
            self._subscriptions.append(self._subscribe())

    def close(self) -> None:
        while self._subscriptions:
            self._node.destroy_subscription(self._subscriptions.pop())

    def _subscribe(self) -> Any:
        return self._node.create_subscription(self._kind, self._topic, lambda _: None, self._qos,
                                              callback_group=Unwatched(), raw=self._raw)


class EitherInbox:
    """For a message that is sent once, by a publisher that may be new, and reliable or not.

    A best-effort subscription hears both kinds, but misses what comes before it has matched the
    publisher. A reliable one is sent that again, but is deaf to the other kind. So this has both.
    """

    def __init__(self, node: Node, kind: Any, topic: str) -> None:
        self._node = node
        self._subscriptions = [
            node.create_subscription(kind, topic, lambda _: None, qos, callback_group=Unwatched())
            for qos in (RELIABLE, RECENT)]
        self._sent_at: deque[int] = deque(maxlen=4 * RELIABLE.depth)  # ns, of those returned

    def take(self) -> list[Any]:
        """Return each waiting message once, in the order in which they were sent."""
        found = {}
        for subscription in self._subscriptions:
            for _ in range(RELIABLE.depth):
                if (taken := take(subscription)) is None:
                    break
                found[taken[1]['source_timestamp']] = taken[0]
        new = sorted(found.keys() - self._sent_at)
        self._sent_at.extend(new)
        return [found[sent_at] for sent_at in new]

    def close(self) -> None:
        while self._subscriptions:
            self._node.destroy_subscription(self._subscriptions.pop())
