"""Goals, grids and reports while the room frame and the odometry frame differ."""
import pytest

pytest.importorskip('rclpy', reason='needs ROS 2, or the ros extra')

from geometry_msgs.msg import PoseStamped
from rig import OPEN, pose_message


def test_room_is_known_by_both_its_names(start_rig):
    rig = start_rig(scenario=OPEN, room_frame='map', goal_frame='map', goal=[0.3, 0])
    rig.until_state('arrived')
    rig.publisher(PoseStamped, 'goal_pose').publish(pose_message(0.6, 0, frame='room'))
    rig.until_state('driving')
    rig.until_state('arrived')
    assert rig.pose.position == pytest.approx(0.6, abs=0.07)
    assert rig.diagnostics()['scan_matching'] == 'ok'
