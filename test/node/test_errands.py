"""Places by name, from the command line and the `place` parameter, over real DDS."""
import json
import random
import signal
import subprocess
import time

import pytest
from errands import taught
from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped
from nav_msgs.msg import OccupancyGrid
from rcl_interfaces.srv import GetParameters, SetParametersAtomically
from rclpy.parameter import Parameter
from rig import CONTROLLER, FLAT, pose_message
from sensor_msgs.msg import BatteryState
from std_srvs.srv import Trigger
from trips import ROOT
from visualization_msgs.msg import MarkerArray

from hybrid_nav_ros.navigator import Building, Pose
from hybrid_nav_ros.node.messages import fill_placement
from hybrid_nav_ros.plane import wrap

KITCHEN = 'Küche 厨房: $(no)'


def ask(rig, verb, *names, ticket=None, **more):
    """Do as the command line does, without the seconds that starting it takes."""
    request = {'ticket': ticket or f'{verb} {rig.simulation.time} {names}', 'verb': verb,
               'names': names, 'repeat': False, 'pause': 0, **more}
    return send(rig, json.dumps(request))


def send(rig, text):
    parameters = [Parameter('request', value=text).to_parameter_msg()]
    response = rig.call(SetParametersAtomically, '_desk', parameters=parameters)
    return json.loads(response.result.reason)


def teach(rig, **places):
    rig.run(1)
    for name, goal in places.items():
        rig.drive_to(goal)
        assert ask(rig, 'save', name)['outcome'] in ('done', 'under way')


def test_a_place_outlasts_the_node_and_the_base(start_rig, tmp_path):
    folder = tmp_path / 'flat'
    rig = start_rig(scenario=FLAT, building=folder)
    rig.run(1)
    rig.drive_to([2.2, 1.0, 1.0])
    kitchen = rig.pose
    assert rig.cli('place', 'save', KITCHEN).finish()[0] == 0
    assert Building.load(folder).places[KITCHEN] == pytest.approx(kitchen, abs=0.05)

    second = subprocess.run([*CONTROLLER, *rig.names, '-p', f'building:={folder}'], cwd=ROOT,
                            capture_output=True, text=True, timeout=60)
    assert (second.returncode, str(folder) in second.stderr) == (2, True)

    rig.drive_to([0.3, -0.8])
    rig.stop_controller()
    rig.node.life.carry(Pose(-0.2, 0.9, -2.0))
    rig.node.life.reboot()
    rig.run(6)
    rig.start_controller()
    status, output = rig.cli('go', KITCHEN).finish()
    assert (status, 'm left' in output, f'{KITCHEN}: goal reached' in output) == (0, True, True)
    assert abs(rig.pose.position - kitchen.position) < 0.12
    assert abs(wrap(rig.pose.yaw - kitchen.yaw)) < 0.15

    grids = rig.listen(OccupancyGrid, 'hybrid_nav/building')
    markers = rig.listen(MarkerArray, 'hybrid_nav/places')
    rig.until(lambda: grids and markers)
    assert {0, 100} <= set(grids[-1].data)
    assert KITCHEN in [marker.text for marker in markers[-1].markers]


def test_a_node_that_is_killed_while_it_saves_leaves_the_building_whole(start_rig, tmp_path):
    folder, generator = tmp_path / 'flat', random.Random(1)
    taught()[0].save(folder)
    before = Building.load(folder)
    rig, name = start_rig(scenario=FLAT, building=folder), 'hall'
    for number in range(6):
        confirmed, unconfirmed = f'confirmed {number}', f'unconfirmed {number}'
        ask(rig, 'rename', name, confirmed, ticket=confirmed)
        while (outcome := ask(rig, 'ask', ticket=confirmed)['outcome']) == 'under way':
            pass
        assert outcome == 'done'
        ask(rig, 'rename', confirmed, unconfirmed)
        # A save first packs the building, and touches the folder only in its last moments.
        deadline = time.monotonic() + 0.2
        while not (folder / '.keyframes.npz.new').exists() and time.monotonic() < deadline:
            pass
        time.sleep(generator.uniform(0, 0.004))
        rig.stop_controller(signal.SIGKILL)

        after = Building.load(folder)
        name, = set(after.places) - set(before.places)
        assert name in (confirmed, unconfirmed)
        assert after.places[name] == pytest.approx(before.places['hall'], abs=0.001)
        assert (len(after.places), after.warnings) == (len(before.places), ())
        assert len(after.keyframes) == len(before.keyframes)
        rig.start_controller()


