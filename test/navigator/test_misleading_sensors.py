"""Scans that are frozen, turned, mirrored, or of the robot itself."""
import math
import re
from dataclasses import replace

import numpy as np
import pytest
from trips import ROOM, arrive, box, start, tamper, watch

from hybrid_nav_ros.perception.surroundings import Source

OPEN = {'start': [0, 0, 0], 'goal': [3, 0], 'polygons': [ROOM]}
FURNISHED = {**OPEN, 'polygons': [ROOM, box(1.5, -0.8, 1.8, 0.5)]}
CORRIDOR = {**OPEN, 'polygons': [box(-30, -0.6, 30, 0.6)]}


@pytest.mark.parametrize('entries, quirks', [
    (FURNISHED, {}), (FURNISHED, {'frozen_stamp': True}), (FURNISHED, {'ideal': True}),
    (CORRIDOR, {})], ids=['new stamps', 'old stamp', 'exact', 'corridor'])
def test_frozen_scan_stops_is_named_and_resumes(entries, quirks):
    run = start(entries, quirks={'frozen_scan': [2, 7], **quirks})
    watch(run, until=3.4)
    pose = run.simulation.base.pose
    assert all('frozen' in status.reason for _, _, status in watch(run, until=7))
    assert run.simulation.base.pose == pose
    arrive(run)


@pytest.mark.parametrize('entries, quirks', [
    (FURNISHED, {'repeats': 0.17}), (OPEN, {'ideal': True, 'goal_topic': 3}),
    (CORRIDOR, {'ideal': True}), (CORRIDOR, {'mount_error': 0.06, 'drift': 0.01})], ids=str)
def test_what_only_looks_like_a_fault_stops_nothing(entries, quirks):
    run = start(entries, quirks=quirks)
    assert not any('scan' in status.reason or 'slip' in status.reason
                   for time, _, status in watch(run) if time > 0.2 and status.state != 'arrived')
    arrive(run, clearance=0.07)


@pytest.mark.parametrize('heading', [0, 2])
@pytest.mark.parametrize('error', [math.pi / 2, math.pi, -math.pi / 2])
def test_wrong_mount_stops_within_half_a_metre_and_the_named_setting_cures_it(error, heading):
    run = start({**FURNISHED, 'start': [0, 0, heading]}, quirks={'mount_error': error})
    reason = watch(run, until=8)[-1][2].reason
    assert 'scans and odometry disagree' in reason
    assert abs(run.simulation.base.pose.position) < 0.5
    yaw = float(re.search(r'lidar_yaw (-?[\d.]*\d)', reason)[1])
    run.navigator.configure(run.navigator.parameters.updated({'lidar_yaw': yaw}))
    arrive(run)


@pytest.mark.parametrize('heading', [0, 2])
def test_upside_down_lidar_stops_until_it_is_declared(heading):
    run = start({**FURNISHED, 'start': [0, 0, heading]}, quirks={'upside_down': True})
    assert 'lidar_upside_down' in watch(run, until=8)[-1][2].reason
    assert abs(run.simulation.base.pose.position) < 0.5
    run.navigator.configure(run.navigator.parameters.updated({'lidar_upside_down': True}))
    arrive(run, clearance=0.08)  # a route cuts a corner by up to 5 cm


@pytest.mark.parametrize('cable', [[0, 0.18], [-40, 0.2], [90, 0.19], [150, 0.22], [10, 0.28]],
                         ids=str)
def test_cable_is_learnt_and_warned_of(cable):
    run = start(FURNISHED, quirks={'cable': cable})
    assert arrive(run).duration < 17
    assert 'turns with the robot' in run.navigator.snapshot().warnings[0]


def test_post_is_never_learnt_away():
    run = start({**OPEN, 'discs': [[0.22, 0.03, 0.015]]}, quirks={'goal_topic': 10})
    while not run.over:
        run.step()
        assert not run.navigator.snapshot().warnings
    arrive(run, clearance=0.025)


@pytest.mark.parametrize('seed', range(3))
def test_glass_is_gone_round(seed):
    result = arrive(start({**OPEN, 'glass': [[[1.5, -1.1], [1.5, 1]]]}, seed), clearance=0.07)
    assert result.duration < 35


def test_wall_of_glass_is_followed_once_each_way_and_given_up():
    result = start({**OPEN, 'glass': [[[1.5, -2], [1.5, 2]]]}).finish()
    assert (result.outcome, result.length < 14, result.least_clearance > 0.06) == (
        'stopped', True, True)


@pytest.mark.parametrize('entries', [
    {'discs': [[x / 10, 0.5, 0.015] for x in range(5, 30, 2)]}, {'quirks': {'dropout': 0.5}},
    {'people': [{'track': [[0, 0, 0.8], [12, 3.6, 0.8]]}]}],
    ids=['a row of posts', 'walls in pieces', 'someone keeping pace'])
def test_nothing_else_leaves_a_pane_behind(entries):
    run = start({**OPEN, **entries})
    arrive(run)
    around = run.navigator.snapshot().surroundings
    known = around.known[around.sources != Source.TOES]
    assert max(map(run.simulation.world.distance, known[np.abs(known - 1.5) < 1.3]),
               default=0) < 0.1


def test_retracing_is_given_up_whatever_its_cause():
    doors = [{'line': [[1.5, y], [1.5, y + 0.8]], 'shut': [begin, begin + 9]}
             for y, first in ((-1.9, 0), (1.1, 8)) for begin in range(first, 600, 16)]
    run = start({**OPEN, 'polygons': [ROOM, box(1.5, -1.1, 1.55, 1.1)], 'doors': doors})
    assert run.finish().duration < 120


def test_too_close_to_measure_is_an_obstacle():
    def hand_ahead(scan, _):
        scan.ranges[140:220] = -np.inf
        return replace(scan, range_min=0.4)

    run = tamper(start(OPEN), 'scan', hand_ahead)
    assert max(command.v for _, command, _ in watch(run, until=0.4)) < 0.01


@pytest.mark.parametrize('entries, range_min', [
    (FURNISHED, 0.15), (FURNISHED, 0.45), ({**OPEN, 'discs': [[0.35, 0, 0.1]]}, 0.45)])
def test_lidar_that_reads_too_close_drives_and_hits_nothing(entries, range_min):
    arrive(start(entries, quirks={'too_close': True, 'range_min': range_min}), clearance=0.05)


@pytest.mark.parametrize(('range_max', 'noise'), [(2.0, 0.01), (3.5, 0.03), (8.0, 0.05)])
def test_noisy_readings_of_range_max_are_no_wall(range_max, noise):
    random = np.random.default_rng(0)

    def shorten(scan, _):
        rim = np.minimum(range_max + random.normal(0, noise, len(scan.ranges)), range_max)
        return replace(scan, range_max=range_max,
                       ranges=np.where(scan.ranges > range_max, rim, scan.ranges))

    run = tamper(start({**OPEN, 'polygons': [], 'discs': [[1.5, 0.1, 0.2]]}), 'scan', shorten)
    assert arrive(run).duration < 12
    assert np.abs(run.navigator.snapshot().surroundings.known - 1.5).max() < 0.5
