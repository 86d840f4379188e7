"""Real scans, through perception and the law; and `replay`."""
import re

import numpy as np
import pytest
from trips import RECORDINGS, ROOT, needs_recordings

from hybrid_nav_ros.cli.main import main
from hybrid_nav_ros.navigator import Goal, Navigator, Odometry, Parameters, Pose, Scan
from hybrid_nav_ros.perception.surroundings import Source
from hybrid_nav_ros.settings.parameter_files import read_parameter_file
from hybrid_nav_ros.tools.replay.bag import read_bag
from hybrid_nav_ros.tools.replay.playback import OPEN_LOOP, play

FIRST, STEP, SWEEP = -3.1241393, 0.0087145, 0.13


def rows(folder, pattern):
    for line in next((RECORDINGS / folder).glob(pattern)).read_text().splitlines()[1:]:
        yield [float(word) for word in re.sub(r"array\('f', \[|]\)", '', line).split(',')
               if word.strip()]


def events(folder):
    if folder == 'tb4_still_1':
        pytest.importorskip('rosbags')
        return list(read_bag(RECORDINGS / folder))
    poses = [(row[3] / 1e9, Odometry(row[3] / 1e9, Pose(*row[:3])))
             for row in rows(folder, 'odom*')]
    scans = [(row[5], row[6:]) if 'spiral' in folder else (row[-1], row[:720])
             for row in rows(folder, 'laser*')]
    return sorted(poses + [(stamp / 1e9, Scan(stamp / 1e9, FIRST, STEP, np.array(ranges),
                                              scan_time=SWEEP)) for stamp, ranges in scans],
                  key=lambda event: event[0])


@needs_recordings
@pytest.mark.parametrize('config', ['turtlebot4.yaml', 'paper.yaml'])
@pytest.mark.parametrize('folder', ['tb4_still_1', 'tb4_csv_spiral', 'tb4_csv_sparse'])
def test_recording_gives_finite_commands_and_no_posts(folder, config):
    navigator = Navigator(Parameters(**{**read_parameter_file(ROOT / 'config' / config),
                                        **OPEN_LOOP}))
    navigator.set_goals([Goal(4, 1)], relative=True)
    scans = driving = with_mover = 0
    for time, event in events(folder):
        if isinstance(event, Scan):
            navigator.add_scan(event, time)
        elif isinstance(event, Odometry):
            navigator.add_odometry(event, time)
            assert np.isfinite(navigator.step(time)).all()
            snapshot = navigator.snapshot()
            assert snapshot.goals, navigator.status
            driving += navigator.status.state == 'driving'
            around = snapshot.surroundings
            scans += around.scanned
            with_mover += around.scanned and bool(around.movers)
            assert not around.slipping
            assert not re.search('disagree|frozen|turns with',
                                 ' '.join([navigator.status.reason, *snapshot.warnings]))
            assert np.isfinite(np.concatenate(around.discs)).all()
            # The recorded driver does not keep out of the room that is drawn round toes.
            solid = np.setdiff1d(around.near, around.known[around.sources == Source.TOES])
            assert np.abs(solid - around.pose.position).min(initial=1) > 0.15
    assert scans > 90
    assert folder != 'tb4_still_1' or with_mover <= 0.02 * scans
    assert driving > 100


@needs_recordings
def test_replay_reads_a_humble_bag(tmp_path, capsys):
    pytest.importorskip('rosbags')
    assert main(['replay', str(RECORDINGS / 'tb4_still_1'), '--plot', str(tmp_path / 'a.png')]) == 0
    summary = capsys.readouterr().out
    assert '103 scans and 318 poses' in summary
    assert 'from TF: x -0.040 m, y 0.000 m, yaw 1.571' in summary
    assert (tmp_path / 'a.png').stat().st_size > 5000


def write_bag(path, storage):
    rosbag2 = pytest.importorskip('rosbags.rosbag2')
    if not hasattr(rosbag2, 'StoragePlugin'):
        pytest.skip('this rosbags cannot write MCAP')
    from rosbags.typesys import Stores, get_typestore
    store = get_typestore(Stores.ROS2_HUMBLE)
    odometry = store.deserialize_cdr(b'\0\1\0\0' + bytes(8) + b'\1\0\0\0\0\0\0\0' * 2 + bytes(680),
                                     'nav_msgs/msg/Odometry')
    odometry.pose.pose.orientation.w = 1.0
    scan = store.types['sensor_msgs/msg/LaserScan'](
        odometry.header, 0.0, 6.2, 0.0174, 0.0, 0.0, 0.15, 12.0, np.full(360, 3, np.float32),
        np.empty(0, np.float32))
    with rosbag2.Writer(path, version=9, storage_plugin=rosbag2.StoragePlugin[storage]) as writer:
        for topic, message in (('/r1/odom', odometry), ('/r1/scan', scan)):
            connection = writer.add_connection(topic, message.__msgtype__, typestore=store)
            for tenth in range(20):
                writer.write(connection, tenth * 10 ** 8,
                             store.serialize_cdr(message, message.__msgtype__))


@pytest.mark.parametrize('storage', ['SQLITE3', 'MCAP'])
def test_replay_finds_namespaced_topics(tmp_path, capsys, storage):
    write_bag(tmp_path / 'bag', storage)
    assert main(['replay', str(tmp_path / 'bag'), '--plot', str(tmp_path / 'a.png')]) == 0
    assert re.search(r'20 scans and 20 poses.*up to 0.306 m/s.*mode direct',
                     capsys.readouterr().out,
                     re.DOTALL)


@pytest.mark.parametrize('given, used', [(0, 0.15), (0.4, 0.4)])
def test_replay_does_not_measure_a_round_trip_that_no_recording_shows(given, used):
    poses = [(time, Odometry(time, Pose(0, 0, np.sin(time)), 0, np.cos(time)))
             for time in np.arange(0, 3, 0.05)]
    playback = play(poses, Parameters(round_trip=given))
    assert playback.navigator.snapshot().delay == used


def test_replay_names_a_file_that_is_no_bag(tmp_path, capsys):
    pytest.importorskip('rosbags')
    (tmp_path / 'notes.mcap').write_text('hello')
    assert main(['replay', str(tmp_path / 'notes.mcap')]) == 2
    assert 'notes.mcap: cannot be read' in capsys.readouterr().err
