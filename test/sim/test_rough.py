"""The rough LiDAR has the traits that were measured on real ones."""
import math

import numpy as np
import pytest
from trips import box

from hybrid_nav_ros.plane import ORIGIN
from hybrid_nav_ros.sim.lidar import Lidar
from hybrid_nav_ros.sim.obstacles import World
from hybrid_nav_ros.sim.quirks import Quirks

AHEAD = 270  # the beam


def scans(count, discs=(), bias=0.0, seed=0):
    lidar = Lidar(Quirks(ideal=True, rough=bias, angle_min=-math.pi * 5 / 4), seed=seed)
    world = World(np.reshape(discs, (-1, 3)), [np.array(box(-5, -5, 4.96, 5))])
    return np.array([lidar.scan(world, ORIGIN, ORIGIN, 0).ranges for _ in range(count)])


@pytest.mark.parametrize('radius, distance, share', [
    (0.015, 1.5, 0.72), (0.015, 2.5, 0.54), (0.05, 3.5, 0.66)])
def test_thin_things_blink_in_bursts(radius, distance, share):
    answers = (scans(600, [[distance - 0.04, 0, radius]]) < 4).any(axis=1)
    assert answers.mean() == pytest.approx(share, abs=0.08)
    assert 1 - answers[1:][~answers[:-1]].mean() == pytest.approx(2 / 3, abs=0.08)


def test_a_wide_thing_always_answers_spills_and_loses_edges():
    ranges = scans(200, [[1.96, 0, 0.3]])
    beams = 2 * math.degrees(math.asin(0.3 / 2)) / 0.5
    assert (ranges < 4).sum(axis=1).mean() == pytest.approx(beams + 1, abs=0.3)
    assert (ranges < 4).sum(axis=1).min() >= beams - 1
    assert np.isinf(ranges).sum(axis=1).mean() == pytest.approx(2 * 0.56, abs=0.15)


def test_ranges_are_biased_and_each_unit_has_its_bearing_error():
    assert scans(1, bias=0.01)[0, AHEAD] == pytest.approx(5 + 0.01 * 25, abs=0.005)
    errors = [np.nonzero(scans(20, [[1.96, 0, 0.3]], seed=seed) < 4)[1].mean() / 2 - AHEAD / 2
              for seed in range(8)]
    assert 0.5 < np.abs(errors).max() < 1.1 and np.ptp(errors) > 0.8
