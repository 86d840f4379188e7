"""Listening to a robot. Nothing here publishes a command."""
import time
from typing import Any

import numpy as np
from diagnostic_msgs.msg import DiagnosticArray
from nav_msgs.msg import Odometry
from rclpy.exceptions import InvalidNamespaceException
from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import LaserScan
from std_msgs.msg import Header

from hybrid_nav_ros.errors import ConfigError
from hybrid_nav_ros.node.create3 import CREATE3_TOPICS
from hybrid_nav_ros.node.messages import odometry_of, scan_of, seconds
from hybrid_nav_ros.node.polling import Inbox, full_name
from hybrid_nav_ros.node.process import ros_context
from hybrid_nav_ros.node.qos import NEWEST
from hybrid_nav_ros.node.rivals import roll_topic
from hybrid_nav_ros.tools.doctor.diagnosis import Endpoint, Survey

try:
    from irobot_create_msgs.msg import DockStatus, HazardDetectionVector, WheelStatus
except ImportError:
    HazardDetectionVector = None

READING_PERIOD = 0.1  # s
QUEUE = QoSProfile(depth=400, reliability=ReliabilityPolicy.BEST_EFFORT)  # a second of /clock


def take_survey(namespace: str, duration: float) -> Survey:
    context = ros_context([])
    try:
        node = Node('hybrid_nav_doctor', namespace=namespace, context=context,
                    start_parameter_services=False)
        survey = _listen(node, duration)
        node.destroy_node()
        return survey
    except InvalidNamespaceException as error:
        raise ConfigError(f'--namespace {namespace!r}: {error}') from None
    finally:
        context.try_shutdown()


def _listen(node: Node, duration: float) -> Survey:
    """Go by when the middleware received each message, however late a busy machine reads it."""
    inboxes = [Inbox(node, kind, topic, QUEUE) for kind, topic in (
        (Clock, '/clock'), (LaserScan, 'scan'), (Odometry, 'odom'),
        (DiagnosticArray, '/diagnostics'))]
    # A discovery server tells a node only of the topics that it uses.
    Inbox(node, Header, roll_topic(node), NEWEST)
    if HazardDetectionVector:
        Inbox(node, HazardDetectionVector, 'hazard_detection', NEWEST)
        Inbox(node, DockStatus, 'dock_status', NEWEST)
        Inbox(node, WheelStatus, 'wheel_status', NEWEST)
    heard: list[list[tuple[Any, float]]] = [[] for _ in inboxes]
    deadline = time.monotonic() + duration
    while time.monotonic() < deadline:
        time.sleep(READING_PERIOD)
        for inbox, messages in zip(inboxes, heard):
            messages += inbox.take()
    clocks, scans, poses, reports = heard
    real = [arrival for _, arrival in clocks]
    simulated = [seconds(message.clock) for message, _ in clocks]

    def dated(messages: list[tuple[Any, float]], convert: Any) -> list[Any]:
        if not clocks:
            offset = time.time() - time.monotonic()
            return [(arrival + offset, convert(message)) for message, arrival in messages]
        times = np.interp([arrival for _, arrival in messages], real, simulated)
        return [(float(at), convert(message)) for at, (message, arrival) in zip(times, messages)
                if arrival >= real[0]]

    topics = {topic: node.resolve_topic_name(topic)
              for topic in ('scan', 'odom', 'cmd_vel', *CREATE3_TOPICS)}
    controllers = [full_name(each) for each in node.get_publishers_info_by_topic(roll_topic(node))]
    return Survey(
        node.get_namespace(), dated(scans, scan_of), dated(poses, odometry_of),
        publishers={topic: _endpoints(node.get_publishers_info_by_topic(name))
                    for topic, name in topics.items()},
        cmd_vel_takers=_endpoints(node.get_subscriptions_info_by_topic(topics['cmd_vel'])),
        controllers=controllers, report={
            entry.key: entry.value for message, _ in reports for status in message.status
            if status.name in controllers for entry in status.values},
        simulated_clock=bool(clocks),
        has_create3_messages=bool(HazardDetectionVector),
        namespaces=sorted({
            name.rsplit('/', 1)[0] or '/' for name, _ in node.get_topic_names_and_types()
            if name.endswith(('/scan', '/odom')) and node.count_publishers(name)}))


def _endpoints(found: list[Any]) -> list[Endpoint]:
    return [Endpoint(full_name(each), each.topic_type.rsplit('/', 1)[-1],
                     f'{each.qos_profile.reliability.name}, {each.qos_profile.durability.name}'
                     .lower().replace('_', ' ')) for each in found]
