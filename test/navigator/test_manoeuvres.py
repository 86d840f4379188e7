"""Driving straight, an operator's commands, the speed limit, and what is answered on request."""
import math

import numpy as np
import pytest
from trips import ROOM, arrive, box, start, watch

from hybrid_nav_ros.errors import ConfigError
from hybrid_nav_ros.navigator import Command, Goal, Grid, Navigator, Pose


def idle(*obstacles, **quirks):
    run = start({'start': [0, 0, 0], 'goal': [3, 0], 'polygons': [ROOM, *obstacles]},
                quirks={'goal_topic': 999, **quirks})
    watch(run, until=1)
    return run


def to_the_end(run):
    while run.navigator.snapshot().goals or any(run.simulation.base.speeds):
        run.step()
        assert run.simulation.time < 60
    return run.navigator.status


def outcome(job):
    with pytest.raises(StopIteration) as finished:
        while True:
            next(job)
    return finished.value.value


@pytest.mark.parametrize('distance, speed, lag', [(1, 0.2, 0), (-0.5, 0.1, 0), (-0.15, 0.025, 0),
                                                  (1, 9, 0.2), (0, 0.1, 0)])
def test_straight_drive_covers_its_distance(distance, speed, lag):
    run = idle(safety_override=True, lag=[lag, lag], wheel_floor=0.03)
    run.navigator.drive_straight(distance, speed)
    assert to_the_end(run).state == 'arrived'
    assert run.simulation.base.pose == pytest.approx((distance, 0, 0), abs=0.02)


@pytest.mark.parametrize('sign, side', [(1, 'ahead'), (-1, 'behind')])
def test_straight_drive_is_ended_by_the_guard(sign, side):
    run = idle(box(sign * 0.6, 0.1, sign * 0.7, 0.5), safety_override=True)
    run.navigator.drive_straight(sign, 0.3)
    status = to_the_end(run)
    assert (status.state, status.reason.endswith(f'too close {side}')) == ('failed', True)
    assert run.simulation.least_clearance > 0.05
    assert status.distance == pytest.approx(1 - abs(run.simulation.base.pose.x), abs=0.02)


def test_reversing_minds_what_the_lidar_no_longer_shows():
    run = idle(box(-0.6, -0.1, -0.5, 0.1), safety_override=True)
    scan = run.simulation.scan

    def blind_behind():
        if message := scan():
            angles = message.angle_min + message.angle_increment * np.arange(len(message.ranges))
            message.ranges[np.sin(angles) > 0.5] = np.nan
        return message

    run.simulation.scan = blind_behind
    run.navigator.drive_straight(-0.5, 0.3)
    assert to_the_end(run).state == 'failed'
    assert run.simulation.least_clearance > 0.05


@pytest.mark.parametrize('reported', [True, False])
def test_backup_limit_ends_it_with_that_reason(reported):
    run = idle()
    run.simulation.base.backup_left = 0.1
    run.navigator.drive_straight(-0.5, 0.1)
    while reported and not run.simulation.base.at_backup_limit:
        run.step()
    if reported:
        run.navigator.report_backup_limit()
    status = to_the_end(run)
    assert (status.state, 'backup limit' in status.reason) == ('failed', True)


@pytest.mark.parametrize('v', [5, -5])
def test_operator_is_stopped_short_of_a_wall_and_may_still_turn(v):
    run = idle(box(1, -2, 1.1, 2), safety_override=True)
    run.navigator.assist()
    for command in [Command(v, 0)] * 120 + [Command(0, 1)] * 20:
        run.navigator.operate(command, run.simulation.time)
        run.step()
        assert abs(run.command.v) <= 0.306
    assert 0.05 < run.simulation.least_clearance < 0.1
    assert run.simulation.base.pose.yaw > 0.7
    _, command, status = watch(run, until=run.simulation.time + 0.7)[-1]
    assert (command, status.state) == ((0, 0), 'waiting')


def test_speed_limit_outlives_new_parameters_until_it_is_lifted():
    run = start()
    run.navigator.limit_speed(0.1)
    run.navigator.configure(run.navigator.parameters.updated({'gamma': 2}))
    assert max(command.v for _, command, _ in watch(run, until=3)) == pytest.approx(0.1)
    run.navigator.limit_speed(None)
    assert max(command.v for _, command, _ in watch(run)) > 0.3
    arrive(run)


@pytest.mark.parametrize('share, most', [(0.5, 0.95), (0.2, 0.38), (0.01, 0.3)])
def test_speed_limit_slows_turning_by_the_same_share(share, most):
    run = start({'start': [0, 0, 3], 'goal': [0.5, 0], 'polygons': [ROOM]}, goal=[0.5, 0, 3])
    run.navigator.limit_speed(share * 0.306)
    rows = watch(run)
    assert max(abs(command.w) for _, command, _ in rows) == pytest.approx(most)
    assert 'blocked' not in {status.state for _, _, status in rows}
    arrive(run)


def test_smoothing_keeps_the_ends_the_shape_and_the_margin():
    navigator = idle(box(1, -1, 2, 0.7)).navigator
    path = np.array([0, 0.7 + 0j, 0.7 + 1j, 3 + 1j])
    smooth = outcome(navigator.smooth(path))
    steps = np.diff(smooth)
    assert smooth[[0, -1]] == pytest.approx(path[[0, -1]])
    assert np.abs(np.angle(steps[1:] / steps[:-1])).max() < math.pi / 8
    assert np.abs(smooth - (1 + 0.7j)).min() > 0.27
    assert np.abs(smooth - 0.7).min() < 0.25
    assert outcome(navigator.smooth(np.array([0, 3]))) is None


def test_obstacle_grid_shows_returns_their_margin_and_zones():
    run = idle(box(1, -1, 2, 1))
    run.navigator.set_keep_out(Grid(np.full((2, 2), 100, np.int8), 0.4, Pose(-0.9, 1, 0)))
    run.navigator.place_keep_out(Pose(0, 0, 0))
    watch(run, until=2)
    grid = run.navigator.obstacle_grid()
    assert grid.values_at(np.array([0, 0.7, 0.85, -0.5 + 1.4j])).tolist() == [0, 0, 99, 100]
    assert grid.values_at(np.array([0.98, 1.02])).max() == 100
    assert run.navigator.obstacle_grid(1.5).cells.shape == (61, 61)
    assert Navigator().obstacle_grid(1e6).cells.size <= 2 ** 18


@pytest.mark.parametrize('call', [
    lambda navigator: navigator.drive_straight(math.nan, 0.1),
    lambda navigator: navigator.drive_straight(1, 0), lambda navigator: navigator.limit_speed(-1),
    lambda navigator: navigator.follow_path([]),
    lambda navigator: navigator.follow_path([Goal(0.0, math.inf)]),
    lambda navigator: navigator.follow_path([Goal(0, 0)], frame='map'),
    lambda navigator: navigator.smooth(np.array([0, 1e6]))])
def test_bad_request_is_refused_and_the_trip_goes_on(call):
    navigator = Navigator()
    navigator.set_goals([Goal(1, 2)])
    with pytest.raises(ConfigError):
        call(navigator)
    assert navigator.snapshot().goals == (Goal(1, 2),)
