"""Each quirk does to the messages what the manual says. No navigator's driving is judged."""
import math

import numpy as np
import pytest
from trips import ONE_DISC, ROOM, start, watch

from hybrid_nav_ros.navigator import Command
from hybrid_nav_ros.sim.scenario import parse_scenario
from hybrid_nav_ros.sim.simulation import Simulation


def simulation_of(quirks=None, **entries):
    return Simulation(parse_scenario({**ONE_DISC, 'quirks': quirks or {}, **entries}))


def record(simulation, seconds, v=0.2, w=0.0):
    """Hold a command; return the poses and the scans, each with the time that it arrived."""
    poses, scans = [], []
    for _ in range(round(seconds * 20)):
        time, pose, scan = simulation.time, simulation.odometry(), simulation.scan()
        poses += [(time, each) for each in (*simulation.earlier_poses, pose) if each]
        scans += [(time, each) for each in (*simulation.earlier_scans, scan) if each]
        simulation.base.command(Command(v, w))
        simulation.advance('direct')
    return poses, scans


def returns(scan, yaw=math.pi / 2):
    """Return the scan's points on a robot whose LiDAR has this yaw."""
    angles = yaw + scan.angle_min + scan.angle_increment * np.flatnonzero(scan.valid)
    return scan.ranges[scan.valid] * np.exp(1j * angles) - 0.04


def test_lag_delays_each_direction():
    poses, scans = record(simulation_of({'lag': [0.2, 0.3], 'stamp_at_end': True}), 1)
    assert [time - each.stamp for time, each in poses + scans] == pytest.approx(
        [0.2] * len(poses + scans))
    assert next(pose.stamp for _, pose in poses if pose.v) == pytest.approx(0.35)


def test_stall_holds_everything_up_and_loses_nothing():
    poses, scans = record(simulation_of({'stalls': [[1, 2]]}), 3)
    assert not [time for time, _ in poses + scans if 1 <= time < 2]
    assert [pose.stamp for _, pose in poses] == pytest.approx(np.arange(60) / 20)
    assert len(scans) == len(record(simulation_of(), 3)[1])
    assert [poses[step][1].v for step in (28, 40, 50)] == pytest.approx([0.2, 0, 0.2])


def test_odometry_error():
    straight, turning = (simulation_of({'odometry_error': [0.1, -0.2, creep]})
                         for creep in (0, 0.01))
    record(straight, 2)
    assert straight.base.odometry.x == pytest.approx(1.1 * straight.base.pose.x)
    record(turning, 1, 0, 0)
    record(turning, 2, 0, 1)
    assert turning.base.odometry.yaw == pytest.approx(0.8 * turning.base.pose.yaw + 0.02)


@pytest.mark.parametrize('frozen_stamp', [False, True])
def test_frozen_scan(frozen_stamp):
    _, scans = record(simulation_of({'frozen_scan': [1, 2], 'frozen_stamp': frozen_stamp}), 3)
    for (_, before), (time, scan) in zip(scans, scans[1:]):
        assert np.array_equal(before.ranges, scan.ranges) == (1 <= time < 2)
        assert (before.stamp == scan.stamp) == (1 <= time < 2 and frozen_stamp)


def test_repeats():
    _, scans = record(simulation_of({'repeats': 0.3, 'beams': 90}), 20, 0)
    same = [np.array_equal(a.ranges, b.ranges) for (_, a), (_, b) in zip(scans, scans[1:])]
    assert np.mean(same) == pytest.approx(0.3, abs=0.1)


@pytest.mark.parametrize('error, upside_down', [(1.0, False), (0.0, True), (-2.0, True)])
def test_wrong_mount_is_undone_by_the_true_one(error, upside_down):
    simulation = simulation_of({'mount_error': error, 'upside_down': upside_down, 'ideal': True})
    scan = simulation.scan()
    true = returns(scan.mirrored() if upside_down else scan, math.pi / 2 + error)
    assert max(abs(simulation.world.distance(point)) for point in true) < 1e-5
    assert max(simulation.world.distance(point) for point in returns(scan)) > 1
    assert simulation.lidar.mount.yaw == math.pi / 2


