"""A trip through paper_arena on Gazebo's stock floor, replayed and held against the truth."""
import re

import numpy as np
import pytest

highlevel = pytest.importorskip('rosbags.highlevel')

from trips import ROOT

from hybrid_nav_ros.navigator import Parameters, Pose
from hybrid_nav_ros.node.messages import odometry_of
from hybrid_nav_ros.plane import to_points, wrap
from hybrid_nav_ros.sim.scenario import find_scenario, load_scenario
from hybrid_nav_ros.tools.replay.bag import read_bag
from hybrid_nav_ros.tools.replay.playback import play

BAG = ROOT / 'test/data/gazebo'
ARENA = load_scenario(find_scenario('paper_arena'))
CENTRES, RADIUS = to_points(ARENA.discs), 0.18
ROOM = Pose(-0.4, 0, np.pi)  # in the world: the spawn pose
GOAL = (-6.5, -3.6)  # in room


def poses(topic):
    with highlevel.AnyReader([BAG]) as reader:
        return [odometry_of(reader.deserialize(raw, connection.msgtype)) for connection, _, raw
                in reader.messages([each for each in reader.connections if each.topic == topic])]


@pytest.fixture(scope='module')
def playback():
    # The mount must come from tf_static, so the parameters' is wrong.
    return play(read_bag(BAG), Parameters(goal=GOAL, goal_frame='room', lidar_yaw=0))


@pytest.fixture(scope='module')
def truth():
    return [each.pose for each in poses('/sim_ground_truth_pose')]


def test_gazebos_sensors_raise_no_fault_and_show_no_person(playback):
    assert playback.mount == pytest.approx((-0.04, 0, np.pi / 2), abs=1e-3)
    assert not any(playback.movers) and not playback.navigator.snapshot().warnings
    standing = {reason.partition(': ')[2] for reason in playback.reasons
                if not reason.startswith(('driving', 'arrived'))}
    assert standing <= {'no odom received yet', 'no scan received yet', 'planning a route'}


def test_the_corrected_pose_keeps_to_the_truth_while_the_wheels_do_not(playback, truth):
    wheels, corrected = map(ROOM.compose, (poses('/odom')[-1].pose, playback.navigator.pose))
    assert abs(wheels.position - truth[-1].position) > 1
    assert abs(corrected.position - truth[-1].position) < 0.1
    assert abs(wrap(corrected.yaw - truth[-1].yaw)) < 0.04
    path, true_path = ROOM.place(np.array(playback.path)), [pose.position for pose in truth]
    assert np.abs(path[:, None] - true_path).min(axis=1).max() < 0.1


def test_the_report_gives_the_wheels_error_in_turning(playback):
    """They turn as if on their outer rims, 0.248 m apart, where the odometry assumes 0.233 m."""
    percent = float(re.search(r'turns (\S+)% off', playback.summary())[1])
    assert percent == pytest.approx(100 * (0.248 / 0.233 - 1), abs=1.5)


def test_the_remembered_returns_and_the_discs_lie_on_the_cylinders(playback, truth):
    # As the robot sees them at the end, which leaves out the error that the other test bounds.
    in_world = truth[-1].compose(playback.navigator.pose.inverse()).place
    ranges = np.abs(in_world(playback.around.known)[:, None] - CENTRES)
    errors = np.abs(ranges.min(axis=1) - RADIUS)
    assert np.quantile(errors, 0.9) < 0.04 and errors.max() < RADIUS
    assert np.bincount(ranges.argmin(axis=1), minlength=4).min() >= 10
    centres, radii = playback.around.discs
    last = np.abs(in_world(centres) - CENTRES[-1]).argmin()
    assert abs(in_world(centres[last]) - CENTRES[-1]) < 0.03
    assert radii[last] == pytest.approx(RADIUS, abs=0.01)
