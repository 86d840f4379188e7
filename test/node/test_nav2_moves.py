"""Straight drives, assisted teleoperation, paths, speed limits and costmaps."""
import math
import sys

import numpy as np
import pytest

pytest.importorskip('nav2_msgs', reason='needs nav2_msgs, which only a full ROS 2 has')

from action_client import ABORTED, SUCCEEDED, Client
from builtin_interfaces.msg import Duration
from geometry_msgs.msg import Point, Twist, TwistStamped, Vector3
from nav2_msgs import action, srv
from nav2_msgs.msg import SpeedLimit
from nav_msgs.msg import OccupancyGrid, Path
from rclpy.parameter import Parameter
from rig import OPEN, pose_message
from std_msgs.msg import Empty, Header
from trips import box

from hybrid_nav_ros.navigator import Grid, Pose
from hybrid_nav_ros.node.nav2.pictures import squared_up

WALL = {**OPEN, 'polygons': [box(-1, -2, 1, 2)], 'goal': [0.5, 0]}
SCRIPT = """
import rclpy
from geometry_msgs.msg import PoseStamped
from nav2_simple_commander.robot_navigator import BasicNavigator

def pose(x, y):
    message = PoseStamped()
    message.header.frame_id = 'map'
    message.pose.position.x, message.pose.position.y = x, y
    return message

rclpy.init()
navigator = BasicNavigator()
navigator.setInitialPose(pose(3.0, 2.0))
navigator.waitUntilNav2Active()
navigator.clearAllCostmaps()
if hasattr(navigator, 'dockRobotByID'):
    navigator.clearCostmapExceptRegion(1.0)
    navigator.clearCostmapAroundRobot(1.0)
    navigator.clearCostmapAroundPose(pose(3.0, 2.0), 1.0)
    for call in (navigator.dockRobotByID, navigator.undockRobot):
        call('')
        while not navigator.isTaskComplete():
            pass
        assert navigator.getResult().name == 'FAILED'
navigator.followPath(navigator.smoothPath(navigator.getPath(pose(3.0, 2.0), pose(3.5, 2.0))))
while not navigator.isTaskComplete():
    pass
print(navigator.getResult().name, navigator.getGlobalCostmap().header.frame_id)
navigator.lifecycleShutdown()
"""


def path_through(*places):
    """Return a path whose poses name no frame, as many programs' do."""
    return Path(header=Header(frame_id='odom'),
                poses=[pose_message(place.real, place.imag, frame='') for place in places])


def places_of(path):
    return np.array([complex(each.pose.position.x, each.pose.position.y) for each in path.poses])


def test_straight_drives_end_at_their_distance_a_wall_or_the_backup_limit(start_rig):
    pytest.importorskip('irobot_create_msgs', reason='needs irobot_create_msgs')
    ahead = Client(rig := start_rig(scenario=WALL), action.DriveOnHeading, 'drive_on_heading')
    back = Client(rig, action.BackUp, 'backup')
    assert ahead.outcome(ahead.ask(target=Point(x=0.3), speed=-0.2)) == ABORTED
    assert ahead.outcome(ahead.ask(target=Point(x=0.4), speed=0.2)) == SUCCEEDED
    assert (rig.pose.x, ahead.feedback[-1].distance_traveled) == pytest.approx((0.4, 0.4), abs=0.06)
    assert ahead.outcome(ahead.ask(target=Point(x=2.0), speed=0.3)) == ABORTED
    assert rig.simulation.least_clearance > 0.05

    stop = rig.pose.x
    assert back.outcome(back.ask(target=Point(x=0.5), speed=0.1)) == ABORTED
    assert stop - rig.pose.x == pytest.approx(0.15, abs=0.03)
    rig.until_reason('safety_override')
    results = rig.node.set_parameters([Parameter('safety_override', value=word)
                                       for word in ('yes', 'backup_only')])
    assert [each.successful for each in results] == [False, True]
    rig.run(0.5)
    stop = rig.pose.x
    assert back.outcome(back.ask(target=Point(x=0.5), speed=0.2)) == SUCCEEDED
    assert stop - rig.pose.x == pytest.approx(0.5, abs=0.04)


@pytest.mark.parametrize('kind', [Twist, TwistStamped])
def test_assisted_teleop_stops_at_a_wall_and_ends_as_in_nav2(start_rig, kind):
    rig = start_rig('-r', 'cmd_vel_teleop:=operator', scenario=WALL)
    client = Client(rig, action.AssistedTeleop, 'assisted_teleop')
    operator, enough = rig.publisher(kind, 'operator'), rig.publisher(Empty, 'preempt_teleop')
    forward = Twist(linear=Vector3(x=0.3))
    assert client.outcome(client.ask(time_allowance=Duration(sec=1))) == ABORTED
    handle = client.ask()
    for _ in range(100):
        operator.publish(forward if kind is Twist else TwistStamped(twist=forward))
        rig.step()
    assert 0.6 < rig.pose.x < 1 - 0.17 - 0.05
    enough.publish(Empty())
    assert client.outcome(handle) == SUCCEEDED
    assert client.feedback[-1].current_teleop_duration.sec >= 4


