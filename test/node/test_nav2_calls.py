import math
import sys
from itertools import groupby

import pytest

pytest.importorskip('nav2_msgs', reason='needs nav2_msgs, which only a full ROS 2 has')

from action_client import ABORTED, SUCCEEDED, Client
from action_msgs.msg import GoalStatus, GoalStatusArray
from builtin_interfaces.msg import Duration
from geometry_msgs.msg import Point, PoseWithCovarianceStamped
from lifecycle_msgs.srv import GetState
from nav2_msgs import action, srv
from rclpy.node import Node
from rig import OPEN, pose_message
from std_srvs.srv import Trigger
from trips import ROOT

from hybrid_nav_ros.node.nav2.servers import REFUSED
from hybrid_nav_ros.node.qos import RECENT


def test_goal_succeeds_on_its_heading_with_feedback(start_rig):
    client = Client(rig := start_rig())
    assert client.outcome(client.send(3, 0, 2.0)) == SUCCEEDED
    assert abs(rig.pose.position - 3) < 0.06
    assert math.cos(rig.pose.yaw - 2) > math.cos(0.07)
    first, last = client.feedback[0], client.feedback[-1]
    assert (first.distance_remaining, last.distance_remaining) == pytest.approx((3, 0), abs=0.2)
    assert last.current_pose.pose.position.x == pytest.approx(3, abs=0.1)
    assert last.navigation_time.sec >= 10


def test_pre_emption_and_cancel(start_rig):
    client = Client(rig := start_rig())
    old = client.send(3, 0)
    rig.run(1)
    new = client.send(0, -3)
    assert client.outcome(old) == ABORTED
    rig.until(lambda: rig.pose.y < -0.3)
    new.cancel_goal_async()
    assert client.outcome(new) == GoalStatus.STATUS_CANCELED
    rig.step()
    assert rig.commands[-1] == (0, 0)

    again = client.send(0, -3)
    rig.until_state('driving')
    rig.call(Trigger, 'cancel')
    assert client.outcome(again) == ABORTED


def test_a_stream_of_goals_piles_up_neither_lines_nor_results(start_rig):
    client = Client(rig := start_rig(scenario=OPEN))
    lists = rig.listen(GoalStatusArray, 'navigate_to_pose/_action/status')
    for step in range(80):
        handle = client.send(3 + 0.005 * step, 0)
        rig.run(0.1)
        rig.settle(0.02)  # the node sets rclpy's clock twice in a real second
    assert len(lists[-1].status_list) < 50
    assert min(v for v, _ in rig.commands[20:]) > 0.2
    rig.until_state('arrived')
    rig.run(3)
    rig.settle(1)
    assert client.outcome(handle) == SUCCEEDED  # however late it is asked for
    assert (rig.log.count('new goal'), rig.log.count('aborted')) == (1, 0)


def test_only_a_goal_of_the_same_action_ends_a_trip_without_starting_one(start_rig):
    client = Client(rig := start_rig(scenario=OPEN))
    waiter, backer = Client(rig, action.Wait, 'wait'), Client(rig, action.BackUp, 'backup')
    trip = client.send(3, 0)
    assert waiter.outcome(waiter.ask(time=Duration(sec=1))) == SUCCEEDED
    assert backer.outcome(backer.ask(target=Point(x=0.1, y=0.1), speed=0.1)) == ABORTED
    assert rig.status['state'] == 'driving'
    assert 'wait does not stop the trip' in rig.log
    assert client.outcome(client.send(math.nan, 0)) == client.outcome(trip) == ABORTED
    rig.run(0.5)
    assert (rig.status['state'], rig.commands[-1]) == ('failed', (0, 0))


