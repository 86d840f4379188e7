import math

import numpy as np
import pytest

from hybrid_nav_ros.node.errands.gauge import Gauge


def drained(lasts, seconds, scale=1):
    """Report whole percents every 5 s, of a battery that lasts this many seconds."""
    gauge = Gauge()
    for time in np.arange(0, seconds, 5.0):
        gauge.report(time, scale * round(0.9 - time / lasts, 2))
    return gauge


@pytest.mark.parametrize('scale', [1, 100])
def test_a_worn_battery_is_learnt(scale):
    assert drained(3000, 600, scale).seconds_until(0.2) == pytest.approx(1500, rel=0.05)


def test_a_light_load_is_not_counted_on():
    assert drained(20_000, 2000).seconds_until(0.2) == pytest.approx(0.6 * 9000)


def test_a_correction_of_the_level_is_no_drain():
    gauge = drained(9000, 600)
    for time, level in ((605, 0.5), (610, 0.49), (615, math.nan), (620, -1)):
        gauge.report(time, level)
    assert gauge.seconds_until(0.2) == pytest.approx(0.29 * 9000, rel=0.05)


def test_with_no_report_the_battery_is_never_low():
    assert not Gauge().is_under(0.2)
    assert Gauge().seconds_until(0.2) == math.inf
