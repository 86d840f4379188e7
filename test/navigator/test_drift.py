"""Wheels that lie, judged by where the robot truly is."""
import math

import numpy as np
import pytest
from trips import ROOM, arrive, box, start, watch

from hybrid_nav_ros.navigator import Goal, Pose

FURNISHED = {'start': [0, 0, 2], 'goal': [3.4, 0], 'polygons': [ROOM, box(1.5, -0.8, 1.8, 0.5)]}
WORN = {'odometry_error': [0.05, 0.064, 0.002]}


@pytest.mark.parametrize('quirks', [
    WORN, {**WORN, 'rough': 0.008, 'lag': [0.2, 0.2]}, {'slips': [[4, 0.12, 0.15], [8, 0.1, -0.2]]},
    {'mount_error': 0.05}], ids=str)
def test_it_arrives_where_the_goal_really_is(quirks):
    run = start(FURNISHED, quirks=quirks)
    rows = watch(run)
    assert arrive(run, clearance=0.06).miss < 0.1
    assert np.mean(['giving way' in status.reason for _, _, status in rows]) < 0.03


def test_without_matching_it_does_not():
    assert start(FURNISHED, quirks=WORN, scan_matching=False).finish().miss > 0.3


def test_the_wheels_errors_are_reported():
    run = start(FURNISHED, quirks=WORN)
    run.finish()
    drift = run.navigator.snapshot().drift
    assert (drift.distance_error, drift.turn_error) == pytest.approx((0.05, 0.064), abs=0.015)
    assert (drift.doubt, run.navigator.status.reason) == (None, 'goal reached')


def test_a_goal_in_odom_stays_in_odom():
    run = start(FURNISHED, quirks=WORN)
    watch(run, until=1)
    run.navigator.set_goals([Goal(3, -1.3)])
    run.finish()
    assert abs(run.simulation.base.odometry.position - (3 - 1.3j)) < 0.06


@pytest.mark.parametrize('entries, quirks', [
    ({'polygons': [box(-30, -0.8, 30, 0.8)]}, {}), ({}, {'dropout': 0.8})],
    ids=['bare corridor', 'few returns'])
def test_where_scans_say_little_true_wheels_are_not_spoilt(entries, quirks):
    run = start({**FURNISHED, 'start': [0, 0, 0], **entries}, quirks=quirks)
    assert arrive(run, clearance=0.06).miss < 0.08
    assert quirks or 'too little' in run.navigator.snapshot().drift.doubt
    assert quirks or 'so it may be off' in run.navigator.status.reason


@pytest.mark.parametrize('after', [Pose(0, 0, 0), Pose(0.1, 0.7, 0.9), None],
                         ids=['restarted', 'restarted and driven', 'unchanged'])
def test_a_restart_during_a_long_outage_is_seen_through(after):
    run = start(FURNISHED, quirks={'no_odom': [6, 40], 'no_scan': [6, 40]})
    watch(run, until=39)
    run.simulation.base.odometry = after or run.simulation.base.odometry
    assert arrive(run, clearance=0.06).miss < 0.08


def test_it_keeps_matching_with_no_goal():
    run = start(FURNISHED, quirks={**WORN, 'goal_topic': 99})
    base = run.simulation.base
    obey = base.command
    base.command = lambda command: obey(command._replace(v=0.1, w=0.8))
    watch(run, until=8)
    assert abs(base.odometry.yaw - base.pose.yaw) > 0.3
    assert math.remainder(run.navigator.pose.yaw - base.pose.yaw, math.tau) == pytest.approx(
        0, abs=0.06)
