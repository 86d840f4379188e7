"""One robot, one controller: of those that share a `cmd_vel`, only the first to start drives."""
import os
import socket
import time

from rclpy.node import Node
from rclpy.time import Time
from std_msgs.msg import Header

from hybrid_nav_ros.node.interlocks import Interlock
from hybrid_nav_ros.node.messages import seconds
from hybrid_nav_ros.node.polling import Inbox, publisher
from hybrid_nav_ros.node.qos import ALL_LATCHED, LATCHED

SILENCE = 3.0  # s after which a rival is gone: six of its calls, and longer than a Wi-Fi stall


def roll_topic(node: Node) -> str:
    """Return the hidden topic on which each controller gives its start time and its name."""
    return f'{node.resolve_topic_name("cmd_vel")}/_controllers'


class Rivals:
    """All compare the same numbers, so they agree even where their clocks do not."""

    def __init__(self, node: Node) -> None:
        self.veto: str | None = None  # why this one must not drive
        self._warning: str | None = None
        self._own = Header(stamp=Time(nanoseconds=time.time_ns()).to_msg(), frame_id=(
            f'{node.get_fully_qualified_name()}, process {os.getpid()} on {socket.gethostname()}'))
        self._rank = _rank(self._own)
        self._heard: dict[tuple[float, str], float] = {}  # when, by rank
        self._inbox = Inbox(node, Header, roll_topic(node), ALL_LATCHED)
        self._publisher = publisher(node, Header, roll_topic(node), LATCHED)
        self._publisher.publish(self._own)

    @property
    def interlock(self) -> Interlock:
        return Interlock(veto=self.veto, warnings=(self._warning,))

    def call_out(self) -> None:
        if self._publisher.get_subscription_count() > 1:
            self._publisher.publish(self._own)

    def listen(self) -> None:
        now = time.monotonic()
        self._heard.update({_rank(message): at for message, at in self._inbox.take()})
        self._heard = {rank: at for rank, at in self._heard.items()
                       if now - at < SILENCE and rank != self._rank}
        self.veto = self._warning = None
        if self._heard:
            first = min(self._heard)
            if first < self._rank:
                self.veto = self._warning = (f'another controller drives this robot ({first[1]}), '
                                             'so this one takes no goal: stop one of them')
            else:
                self._warning = (f'a second controller is running ({first[1]}); only this one '
                                 'drives: stop one of them')


def _rank(message: Header) -> tuple[float, str]:
    return seconds(message.stamp), message.frame_id