@pytest.mark.parametrize('dead', ['no_odom', 'no_scan'])
def test_an_action_ends_within_search_timeout_whatever_it_waits_for(start_rig, dead):
    rig = start_rig(scenario={**OPEN, 'quirks': {dead: [0, 1e4]}}, search_timeout=10, patience=5)
    client = Client(rig, action.FollowWaypoints, 'follow_waypoints')
    began = rig.simulation.time
    assert client.outcome(client.ask(poses=[pose_message(1, 0), pose_message(2, 0)])) == ABORTED
    assert rig.simulation.time - began == pytest.approx(10, abs=1)
    rig.until_reason(f'gave up after 10 s: no {dead[3:]} received yet')


def test_covered_poses_are_skipped_and_reported(start_rig):
    client = Client(rig := start_rig(), action.NavigateThroughPoses, 'navigate_through_poses')
    poses = [pose_message(0.5 * step, 0.1) for step in range(1, 6)]
    assert client.outcome(client.ask(poses=poses)) == SUCCEEDED
    rig.until_reason('skipped')
    assert rig.wait(lambda: 'skipped waypoint' in rig.log)


def test_rviz_panel_finds_it_active_and_can_pause_it(start_rig):
    client, manager = Client(rig := start_rig(scenario=OPEN)), 'lifecycle_manager_navigation'
    asked = srv.ManageLifecycleNodes.Request
    for command, active in ((asked.PAUSE, False), (asked.RESUME, True), (asked.SHUTDOWN, True)):
        assert rig.call(srv.ManageLifecycleNodes, f'{manager}/manage_nodes',
                        command=command).success
        assert rig.call(Trigger, f'{manager}/is_active').success == active
        assert client.outcome(client.send(rig.pose.x + 0.1, 0)) == (SUCCEEDED if active
                                                                    else ABORTED)


@pytest.mark.skipif(not hasattr(action, 'DockRobot'), reason="needs Jazzy's nav2_msgs")
def test_loops_goal_index_and_error_codes(start_rig):
    client = Client(rig := start_rig(scenario=OPEN), action.FollowWaypoints, 'follow_waypoints')
    poses = [pose_message(0.3, 0), pose_message(0, 0, frame='no'), pose_message(0.6, 0)]
    assert client.outcome(client.ask(poses=poses, goal_index=2, number_of_loops=1)) == SUCCEEDED
    visited = [key for key, _ in groupby(each.current_waypoint for each in client.feedback)]
    assert [index for index in visited if index != 1] == [2, 0, 2]
    missed, = client.result.missed_waypoints
    assert (missed.index, missed.goal, missed.error_code) == (1, poses[1],
                                                              action.FollowPath.Result.TF_ERROR)
    assert client.outcome(client.ask(poses=poses, goal_index=3)) == ABORTED
    assert client.outcome(client.ask(poses=[])) == ABORTED
    for kind, name, request, code in (
            (action.Spin, 'spin', {'target_yaw': 9.0, 'time_allowance': Duration(sec=1)},
             action.Spin.Result.TIMEOUT),
            (action.BackUp, 'backup', {'target': Point(y=1.0)}, action.BackUp.Result.INVALID_INPUT),
            (action.ComputePathToPose, 'compute_path_to_pose', {'goal': pose_message(0, 9)},
             action.ComputePathToPose.Result.NO_VALID_PATH)):
        caller = Client(rig, kind, name)
        assert (caller.outcome(caller.ask(**request)), caller.result.error_code) == (ABORTED, code)


@pytest.mark.parametrize('frame, reason', [('odom', 'inside an obstacle'), ('no', 'unknown frame')])
def test_abort_gives_the_reason(start_rig, frame, reason):
    client = Client(rig := start_rig(patience=1))
    assert client.outcome(client.send(1.5, 0.1, frame=frame)) == ABORTED
    rig.until(lambda: reason in rig.status['reason'], 2)


