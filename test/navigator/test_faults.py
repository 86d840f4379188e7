"""What real TurtleBot 4s do, and the right behaviour for each."""
import math
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from trips import ONE_DISC, ROOM, arrive, box, start, tamper, watch

from hybrid_nav_ros.navigator import Goal, Pose
from hybrid_nav_ros.sim.scenario import parse_scenario

IN_ROOM = {**ONE_DISC, 'discs': [], 'polygons': [ROOM]}


@cache
def clean():
    return arrive(start())


def assert_drives_as_ever(run, slower=1.03):
    result = arrive(run, clearance=0.11)
    assert np.linalg.norm(result.path[:, None] - clean().path, axis=2).min(axis=1).max() < 0.04
    assert result.duration < slower * clean().duration


@pytest.mark.parametrize('quirk, cause', [
    ('no_scan', 'scan'), ('no_odom', 'odom'), ('dead_emitter', 'emitter'),
    ('all_range_min', 'renderer'), ('empty_scan', '0 beams')])
@pytest.mark.parametrize('begin', [0, 2])
def test_outage_stops_names_its_cause_and_resumes(quirk, cause, begin):
    run = start(quirks={quirk: [begin, 5]})
    watch(run, until=begin + 1.5)
    pose = run.simulation.base.pose
    assert all(cause in status.reason for _, _, status in watch(run, until=5))
    assert run.simulation.base.pose == pose
    arrive(run)


@pytest.mark.parametrize('quirks', [
    {'hiccup': [3, 3.5]}, {'no_odom': [3, 3.6]}, {'odom_every': 3}, {'nan_odom': 2},
    {'stamp_at_end': True}, {'beams': 269}, {'beams': 1080}, {'clockwise': True, 'angle_min': 3.14},
    {'angle_min': 0, 'no_return': 0}, {'no_return': 'nan'}, {'no_return': 25}, {'dropout': 0.6},
    {'wheel_floor': 0.03}], ids=str)
def test_quirk_changes_nothing(quirks):
    assert_drives_as_ever(start(quirks=quirks))


@pytest.mark.parametrize('change', [
    lambda scan, time: replace(scan, ranges=scan.ranges[:360]),
    lambda scan, time: replace(scan, ranges=scan.ranges[:round(time * 20) % 2]) if 2 < time < 2.4
    else replace(scan, ranges=scan.ranges[::2], angle_increment=2 * scan.angle_increment)
    if round(time * 20) % 2 else scan,
    lambda scan, time: replace(scan, stamp=0.0, scan_time=1.5 if time < 0.1 else scan.scan_time),
], ids=['front half', 'changing beam count', 'no stamps'])
def test_odd_scans_change_nothing(change):
    assert_drives_as_ever(tamper(start(), 'scan', change))


@pytest.mark.parametrize('skew', [
    lambda time: 0.1, lambda time: -5, lambda time: -96 * 86400,
    lambda time: 7 * (time > 2) - 20 * (time > 4)], ids=['0.1 s', '5 s', '96 days', 'stepping'])
def test_clock_skew_only_warns(skew):
    run = tamper(start(), 'odometry', lambda pose, time: pose._replace(stamp=time + skew(time)))
    assert_drives_as_ever(run)
    assert 'odom stamps' in run.navigator.snapshot().warnings[0]


def test_the_warning_of_skew_ends_when_the_clock_is_set():
    run = tamper(start(), 'odometry', lambda pose, time: pose._replace(stamp=time - 5 * (time < 3)))
    watch(run, until=2.9)
    assert '5.00 s behind' in run.navigator.snapshot().warnings[0]
    watch(run, until=6)
    assert run.navigator.snapshot().warnings == ()


def test_agreeing_clocks_do_not_warn():
    run = start()
    watch(run, until=3)
    assert run.navigator.snapshot().warnings == ()


@pytest.mark.parametrize('jump', [-1000, 1000])
def test_own_clock_may_jump(jump):
    run = start()
    watch(run, until=3)
    for name in ('add_scan', 'add_odometry', 'step'):
        method = getattr(run.navigator, name)
        setattr(run.navigator, name,
                lambda *given, call=method: call(*given[:-1], given[-1] + jump))
    assert_drives_as_ever(run, slower=1.08)


def test_empty_scans_are_open_floor_only_if_allowed():
    empty = {**ONE_DISC, 'discs': [], 'quirks': {'ideal': True}}
    assert 'allow_empty_scans' in watch(start(empty), until=2)[-1][2].reason
    arrive(start(empty, allow_empty_scans=True))


