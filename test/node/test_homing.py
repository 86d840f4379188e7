"""Leaving the dock and going home, with the traits of a real base and of its link."""
import pytest

pytest.importorskip('irobot_create_msgs', reason='needs irobot_create_msgs, from a full ROS 2')

from action_msgs.msg import GoalStatusArray
from geometry_msgs.msg import Twist
from irobot_create_msgs.action import Undock
from irobot_create_msgs.msg import DockStatus, WheelStatus
from rclpy.action import ActionServer, GoalResponse, get_action_client_names_and_types_by_node
from rclpy.impl.implementation_singleton import rclpy_implementation
from std_srvs.srv import Trigger
from trips import box

from hybrid_nav_ros.node.qos import LATCHED
from hybrid_nav_ros.plane import Pose
from hybrid_nav_ros.tools.simulator.create3 import Create3

OPEN = {'start': [0, 0, 0], 'goal': [1, 0], 'polygons': [box(-1.8, -1.5, 2, 1.5)]}


def leave(rig, goal=(-0.9, 0.3)):
    rig.run(1.5)
    rig.set(goal=list(goal))
    rig.until(lambda: abs(rig.pose.position - complex(*goal)) < 0.1, 90)
    rig.until_state('arrived')


def go_home(rig):
    """Return the status with which going home ends."""
    assert rig.call(Trigger, 'go_home').message == 'going to the dock'
    rig.until_state('driving')
    rig.until(lambda: rig.status['state'] in ('arrived', 'failed', 'idle'), 150)
    return rig.status['state'], rig.status['reason']


@pytest.fixture
def rejections(monkeypatch):
    """The base's rejections of goals, each of which could crash the republisher."""
    found = []
    make = ActionServer.__init__

    def spy(server, *given, goal_callback, **options):
        def answer(goal):
            response = goal_callback(goal)
            found.extend([goal] * (response == GoalResponse.REJECT))
            return response
        make(server, *given, goal_callback=answer, **options)

    monkeypatch.setattr(ActionServer, '__init__', spy)
    return found


@pytest.mark.parametrize('back_off', [0.106, 0.4])
def test_the_dock_is_kept_clear_of_and_found_again(start_rig, rejections, back_off):
    rig = start_rig(scenario=OPEN, dock='docked', simulator={'back_off': back_off})
    rig.run(1.5)
    rig.set(goal=[1.0, 0.0])  # behind the dock
    rig.until(lambda: rig.pose.yaw > 3)
    rig.node.mode = 'none'
    rig.until_state('arrived')
    assert min(abs(place - 0.2) for place in rig.simulation.path[1:]) > min(back_off + 0.19, 0.36)
    assert go_home(rig) == ('arrived', 'docked')
    assert rig.node.dock.docked and not rejections


@pytest.mark.parametrize('how', ['power cut', 'nudge'])
def test_the_dock_is_known_however_it_was_left(start_rig, how):
    rig = start_rig(scenario=OPEN, dock='docked')
    rig.run(1.5)
    base = rig.simulation.base
    if how == 'power cut':
        rig.control(dock_powered=False)
    else:
        base.pose = base.odometry = Pose(-0.04, 0.0, 0.1)
    leave(rig)
    rig.control(dock_powered=True)
    assert 'undocking' not in rig.log
    assert go_home(rig) == ('arrived', 'docked')


def test_a_slow_server_is_waited_for(start_rig, monkeypatch):
    serve, waiting = Create3._serve, []
    monkeypatch.setattr(Create3, '_serve', lambda *given: waiting.append(given))
    rig = start_rig(scenario=OPEN, dock='docked')

    def clients():
        return {name.rsplit('/')[-1] for name, _ in get_action_client_names_and_types_by_node(
            rig.node, 'hybrid_nav', rig.namespace)}

    assert rig.wait(lambda: ('hybrid_nav', rig.namespace)
                    in rig.node.get_node_names_and_namespaces())
    assert rig.wait(lambda: clients() == {'dock', 'undock'})
    rig.set(goal=[-0.9, 0.0])
    rig.run(32)
    assert rig.status['state'] == 'waiting'
    serve(*waiting.pop())
    rig.until_state('arrived')
    rig.call(Trigger, 'go_home')
    rig.until_reason('to offer docking')
    rig.run(32)
    serve(*waiting.pop())
    rig.until_reason('docked')


@pytest.mark.parametrize('lost', [['send_goal_response'], ['send_result_response'],
                                  ['send_goal_response', 'publish_status']], ids='+'.join)