def test_through_poses_counts_them_down(start_rig):
    client = Client(rig := start_rig(scenario=OPEN), action.NavigateThroughPoses,
                    'navigate_through_poses')
    for poses in ([], [pose_message(1, 0), pose_message(1, 0, frame='start')]):
        assert client.outcome(client.ask(poses=poses)) == ABORTED
    poses = [pose_message(0.6, 0, 3), pose_message(0.6, 0.6, 3), pose_message(0, 0.6, 2)]
    assert client.outcome(client.ask(poses=poses)) == SUCCEEDED
    counts = [each.number_of_poses_remaining for each in client.feedback]
    assert (counts, set(counts)) == (sorted(counts, reverse=True), {1, 2, 3})
    assert rig.pose == pytest.approx((0, 0.6, 2), abs=0.08)


def test_waypoints_are_missed_but_a_cancel_ends_them_all(start_rig):
    client = Client(rig := start_rig(patience=1), action.FollowWaypoints, 'follow_waypoints')
    poses = [pose_message(0.4, 0), pose_message(1.5, 0.1), pose_message(math.nan, 0),
             pose_message(0.4, -0.5, -1)]
    assert client.outcome(client.ask(poses=poses)) == SUCCEEDED
    assert [getattr(each, 'index', each) for each in client.result.missed_waypoints] == [1, 2]
    assert {each.current_waypoint for each in client.feedback} == {0, 1, 3}
    assert 'missed waypoint 2' in rig.log
    assert 'waiting for TF' not in rig.log

    handle = client.ask(poses=[pose_message(0, -2), pose_message(0, 0)])
    rig.until_state('driving')
    rig.call(Trigger, 'cancel')
    assert client.outcome(handle) == ABORTED
    rig.run(0.5)
    assert (rig.status['state'], rig.commands[-1]) == ('idle', (0, 0))


def test_spin_wait_and_time_allowance(start_rig):
    client = Client(rig := start_rig(scenario=OPEN), action.Spin, 'spin')
    assert client.outcome(client.ask(target_yaw=-7.0)) == SUCCEEDED
    assert rig.pose == pytest.approx((0, 0, -7), abs=0.1)
    assert client.feedback[-1].angular_distance_traveled == pytest.approx(-7, abs=0.5)
    assert client.outcome(client.ask(target_yaw=math.nan)) == ABORTED
    assert client.outcome(client.ask(target_yaw=20.0, time_allowance=Duration(sec=1))) == ABORTED
    rig.until_reason('time_allowance')
    waiter = Client(rig, action.Wait, 'wait')
    assert waiter.outcome(waiter.ask(time=Duration(sec=1))) == SUCCEEDED
    assert (waiter.result.total_elapsed_time.sec, rig.commands[-1]) == (1, (0, 0))