def test_false_hits_cause_no_lasting_stop():
    assert_drives_as_ever(start(quirks={'sparkle': 0.5}), slower=1.15)


@pytest.mark.parametrize('seed', range(3))
def test_thin_pole_is_missed_despite_dropout(seed):
    arrive(start({**IN_ROOM, 'discs': [[1, 0.02, 0.01]]}, seed, {'dropout': 0.6, 'sparkle': 0.3}))


def test_obstacle_nearer_than_range_min_is_remembered():
    run = start({**IN_ROOM, 'polygons': [ROOM, box(1, -0.3, 1.1, 0.4)]})
    arrive(tamper(run, 'scan', lambda scan, _: replace(scan, range_min=0.5)))


def test_no_command_is_ever_non_finite():
    random, bad = np.random.default_rng(0), [math.nan, math.inf, -math.inf, 1e300]

    def spoil_pose(pose, _):
        value = random.choice(bad)
        return [pose, pose._replace(pose=Pose(value, 0, 0)), pose._replace(v=value, w=value),
                pose._replace(pose=Pose(0, 0, value)),
                pose._replace(stamp=value)][random.integers(5)]

    def spoil_scan(scan, _):
        scan.ranges[random.integers(720, size=30)] = random.choice(bad[:2] + [-1], 30)
        field = random.choice(['stamp', 'angle_min', 'range_min', 'range_max', 'scan_time'])
        return replace(scan, **{field: random.choice(bad)}) if random.random() < 0.3 else scan

    run = tamper(tamper(start(), 'odometry', spoil_pose), 'scan', spoil_scan)
    assert np.isfinite([command for _, command, _ in watch(run)]).all()
    arrive(run)


def test_a_goal_that_the_scans_hold_outlasts_a_pose_jump():
    assert arrive(start(quirks={'odom_reset': 4})).miss < 0.08


def test_pose_jump_drops_a_goal_in_odom_and_leaves_the_room_frame():
    run = start(quirks={'odom_reset': 4})
    watch(run, until=1)
    run.navigator.set_goals([Goal(3, 0)])
    time, command, status = watch(run, until=4.01)[-1]
    assert (command, status.state, run.navigator.snapshot().goals) == ((0, 0), 'failed', ())
    assert 'jumped' in status.reason
    watch(run)
    assert abs(run.navigator.pose.position - run.simulation.base.pose.position) < 0.05


def test_the_robot_never_reverses():
    run = start({**ONE_DISC, 'start': [0, 0, 3]}, quirks={'wheel_floor': 0.03}, goal=[3, 0, 2])
    assert min(command.v for _, command, _ in watch(run)) == 0
    arrive(run)


def test_low_obstacle_is_marked_and_gone_round():
    run = start({**IN_ROOM, 'low_discs': [[1.5, 0.05, 0.15]]})
    assert any('under the scan plane' in status.reason for _, _, status in watch(run))
    arrive(run)


def test_slipping_wheels_are_noticed():
    run = start(IN_ROOM)
    watch(run, until=2)
    base = run.simulation.base
    held = base.pose
    while run.navigator.status.state == 'driving':
        run.step()
        base.pose = held
    assert 'slip' in run.navigator.status.reason
    assert base.odometry.x - held.x < 0.6


def test_plain_corridor_is_not_slip():
    run = start({**IN_ROOM, 'polygons': [box(-30, -0.5, 30, 0.5)]})
    assert 'blocked' not in {status.state for _, _, status in watch(run)}


def test_commands_without_effect_are_given_up():
    run = start()
    run.simulation.base.command = lambda command: None
    result = run.finish()
    assert result.outcome == 'stopped'
    assert 'no effect' in result.reason
    assert result.duration < 40


def test_bump_and_dock_are_kept_clear_of():
    run = start(IN_ROOM)
    run.navigator.keep_out(2.2 + 0j, 0.15)
    watch(run, until=2)
    bumped = run.simulation.base.pose.compose(Pose(0.3, 0, 0)).position
    run.navigator.report_contact(0.0, 'bumped', bump=True)
    assert watch(run, until=2.5)[-1][2].reason == 'bumped'
    path = arrive(run).path @ [1, 1j]
    assert np.abs(path - 2.2).min() > 0.4
    assert np.abs(path - bumped).min() > 0.2


def test_guard_stops_for_something_that_appears_close_ahead():
    run = start(IN_ROOM)
    watch(run, until=3)
    ahead = run.simulation.base.pose.x + 0.17 + 0.15 + 0.1
    run.simulation.scenario = parse_scenario({**IN_ROOM, 'discs': [[ahead, 0, 0.1]]})
    arrive(run, clearance=0.03)
