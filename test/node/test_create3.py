import sys

import pytest

pytest.importorskip('irobot_create_msgs', reason='needs irobot_create_msgs, from a full ROS 2')

from builtin_interfaces.msg import Time
from irobot_create_msgs.action import Dock, Undock
from irobot_create_msgs.msg import (
    DockStatus,
    HazardDetection,
    HazardDetectionVector,
    KidnapStatus,
    WheelStatus,
)
from rclpy.action import ActionClient, ActionServer, GoalResponse
from rclpy.qos import ReliabilityPolicy
from rig import OPEN
from rosgraph_msgs.msg import Clock
from std_srvs.srv import Trigger

from hybrid_nav_ros.node.create3 import CREATE3_TOPICS
from hybrid_nav_ros.node.qos import RECENT

BUMP, CLIFF, DROP = HazardDetection.BUMP, HazardDetection.CLIFF, HazardDetection.WHEEL_DROP
# As in iRobot's documentation, where the wheels of a lifted robot are reported as stalled.
LIFT = [*((CLIFF, f'cliff_{place}') for place in ('side_left', 'front_left', 'front_right',
                                                  'side_right')),
        (HazardDetection.STALL, 'left_wheel'), (HazardDetection.STALL, 'right_wheel')]
# The controller, with a revisit that corrects the room by 0.3 m once the robot has driven 2 m.
CORRECTED = [sys.executable, '-c', """
from hybrid_nav_ros.node.main import main
from hybrid_nav_ros.localisation.loops import Loops
from hybrid_nav_ros.plane import Pose
shifts = [Pose(0, 0.3, 0)]
def close(loops, *_):
    loops._graph.move(slice(None), shifts.pop() if shifts else Pose(0, 0, 0))
    loops._keyframes.restate()
    yield 0
Loops.close = close
main()"""]


def hazard(kind, frame):
    message = HazardDetection(type=kind)
    message.header.frame_id = frame
    return message


def under_way(start_rig):
    """Return a rig on its way to (3, 0), and a function that reports hazards to it."""
    rig = start_rig(scenario=OPEN, goal=[3, 0])
    publisher = rig.publisher(HazardDetectionVector, 'hazard_detection')
    rig.node.mode = 'none'
    rig.until(lambda: rig.pose.x > 0.1)
    return rig, lambda *hazards: publisher.publish(
        HazardDetectionVector(detections=[hazard(*each) for each in hazards]))


def widest(rig):
    rig.until_state('arrived')
    return max((place.imag for place in rig.simulation.path), key=abs)


def act(rig, kind, name):
    client = ActionClient(rig.node, kind, name)
    assert client.wait_for_server(20)
    rig.until((answer := client.send_goal_async(kind.Goal())).done)
    rig.until((result := answer.result().get_result_async()).done)
    return result.result().result.is_docked


@pytest.mark.parametrize('by_script', [False, True])
def test_undocks_first_and_then_avoids_the_dock(start_rig, by_script):
    rig = start_rig(scenario=OPEN, dock='docked', simulator={'back_off': 0.4})
    rig.run(1.5)
    assert rig.node.dock.docked
    if by_script:
        assert not act(rig, Undock, 'undock')
    rig.set(goal=[1.0, 0.0])
    rig.until(lambda: rig.pose.yaw > 3)
    assert set(rig.commands) <= {(0, 0)}
    rig.node.mode = 'none'
    rig.until_state('arrived')
    assert min(abs(place - 0.2) for place in rig.simulation.path[1:]) > 0.36
    rig.set(goal=[-0.6, 0.1])  # into the dock's beams
    rig.until(lambda: rig.pose.x < -0.5)
    rig.until_state('arrived')
    assert act(rig, Dock, 'dock')
    assert abs(rig.pose.position) < 0.02


def test_docking_ends_the_trip_and_is_not_fought(start_rig):
    rig = start_rig(scenario=OPEN, dock='behind', goal=[3, 0])
    client = ActionClient(rig.node, Dock, 'dock')
    assert client.wait_for_server(20)
    rig.until(lambda: rig.pose.x > 0.2)
    client.send_goal_async(Dock.Goal())
    rig.until_reason('sent to its dock')
    rig.run(0.2)
    rig.commands.clear()
    rig.until(lambda: rig.node.dock.docked)
    rig.run(2)
    assert (rig.node.dock.docked, rig.commands, rig.status['state']) == (True, [], 'idle')


def test_being_docked_by_other_means_ends_the_trip(start_rig):
    rig = start_rig(scenario=OPEN, goal=[3, 0])
    status = rig.publisher(DockStatus, 'dock_status')
    rig.until(lambda: status.publish(DockStatus(is_docked=False)) or rig.pose.x > 0.1)
    status.publish(DockStatus(is_docked=True))
    rig.until_reason('sent to its dock')


