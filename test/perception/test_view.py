"""Placing a scan, and what it then says of a place."""
import math

import numpy as np
import pytest
from views import ANGLES, view_from

from hybrid_nav_ros.navigator import Odometry, Pose
from hybrid_nav_ros.perception.odometry import PoseTrack
from hybrid_nav_ros.perception.sight import FREE, SILENT, TAKEN, UNKNOWN
from hybrid_nav_ros.plane import ORIGIN


@pytest.mark.parametrize('place, lost, verdict', [
    (3, 0, FREE), (5, 0, TAKEN), (6, 0, UNKNOWN),
    (3, 2, SILENT), (6, 2, UNKNOWN), (6, 20, SILENT)])
def test_a_missing_return_is_never_free(place, lost, verdict):
    def spoil(ranges):
        return np.where(np.cos(ANGLES - 0.2) > math.cos(math.radians(lost)), np.inf, ranges)

    places = np.array([place * complex(1, math.tan(0.2))])
    assert view_from(ORIGIN, spoil=spoil).sight.of(places, 0.05) == verdict


def test_one_quick_pose_leaves_the_others_in_step():
    track = PoseTrack()
    for step in range(12):
        track.add(Odometry(step / 20, Pose(0, 0, step / 20)), step / 20 + 0.2 - 0.04 * (step == 8))
    assert [track.at(track.latest - back).yaw for back in (0.1, 0.4)] == pytest.approx([0.45, 0.15])
