"""The built-in simulator as a ROS node: `cmd_vel` in; `scan`, `odom` and TF out."""
import math
import time
from array import array
from typing import Any

from geometry_msgs.msg import TransformStamped, Twist
from nav_msgs.msg import Odometry
from rcl_interfaces.msg import ParameterDescriptor, SetParametersResult
from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from rclpy.time import Time
from rosgraph_msgs.msg import Clock as ClockMessage
from sensor_msgs.msg import LaserScan

from hybrid_nav_ros import navigator
from hybrid_nav_ros.driving.wheels import Command
from hybrid_nav_ros.errors import ConfigError, unknown_name
from hybrid_nav_ros.node.messages import fill_placement
from hybrid_nav_ros.node.qos import LATCHED, NEWEST, RECENT
from hybrid_nav_ros.node.tracing import TRUTH_TOPIC
from hybrid_nav_ros.plane import Pose
from hybrid_nav_ros.settings import values
from hybrid_nav_ros.sim.lidar import MOUNTS
from hybrid_nav_ros.sim.scenario import load_scenario
from hybrid_nav_ros.sim.simulation import SPEEDS, STEP, Simulation
from hybrid_nav_ros.tools.simulator.dock import PLACES, Dock

try:
    from tf2_msgs.msg import TFMessage
except ImportError:
    TFMessage = None
try:
    from hybrid_nav_ros.tools.simulator import create3
except ImportError:
    create3 = None  # type: ignore[assignment]

SETTINGS = {
    'scenario': ('paper_arena', 'A scenario file, or the name of a shipped one.'),
    'model': ('standard', 'standard or lite.'),
    'seed': (None, "Seed of the noise; by default the scenario's."),
    'dock': ('behind', 'Where the dock is at the start: behind the robot, docked, or none.'),
    'speed': (1.0, 'Simulated seconds per second, 0.1 to 20. Any but 1 publishes /clock.'),
}
OVERRIDES = ('none', 'backup_only', 'full')  # the Create 3's own; here the last two are the same