def test_names_are_listed_renamed_removed_and_hinted_at(start_rig):
    rig = start_rig(scenario=FLAT)
    rig.run(1)
    assert 'until the node ends' in ask(rig, 'save', 'kitchen')['text']
    ask(rig, 'save', 'desk')
    assert ask(rig, 'rename', 'desk', '101')['outcome'] == 'done'
    status, output = rig.cli('go', 'kitchen', 'kitchne').finish()
    assert (status, "'kitchen'" in output, rig.status['state']) == (2, True, 'idle')
    assert "'kitchen'" in rig.set(place='kichen')[0].reason
    assert ask(rig, 'remove', 'kitchen')['outcome'] == 'done'
    status, output = rig.cli('place', 'list').finish()
    assert (status, [line.split('\t')[0] for line in output.splitlines()]) == (0, ['101'])

    rig.drive_to([0.6, 0.0])
    assert rig.set(place=101)[0].successful
    rig.until_state('driving')
    rig.until_state('arrived')
    assert abs(rig.pose.position) < 0.08
    place, = rig.call(GetParameters, 'get_parameters', names=['place']).values
    assert place.string_value == '(none)'

    for text in ('', '[]', '{"ticket": 1}', '[' * 100_000, 'x' * 300_000):
        assert send(rig, text)['outcome'] == 'refused'
    assert 'restarted' in ask(rig, 'ask', ticket='unheard of')['text']


def test_a_round_repeats_and_pauses_until_it_is_ended(start_rig):
    rig = start_rig(scenario=FLAT)
    teach(rig, near=[0.0, 0.0], far=[0.7, 0.0])

    go = rig.cli('go', 'near', 'far', '--repeat', '--pause', '2')
    rig.until(lambda: go.output.count('\nnear: goal reached') == 2, 200)
    assert 'pausing for 2 s' in go.output
    assert 'to near: goal reached' not in go.output  # That would be the trip before.
    rig.until_state('driving')
    go.process.send_signal(signal.SIGINT)
    assert go.finish()[0] == 130
    rig.until_state('idle')

    def paused_round(ticket):
        ask(rig, 'go', 'near', 'far', ticket=ticket, repeat=True, pause=50)
        rig.run(0.5)
        rig.until_reason('pausing')
        # A request that comes twice is carried out once.
        assert ask(rig, 'go', 'near', 'far', ticket=ticket, repeat=True, pause=50)['stops'] == 1

    paused_round('cancelled')
    rig.call(Trigger, 'cancel')
    rig.run(1)
    assert ask(rig, 'ask', ticket='cancelled')['outcome'] == 'failed'
    paused_round('replaced')
    rig.publisher(PoseStamped, 'goal_pose').publish(pose_message(0.3, 0.0))
    rig.until_state('arrived')
    assert 'replaced' in ask(rig, 'ask', ticket='replaced')['text']


def test_with_no_dock_a_low_battery_warns_and_ends_a_repeated_round(start_rig):
    rig = start_rig(scenario=FLAT)
    teach(rig, here=[0.0, 0.0])
    rig.control(battery=0.18)
    reports = rig.listen(BatteryState, 'battery_state')
    rig.until(lambda: reports and 'the battery is low' in rig.log)
    rig.drive_to([0.4, 0.0])
    ask(rig, 'go', 'here', ticket='round', repeat=True)
    rig.until_state('failed')
    assert 'no dock is known' in ask(rig, 'ask', ticket='round')['text']


