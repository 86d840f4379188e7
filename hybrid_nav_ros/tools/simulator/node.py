"""The built-in simulator as a ROS node: `cmd_vel` in; `scan`, `odom` and TF out."""
import math
import time
from array import array
from typing import Any

from geometry_msgs.msg import TransformStamped, Twist
from nav_msgs.msg import Odometry
from rcl_interfaces.msg import ParameterDescriptor
from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from rclpy.time import Time
from rosgraph_msgs.msg import Clock as ClockMessage
from sensor_msgs.msg import BatteryState, LaserScan
from std_srvs.srv import Trigger

from hybrid_nav_ros import navigator
from hybrid_nav_ros.driving.wheels import Command
from hybrid_nav_ros.errors import unknown_name
from hybrid_nav_ros.node.messages import fill_placement
from hybrid_nav_ros.node.process import destroy_actions
from hybrid_nav_ros.node.qos import LATCHED, NEWEST, RECENT
from hybrid_nav_ros.node.tracing import TRUTH_TOPIC
from hybrid_nav_ros.plane import Pose
from hybrid_nav_ros.settings import values
from hybrid_nav_ros.sim.battery import CAPACITY
from hybrid_nav_ros.sim.lidar import MOUNTS
from hybrid_nav_ros.sim.scenario import load_scenario
from hybrid_nav_ros.sim.simulation import SPEEDS, STEP, Simulation
from hybrid_nav_ros.tools.simulator.controls import Controls
from hybrid_nav_ros.tools.simulator.dock import BACK_OFF, PLACES, Dock
from hybrid_nav_ros.tools.simulator.life import Life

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
    'back_off': (BACK_OFF, "Metres that undocking reverses, 0.05 to 1. Gazebo's base does 0.4."),
    'speed': (1.0, 'Simulated seconds per second, 0.1 to 20. Any but 1 publishes /clock.'),
}
BATTERY_STEPS = 100  # between reports of the battery: five seconds, as on the base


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
        back_off = values.number('back_off', given['back_off'], 0.05, 1)
        self.dock = (None if given['dock'] == 'none'
                     else Dock(self.simulation, given['dock'] == 'docked', back_off))
        self.life = Life(self.simulation, self.dock)
        self._controls = Controls(self, self.simulation, self.dock, self.life)
        self._create3 = create3 and create3.Create3(self, self.simulation, self.dock, self.life)
        self.create_service(Trigger, '~/reboot', self._on_reboot)

        self._clock_out = self.create_publisher(ClockMessage, '/clock', 10) if speed != 1 else None
        self._scans = self.create_publisher(LaserScan, 'scan', RECENT if quirks.best_effort else 10)
        self._poses = self.create_publisher(Odometry, 'odom', 10)
        self._true_poses = self.create_publisher(Odometry, TRUTH_TOPIC, NEWEST)
        self._batteries = self.create_publisher(BatteryState, 'battery_state', 10)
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

    def destroy_node(self) -> None:
        destroy_actions(self)
        super().destroy_node()

    def _on_reboot(self, _: Any, response: Any) -> Any:
        response.success = not self.life.battery.power_is_cut
        response.message = ('rebooting' if response.success
                            else 'the battery is flat: carry the robot to its dock')
        self.life.reboot()
        return response

    def _on_command(self, message: Any) -> None:
        self.command(Command(message.linear.x, message.angular.z))

    def command(self, command: Command) -> None:
        if self.life.can_drive and not (self._create3 and self._create3.manoeuvring):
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
        self.life.advance()
        if self._true_poses.get_subscription_count():
            self._publish_truth()
        odometry, scan = simulation.odometry(), simulation.scan()
        if self.life.running:
            self._publish_base(odometry)
        if scan and self.life.scanning:
            for sweep in [*simulation.earlier_scans, scan]:
                self._publish_scan(sweep)
        if self._clock_out:
            self._clock_out.publish(ClockMessage(clock=self._stamp(simulation.time)))

    def _publish_base(self, odometry: navigator.Odometry | None) -> None:
        simulation = self.simulation
        if self._create3:
            self._create3.publish(self._stamp(simulation.time))
        if round(simulation.time / STEP) % BATTERY_STEPS == 1:
            self._publish_battery()
        if odometry:
            for each in [*simulation.earlier_poses, odometry]:
                self._publish_odometry(each)

    def _publish_battery(self) -> None:
        """Leave `power_supply_status` unknown, as the base does whether it charges or not."""
        battery = self.life.battery
        message = BatteryState(percentage=battery.charge, current=battery.current, present=True,
                               charge=battery.charge * CAPACITY, capacity=CAPACITY)
        message.header.stamp = self._stamp(self.simulation.time)
        self._batteries.publish(message)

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