def test_follow_path_keeps_to_it_under_a_speed_limit_and_shows_it(start_rig):
    client = Client(rig := start_rig(scenario=OPEN), action.FollowPath, 'follow_path')
    limits, plans = rig.publisher(SpeedLimit, 'speed_limit'), rig.listen(Path, 'plan')
    assert client.outcome(client.ask()) == ABORTED
    arc = 0.8j - 0.8j * np.exp(1j * np.linspace(0, math.pi, 50))
    rig.node.mode = 'none'
    handle = client.ask(path=path_through(*arc))
    for limit, top in ((SpeedLimit(speed_limit=0.1), 0.1), (SpeedLimit(speed_limit=math.nan), 0.1),
                       (SpeedLimit(speed_limit=50.0, percentage=True), 0.153)):
        limits.publish(limit)
        rig.run(2)
        assert top - 0.02 < rig.commands[-1][0] <= top + 1e-6
    limits.publish(SpeedLimit())
    rig.until(lambda: plans and rig.commands[-1][0] > 0.2)
    assert places_of(plans[-1])[-1] == pytest.approx(1.6j, abs=0.03)
    assert client.outcome(handle) == SUCCEEDED
    assert max(abs(abs(place - 0.8j) - 0.8) for place in rig.simulation.path) < 0.1
    assert max(each.speed for each in client.feedback) > 0.2
    rig.until(lambda: not plans[-1].poses)


def test_smooth_path_straightens_and_minds_obstacles(start_rig):
    client = Client(start_rig(), action.SmoothPath, 'smooth_path')
    zigzag = np.linspace(0, -2j, 41) + 0.05 * (np.arange(41) % 2)
    assert client.outcome(client.ask(path=path_through(*zigzag))) == SUCCEEDED
    smooth = places_of(client.result.path)
    assert (client.result.was_completed, client.result.path.header.frame_id) == (True, 'odom')
    assert (smooth[0], smooth[-1]) == pytest.approx((0, -2j), abs=1e-6)
    assert np.abs(np.diff(smooth)).sum() < 2.1
    blocked = path_through(*np.linspace(0, 3, 61))
    assert client.outcome(client.ask(path=blocked, check_for_collisions=True)) == ABORTED
    assert client.outcome(client.ask(path=blocked)) == SUCCEEDED
    assert (client.result.was_completed, client.result.path) == (False, blocked)


def test_costmaps_show_the_walls(start_rig):
    rig = start_rig(scenario=WALL)
    grids = rig.listen(OccupancyGrid, 'local_costmap/costmap')
    rig.run(2)
    grids.clear()
    rig.until(lambda: grids)
    answer = rig.call(srv.GetCostmap, 'global_costmap/get_costmap').map
    for data, info, width, lethal in ((grids[0].data, grids[0].info, grids[0].info.width, 100),
                                      (answer.data, answer.metadata, answer.metadata.size_x, 254)):
        cells, corner = np.reshape(data, (-1, width)), info.origin.position
        row, column = (round(-each / info.resolution) for each in (corner.y, corner.x))
        assert cells[row, column] == 0
        assert set(cells[row - 1:row + 2, column + 18:column + 22].flat) == {lethal - 1, lethal}


def test_a_turned_grid_is_drawn_along_the_axes_of_its_new_frame():
    cells = np.zeros((40, 60), np.int8)
    cells[8:12, 48:52] = 100
    frame = Pose(1, -2, 2.0)
    grid = squared_up(Grid(cells, 0.05, Pose(-1, 0.5, 0)), frame)
    rows, columns = grid.cells.nonzero()
    centre = grid.origin.position + 0.05 * (columns.mean() + 0.5 + 1j * (rows.mean() + 0.5))
    assert (grid.origin.yaw, frame.place(centre)) == pytest.approx((0, 1.5 + 1j), abs=0.015)


def test_commander_script_runs_with_no_localisation(start_rig):
    pytest.importorskip('nav2_simple_commander', reason="needs Nav2's commander")
    rig = start_rig(scenario=OPEN, room_frame='map')
    script, log = rig.start([sys.executable, '-c', SCRIPT])
    rig.until(lambda: script.poll() is not None, 200)
    assert (script.returncode, 'SUCCEEDED map' in log.read_text()) == (0, True), log.read_text()
    assert rig.pose.position == pytest.approx(0.5, abs=0.07)
