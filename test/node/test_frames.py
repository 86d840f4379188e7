import math

import pytest

pytest.importorskip('tf2_ros', reason='needs tf2, which only a full ROS 2 has')

from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PoseStamped
from rclpy.time import Time
from rig import OPEN, pose_message
from tf2_msgs.msg import TFMessage
from tf2_ros import Buffer

from hybrid_nav_ros.navigator import Pose
from hybrid_nav_ros.node.frames import Frames
from hybrid_nav_ros.node.qos import LATCHED
from hybrid_nav_ros.tools.simulator.node import transform_message


def test_mount_from_tf_wins_over_wrong_parameters(start_rig):
    rig = start_rig(goal=[3, 0], lidar_yaw=0)
    rig.until_state('arrived')
    assert 'mount from TF: x -0.040 m, y 0.000 m, yaw 1.571' in rig.log
    assert rig.simulation.least_clearance > 0.1
    rig.set(use_tf_mount=False)
    rig.until(lambda: 'mount from the parameters' in rig.log.rsplit('arrived', 1)[1])


def test_goal_in_map_follows_corrections(start_rig):
    rig = start_rig()
    tf, odom_in_map = rig.node.create_publisher(TFMessage, 'tf', 10), Pose(5, 5, math.pi / 2)

    def localise():
        tf.publish(transform_message(rig.node.get_clock().now().to_msg(), 'map', 'odom',
                                     odom_in_map))
        return rig.status['state'] == 'arrived'

    rig.publisher(PoseStamped, 'goal_pose').publish(pose_message(5, 4, frame='map'))
    rig.until(lambda: localise() or rig.pose.x < -0.3)
    odom_in_map = Pose(5.3, 5, math.pi / 2)
    rig.until(localise)
    assert abs(rig.pose.position - (-1 + 0.3j)) < 0.06


def test_map_is_found_from_the_odometry_of_a_namespaced_gazebo(start_rig):
    rig = start_rig()
    frames = Frames(rig.node)
    frames.note_odometry(0.0, '/tb4/odom', '/tb4/base_link')
    rig.publisher(TFMessage, 'tf_static', LATCHED).publish(
        transform_message(Time().to_msg(), 'map', 'tb4/odom', Pose(1, 2, 0)))
    assert rig.wait(lambda: frames.in_room('map'), 10) == pytest.approx((-1, -2, 0))
    assert frames.is_odometry('/tb4/odom') and frames.is_robot('/tb4/base_link')


def test_stale_transform_is_driven_on_with_a_warning(start_rig):
    rig = start_rig()
    rig.run(1)
    tf = rig.node.create_publisher(TFMessage, 'tf', 10)
    rig.publisher(PoseStamped, 'goal_pose').publish(pose_message(3, 0, frame='map'))

    def localise(age):
        stamp = Time(seconds=1e9 + rig.simulation.time - age).to_msg()
        tf.publish(transform_message(stamp, 'map', 'odom', Pose(0, 0, 0)))

    rig.until(lambda: localise(15) or rig.pose.x > 0.05)
    assert rig.log.count("from 'map' to 'odom' is over 3 s old") == 1
    rig.until(lambda: localise(0) or rig.pose.x > 0.2)
    rig.set(max_linear_speed=0.03)
    reports = rig.listen(DiagnosticArray, '/diagnostics')
    rig.until(lambda: localise(0) or reports)
    assert 's old' not in str(reports[-1])


def test_goal_in_a_frame_on_the_robot_is_fixed_once(start_rig):
    rig = start_rig()
    rig.run(1)
    rig.publisher(PoseStamped, 'goal_pose').publish(pose_message(0.5, 0, frame='rplidar_link'))
    rig.until_state('arrived')
    assert abs(rig.pose.position - (-0.04 + 0.5j)) < 0.06


def listen_to_tf(rig):
    """Return a buffer that takes the namespace's `tf`, as a listener's would."""
    buffer = Buffer()
    rig.node.create_subscription(TFMessage, 'tf', lambda message: [
        buffer.set_transform(each, 'test') for each in message.transforms], 100)
    return buffer


def place_in(buffer, frame, of='base_link'):
    found = buffer.lookup_transform(frame, of, Time()).transform.translation
    return complex(found.x, found.y)


def test_room_hangs_from_odom_on_its_clock_and_beside_a_localisation(start_rig):
    rig = start_rig(scenario={**OPEN, 'quirks': {'odom_skew': -96 * 86400}})
    buffer = listen_to_tf(rig)
    static = rig.publisher(TFMessage, 'tf_static', LATCHED)
    static.publish(transform_message(Time().to_msg(), 'map', 'odom', Pose(5, 0, 0)))
    static.publish(transform_message(Time().to_msg(), 'room', 'kitchen', Pose(0.5, 0, 0)))
    rig.run(1)
    rig.set(goal_frame='kitchen', goal=[0.0, 0.0])
    rig.until_state('arrived')
    assert place_in(buffer, 'room') == pytest.approx(rig.pose.position, abs=0.03)
    assert rig.pose.position == pytest.approx(0.5, abs=0.07)
    assert "room: \n  parent: 'odom'" in buffer.all_frames_as_yaml()
    assert 'gives up' not in rig.log


def test_the_name_map_is_given_up_to_a_real_one(start_rig):
    rig = start_rig(scenario=OPEN, room_frame='map', goal_frame='map', goal=[0.4, 0])
    buffer, tf = listen_to_tf(rig), rig.node.create_publisher(TFMessage, 'tf', 10)

    def shows(place, frame, of='base_link'):
        """Transforms come on their own topic, so they may lag behind the status."""
        return (buffer.can_transform(frame, of, Time())
                and abs(place_in(buffer, frame, of) - place) < 0.07)

    rig.until_state('arrived')
    rig.until(lambda: shows(0.4, 'map'), 5)

    def localise():
        stamp = Time(seconds=1e9 + rig.simulation.time + 1).to_msg()
        tf.publish(transform_message(stamp, 'map', 'odom', Pose(5, 0, 0)))

    rig.until(lambda: localise() or "a real 'map' frame, so this node gives up" in rig.log)
    rig.set(goal=[5.9, 0.0])
    rig.until(lambda: localise() or rig.pose.x > 0.5)
    rig.until(lambda: localise() or rig.status['state'] == 'arrived')
    rig.until(lambda: localise() or shows(5.9, 'map'), 5)
    rig.until(lambda: localise() or shows(-5, 'room', of='map'), 5)  # so there is no loop
