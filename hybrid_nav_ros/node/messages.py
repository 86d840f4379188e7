"""Between ROS messages and our types. It only touches fields, so it serves rclpy and rosbags."""
import math
import struct
from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np

from hybrid_nav_ros.perception.odometry import Odometry
from hybrid_nav_ros.perception.scan import Scan
from hybrid_nav_ros.plane import Pose
from hybrid_nav_ros.settings.values import LARGEST

try:
    from tf_transformations import euler_from_quaternion
except Exception:  # beside ImportError, it raises AttributeError on a numpy newer than it knows
    euler_from_quaternion = None


class Mount(NamedTuple):
    pose: Pose
    upside_down: bool


def seconds(stamp: Any) -> float:
    return float(stamp.sec + 1e-9 * stamp.nanosec)


def fill_stamp(stamp: Any, time: float) -> None:
    """Write a time or a duration (s), held to what the message can take."""
    stamp.sec, stamp.nanosec = divmod(round(min(max(time, 0), 2**31 - 1) * 1e9), 10**9)


def yaw_of(q: Any) -> float:
    """Return the heading of a quaternion of any length; NaN if it is zero or not finite."""
    if not 1e-6 < q.x * q.x + q.y * q.y + q.z * q.z + q.w * q.w < math.inf:
        return math.nan
    if euler_from_quaternion is not None:
        return float(euler_from_quaternion([q.x, q.y, q.z, q.w])[2])
    return math.atan2(2 * (q.w * q.z + q.x * q.y), q.w * q.w + q.x * q.x - q.y * q.y - q.z * q.z)


def pose_of(position: Any, orientation: Any) -> Pose:
    return Pose(position.x, position.y, yaw_of(orientation))


def initial_pose_of(message: Any) -> Pose | None:
    """Return a PoseWithCovarianceStamped's pose, or None if it is no place. No heading means 0."""
    pose = pose_of(message.pose.pose.position, message.pose.pose.orientation)
    if not abs(pose.position) < LARGEST:
        return None
    return pose._replace(yaw=0.0) if math.isnan(pose.yaw) else pose


def fill_placement(position: Any, orientation: Any, pose: Pose) -> None:
    position.x, position.y = float(pose.x), float(pose.y)
    orientation.z, orientation.w = math.sin(pose.yaw / 2), math.cos(pose.yaw / 2)


def mount_of(transform: Any) -> Mount:
    q = transform.rotation
    return Mount(pose_of(transform.translation, q), q.x * q.x + q.y * q.y > q.z * q.z + q.w * q.w)


def odometry_of(message: Any) -> Odometry:
    pose, twist = message.pose.pose, message.twist.twist
    return Odometry(seconds(message.header.stamp), pose_of(pose.position, pose.orientation),
                    twist.linear.x, twist.angular.z)


def unpack_odometry(data: bytes) -> tuple[Odometry, str, str]:
    """Return what a serialised nav_msgs/Odometry holds, with its frame and its child frame.

    rclpy takes five times as long to build the message, which is a tenth of a tick. In CDR, each
    field is aligned to its size, counted from the end of a header of four bytes.
    """
    order = '<' if data[1] & 1 else '>'
    sec, nanosec = struct.unpack_from(f'{order}iI', data, 4)
    at, frames = 12, []
    for _ in range(2):
        at += -at % 4
        length, = struct.unpack_from(f'{order}I', data, at)  # with a closing zero
        frames.append(data[at + 4:at + 3 + length].decode(errors='replace'))
        at += 4 + length
    # The position, the orientation, 36 covariances to pass over, and the twist.
    x, y, _, qx, qy, qz, qw, v, *_, w = struct.unpack_from(f'{order}7d288x6d', data,
                                                           at + (4 - at) % 8)
    pose = Pose(x, y, yaw_of(SimpleNamespace(x=qx, y=qy, z=qz, w=qw)))
    return Odometry(sec + 1e-9 * nanosec, pose, v, w), frames[0], frames[1]


def scan_of(message: Any, upside_down: bool = False) -> Scan:
    scan = Scan(seconds(message.header.stamp), message.angle_min, message.angle_increment,
                np.frombuffer(message.ranges, np.float32), message.range_min, message.range_max,
                message.scan_time)
    return scan.mirrored() if upside_down else scan
