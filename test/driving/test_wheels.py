import cmath
import math

import numpy as np
import pytest
from trips import ROOT

from hybrid_nav_ros.driving.wheels import Command, steer, within_wheel_speeds
from hybrid_nav_ros.navigator import Parameters
from hybrid_nav_ros.settings.parameter_files import read_parameter_file

DEFAULTS = Parameters()


@pytest.mark.parametrize('error', [-3, -1, 0, 0.4, 3])
@pytest.mark.parametrize('size', [0.5, 9])
def test_paper_mapping_is_the_printed_one(error, size):
    paper = Parameters(**read_parameter_file(ROOT / 'config/paper.yaml'))
    assert steer(cmath.rect(size, 2.5 + error), 2.5, paper.gamma, paper) == pytest.approx(
        (min(0.31, 0.1 * size * (1 + math.cos(error)) / 2), 1.9 * math.sin(error / 2)))


def test_wheel_limits_keep_the_arc():
    random = np.random.default_rng(0)
    for v, w in zip(random.uniform(0.01, 0.5, 200) ** 2 * 2, random.normal(0, 1, 200) ** 3):
        limited = within_wheel_speeds(Command(v, w), DEFAULTS)
        assert limited.w / limited.v == pytest.approx(w / v)
        assert 0.03 <= limited.v + 0.1165 * abs(limited.w) <= 0.306 + 1e-9


def test_a_command_within_the_limits_is_not_even_rounded():
    """The guard would take a speed that was rounded up for one that the wheels cannot hold."""
    for v, w in np.random.default_rng(0).uniform([0.04, -0.5], [0.24, 0.5], (200, 2)):
        assert within_wheel_speeds(Command(v, w), Parameters()) == (v, w)
