"""What Nav2's scripts need of AMCL, while the room frame goes by the name `map`."""
import math
from typing import Any

from geometry_msgs.msg import PoseWithCovarianceStamped
from lifecycle_msgs.srv import GetState
from rclpy.duration import Duration
from rclpy.qos import DurabilityPolicy, QoSProfile

from hybrid_nav_ros.navigator import Navigator, Pose
from hybrid_nav_ros.node.frames import MAP, Frames
from hybrid_nav_ros.node.messages import fill_placement, initial_pose_of
from hybrid_nav_ros.node.nav2.lifecycle import answer_active
from hybrid_nav_ros.node.pacing import PacedNode
from hybrid_nav_ros.node.polling import EitherInbox, publisher
from hybrid_nav_ros.plane import moved

# Scripts ask for a latched answer, and must not take the last script's for their own.
BRIEFLY_LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL,
                             lifespan=Duration(seconds=1))
NEWS = 0.05, 0.05  # m and rad that the robot moves between messages
REPEAT_GAP = 0.5  # s between messages at rest, in a building that was known before this run
SIGMAS = 2.0  # standard deviations that `uncertainty` is taken for
HEADING_LEVER = 3.0  # m: about as far off as the walls that fix the heading
X, Y, YAW = 0, 7, 35  # the variances' places in a covariance


class InitialPose:
    """In a new building or none, `initialpose` moves `map` so that the robot is where it says.

    A known building keeps its `map`, and the pose is only a hint. So there a script need not wait
    for its pose to be taken, and `amcl_pose` comes at rest too.
    """

    def __init__(self, node: PacedNode, navigator: Navigator, frames: Frames) -> None:
        self._node = node
        self._navigator = navigator
        self._frames = frames
        self._inbox = EitherInbox(node, PoseWithCovarianceStamped, 'initialpose')
        self._answers = publisher(node, PoseWithCovarianceStamped, 'amcl_pose', BRIEFLY_LATCHED)
        self._told = navigator.pose  # in the room, as at the last message
        self._told_at = -math.inf  # s
        self.service = node.create_service(GetState, 'amcl/get_state', answer_active)

    def listen(self) -> None:
        navigator, pose = self._navigator, self._navigator.pose
        if pose is None or MAP not in self._frames.room_names:
            return
        for message in self._inbox.take():
            self._take(message, pose)
        self._told = self._told or pose
        overdue = not navigator.building.is_new and abs(self._node.now - self._told_at) > REPEAT_GAP
        if navigator.located and (overdue or moved(self._told, pose, *NEWS)):
            self._tell(pose)

    def close(self) -> None:
        """Leave the topics. The service must be destroyed on the executor's thread."""
        self._inbox.close()
        self._node.destroy_publisher(self._answers)

    def _take(self, message: Any, pose: Pose) -> None:
        log, building = self._node.get_logger(), self._navigator.building
        given = initial_pose_of(message)
        if message.header.frame_id.lstrip('/') != MAP or given is None:
            log.warning(f'initialpose is refused: it must be a finite pose in {MAP!r}')
            return
        if building.is_new:
            building.map_frame = pose.compose(given.inverse())
            self._frames.room_names[MAP] = building.map_frame
            log.info(f'initialpose: the robot is now at {given} in {MAP!r}')
        if building.is_new or self._navigator.located:
            self._tell(pose)
        else:  # The script must go on, since its first goal may be what lets the robot find out.
            message.header.stamp = self._node.stamp()
            self._answers.publish(message)

    def _tell(self, pose: Pose) -> None:
        self._told = pose
        self._told_at = self._node.now
        message = PoseWithCovarianceStamped()
        message.header.frame_id = MAP
        message.header.stamp = self._node.stamp()
        fill_placement(message.pose.pose.position, message.pose.pose.orientation,
                       self._frames.room_names[MAP].inverse().compose(pose))
        variance = (self._navigator.uncertainty / SIGMAS) ** 2
        message.pose.covariance[[X, Y]] = variance
        message.pose.covariance[YAW] = variance / HEADING_LEVER ** 2
        self._answers.publish(message)
