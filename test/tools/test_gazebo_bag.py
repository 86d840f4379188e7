"""A trip through paper_arena in Gazebo, replayed and checked against the world and the truth."""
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
GOAL = (-6.5, -3.6)  # in odom


def poses(topic):
    with highlevel.AnyReader([BAG]) as reader:
        return [odometry_of(reader.deserialize(raw, connection.msgtype)) for connection, _, raw
                in reader.messages([each for each in reader.connections if each.topic == topic])]


@pytest.fixture(scope='module')
def playback():
    # The mount must come from tf_static, so the parameters' is wrong.
    return play(read_bag(BAG), Parameters(goal=GOAL, lidar_yaw=0, scan_matching=False))


@pytest.fixture(scope='module')
def odom_frames():
    """Where the odometry's frame truly lay in the world, at each odometry message."""
    odometry, truth = poses('/odom'), poses('/sim_ground_truth_pose')
    stamps = [each.stamp for each in truth]
    columns = np.array([each.pose for each in truth]).T
    columns[2] = np.unwrap(columns[2])
    return [Pose(*(np.interp(each.stamp, stamps, column) for column in columns)).compose(
        each.pose.inverse()) for each in odometry]


def test_gazebos_sensors_raise_no_fault_and_show_no_person(playback):
    assert playback.mount == pytest.approx((-0.04, 0, np.pi / 2), abs=1e-3)
    assert not any(playback.movers) and not playback.navigator.snapshot().warnings
    assert playback.navigator.status.state == 'arrived'
    standing = {reason.partition(': ')[2] for reason in playback.reasons
                if not reason.startswith(('driving', 'arrived'))}
    assert standing <= {'no odom received yet', 'planning a route'}


def test_the_remembered_returns_and_the_discs_lie_on_the_cylinders(playback, odom_frames):
    def in_world(points):
        frame = odom_frames[-1]
        return frame.position + frame.facing * points

    ranges = np.abs(in_world(playback.around.known)[:, None] - CENTRES)
    errors = np.abs(ranges.min(axis=1) - RADIUS)
    # A few were seen before the odometry drifted, and now lie inside a cylinder, out of sight.
    assert np.quantile(errors, 0.9) < 0.04 and errors.max() < RADIUS
    assert np.bincount(ranges.argmin(axis=1), minlength=4).min() >= 10
    centres, radii = playback.around.discs
    last = np.abs(in_world(centres) - CENTRES[-1]).argmin()
    assert abs(in_world(centres[last]) - CENTRES[-1]) < 0.03
    assert radii[last] == pytest.approx(RADIUS, abs=0.01)


def test_the_odometry_keeps_its_heading_on_our_floor(odom_frames):
    assert max(abs(wrap(frame.yaw - np.pi)) for frame in odom_frames) < 0.05
