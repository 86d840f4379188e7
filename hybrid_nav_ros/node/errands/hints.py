"""`initialpose` as a hint of where the robot is in its building. The scans still decide."""
from geometry_msgs.msg import PoseWithCovarianceStamped
from rclpy.node import Node

from hybrid_nav_ros.navigator import Navigator
from hybrid_nav_ros.node.frames import Frames
from hybrid_nav_ros.node.messages import initial_pose_of
from hybrid_nav_ros.node.polling import EitherInbox


class Hints:
    def __init__(self, node: Node, navigator: Navigator, frames: Frames) -> None:
        self._log = node.get_logger()
        self._navigator = navigator
        self._frames = frames
        self._inbox = EitherInbox(node, PoseWithCovarianceStamped, 'initialpose')

    def listen(self) -> None:
        for message in self._inbox.take():
            name = message.header.frame_id.lstrip('/')
            # A pose in anyone else's frame is meant for their localisation.
            ours = name in self._frames.room_names or self._frames.is_odometry(name)
            frame = self._frames.in_room(name) if ours else None
            pose = initial_pose_of(message)
            if frame and pose and not self._navigator.building.is_new:
                self._navigator.hint(frame.compose(pose))
                self._log.info(f'initialpose: the robot may be at {pose} in {name!r}')
