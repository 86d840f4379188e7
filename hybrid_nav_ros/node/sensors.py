"""`scan` and `odom`, each dated by its arrival however late it is read."""
import math
import time
from typing import Any

from nav_msgs import msg
from sensor_msgs.msg import LaserScan

from hybrid_nav_ros.navigator import Navigator, Odometry, Pose
from hybrid_nav_ros.node.frames import Frames
from hybrid_nav_ros.node.messages import Mount, scan_of, unpack_odometry
from hybrid_nav_ros.node.pacing import PacedNode
from hybrid_nav_ros.node.polling import Inbox
from hybrid_nav_ros.node.qos import NEWEST, RECENT
from hybrid_nav_ros.plane import moved

CREEP = 0.005  # m or rad: more than the odometry jitters at rest
COASTING = 1.0  # s after the last movement, by when scans of the robot at rest have come


class SensorInput:
    def __init__(self, node: PacedNode, navigator: Navigator, frames: Frames) -> None:
        self._node, self._navigator, self._frames = node, navigator, frames
        self._scans = Inbox(node, LaserScan, 'scan', NEWEST)
        self._poses = Inbox(node, msg.Odometry, 'odom', RECENT, raw=True)
        self._announced: tuple[bool, Pose] | None = None
        self._waiting: list[tuple[float, Any]] = []  # arrivals and messages
        self.speed = 0.0  # m/s, by the newest odometry
        self._rest: Pose | None = None
        self._moved_at = self._heard_at = -math.inf

    @property
    def moving(self) -> bool:
        """Whether the wheels turn, whoever drives them."""
        return abs(self._node.now - self._moved_at) < COASTING

    @property
    def base_is_heard(self) -> bool:
        return time.monotonic() - self._heard_at < self._navigator.parameters.odom_timeout

    def read_odometry(self) -> None:
        for data, arrived in self._poses.take():
            self._heard_at = arrived
            odometry, frame, child = unpack_odometry(data)
            self._frames.note_odometry(odometry.stamp, frame, child)
            self.speed = odometry.v
            self._waiting.append((self._node.time_of(arrived), odometry))
            if odometry.usable and self._rest is None:
                self._rest = odometry.pose
            elif odometry.usable and self._rest and moved(self._rest, odometry.pose, CREEP, CREEP):
                self._rest, self._moved_at = odometry.pose, self._node.now

    def deliver(self) -> None:
        """Hand over what has come, in order, since an earlier time would be a rewound clock."""
        navigator, arrivals, self._waiting = self._navigator, self._waiting, []
        arrivals += [(self._node.time_of(arrived), scan) for scan, arrived in self._scans.take()]
        for arrival, message in sorted(arrivals, key=lambda each: each[0]):
            if isinstance(message, Odometry):
                navigator.add_odometry(message, arrival)
            else:
                mount = self._mount(message.header.frame_id)
                navigator.add_scan(scan_of(message, bool(mount and mount.upside_down)), arrival,
                                   mount.pose if mount else None)

    def _mount(self, frame: str) -> Mount | None:
        parameters = self._navigator.parameters
        mount = self._frames.mount(frame) if parameters.use_tf_mount else None
        pose = mount.pose if mount else parameters.mount
        if (bool(mount), pose) != self._announced:
            self._announced = bool(mount), pose
            self._node.get_logger().info(
                f'LiDAR mount from {"TF" if mount else "the parameters"}: {pose}')
        return mount
