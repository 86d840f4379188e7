"""Delays and stalls, and goals that are sent again and again."""
import math
from functools import cache

import numpy as np
import pytest
from trips import ROOM, arrive, box, start, watch

from hybrid_nav_ros.navigator import Goal

OPEN = {'start': [0, 0, 0], 'goal': [3, 0], 'polygons': [ROOM]}
WALL = {'start': [0, 0, 2], 'goal': [3, 0], 'polygons': [ROOM, box(1.4, -2, 1.6, 0.6)]}


@cache
def prompt():
    return arrive(start(WALL))


@pytest.mark.parametrize('lag', [[0.1, 0.05], [0, 0.4], [0.4, 0], [0.35, 0.35]], ids=str)
def test_delay_is_measured_and_costs_little_more_than_itself(lag):
    run = start(WALL, quirks={'lag': lag})
    result = arrive(run, clearance=0.08)
    assert run.navigator.snapshot().delay == pytest.approx(sum(lag), abs=0.03)
    assert result.length < 1.02 * prompt().length
    assert result.duration < 1.03 * prompt().duration + 2 * sum(lag)
    assert abs(run.navigator.pose.position - 3) <= 0.05
    assert math.dist(result.path[-1], [3, 0]) <= 0.05 + run.navigator.uncertainty < 0.2


def test_beyond_the_smooth_delay_it_slows():
    run = start(WALL, quirks={'lag': [0.6, 0.6]})
    rows = watch(run)
    arrive(run, clearance=0.06)
    assert max(command.v for time, command, _ in rows if time > 4) < 0.2


def test_a_delay_that_changes_is_followed():
    run = start(WALL, waypoints=[0, 1, 0, -1, 0.5, 1], goal=[0, -1])
    watch(run, until=3)
    send, queue = run.simulation.base.command, [run.command] * 8
    run.simulation.base.command = lambda command: (queue.append(command), send(queue.pop(0)))
    arrive(run)
    assert run.navigator.snapshot().delay == pytest.approx(0.4, abs=0.03)


def test_stalls_are_not_taken_for_delay():
    run = start(WALL, quirks={'stalls': [[0.6, 1.4], [5, 6.1], [9, 9.5]]})
    arrive(run, clearance=0.06)
    assert run.navigator.snapshot().delay < 0.05


def test_guard_allows_for_the_delay():
    run = start({**OPEN, 'polygons': [ROOM, box(1.4, -2, 1.6, 2)]}, quirks={'lag': [0.3, 0.4]},
                detours=False, patience=3)
    assert run.finish().least_clearance > 0.055


def test_only_the_odometry_can_confirm_an_arrival():
    run = start({**OPEN, 'goal': [0.15, 0]})
    run.simulation.base.command = lambda command: None
    assert run.finish().outcome == 'stopped'


def test_final_heading_is_met_over_a_slow_link():
    run = start(OPEN, quirks={'lag': [0.3, 0.3]}, goal=[1, 0, 2])
    arrive(run)
    assert run.simulation.base.pose.yaw == pytest.approx(2, abs=0.06)


@pytest.mark.parametrize('period', [0.05, 0.2, 1])
def test_goal_sent_again_changes_nothing(period):
    assert arrive(start(WALL, quirks={'resend_goal': period})).duration < 1.04 * prompt().duration


def test_goal_sent_again_keeps_the_marks():
    result = arrive(start({**OPEN, 'low_discs': [[1.5, 0, 0.1]]}, quirks={'resend_goal': 1}))
    assert result.duration < 25


def test_stream_of_one_goal_runs_out_of_patience_but_a_later_order_tries_again():
    run = start({**OPEN, 'discs': [[3, 0, 0.4]]}, quirks={'resend_goal': 0.5}, patience=3)
    states = []
    while run.simulation.time < 20:
        run.step()
        states.append(run.navigator.status.state)
    assert set(states[-100:]) == {'failed'}
    now = run.simulation.time + 2
    run.navigator.step(now)
    run.navigator.set_goals([Goal(3, 0)])
    run.navigator.step(now + 0.05)
    assert run.navigator.status.state != 'failed'


@pytest.mark.parametrize('period', [0.05, 0.2, 1])
def test_goal_that_walks_away_is_followed_smoothly(period):
    run = start({**OPEN, 'goal': [0.4, 0], 'polygons': [box(-1, -2, 6, 2)]}, search_timeout=10,
                quirks={'resend_goal': period, 'goal_velocity': [0.2, 0, 20]})
    speeds = np.array([command.v for time, command, _ in watch(run) if 6 < time < 19])
    assert np.abs(speeds - 0.2).max() < 0.05
    assert math.dist(arrive(run).path[-1], [4.4, 0]) < 0.07


@pytest.mark.parametrize(('gains', 'lag'), [((0.3, 0.3), 0), ((0.4, 1), 0.4), ((1, 0.4), 0.2)])
def test_commands_that_are_scaled_down_are_not_taken_for_late(gains, lag):
    run = start({**OPEN, 'start': [0, 0, 1], 'goal': [1.5, 0]}, quirks={'lag': [0, lag]})
    send = run.simulation.base.command
    run.simulation.base.command = lambda command: send(command._make(np.multiply(gains, command)))
    assert arrive(run).duration < 1.5 / (0.3 * gains[0]) + 6
    assert run.navigator.snapshot().delay == pytest.approx(lag, abs=0.03)