class TestWithADock:
    @pytest.fixture
    def rig(self, start_rig, tmp_path):
        pytest.importorskip('irobot_create_msgs',
                            reason='needs irobot_create_msgs, from a full ROS 2')
        rig = start_rig(scenario=FLAT, dock='docked', building=tmp_path / 'flat')
        rig.run(1.5)
        ask(rig, 'save', 'home')
        teach(rig, one=[-0.5, 1.0], two=[-0.5, -1.0])
        return rig

    def test_a_round_goes_home_in_time_and_resumes(self, rig):
        life = rig.node.life
        rig.control(battery=0.3, battery_speed=5.0)
        rig.set(charged_battery=0.5)
        ask(rig, 'go', 'one', 'two', ticket='round', repeat=True)
        rig.until(lambda: life.docked, 300)
        assert 0.2 < life.battery.charge < 0.28
        rig.until_reason('charging')
        assert 'low_battery' in rig.set(goal=[-1.0, 0.0])[0].reason
        stops = ask(rig, 'ask', ticket='round')['stops']
        rig.control(battery_speed=100.0)
        rig.until(lambda: not life.docked, 100)
        assert life.battery.charge > 0.48
        rig.control(battery_speed=1.0)
        rig.until_reason('pausing')
        assert ask(rig, 'ask', ticket='round')['stops'] == stops + 1

    def test_a_cancelled_way_home_is_not_taken_up_again(self, rig):
        rig.control(battery=0.19)
        rig.until_state('driving')
        rig.call(Trigger, 'cancel')
        rig.run(40)
        assert rig.status['state'] == 'idle'
        assert 'must be docked by hand' in rig.log

    def test_a_cancel_between_two_tries_at_going_home_is_heeded(self, rig):
        rig.control(dock_powered=False, battery=0.19)
        rig.until(lambda: 'not in sight' in rig.status['reason'], 150)
        rig.call(Trigger, 'cancel')
        rig.run(1)
        parked = rig.pose
        rig.run(40)
        assert (rig.status['state'], rig.pose) == ('idle', parked)
        assert 'must be docked by hand' in rig.log

    def test_a_lift_ends_a_round_that_is_pausing(self, rig):
        ask(rig, 'go', 'two', 'one', ticket='round', repeat=True, pause=10)
        rig.until_reason('pausing')
        rig.node.life.carry(Pose(0.3, -0.8, 1.0))
        rig.run(20)
        answer = ask(rig, 'ask', ticket='round')
        assert (answer['outcome'], 'lifted' in answer['text']) == ('failed', True)
        assert rig.pose == (0.3, -0.8, 1.0)

    def test_the_dock_is_remembered_and_is_a_place(self, rig):
        rig.stop_controller()
        rig.node.life.reboot()
        rig.run(6)
        rig.start_controller()
        rig.set(place='home')
        rig.until(lambda: rig.node.life.docked, 150)
        rig.until_reason('docked')


def test_map_keeps_its_coordinates_from_day_to_day(start_rig, tmp_path):
    pytest.importorskip('nav2_msgs', reason='needs nav2_msgs, from a full ROS 2')
    rig = start_rig(scenario=FLAT, building=tmp_path / 'flat', room_frame='map')
    poses = rig.listen(PoseWithCovarianceStamped, 'amcl_pose')
    first_day = Pose(10.0, 5.0, 1.0)  # where the script says that the robot starts

    def start_script():
        rig.until(lambda: rig.node.count_publishers(f'{rig.namespace}/amcl_pose'))
        message = PoseWithCovarianceStamped()
        message.header.frame_id = 'map'
        fill_placement(message.pose.pose.position, message.pose.pose.orientation, first_day)
        rig.publisher(PoseWithCovarianceStamped, 'initialpose').publish(message)
        rig.until(lambda: 'initialpose' in rig.log)

    def go_to(place):
        goal = first_day.place(place)
        rig.publisher(PoseStamped, 'goal_pose').publish(pose_message(goal.real, goal.imag,
                                                                     frame='map'))
        rig.until_state('driving')
        rig.until_state('arrived')
        assert abs(rig.pose.position - place) < 0.12
        told = poses[-1].pose.pose.position
        assert abs(complex(told.x, told.y) - goal) < 0.12

    start_script()
    go_to(2 - 0.5j)
    rig.stop_controller()
    rig.node.life.reboot()
    rig.run(6)
    rig.start_controller()
    start_script()  # Its initial pose is 2 m off today.
    go_to(1j)
