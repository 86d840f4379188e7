"""`speed_limit`, as Nav2's controller server takes it."""
import math

from nav2_msgs.msg import SpeedLimit
from rclpy.node import Node

from hybrid_nav_ros.navigator import Navigator
from hybrid_nav_ros.node.polling import Inbox
from hybrid_nav_ros.node.qos import RECENT


class SpeedLimits:
    def __init__(self, node: Node, navigator: Navigator) -> None:
        self._node, self._navigator = node, navigator
        self._inbox = Inbox(node, SpeedLimit, 'speed_limit', RECENT)
        self._asked = SpeedLimit()
        self._limit: float | None = None  # m/s

    def keep_house(self) -> None:
        self._inbox.match_publishers()

    def before_step(self) -> None:
        """Apply the newest limit. Zero lifts it, and a percentage follows `max_linear_speed`."""
        log = self._node.get_logger()
        for message, _ in self._inbox.take():
            if 0 <= message.speed_limit < math.inf:
                self._asked = message
            else:
                log.warning(f'a speed_limit of {message.speed_limit} is refused: it must be 0, for '
                            'none, or more', throttle_duration_sec=5)
        top, asked = self._navigator.parameters.max_linear_speed, self._asked
        limit = min(asked.speed_limit * (top / 100 if asked.percentage else 1), top) or None
        if limit != self._limit:
            self._navigator.limit_speed(limit)
            self._limit = limit
            log.info(f'speed_limit: {limit:.2f} m/s' if limit else 'speed_limit: none',
                     throttle_duration_sec=1)
