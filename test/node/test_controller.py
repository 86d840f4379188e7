"""The node as a process, over real DDS."""
import math
import signal
import subprocess
import sys

import pytest

pytest.importorskip('rclpy', reason='needs ROS 2, or the ros extra')

from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PoseStamped, TwistStamped
from nav_msgs.msg import Odometry, Path
from rcl_interfaces.msg import ParameterType
from rcl_interfaces.srv import DescribeParameters, GetParameters
from rig import CLI, CONTROLLER, pose_message
from sensor_msgs.msg import LaserScan
from std_srvs.srv import Trigger
from trips import ONE_DISC, ROOT
from visualization_msgs.msg import Marker, MarkerArray

from hybrid_nav_ros.settings.parameters import SPECS

FAULTY = [sys.executable, '-c', """
from hybrid_nav_ros.node.main import main
from hybrid_nav_ros.navigator import Navigator
step = Navigator.step
Navigator.step = lambda self, *given: 1 / 0 if step(self, *given).v > 0.25 else self._command
main()"""]


@pytest.mark.parametrize('quirks', [{}, {'best_effort': True, 'odom_skew': -96 * 86400}], ids=str)
def test_arrives_and_then_leaves_cmd_vel_free(start_rig, quirks):
    rig = start_rig(goal=[3, 0.0], scenario={**ONE_DISC, 'quirks': quirks})
    rig.until_state('arrived')
    rig.run(1)
    count = len(rig.commands)
    rig.run(1)
    assert (len(rig.commands), rig.commands[-1]) == (count, (0, 0))
    assert abs(rig.pose.position - 3) < 0.06
    assert rig.simulation.least_clearance > 0.1
    assert rig.log.count('clock skew') == 1 or not quirks


def test_goal_pose_replaces_refuses_and_cancels(start_rig):
    rig = start_rig()
    rig.run(1)
    assert (rig.commands, rig.status['state']) == ([], 'idle')
    goals = rig.publisher(PoseStamped, 'goal_pose')
    goals.publish(pose_message(1, 0, frame='nowhere'))
    rig.until(lambda: "unknown frame 'nowhere'" in rig.status['reason'])
    goals.publish(pose_message(math.nan, 0))
    rig.until(lambda: 'nan' in rig.status['reason'])
    assert rig.pose == (0, 0, 0)

    goals.publish(pose_message(3, 0))
    rig.until(lambda: rig.pose.x > 0.3)
    goals.publish(pose_message(0, -0.5))
    rig.until_state('arrived')
    assert abs(rig.pose.position + 0.5j) < 0.06
    assert 'refused' not in rig.status['reason']

    goals.publish(pose_message(1, 0, frame='base_link'))
    rig.until_state('driving')
    assert rig.call(Trigger, 'cancel').success
    rig.run(0.5)
    assert (rig.commands[-1], rig.status['reason']) == ((0, 0), 'cancelled')


def test_parameters_are_described_checked_and_live(start_rig):
    rig = start_rig(goal=[3, 0])
    described = rig.call(DescribeParameters, 'describe_parameters', names=list(SPECS)).descriptors
    assert [each.description for each in described] == [each.description for each in SPECS.values()]
    rig.until(lambda: rig.commands and rig.commands[-1][0] > 0.25)
    for value in (math.nan, -1, 9.0, 'fast', True):
        result, = rig.set(max_linear_speed=value)
        assert not result.successful
        assert 'max_linear_speed' in result.reason
    after, = rig.call(DescribeParameters, 'describe_parameters',
                      names=['max_linear_speed']).descriptors
    assert after.type == ParameterType.PARAMETER_DOUBLE
    assert all(each.successful for each in rig.set(gamma=2, blend_width='1e-2',
                                                   max_linear_speed=0.1))
    rig.settle()  # for the commands from before the change
    count = len(rig.commands)
    rig.until(lambda: len(rig.commands) > count + 1)
    assert 0 < rig.commands[-1][0] <= 0.1
    stored = rig.call(GetParameters, 'get_parameters', names=['gamma', 'blend_width']).values
    assert [each.double_value for each in stored] == [2, 0.01]
    rig.set(control_rate=5)
    rig.run(0.4)  # The tick that was being waited for still has the old period.
    rig.settle()
    count = len(rig.commands)
    for ticks in range(1, 6):
        for _ in range(4):
            rig.node.step()
            rig.settle(0.02)
        assert rig.wait(lambda ticks=ticks: len(rig.commands) >= count + ticks)
    rig.settle()
    assert len(rig.commands) - count <= 6


def test_goal_and_waypoints_set_while_running(start_rig):
    rig = start_rig()
    assert all(each.successful for each in rig.set(goal='[0, -0.5]', waypoints=[0.6, 0.0]))
    rig.until(lambda: rig.pose.x > 0.35)
    rig.until_state('arrived')
    assert abs(rig.pose.position + 0.5j) < 0.06
    rig.set(goal_frame='start')
    for _ in range(2):
        expected = rig.pose.position + 0.4 * rig.pose.facing
        rig.set(goal=[0.4, 0.0])
        rig.until_state('driving')
        rig.until_state('arrived')
        assert abs(rig.pose.position - expected) < 0.08


