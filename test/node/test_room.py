"""Goals, grids and reports while the room frame and the odometry frame differ."""
import math

import pytest

pytest.importorskip('rclpy', reason='needs ROS 2, or the ros extra')

from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Path
from rig import OPEN, pose_message
from std_srvs.srv import Trigger
from visualization_msgs.msg import MarkerArray

from hybrid_nav_ros.navigator import Command

DRIFTING = {**OPEN, 'quirks': {'odometry_error': [0.1, -0.05, 0]}}


def place_of(point):
    return complex(point.x, point.y)


def test_drift_under_the_gamepad_is_corrected_and_reports_stay_in_odom(start_rig):
    rig = start_rig(scenario=DRIFTING, goal_frame='room')
    base = rig.simulation.base
    rig.run(1)
    for command in [Command(0.3, 0)] * 80 + [Command(0, 1.5)] * 20 + [Command(0, 0)] * 10:
        rig.node.command(command)
        rig.step()
    assert float(rig.diagnostics()['travelled'].split()[0]) == pytest.approx(1.3, abs=0.15)
    markers = rig.listen(MarkerArray, 'hybrid_nav/markers')
    paths = rig.listen(Path, 'hybrid_nav/path')
    rig.set(goal=[1.2, 1.0])
    rig.until(lambda: markers and paths and rig.pose.y > 0.7)
    in_odometry = base.odometry.compose(base.pose.inverse()).place(1.2 + 1j)
    goal, = (each for each in markers[-1].markers if each.ns == 'goals')
    assert abs(in_odometry - 1.2 - 1j) > 0.1
    assert (goal.header.frame_id, paths[-1].header.frame_id) == ('odom', 'odom')
    assert place_of(goal.points[0]) == pytest.approx(in_odometry, abs=0.05)
    rig.until_state('arrived')
    assert rig.pose.position == pytest.approx(1.2 + 1j, abs=0.08)
    assert place_of(paths[-1].poses[-1].pose.position) == pytest.approx(base.odometry.position,
                                                                        abs=0.15)
    rig.publisher(PoseStamped, 'goal_pose').publish(pose_message(1.2, 1.5))
    rig.until_state('driving')
    rig.until_state('arrived')
    assert base.odometry.position == pytest.approx(1.2 + 1.5j, abs=0.06)


def test_room_is_known_by_both_its_names(start_rig):
    rig = start_rig(scenario=OPEN, room_frame='map', goal_frame='map', goal=[0.3, 0])
    rig.until_state('arrived')
    rig.publisher(PoseStamped, 'goal_pose').publish(pose_message(0.6, 0, frame='room'))
    rig.until_state('driving')
    rig.until_state('arrived')
    assert rig.pose.position == pytest.approx(0.6, abs=0.07)
    assert rig.diagnostics()['scan_matching'] == 'ok'


def test_go_home_with_no_dock_returns_to_the_start(start_rig):
    rig = start_rig(scenario={**OPEN, 'start': [1, 1, 0.5]}, goal=[1.3, 1.2])
    rig.until_state('arrived')
    assert rig.call(Trigger, 'go_home').success
    rig.until_state('driving')
    rig.until_state('arrived')
    assert rig.pose == pytest.approx((1, 1, 0.5 + math.tau * round(rig.pose.yaw / math.tau)),
                                     abs=0.08)
