"""Real legs in a LiDAR, recorded and labelled by Leigh, Pineau, Olmedo and Zhang (ICRA 2015)."""
import math

import numpy as np
import pytest
from trips import RECORDINGS

from hybrid_nav_ros.navigator import Navigator, Odometry, Parameters, Pose, Scan

PEOPLE = RECORDINGS.parent / 'people'
MOUNT = Pose(0.85, 0.235, 0.7348)


@pytest.mark.skipif(not PEOPLE.is_dir(), reason='the recordings of legs are not shipped')
def test_labelled_people_close_by_are_allowed_for_and_the_sensors_are_never_doubted():
    scans, labels = (np.loadtxt(PEOPLE / name, delimiter=',', skiprows=1)
                     for name in ('legs_moving_scans.csv.gz', 'legs_moving_labels.csv'))
    navigator, tracked = Navigator(Parameters(sweep_order='instant')), []
    for row, (time, x, y, yaw) in enumerate(scans[:, :4].tolist()):
        navigator.add_odometry(Odometry(time, Pose(x, y, yaw)), time)
        navigator.add_scan(Scan(time, -2.3562, 0.0061359, scans[row, 4:], 0.05, 30), time, MOUNT)
        navigator.step(time)
        assert (navigator.input_fault, navigator.snapshot().warnings) == (None, ())
        around = navigator.snapshot().surroundings
        movers, lidar = around.movers, around.measured.compose(MOUNT)
        tracked += [any(abs(mover.position - lidar.compose(Pose(*label, 0)).position) < 0.5
                        for mover in movers)
                    for label in labels[labels[:, 1] == row, 3:] if math.hypot(*label) < 2.5]
    assert len(tracked) == 62
    assert np.mean(tracked) >= 0.75  # most of them stand, and are known only by their shape