@pytest.mark.parametrize('number', [signal.SIGINT, signal.SIGTERM])
def test_signal_ends_with_a_zero_and_exit_0(start_rig, number):
    rig = start_rig(goal=[3, 0])
    rig.until(lambda: rig.pose.x > 0.1)
    rig.process.send_signal(number)
    assert rig.process.wait(10) == 0
    assert rig.wait(lambda: rig.commands[-1] == (0, 0), 2)
    assert 'Traceback' not in rig.log


def test_exception_in_a_callback_ends_with_a_zero(start_rig):
    rig = start_rig(goal=[3, 0], command=FAULTY)
    rig.until(lambda: rig.process.poll() is not None)
    assert (rig.process.returncode, rig.commands[-1]) == (1, (0, 0))
    assert max(v for v, _ in rig.commands) > 0.2


def test_bad_parameter_file_is_named(tmp_path):
    (tmp_path / 'mine.yaml').write_text('hybrid_nav:\n  ros__parameters:\n    gama: 2\n')
    done = subprocess.run([*CONTROLLER, '--ros-args', '--params-file', tmp_path / 'mine.yaml'],
                          capture_output=True, text=True, cwd=ROOT, timeout=60)
    assert done.returncode == 2
    assert "mine.yaml: line 3: unknown parameter 'gama'; the nearest valid name" in done.stderr


def test_zero_quaternion_paused_and_rewound_clock(start_rig):
    rig = start_rig(goal=[3, 0])
    rig.until(lambda: rig.pose.x > 0.3)
    broken = Odometry()
    broken.pose.pose.position.x, broken.pose.pose.orientation.w = 50.0, 0.0
    rig.publisher(Odometry, 'odom').publish(broken)
    assert rig.wait(lambda: '/clock stands still' in rig.status['reason'])
    rig.simulation._steps = rig.simulation._scans = 0
    rig.until_state('arrived')
    assert abs(rig.pose.position - 3) < 0.06


def test_use_sim_time_can_be_changed_while_running(start_rig):
    rig = start_rig(goal=[3, 0])
    rig.set(use_sim_time=False)
    assert rig.wait(lambda: len(rig.commands) > 5)
    rig.set(use_sim_time=True)
    rig.until(lambda: rig.pose.x > 0.1)


def test_markers_path_and_diagnostics(start_rig):
    rig = start_rig(goal=[3, 0])
    markers = rig.listen(MarkerArray, 'hybrid_nav/markers')
    paths = rig.listen(Path, 'hybrid_nav/path')
    reports = rig.listen(DiagnosticArray, '/diagnostics')
    rig.until(lambda: rig.pose.x > 0.5 and markers and paths)
    shown = {each.ns: each for each in markers[-1].markers if each.action == Marker.ADD}
    assert set(shown) == {'discs', 'dilation', 'active_disc', 'virtual_destination', 'u', 'memory',
                          'goals'}
    rim = [math.dist((point.x, point.y), (1.5, 0.1)) for point in shown['active_disc'].points]
    assert rim == pytest.approx([0.5] * len(rim), abs=0.02)
    paths.clear()  # the last may be a quarter of a second old
    rig.until(lambda: paths)
    assert paths[-1].poses[-1].pose.position.x == pytest.approx(rig.pose.x, abs=0.2)
    while not any(each.status[0].message == 'on the way' for each in reports):
        assert rig.status['state'] == 'driving'
        rig.step()
        rig.settle(0.05)  # /diagnostics goes by real time


@pytest.mark.parametrize('forced', [False, True])
def test_stamped_commands_for_a_base_that_takes_them(start_rig, forced):
    rig = start_rig('-r', 'cmd_vel:=jazzy', goal=[3, 0],
                    cmd_vel_type='stamped' if forced else 'auto')
    assert rig.wait(lambda: f'as {"TwistStamped" if forced else "Twist"}\n' in rig.log)
    heard = rig.listen(TwistStamped, 'jazzy')
    rig.until(lambda: heard and heard[-1].twist.linear.x > 0)
    assert heard[-1].header.stamp.sec > 0


def test_doctor_hears_the_robot_and_does_not_move_it(start_rig):
    rig = start_rig()
    rig.node.create_publisher(LaserScan, '_internal/cliff/scan', 1)
    report = rig.doctor()
    assert '_internal' not in report
    for text in (rig.namespace, '720 beams', 'Hz', 'reliable', 'cmd_vel is taken by', 'clock skew'):
        assert text in report
    assert rig.commands == []


def test_demo_runs_on_the_wall_clock(tmp_path):
    (tmp_path / 'short.yaml').write_text('start: [0, 0]\ngoal: [0.6, 0]\ndiscs: [[1, 1, 0.2]]\n')
    done = subprocess.run([*CLI, 'demo', tmp_path / 'short.yaml', '--plot', tmp_path / 'a.png'],
                          capture_output=True, text=True, cwd=ROOT, timeout=90)
    assert (done.returncode, 'outcome: reached' in done.stdout) == (0, True), done.stderr
    assert (tmp_path / 'a.png').exists()