def test_lost_replies_delay_nothing(start_rig, monkeypatch, rejections, lost):
    for name in lost:
        monkeypatch.setattr(rclpy_implementation.ActionServer, name, lambda *_: None)
    rig = start_rig(scenario=OPEN, dock='docked')
    leave(rig)
    assert rig.simulation.time < 20
    assert go_home(rig) == ('arrived', 'docked')
    assert rig.simulation.time < 45 and not rejections


@pytest.mark.parametrize('moved_by', [0.5, -0.6])
def test_a_dock_that_was_moved_is_looked_for(start_rig, rejections, moved_by):
    rig = start_rig(scenario=OPEN, dock='docked')
    leave(rig, (-0.9, 0.0))
    rig.node.dock.pose = Pose(0.0, moved_by, 0.0)
    assert go_home(rig) == ('arrived', 'docked')
    assert 'looking for the dock' in rig.log and not rejections
    leave(rig, (-0.9, 0.0))
    rig.call(Trigger, 'go_home')
    rig.until(lambda: rig.status['reason'] == 'docking')
    assert rig.pose.position == pytest.approx(complex(-0.4, moved_by), abs=0.1)


def test_an_unplugged_dock_is_never_called(start_rig, rejections):
    rig = start_rig(scenario=OPEN, dock='docked')
    leave(rig)
    rig.control(dock_powered=False)
    state, reason = go_home(rig)
    assert state == 'failed' and 'not in sight' in reason and not rejections
    assert abs(rig.pose.position + 0.4) < 0.1


@pytest.mark.parametrize('failures', [1, 3])
def test_a_docking_that_fails_is_tried_again(start_rig, failures):
    rig = start_rig(scenario=OPEN, dock='docked')
    leave(rig)
    seat, tries = rig.node.dock.seat, []
    rig.node.dock.seat = lambda: tries.append(1) or (len(tries) > failures and seat())
    assert go_home(rig) == (('arrived', 'docked') if failures == 1
                            else ('failed', 'the base could not dock'))
    assert len(tries) == min(failures + 1, 3)


@pytest.mark.parametrize('reply_is_lost', [False, True])
def test_the_gamepad_cancels_docking(start_rig, monkeypatch, reply_is_lost):
    rig = start_rig(scenario=OPEN, dock='docked')
    leave(rig)
    gamepad = rig.publisher(Twist, 'cmd_vel')
    if reply_is_lost:
        monkeypatch.setattr(rclpy_implementation.ActionServer, 'send_goal_response',
                            lambda *_: None)
    statuses = []
    rig.node.create_subscription(GoalStatusArray, 'dock/_action/status', statuses.append, LATCHED)
    rig.call(Trigger, 'go_home')
    rig.until(lambda: statuses)
    rig.until(lambda: gamepad.publish(Twist()) or rig.status['state'] == 'idle', 1)
    assert 'someone else took the wheels' in rig.status['reason']
    rig.run(8)
    assert (rig.node.dock.docked, rig.status['state']) == (False, 'idle')


def test_it_undocks_with_the_wheels_reported_off_and_no_scans(start_rig):
    rig = start_rig(scenario=OPEN, dock='docked',
                    simulator={'wheels_on_dock': False, 'lidar_on_dock': False})
    leave(rig)
    assert go_home(rig) == ('arrived', 'docked')


def test_an_e_stop_that_prevents_undocking_is_waited_out(start_rig):
    rig = start_rig(scenario=OPEN)
    status = rig.publisher(DockStatus, 'dock_status')
    wheels = rig.publisher(WheelStatus, 'wheel_status')
    calls = []
    ActionServer(rig.node, Undock, 'undock', print,
                 goal_callback=lambda goal: calls.append(goal) or GoalResponse.REJECT)
    status.publish(DockStatus(is_docked=True))
    wheels.publish(WheelStatus(wheels_enabled=False))
    rig.run(1)
    rig.set(goal=[2.0, 0.0])
    rig.until_reason('e-stop')
    rig.run(2)
    assert (rig.status['state'], len(calls)) == ('waiting', 1)
    wheels.publish(WheelStatus(wheels_enabled=True))
    rig.until(lambda: len(calls) == 2)


def test_a_robot_that_is_carried_to_its_dock_knows_home_again(start_rig):
    rig = start_rig(scenario=OPEN, dock='docked')
    leave(rig)
    rig.control(carry_to='dock')
    rig.run(6)
    assert rig.call(Trigger, 'go_home').message == 'docked already'
    rig.set(goal_frame='start', goal=[-0.8, 0.0])
    rig.until(lambda: rig.pose.x < -0.7)
    rig.until_state('arrived')
    assert go_home(rig) == ('arrived', 'docked')
