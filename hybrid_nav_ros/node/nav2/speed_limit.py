"""`speed_limit`, as Nav2's controller server takes it, and the speed masks."""
import math
from typing import Any

from nav2_msgs.msg import CostmapFilterInfo, SpeedLimit
from rclpy.node import Node

from hybrid_nav_ros.navigator import Navigator
from hybrid_nav_ros.node.frames import Frames
from hybrid_nav_ros.node.maps import FILTERS_TOPIC, KEEP_OUT_FILTER
from hybrid_nav_ros.node.nav2.speed_mask import IN_METRES_PER_SECOND, IN_PERCENT, SpeedMask
from hybrid_nav_ros.node.polling import Inbox
from hybrid_nav_ros.node.qos import ALL_LATCHED, RECENT

MOST_MASKS = 4  # each may take 16 MB; a site has one


class SpeedLimits:
    """The lowest of all the limits counts."""

    def __init__(self, node: Node, navigator: Navigator, frames: Frames) -> None:
        self._node = node
        self._navigator = navigator
        self._frames = frames
        self._inbox = Inbox(node, SpeedLimit, 'speed_limit', RECENT)
        self._filters = Inbox(node, CostmapFilterInfo, FILTERS_TOPIC, ALL_LATCHED)
        self._asked = SpeedLimit()
        self._masks: dict[str, SpeedMask] = {}  # by topic
        self._limit: float | None = None  # m/s

    @property
    def warnings(self) -> tuple[str | None, ...]:
        return tuple(mask.warning for mask in self._masks.values())

    def keep_house(self) -> None:
        self._inbox.match_publishers()
        for topic, mask in self._masks.items():
            mask.topic.follow(topic)
            mask.topic.place()

    def before_step(self) -> None:
        """Apply the newest limits. Zero lifts one, and a percentage follows `max_linear_speed`."""
        log = self._node.get_logger()
        for message, _ in self._inbox.take():
            if 0 <= message.speed_limit < math.inf:
                self._asked = message
            else:
                log.warning(f'a speed_limit of {message.speed_limit} is refused: it must be 0, for '
                            'none, or more', throttle_duration_sec=5)
        for info, _ in self._filters.take():
            self._take_filter(info)

        top = self._navigator.parameters.max_linear_speed
        lowest = self._asked.speed_limit * (top / 100 if self._asked.percentage else 1) or math.inf
        for mask in self._masks.values():
            mask.topic.receive()
            lowest = min(lowest, mask.limit(self._navigator.pose, top))
        limit = min(lowest, top) if lowest < math.inf else None
        if limit != self._limit:
            self._navigator.limit_speed(limit)
            self._limit = limit
            log.info(f'speed_limit: {limit:.2f} m/s' if limit else 'speed_limit: none',
                     throttle_duration_sec=1)

    def _take_filter(self, info: Any) -> None:
        topic = info.filter_mask_topic
        if info.type == KEEP_OUT_FILTER:  # `Maps` takes that one.
            return
        if info.type not in (IN_PERCENT, IN_METRES_PER_SECOND):
            self._ignore(topic, f'its type, {info.type}, is neither keep-out nor speed')
        elif topic in self._masks:
            self._masks[topic].info = info
        elif len(self._masks) == MOST_MASKS:
            self._ignore(topic, f'the limit is {MOST_MASKS} speed masks')
        else:
            self._masks[topic] = SpeedMask(self._node, self._frames, info)
            self._masks[topic].topic.follow(topic)

    def _ignore(self, topic: str, reason: str) -> None:
        self._node.get_logger().warning(f'the mask on {topic!r} is ignored: {reason}',
                                        throttle_duration_sec=5)
