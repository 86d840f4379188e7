"""`cmd_vel`, in the type that the base takes, and silent when the robot is not ours to drive."""
import math
from contextlib import suppress
from typing import Any

from geometry_msgs.msg import Twist, TwistStamped
from rclpy.duration import Duration

from hybrid_nav_ros.driving.wheels import STOP, Command
from hybrid_nav_ros.node.interlocks import Interlock
from hybrid_nav_ros.node.pacing import PacedNode
from hybrid_nav_ros.node.polling import Inbox, full_name, publisher
from hybrid_nav_ros.node.qos import RECENT

TOPIC = 'cmd_vel'
PARTING_ZEROS = 10  # ticks, in case some are lost
LAST_WAIT = 0.3  # s for the final zero to be acknowledged: two slow round trips
# Humble does not say who sent a message, so we sign ours. A base has no use for these four fields,
# and -0.0 equals 0.0 to everyone else. However late a message of ours comes back, it is known.
SIGNATURE = (1.0, -1.0, 1.0, -1.0)  # signs of the zeros in linear y and z, and angular x and y


class VelocityOutput:
    def __init__(self, node: PacedNode, wanted_type: str) -> None:
        self._hold: str | None = None  # while someone else has the wheels
        self.zeros_left = 0
        self._node, self._topic = node, node.resolve_topic_name(TOPIC)
        self._publisher: Any = None
        self._inbox: Any = None
        self._foreign_at = -math.inf
        self._stamped = TwistStamped()
        self._stamped.header.frame_id = 'base_link'
        linear, angular = self._stamped.twist.linear, self._stamped.twist.angular
        linear.y, linear.z, angular.x, angular.y = (0.0 * sign for sign in SIGNATURE)
        self.choose_type(wanted_type)

    @property
    def interlock(self) -> Interlock:
        return Interlock(hold=self._hold)

    @property
    def yielded(self) -> bool:
        """Whether someone else has the wheels."""
        return self._hold is not None

    def choose_type(self, wanted: str) -> None:
        """Publish TwistStamped if that is forced or, on `auto`, if a subscriber takes it."""
        node = self._node
        current = self._publisher.msg_type if self._publisher else None
        kind = TwistStamped if wanted == 'stamped' else Twist
        if wanted == 'auto':
            taken = {each.topic_type
                     for each in self._others(node.get_subscriptions_info_by_topic(self._topic))}
            if 'geometry_msgs/msg/TwistStamped' in taken or (current is TwistStamped and not taken):
                kind = TwistStamped
        if kind is not current:
            if self._publisher:
                node.destroy_publisher(self._publisher)
                self._inbox.close()
            self._publisher = publisher(node, kind, TOPIC, 10)
            self._inbox = Inbox(node, kind, TOPIC, RECENT)
            node.get_logger().info(f'{TOPIC} is published as {kind.__name__}')

    def listen(self, timeout: float) -> None:
        """Hold until `timeout` (s) has passed since anyone else's last command."""
        node = self._node
        if not all(_is_signed(getattr(sent, 'twist', sent)) for sent, _ in self._inbox.take()):
            self._foreign_at = node.now
        self._foreign_at = min(self._foreign_at, node.now)  # the clock may be rewound
        if node.now - self._foreign_at >= timeout:
            self._hold = None
        elif self._hold is None:
            senders = self._others(node.get_publishers_info_by_topic(self._topic))
            who = ' or '.join(sorted(set(map(full_name, senders)))) or 'another node'
            self._hold = f'{who} has the wheels: resuming {timeout:g} s after its last {TOPIC}'

    def send(self, command: Command, driving: bool, silent: bool) -> None:
        """Publish while driving and a few zeros after; then leave the topic to teleoperation."""
        if silent or self._hold:
            self.zeros_left = 0
        elif driving or self.zeros_left:
            self.zeros_left = PARTING_ZEROS if driving else self.zeros_left - 1
            self._publish(command)

    def halt(self) -> None:
        self._publish(STOP)
        with suppress(RuntimeError, NotImplementedError):  # not every middleware can wait
            self._publisher.wait_for_all_acked(Duration(seconds=LAST_WAIT))

    def _others(self, endpoints: list[Any]) -> list[Any]:
        return [each for each in endpoints
                if full_name(each) != self._node.get_fully_qualified_name()]

    def _publish(self, command: Command) -> None:
        twist = self._stamped.twist
        twist.linear.x, twist.angular.z = float(command.v), float(command.w)
        if self._publisher.msg_type is Twist:
            self._publisher.publish(twist)
        else:
            self._stamped.header.stamp = self._node.stamp()
            self._publisher.publish(self._stamped)


def _is_signed(twist: Any) -> bool:
    fields = twist.linear.y, twist.linear.z, twist.angular.x, twist.angular.y
    return not any(fields) and tuple(math.copysign(1, zero) for zero in fields) == SIGNATURE