@pytest.mark.parametrize('frame', ['start', 'odom'])
def test_goal_on_the_dock_ends_in_front_of_it(start_rig, frame):
    rig = start_rig(scenario=OPEN, dock='docked', waypoints=[-0.5, 0.7], goal=[0, 0],
                    goal_frame=frame)
    rig.until_state('arrived')
    assert 'in front of the dock' in rig.status['reason']
    assert (rig.pose.position, rig.pose.facing) == pytest.approx((-0.4, 1), abs=0.08)
    assert act(rig, Dock, 'dock')


def test_go_home_docks_and_can_be_cancelled(start_rig):
    rig = start_rig(scenario=OPEN, dock='docked')
    rig.run(1)
    assert rig.call(Trigger, 'go_home').message == 'docked already'
    rig.set(goal=[-0.5, 0.7])
    rig.until_state('arrived')
    assert rig.call(Trigger, 'go_home').message == 'going to the dock'
    rig.until(lambda: rig.status['reason'] == 'docking' and rig.pose.x > -0.37)
    rig.call(Trigger, 'cancel')
    rig.run(3)
    assert (rig.node.dock.docked, rig.status['state']) == (False, 'idle')
    assert rig.call(Trigger, 'go_home').success
    rig.until_state('arrived')
    assert (rig.node.dock.docked, rig.status['reason']) == (True, 'docked')


def test_go_home_follows_a_dock_that_is_corrected_on_the_way(start_rig):
    rig = start_rig(scenario={**OPEN, 'start': [2, 0, 0], 'goal': [0, 0]}, dock='docked',
                    command=CORRECTED)
    for _ in range(3):  # scans from the dock, by the final mount, make it one of the recent places
        rig.run(0.5)
        rig.settle()
    rig.set(goal=[0.2, 0.0])
    rig.until_state('arrived')
    assert rig.call(Trigger, 'go_home').success
    rig.until(lambda: rig.status['reason'] == 'docking')
    assert rig.pose.position == pytest.approx(1.6, abs=0.08)


def test_an_outage_of_the_whole_robot_is_not_blamed_on_the_republisher(start_rig):
    rig = start_rig('-r', 'hazard_detection:=relayed',
                    scenario={**OPEN, 'quirks': {'no_odom': [0.5, 1e4], 'no_scan': [0.5, 1e4]}})
    rig.run(2)
    rig.settle(6)
    rig.run(1)
    assert 'odom has stopped' in rig.diagnostics()['inputs']
    assert 'republisher' not in rig.log


def test_refusal_to_undock_fails_the_goal(start_rig):
    rig = start_rig(scenario=OPEN)
    status = rig.publisher(DockStatus, 'dock_status')
    ActionServer(rig.node, Undock, 'undock', print, goal_callback=lambda _: GoalResponse.REJECT)
    rig.set(goal=[2.0, 0.0])
    rig.until(lambda: status.publish(DockStatus(is_docked=True)) or rig.status['state'] == 'failed')
    assert 'refused to undock' in rig.status['reason']


def test_undocking_can_be_turned_off(start_rig):
    rig = start_rig(scenario=OPEN, dock='docked', undock=False, goal=[-0.5, 0.0])
    rig.until_state('arrived')
    assert 'undocking' not in rig.log


def test_simulated_bumper_finds_a_low_disc(start_rig):
    rig = start_rig(scenario={**OPEN, 'low_discs': [[0.6, 0.15, 0.1]]}, goal=[1.5, 0])
    rig.node.mode = 'none'
    rig.until_reason('bump_front_left')
    assert widest(rig) < -0.1


def test_cliff_on_the_left_is_passed_on_the_right(start_rig):
    rig, report = under_way(start_rig)
    report((CLIFF, 'cliff_front_left'))
    rig.until_reason('cliff_front_left')
    assert widest(rig) < -0.15


def test_cliff_outlasts_the_trip_until_forget_is_called(start_rig):
    rig, report = under_way(start_rig)
    report((CLIFF, 'cliff_front_left'))
    rig.until_reason('cliff_front_left')
    report()

    def strays_on_the_way_to(x):
        began = len(rig.simulation.path)
        rig.set(goal=[x, 0.0])
        rig.until(lambda: abs(rig.pose.x - x) < 0.1)
        rig.until_state('arrived')
        return max(abs(place.imag) for place in rig.simulation.path[began:]) > 0.12

    assert strays_on_the_way_to(1.2)
    assert strays_on_the_way_to(-0.5)
    assert rig.call(Trigger, 'forget').success
    assert not strays_on_the_way_to(1.2)


@pytest.mark.parametrize('sensor', ['cliff_side_right', None])
def test_cliff_that_gazebo_does_not_name(start_rig, sensor):
    rig, report = under_way(start_rig)
    if sensor:
        events = rig.publisher(HazardDetection, f'_internal/{sensor}/event', RECENT)
        events.publish(hazard(CLIFF, 'base_link'))
    report((CLIFF, 'base_link'))
    rig.until_reason(f'met a cliff ({sensor or "base_link"})')
    assert (0 <= widest(rig) < 0.3) if sensor else abs(widest(rig)) > 0.35