class SimulatorNode(Node):
    def __init__(self, context: Any, others: navigator.Parameters | None = None,
                 **options: Any) -> None:
        """`others` are the parameters of the scenario's further robots."""
        super().__init__('hybrid_nav_simulator', context=context, **options)
        given: dict[str, Any] = {name: self.declare_parameter(name, default, ParameterDescriptor(
            description=text, read_only=True, dynamic_typing=True)).value
            for name, (default, text) in SETTINGS.items()}
        if given['model'] not in MOUNTS:
            raise unknown_name('model', given['model'], MOUNTS)
        if given['dock'] not in PLACES:
            raise unknown_name('dock', given['dock'], PLACES)
        scenario = load_scenario(values.text('scenario', given['scenario']))
        speed = values.number('speed', given['speed'], *SPEEDS)
        seed = None if given['seed'] is None else int(values.number('seed', given['seed'], 0))
        self.simulation = Simulation(scenario, given['model'], seed, others)
        self._epoch = 0.0
        self.mode: str | None = None  # set it to have the path recorded
        quirks = scenario.quirks
        if (quirks.goal_topic or quirks.resend_goal
                or min(quirks.slow_down, quirks.interrupt) < math.inf):
            self.get_logger().warning(
                'goal_topic, resend_goal, slow_down and interrupt are left to you here')
        self._override(self.declare_parameter(
            'safety_override', OVERRIDES[quirks.safety_override], ParameterDescriptor(
                description='none limits reversing, as on the base; backup_only lifts the limit.',
                dynamic_typing=True)).value)
        self.add_on_set_parameters_callback(self._on_set)
        self.dock = (None if given['dock'] == 'none'
                     else Dock(self.simulation, given['dock'] == 'docked'))
        self._create3 = create3.Create3(self, self.simulation, self.dock) if create3 else None

        self._clock_out = self.create_publisher(ClockMessage, '/clock', 10) if speed != 1 else None
        self._scans = self.create_publisher(LaserScan, 'scan', RECENT if quirks.best_effort else 10)
        self._poses = self.create_publisher(Odometry, 'odom', 10)
        self._true_poses = self.create_publisher(Odometry, TRUTH_TOPIC, NEWEST)
        self._tf = TFMessage and self.create_publisher(TFMessage, 'tf', 10)
        if TFMessage:
            self.create_publisher(TFMessage, 'tf_static', LATCHED).publish(transform_message(
                Time().to_msg(), 'base_link', 'rplidar_link', self.simulation.lidar.mount))
        self.create_subscription(Twist, 'cmd_vel', self._on_command, RECENT)
        self.timer = self.create_timer(STEP / speed, self.step,
                                       clock=Clock(clock_type=ClockType.STEADY_TIME))

    def spin_once(self, executor: Any) -> None:
        executor.spin_once()

    def halt(self, _: Any) -> None:
        self.get_logger().info(f'least clearance: {self.simulation.least_clearance:.3f} m')

    def _on_set(self, parameters: list[Any]) -> SetParametersResult:
        try:
            for each in parameters:
                if each.name == 'safety_override':
                    self._override(each.value)
        except ConfigError as error:
            return SetParametersResult(successful=False, reason=str(error))
        return SetParametersResult(successful=True)

    def _override(self, word: Any) -> None:
        if word not in OVERRIDES:
            raise values.refusal('safety_override', word, f'one of {", ".join(OVERRIDES)}')
        self.simulation.base.safety_override = word != 'none'

    def _on_command(self, message: Any) -> None:
        self.command(Command(message.linear.x, message.angular.z))

    def command(self, command: Command) -> None:
        if not (self._create3 and self._create3.manoeuvring):
            self.simulation.base.command(command)

    def step(self) -> None:
        simulation = self.simulation
        unharmed = not simulation.contact
        simulation.advance(self.mode)
        if unharmed and simulation.contact:
            self.get_logger().error(f'collision: {simulation.contact}')
        # Simulated time starts late enough for any skewed stamp to stay positive.
        self._epoch = 1e9 if self._clock_out else time.time() - simulation.time
        if self._create3:
            self._create3.move()
            self._create3.publish(self._stamp(simulation.time))
        if self._true_poses.get_subscription_count():
            self._publish_truth()
        if odometry := simulation.odometry():
            for each in [*simulation.earlier_poses, odometry]:
                self._publish_odometry(each)
        if scan := simulation.scan():
            for sweep in [*simulation.earlier_scans, scan]:
                self._publish_scan(sweep)
        if self._clock_out:
            self._clock_out.publish(ClockMessage(clock=self._stamp(simulation.time)))

    def _stamp(self, seconds: float) -> Any:
        return Time(nanoseconds=round((self._epoch + seconds) * 1e6) * 1000).to_msg()

    def _publish_truth(self) -> None:
        message = Odometry(child_frame_id='base_link')
        message.header.stamp = self._stamp(self.simulation.time)
        message.header.frame_id = 'world'
        fill_placement(message.pose.pose.position, message.pose.pose.orientation,
                       self.simulation.base.pose)
        self._true_poses.publish(message)

    def _publish_odometry(self, odometry: navigator.Odometry) -> None:
        message = Odometry(child_frame_id='base_link')
        message.header.stamp, message.header.frame_id = self._stamp(odometry.stamp), 'odom'
        fill_placement(message.pose.pose.position, message.pose.pose.orientation, odometry.pose)
        message.twist.twist.linear.x, message.twist.twist.angular.z = odometry.v, odometry.w
        self._poses.publish(message)
        if self._tf and odometry.usable:
            self._tf.publish(
                transform_message(message.header.stamp, 'odom', 'base_link', odometry.pose))

    def _publish_scan(self, scan: navigator.Scan) -> None:
        spans = max(len(scan.ranges) - 1, 1)
        message = LaserScan(
            angle_min=scan.angle_min, angle_max=scan.angle_min + spans * scan.angle_increment,
            angle_increment=scan.angle_increment, time_increment=scan.scan_time / spans,
            scan_time=scan.scan_time, range_min=scan.range_min, range_max=scan.range_max,
            ranges=array('f', scan.ranges.tobytes()))
        message.header.stamp, message.header.frame_id = self._stamp(scan.stamp), 'rplidar_link'
        self._scans.publish(message)


def transform_message(stamp: Any, parent: str, child: str, pose: Pose) -> Any:
    message = TransformStamped(child_frame_id=child)
    message.header.stamp, message.header.frame_id = stamp, parent
    fill_placement(message.transform.translation, message.transform.rotation, pose)
    return TFMessage(transforms=[message])
