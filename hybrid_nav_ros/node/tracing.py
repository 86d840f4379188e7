"""The node's trace, with the true pose if a simulator publishes one."""
from pathlib import Path

from nav_msgs.msg import Odometry
from rclpy.node import Node

from hybrid_nav_ros.navigator import Command, Navigator, Status
from hybrid_nav_ros.node.interlocks import Interlock
from hybrid_nav_ros.node.messages import unpack_odometry
from hybrid_nav_ros.node.polling import Inbox
from hybrid_nav_ros.node.qos import NEWEST
from hybrid_nav_ros.traces.recorder import Recorder, Truth
from hybrid_nav_ros.traces.writer import TraceWriter

TRUTH_TOPIC = 'sim_ground_truth_pose'  # as the TurtleBot 4's Gazebo simulation names it


class Tracing:
    """Writes the file of the `trace` parameter."""

    def __init__(self, node: Node, navigator: Navigator) -> None:
        self._log = node.get_logger()
        self._writer = TraceWriter(Path(navigator.parameters.trace))
        self._recorder = Recorder(self._writer, navigator, note_returns=True)
        self._true_poses = Inbox(node, Odometry, TRUTH_TOPIC, NEWEST, raw=True)
        self._truth: Truth | None = None
        if self._writer.notice:
            self._log.warning(self._writer.notice)

    @property
    def interlock(self) -> Interlock:
        return Interlock(warnings=(self._writer.problem,))

    def record(self, now: float, command: Command, status: Status) -> None:
        for data, _ in self._true_poses.take():
            odometry, _, _ = unpack_odometry(data)
            self._truth = Truth(odometry.pose) if odometry.usable else None
        self._recorder.record(now, command, self._truth, status)

    def close(self) -> None:
        self._writer.close()
        if self._writer.problem:
            self._log.error(self._writer.problem)