def test_e_stop_waits_and_marks_nothing(start_rig):
    rig, report = under_way(start_rig)
    wheels = rig.publisher(WheelStatus, 'wheel_status')
    wheels.publish(WheelStatus(wheels_enabled=False))
    rig.until_reason('e-stop')
    report((BUMP, 'bump_front_center'))
    rig.run(4)
    assert (rig.status['state'], set(rig.commands[-70:])) == ('waiting', {(0, 0)})
    wheels.publish(WheelStatus(wheels_enabled=True))
    assert abs(widest(rig)) < 0.02


@pytest.mark.parametrize('sign', ['kidnap_status', 'cliffs', 'wheels'])
def test_lift_drops_the_goal_and_leaves_no_mark(start_rig, sign):
    rig, report = under_way(start_rig)
    kidnap = rig.publisher(KidnapStatus, 'kidnap_status')
    report(LIFT[1])
    rig.until_reason('met a cliff')
    kidnap.publish(KidnapStatus(is_kidnapped=sign == 'kidnap_status'))
    report(*{'cliffs': LIFT, 'wheels': [(DROP, 'left'), (DROP, 'right')]}.get(sign, []))
    rig.until_state('failed')
    assert 'lifted' in rig.status['reason']
    kidnap.publish(KidnapStatus(is_kidnapped=False))
    report()
    rig.run(1)
    assert (rig.status['state'], rig.commands[-1]) == ('failed', (0, 0))
    rig.set(goal=[1.0, 0.0])
    assert abs(widest(rig)) < 0.02
    assert rig.call(Trigger, 'go_home').success
    rig.until(lambda: rig.status['state'] == 'arrived' and abs(rig.pose.position) < 0.1)


def test_the_cliffs_of_a_robot_that_gazebo_is_still_spawning_are_no_lift(start_rig):
    rig = start_rig(scenario=OPEN, goal=[1.0, 0.0])
    hazards = rig.publisher(HazardDetectionVector, 'hazard_detection')
    clock = rig.publisher(Clock, '/clock')
    for tick, detections in enumerate([LIFT] * 5 + [[]] * 5):  # with no odometry yet
        hazards.publish(HazardDetectionVector(detections=[hazard(*each) for each in detections]))
        clock.publish(Clock(clock=Time(sec=10**9 - 1, nanosec=(tick + 10) * 50_000_000)))
        rig.settle(0.1)
    assert abs(widest(rig)) < 0.02 and 'lifted' not in rig.log


@pytest.mark.parametrize('end_is_lost', [False, True])
def test_wheel_drop_holds_until_it_ends_or_expires(start_rig, end_is_lost):
    rig, report = under_way(start_rig)
    report((DROP, 'left_wheel'))
    rig.until_reason('a wheel has dropped')
    rig.run(1)
    assert rig.status['state'] == 'waiting'
    if not end_is_lost:
        report()
    rig.until(lambda: rig.status['state'] == 'driving', 5 if end_is_lost else 1)


def test_second_bump_counts_though_the_release_between_was_lost(start_rig):
    rig, report = under_way(start_rig)
    for _ in range(2):
        report((BUMP, 'bump_left'))
        rig.until(lambda: 'bump_left' in rig.status['reason'], 1)
        rig.until_state('driving')


def test_another_base_is_not_told_of_the_republisher(start_rig):
    rig = start_rig(*(word for topic in CREATE3_TOPICS for word in ('-r', f'{topic}:=no_{topic}')),
                    scenario=OPEN)
    rig.node.timer.reset()
    rig.settle(7)
    assert 'republisher' not in rig.log


def test_hazards_are_as_reliable_as_their_publisher_and_their_absence_is_told(start_rig):
    rig = start_rig('-r', 'hazard_detection:=relayed', scenario=OPEN)
    rig.until(lambda: 'nobody publishes hazard_detection' in rig.log)
    assert 'create3_republisher' in rig.diagnostics()['warnings']

    def reliabilities():
        return [each.qos_profile.reliability for each in
                rig.node.get_subscriptions_info_by_topic(f'{rig.namespace}/relayed')]

    for qos, kind in ((10, ReliabilityPolicy.RELIABLE), (RECENT, ReliabilityPolicy.BEST_EFFORT)):
        rig.node.create_publisher(HazardDetectionVector, 'relayed', qos)
        rig.until(lambda kind=kind: reliabilities() == [kind])
    assert rig.diagnostics()['warnings'] == 'none'


def test_a_late_first_report_of_being_docked_ends_no_trip(start_rig):
    rig = start_rig(scenario=OPEN, goal=[3, 0], undock=False, max_linear_speed=0.03)
    status = rig.publisher(DockStatus, 'dock_status')
    for docked in (False, True):
        status.publish(DockStatus(is_docked=docked))
        rig.settle()
        rig.run(0.3)
    assert 'sent to its dock' not in rig.log
