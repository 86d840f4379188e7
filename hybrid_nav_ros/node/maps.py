"""`map` and Nav2's keep-out mask, where someone publishes them."""
import time
from collections.abc import Callable
from typing import Any

import numpy as np
from nav_msgs.msg import OccupancyGrid
from rclpy.exceptions import InvalidTopicNameException
from rclpy.node import Node

from hybrid_nav_ros.errors import ConfigError
from hybrid_nav_ros.navigator import Grid, Navigator
from hybrid_nav_ros.node.frames import TF_WAIT, Frames, Placement
from hybrid_nav_ros.node.interlocks import Interlock
from hybrid_nav_ros.node.messages import pose_of
from hybrid_nav_ros.node.polling import Inbox
from hybrid_nav_ros.node.qos import ALL_LATCHED, LATCHED

try:
    from nav2_msgs.msg import CostmapFilterInfo
except ImportError:
    CostmapFilterInfo = None

USUAL_MASK_TOPIC = 'keepout_filter_mask'  # as in Nav2's tutorial
FILTERS_TOPIC = 'costmap_filter_info'
KEEP_OUT_FILTER = 0  # CostmapFilterInfo's `type`


class GridTopic:
    """Hands the Navigator a topic's newest grid, and where that grid's frame is."""

    def __init__(self, node: Node, frames: Frames, what: str, give: Callable[[Grid | None], None],
                 place: Callable[..., None]) -> None:
        self.placed = False
        self.refusal: str | None = None  # of the last grid; the one before it stays in use
        self.frame: str | None = None
        self._node, self._frames, self._what = node, frames, what
        self._give, self._place = give, place
        self._inbox: Inbox | None = None
        self._placement: Placement | None = None
        self._quiet_until = 0.0  # for TF to know a new frame

    @property
    def trouble(self) -> str | None:
        if self.refusal or self.frame is None:
            return self.refusal
        if not self.placed:
            return f'the {self._what} cannot be placed: {self._frames.unknown(self.frame)}'
        return self._frames.warning(self.frame)

    @property
    def warning(self) -> str | None:
        return self.trouble if self.refusal or time.monotonic() > self._quiet_until else None

    def follow(self, topic: str | None) -> None:
        """Subscribe to this topic, or to none. Another topic's grid is dropped."""
        try:
            self._follow(topic)
        except (InvalidTopicNameException, RuntimeError, ValueError):
            self._follow(None)
            self.refusal = (f'the {self._what} is refused: {FILTERS_TOPIC} gives {topic!r}, which '
                            'is no topic name')

    def _follow(self, topic: str | None) -> None:
        if (topic and self._node.resolve_topic_name(topic)) != (self._inbox and self._inbox.topic):
            if self._inbox:
                self._inbox.close()
                self._give(None)
            self._inbox = Inbox(self._node, OccupancyGrid, topic, LATCHED) if topic else None
            self.placed, self.refusal, self.frame = False, None, None
        if self._inbox:
            self._inbox.match_publishers()

    def receive(self) -> None:
        for message, _ in self._inbox.take() if self._inbox else ():
            try:
                self._give(_grid_of(message))
            except ConfigError as error:
                self.refusal = f'the {self._what} is refused: {error}'
                continue
            if message.header.frame_id != self.frame:
                self.frame, self.placed, info = message.header.frame_id, False, message.info
                self._quiet_until = time.monotonic() + TF_WAIT
                self._node.get_logger().info(f'got a {self._what} in {self.frame!r}: {info.width} '
                                             f'by {info.height} cells of {info.resolution:.3g} m')
            self.refusal = self._placement = None
        if self._placement is None or self.trouble:  # otherwise only a trip needs it kept up
            self.place()

    def place(self) -> None:
        found = None if self.frame is None else self._frames.locate(self.frame)
        if found is not None and found != self._placement:
            self._place(found.pose, held_in=found.held_in)
            self._placement, self.placed = found, True


class Maps:
    def __init__(self, node: Node, navigator: Navigator, frames: Frames) -> None:
        self._node, self._navigator = node, navigator
        self._map = GridTopic(node, frames, 'map', navigator.set_map, navigator.place_map)
        self._mask = GridTopic(node, frames, 'keep-out mask', navigator.set_keep_out,
                               navigator.place_keep_out)
        self._announced_mask: str | None = None  # its topic
        self._filters = CostmapFilterInfo and Inbox(node, CostmapFilterInfo, FILTERS_TOPIC,
                                                    ALL_LATCHED)
        self.subscribe()

    @property
    def interlock(self) -> Interlock:
        return Interlock(hold=self._hold, warnings=(self._map.warning, self._mask.warning))

    @property
    def _hold(self) -> str | None:
        """Stand while there is a mask that cannot be used, since it may fence off stairs."""
        if self._mask.placed:
            return None
        return self._mask.trouble or (
            self._announced_mask and f'waiting for the keep-out mask on {self._announced_mask!r}')

    def subscribe(self) -> None:
        self._map.follow('map' if self._navigator.parameters.use_map else None)
        self._mask.follow(self._announced_mask or USUAL_MASK_TOPIC)

    def receive(self) -> None:
        """Take new grids. A large one takes some milliseconds, so call this just after a tick."""
        for message, _ in self._filters.take() if self._filters else ():
            if message.type == KEEP_OUT_FILTER:
                self._announced_mask = message.filter_mask_topic
                self.subscribe()
        self._map.receive()
        self._mask.receive()

    def place(self) -> None:
        self._map.place()
        self._mask.place()


def _grid_of(message: Any) -> Grid:
    info = message.info
    if len(message.data) != info.width * info.height:
        raise ConfigError(f'it has {len(message.data)} cells, not {info.width} by {info.height}')
    origin = pose_of(info.origin.position, info.origin.orientation)
    if np.isnan(origin.yaw):  # a quaternion left at zero, which Nav2 does not read
        origin = origin._replace(yaw=0.0)
    cells = np.frombuffer(message.data, np.int8).reshape(info.height, info.width)
    return Grid(cells, info.resolution, origin)
