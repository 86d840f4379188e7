"""What Nav2's scripts need of AMCL, while the room frame goes by the name `map`."""
import math
from typing import Any

from geometry_msgs.msg import PoseWithCovarianceStamped
from lifecycle_msgs.srv import GetState
from rclpy.duration import Duration
from rclpy.qos import DurabilityPolicy, QoSProfile

from hybrid_nav_ros.navigator import Navigator
from hybrid_nav_ros.node.frames import Frames
from hybrid_nav_ros.node.messages import pose_of
from hybrid_nav_ros.node.nav2.lifecycle import answer_active
from hybrid_nav_ros.node.pacing import PacedNode
from hybrid_nav_ros.node.polling import EitherInbox, publisher
from hybrid_nav_ros.settings.values import LARGEST

MAP = 'map'
# Scripts ask for a latched answer, and must not take the last script's for their own.
BRIEFLY_LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL,
                             lifespan=Duration(seconds=1))


class InitialPose:
    """Moves `map` in the room so that the robot is where `initialpose` says. No map is matched."""

    def __init__(self, node: PacedNode, navigator: Navigator, frames: Frames) -> None:
        self._node, self._navigator, self._frames = node, navigator, frames
        self._inbox = EitherInbox(node, PoseWithCovarianceStamped, 'initialpose')
        self._answers = publisher(node, PoseWithCovarianceStamped, 'amcl_pose', BRIEFLY_LATCHED)
        self.service = node.create_service(GetState, 'amcl/get_state', answer_active)

    def listen(self) -> None:
        pose, names = self._navigator.pose, self._frames.room_names
        for message in self._inbox.take() if pose and MAP in names else ():
            given = pose_of(message.pose.pose.position, message.pose.pose.orientation)
            given = given._replace(yaw=0.0) if math.isnan(given.yaw) else given
            if message.header.frame_id.lstrip('/') != MAP or not abs(given.position) < LARGEST:
                self._node.get_logger().warning(f'initialpose is refused: it must be a finite pose '
                                                f'in {MAP!r}')
            elif pose:
                names[MAP] = pose.compose(given.inverse())
                self._answer(message)
                self._node.get_logger().info(f'initialpose: the robot is now at {given} in {MAP!r}')

    def close(self) -> None:
        """Leave the topics. The service must be destroyed on the executor's thread."""
        self._inbox.close()
        self._node.destroy_publisher(self._answers)

    def _answer(self, message: Any) -> None:
        message.header.stamp = self._node.stamp()
        self._answers.publish(message)
