"""The simulator node's robot is carried, rebooted and run down."""
import pytest

pytest.importorskip('rclpy', reason='needs ROS 2, or the ros extra')

from nav_msgs.msg import Odometry
from rclpy.executors import SingleThreadedExecutor
from rclpy.parameter import Parameter
from sensor_msgs.msg import BatteryState, LaserScan
from std_srvs.srv import Trigger

from hybrid_nav_ros.navigator import Command
from hybrid_nav_ros.node.process import ros_context
from hybrid_nav_ros.tools.simulator.node import SimulatorNode


class Bench:
    """The simulator alone, with its robot on the dock. It keeps what the node publishes."""

    def __init__(self):
        self.node = SimulatorNode(ros_context([]), parameter_overrides=[
            Parameter('scenario', value='paper_arena'), Parameter('dock', value='docked')])
        self.node.timer.cancel()
        self.base, self.sent = self.node.simulation.base, []
        for publisher in self.node.publishers:
            publisher.publish = self.sent.append

    def set(self, **changes):
        return self.node.set_parameters([Parameter(name, value=value)
                                         for name, value in changes.items()])[0]

    def run(self, seconds, v=0.0):
        self.sent.clear()
        for _ in range(round(seconds * 20)):
            self.node.command(Command(v, 0.0))
            self.node.step()

    def heard(self, kind):
        return [message for message in self.sent if isinstance(message, kind)]


@pytest.fixture
def bench():
    made = Bench()
    yield made
    made.node.destroy_node()
    made.node.context.try_shutdown()


def test_the_odometry_misses_being_carried(bench):
    assert bench.set(carry_to=[0.5, 2.0, 1.0]).successful
    bench.run(2.9, v=0.3)
    assert (bench.base.pose, bench.base.odometry) == ((0.5, 2, 1), (0, 0, 0))
    assert not bench.node.life.docked
    bench.run(1, v=0.3)
    assert bench.base.odometry.x > 0.1


@pytest.mark.parametrize(('name', 'value', 'cause'), [
    ('carry_to', [1.5, 1.0], 'no room'), ('carry_to', 'kitchen', 'number'),
    ('carry_to', [1.0], 'or dock'), ('battery', 50, 'from 0 to 1'),
    ('battery_speed', -1, 'from 0 to 1000'), ('dock_powered', 'maybe', 'true or false')])
def test_a_bad_value_is_refused_with_the_cause(bench, name, value, cause):
    result = bench.set(**{name: value})
    assert not result.successful and cause in result.reason


def test_a_reboot_is_a_silence_and_then_odometry_from_zero(bench):
    bench.run(2, v=0.3)
    executor = SingleThreadedExecutor(context=bench.node.context)
    executor.add_node(bench.node)
    client = bench.node.create_client(Trigger, '~/reboot')
    assert client.wait_for_service(20)
    executor.spin_until_future_complete(reply := client.call_async(Trigger.Request()), 20)
    executor.shutdown()
    assert reply.result().success
    bench.run(4)
    assert not bench.heard(Odometry) + bench.heard(LaserScan)
    bench.run(2)
    assert bench.heard(Odometry)[-1].pose.pose.position.x == 0 and bench.base.pose.x > 0.5


def test_the_battery_runs_down_until_only_the_dock_revives_the_robot(bench):
    bench.set(battery=0.5, battery_speed=100, lidar_on_dock=False)
    bench.run(5.1)
    charging = bench.heard(BatteryState)[-1]
    assert charging.percentage == pytest.approx(0.5 + 5.05 * 100 / 9000, abs=1e-3)
    assert (charging.current > 0, charging.power_supply_status) == (True, 0)
    assert not bench.heard(LaserScan)
    bench.run(5, v=0.05)
    assert bench.heard(BatteryState)[-1].current < 0 and bench.heard(LaserScan)

    bench.set(battery=0.11, battery_speed=1)
    bench.run(59)
    assert bench.node.life.running
    bench.run(2)
    bench.run(6, v=0.3)
    assert not bench.heard(Odometry) and bench.base.pose.x < 0.3
    bench.set(carry_to='dock')
    bench.run(15)
    assert bench.heard(BatteryState)[-1].current > 0