def test_paths_go_round_and_move_nothing(start_rig):
    client = Client(rig := start_rig(), action.ComputePathToPose, 'compute_path_to_pose')

    def places(caller):
        return [complex(each.pose.position.x, each.pose.position.y)
                for each in caller.result.path.poses]

    assert client.outcome(client.ask(goal=pose_message(3, 0))) == SUCCEEDED
    path = places(client)
    assert (path[0], path[-1]) == pytest.approx((0, 3), abs=0.05)
    assert min(abs(place - 1.5 - 0.1j) for place in path) > 0.4
    assert max(abs(b - a) for a, b in zip(path, path[1:])) < 0.051
    assert client.outcome(client.ask(goal=pose_message(1.33, 0.1))) == ABORTED
    assert client.outcome(client.ask(goal=pose_message(1, 0, frame='no'))) == ABORTED

    through = Client(rig, action.ComputePathThroughPoses, 'compute_path_through_poses')
    assert through.outcome(through.ask(goals=[pose_message(0, -1), pose_message(-1, -1)],
                                       start=pose_message(1, -1), use_start=True)) == SUCCEEDED
    path = places(through)
    assert (path[0], path[len(path) // 2], path[-1]) == pytest.approx((1 - 1j, -1j, -1 - 1j),
                                                                      abs=0.06)
    assert rig.commands == []


def test_nothing_that_scripts_call_hangs(start_rig):
    rig = start_rig()
    for name, (kind, reason) in REFUSED.items():
        if hasattr(action, kind):
            client = Client(rig, getattr(action, kind), name)
            assert client.outcome(client.ask()) == ABORTED
            assert (client.result.error_msg, client.result.error_code > 0) == (reason, True)
            assert not getattr(client.result, 'success', False)
    assert rig.call(GetState, 'bt_navigator/get_state').current_state.label == 'active'
    rig.call(srv.ClearCostmapAroundRobot, 'local_costmap/clear_around_local_costmap')
    rig.call(srv.ClearCostmapExceptRegion, 'global_costmap/clear_except_global_costmap')
    assert rig.call(srv.LoadMap, 'map_server/load_map').result != 0
    assert rig.commands == []


def test_load_map_is_left_to_a_real_map_server(start_rig):
    rig = start_rig()

    def served():
        return any(name.endswith('load_map') for name, _ in
                   rig.node.get_service_names_and_types_by_node('hybrid_nav', rig.namespace))

    rig.until(served)
    server = Node('map_server', namespace=rig.namespace, context=rig.node.context)
    rig.until(lambda: not served())
    server.destroy_node()


def test_one_initialpose_is_taken_once_from_any_new_publisher(start_rig):
    rig = start_rig(scenario=OPEN, room_frame='map')
    answers = rig.listen(PoseWithCovarianceStamped, 'amcl_pose')
    rig.until(lambda: rig.node.count_publishers(f'{rig.namespace}/amcl_pose'))
    rig.settle()
    for number, qos in enumerate([10, 10, RECENT, 10], 1):
        message = PoseWithCovarianceStamped()
        message.header.frame_id, message.pose.pose.position.x = 'map', float(number)
        publisher = rig.node.create_publisher(PoseWithCovarianceStamped, 'initialpose', qos)
        if qos is RECENT:  # Nothing can make up for what it sends before it is matched.
            rig.settle(1)
        publisher.publish(message)
        rig.until(lambda number=number: len(answers) >= number)
    rig.run(1)
    assert [each.pose.pose.position.x for each in answers] == [1, 2, 3, 4]


def test_clearing_a_costmap_forgets_what_is_out_of_sight(start_rig):
    client = Client(rig := start_rig(scenario={**OPEN, 'quirks': {'no_scan': [3, 1e4]}}),
                    action.ComputePathToPose, 'compute_path_to_pose')
    rig.until(lambda: rig.simulation.time > 3.5)
    assert client.outcome(client.ask(goal=pose_message(0, 3))) == ABORTED
    rig.call(srv.ClearEntireCostmap, 'global_costmap/clear_entirely_global_costmap')
    assert client.outcome(client.ask(goal=pose_message(0, 3))) == SUCCEEDED


def test_names_are_left_to_a_real_nav2(start_rig):
    client = Client(rig := start_rig())

    def served():
        return [name for name, _ in
                rig.node.get_service_names_and_types_by_node('hybrid_nav', rig.namespace)
                if '/hybrid_nav/' not in name]

    handle = client.send(3, 0)
    result = handle.get_result_async()
    nav2 = Node('bt_navigator', namespace=rig.namespace, context=rig.node.context)
    rig.until(result.done)
    assert result.result().status == ABORTED
    rig.until(lambda: not served() and 'Nav2 is running here' in rig.log)
    nav2.destroy_node()
    rig.until(served)
    rig.set(nav2_calls=False)
    rig.until(lambda: not served())


def test_example_runs_with_no_map(start_rig):
    pytest.importorskip('turtlebot4_navigation', reason="needs the TurtleBot 4's own packages")
    rig = start_rig(scenario=OPEN, dock='behind')
    script, log = rig.start([sys.executable, ROOT / 'examples' / 'round_trip.py'])
    rig.until(lambda: script.poll() is not None, 200)
    assert (script.returncode, log.read_text().count('Goal succeeded')) == (0, 3)
    assert rig.node.dock.docked