def test_cable_turns_with_the_robot():
    _, scans = record(simulation_of({'cable': [90, 0.2], 'dropout': 0}, discs=[]), 1, 0.1, 1)
    assert all(0 < np.abs(returns(scan) - 0.2j).max() < 0.01 for _, scan in scans)


def test_too_close_reads_minus_infinity():
    quirks = {'range_min': 0.5, 'no_return': 0}
    plain, marked = (simulation_of({**quirks, 'too_close': flag}, discs=[[0.4, 0, 0.1]]).scan()
                     for flag in (False, True))
    short = (plain.ranges > 0) & (plain.ranges < 0.5)
    assert marked.range_min == 0.5
    assert np.array_equal(marked.ranges, np.where(short, -np.inf, plain.ranges))
    assert (plain.ranges[short] < 0.15).any() and (plain.ranges[short] > 0.3).any()


def test_glass_answers_square_on_and_is_solid():
    simulation = simulation_of({'ideal': True}, discs=[], polygons=[ROOM],
                               glass=[[[0.5, -1], [0.5, 1]]])
    points = returns(simulation.scan())
    on_glass = points[(abs(points.real - 0.5) < 1e-4) & (abs(points.imag) < 1)]
    assert abs(on_glass.imag).max() == pytest.approx(0.54 * math.tan(math.radians(3)), abs=0.005)
    assert len(points) == 720
    record(simulation, 2)
    assert simulation.result('driving', '', 0).outcome == 'collided'


def test_door_is_there_while_shut():
    simulation = simulation_of({'ideal': True}, discs=[],
                               doors=[{'line': [[0.5, -1], [0.5, 1]], 'shut': [1, 2]}])
    assert all(scan.valid.any() == (1 <= time < 2) for time, scan in record(simulation, 3, 0)[1])
    assert simulation.least_clearance == pytest.approx(0.33)


def test_resent_goal_walks_and_the_run_waits_for_it():
    run = start({**ONE_DISC, 'goal': [0, 0]},
                quirks={'resend_goal': 0.5, 'goal_velocity': [0, 0.1, 2], 'goal_topic': 1})
    sent = []
    run.navigator.set_goals = lambda goals, *_, frame: sent.append(
        (run.simulation.time, *goals[0][:2]))
    watch(run)
    assert np.array(sent) == pytest.approx(
        np.array([(1 + t, 0, 0.1 * min(t, 2)) for t in np.arange(0, 3, 0.5)]), abs=0.02)


def test_least_clearance_misses_no_step():
    simulation = simulation_of(polygons=[ROOM])
    record(simulation, 15, 0.2, 0.25)
    assert simulation.least_clearance == min(map(simulation.world.distance, simulation.path)) - 0.17


def test_slips_move_the_odometry_alone():
    simulation = simulation_of({'slips': [[0.57, 0.12, 0], [2, 0, -0.15]]})
    record(simulation, 3, 0)
    assert simulation.base.odometry == pytest.approx((0.12, 0, -0.15))
    assert simulation.base.pose == (0, 0, 0)


@pytest.mark.parametrize('forward, override, back', [
    (0, False, 0), (1, False, 0.1), (4, False, 0.15), (0, True, 0.3)])
def test_reversing_is_earned_by_driving_forward(forward, override, back):
    simulation = simulation_of({'safety_override': override})
    record(simulation, forward, 0.1)
    record(simulation, 0.2, 0)
    furthest = simulation.base.pose.x
    record(simulation, 3, -0.1)
    assert furthest - simulation.base.pose.x == pytest.approx(back, abs=0.012)
    assert simulation.base.at_backup_limit != override


@pytest.mark.parametrize('error, outcome', [(0.02, 'reached'), (0.15, 'missed')])
def test_arrival_is_judged_by_the_truth(error, outcome):
    result = start({**ONE_DISC, 'goal': [2, 0], 'discs': [[1, 3, 0.3]]}, scan_matching=False,
                   quirks={'odometry_error': [error, 0, 0]}).finish()
    assert result.outcome == outcome
    assert result.as_json()['miss'] == pytest.approx(2 - 1.975 / (1 + error), abs=0.025)
