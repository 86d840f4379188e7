"""Frames: the LiDAR's mount and the frames of goals and maps, from TF where tf2 exists."""
from typing import Any, NamedTuple

from rclpy.node import Node
from rclpy.serialization import deserialize_message
from rclpy.time import Time

from hybrid_nav_ros.errors import ConfigError
from hybrid_nav_ros.node.messages import Mount, mount_of, pose_of, seconds
from hybrid_nav_ros.node.polling import Inbox
from hybrid_nav_ros.node.qos import ALL_LATCHED, MOVING_TF
from hybrid_nav_ros.plane import ORIGIN, Pose

try:
    from tf2_msgs.msg import TFMessage
    from tf2_ros import Buffer, TransformException
except ImportError:
    Buffer = None

HAS_TF = Buffer is not None
ROOM, ODOM = 'room', 'odom'  # the two frames that the Navigator knows
MAP = 'map'  # the frame of Nav2's scripts
TF_WAIT = 3.0  # s for a frame to turn up: a new subscription to `tf` must first connect
REWOUND = 2.0  # s: a larger step back in stamps is a restarted clock, not a late message
STALE = 3.0  # s behind the odometry: AMCL and slam_toolbox renew theirs with each scan


class FrameError(ConfigError):
    """A frame is not known."""


class Placement(NamedTuple):
    pose: Pose
    held_in: str  # ROOM or ODOM


class Frames:
    """Topic names are relative, since a TurtleBot 4's namespace covers `tf` and `tf_static`."""

    def __init__(self, node: Node) -> None:
        self.odom, self.base = ODOM, 'base_link'  # as the odometry names them
        self.odom_stamp: float | None = None
        self.room = ORIGIN  # in the odometry frame
        self.room_names = {ROOM: ORIGIN}  # the frames that this node fixes in the room
        self.published: set[str] = set()  # the names that it has put on TF
        self.parents: dict[str, str] = {}  # of each frame that others have put on TF
        self._node = node
        self._moving: Inbox | None = None
        self._reads_all = False
        self._buffer = Buffer() if HAS_TF else None
        self._stamps: dict[str, float] = {}
        self._stale: dict[str, bool] = {}
        self._mounts: dict[tuple[str, str], Mount | None] = {}
        if HAS_TF:
            node.create_subscription(TFMessage, 'tf_static', self._on_static, ALL_LATCHED)

    def note_odometry(self, stamp: float, frame: str, child: str) -> None:
        """In a namespace Gazebo's odometry says /<ns>/odom, a name that tf2 and RViz refuse."""
        self.odom_stamp = stamp
        self.odom, self.base = frame.lstrip('/') or self.odom, child.lstrip('/') or self.base

    def is_odometry(self, frame: str) -> bool:
        return frame.lstrip('/') in ('', ODOM, self.odom)

    def is_robot(self, frame: str) -> bool:
        return frame.lstrip('/') in ('start', 'base_link', 'base_footprint', self.base)

    def check(self, frame: str) -> None:
        """Raise FrameError for a goal's frame that can never be known."""
        if not (HAS_TF or self.is_robot(frame) or self.locate(frame)):
            known = ', '.join(map(repr, [*self.room_names, self.odom, self.base]))
            raise FrameError(f'unknown frame {frame!r}: without tf2 a goal must be in {known} or '
                             'start')

    def unknown(self, frame: str) -> str:
        cure = '. With no localisation, set room_frame to map' if frame == 'map' else ''
        return f'unknown frame {frame!r}: TF has no way to {self.odom!r}{cure}'

    def warning(self, frame: str) -> str | None:
        """Say so if the transform that `locate` last gave for this frame was stale."""
        if not self._stale.get(frame):
            return None
        return (f'the transform from {frame!r} to {self.odom!r} is over {STALE:g} s old, so '
                'drift is not corrected: is the localisation running?')

    def mount(self, frame: str) -> Mount | None:
        """Return a frame's pose on the robot, if a static transform gives it."""
        key = self.base, frame
        if key not in self._mounts:
            # In a namespace Gazebo's odometry says <ns>/base_link, but the URDF says base_link.
            found = self._lookup(self.base, frame) or self._lookup('base_link', frame)
            static = found is not None and not seconds(found.header.stamp)
            self._mounts = {key: mount_of(found.transform) if static else None}
        return self._mounts[key]

    def locate(self, frame: str) -> Placement | None:
        """Return a frame's newest pose, if it is known: in the room if it hangs from that."""
        if self.is_odometry(frame):
            return Placement(ORIGIN, ODOM)
        if own := self.room_names.get(frame.lstrip('/')):
            return Placement(own, ROOM)
        self._reads_all = True
        self.read_moving()
        roots = {self.odom: Placement(ORIGIN, ODOM),
                 **{name: Placement(pose, ROOM) for name, pose in self.room_names.items()}}
        for name, root in roots.items():
            if found := self._lookup(name, frame):
                stamp = seconds(found.header.stamp)  # zero if it is static
                self._stale[frame] = 0 < stamp < (self.odom_stamp or 0) - STALE
                return root._replace(pose=root.pose.compose(
                    pose_of(found.transform.translation, found.transform.rotation)))
        return None

    def in_room(self, frame: str) -> Pose | None:
        found = self.locate(frame)
        if found is None or found.held_in == ROOM:
            return found and found.pose
        return self.room.inverse().compose(found.pose)

    def read_moving(self, mentioning: str = '') -> None:
        """Read `tf` only when it is needed: it is busy, and costs more CPU than all the rest.

        Until someone else's frame matters, only the messages `mentioning` a name are unpacked.
        """
        if self._buffer is None:
            return
        self._moving = self._moving or Inbox(self._node, TFMessage, 'tf', MOVING_TF, raw=True)
        for data, _ in self._moving.take():
            if self._reads_all or mentioning.encode() in data:
                for transform in deserialize_message(data, TFMessage).transforms:
                    self._on_moving(transform)

    def _lookup(self, target: str, source: str) -> Any:
        if self._buffer is None:
            return None
        try:
            return self._buffer.lookup_transform(target, source.lstrip('/'), Time())
        except TransformException:
            return None

    def _on_moving(self, transform: Any) -> None:
        assert self._buffer is not None
        stamp, child = seconds(transform.header.stamp), transform.child_frame_id.lstrip('/')
        parent = transform.header.frame_id.lstrip('/')
        if parent == self.odom and child in self.published:
            return  # our own, which would make a loop with a localisation's of the same name
        self._reads_all = True
        if stamp < self._stamps.get(child, stamp) - REWOUND:
            self._buffer.clear()  # tf2 would keep the transforms from the future
        self._stamps[child], self.parents[child] = stamp, parent
        self._buffer.set_transform(transform, 'tf')

    def _on_static(self, message: Any) -> None:
        assert self._buffer is not None
        for transform in message.transforms:
            self.parents[transform.child_frame_id.lstrip('/')] = (
                transform.header.frame_id.lstrip('/'))
            self._buffer.set_transform_static(transform, 'tf_static')
        self._mounts = {}
