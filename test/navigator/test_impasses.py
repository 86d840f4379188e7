"""Ways that are long, shut for a while, or shut for good, and how each trip ends."""
import math
import re
from itertools import groupby

import numpy as np
import pytest
from trips import ROOM, arrive, box, start, timeline, watch

from hybrid_nav_ros.driving.trip.patience import Headway
from hybrid_nav_ros.navigator import Goal

U = [[-0.5, -0.5], [5, -0.5], [5, 2], [-0.5, 2], [-0.5, 1], [4, 1], [4, 0.5], [-0.5, 0.5]]
ROUND_THE_BEND = {'start': [0, 0, 0], 'goal': [0, 1.5], 'polygons': [U]}
SOFA = {'start': [0, 0, 0], 'polygons': [ROOM, box(1.5, -2, 3.3, -0.9)]}


def door(x, y, begin=0, end=999):
    return {'line': [[x, y - 0.5], [x, y + 0.5]], 'shut': [begin, end]}


def longest_without_headway(lengths):
    headway = Headway()
    return np.diff(np.flatnonzero([*map(headway.is_made, lengths), True])).max()


def test_all_of_a_long_way_round_is_headway_but_dead_ends_are_not():
    assert longest_without_headway([2, *np.arange(70, 0, -0.1)]) < 6
    assert longest_without_headway([2, *np.tile(np.arange(15, 10, -0.1), 9)]) > 400


@pytest.mark.parametrize('opens_at, phases, ending', [
    (14, 'FOLLOW WAIT FOLLOW', 'arrived'), (999, 'FOLLOW WAIT', 'failed')])
def test_the_phases_at_a_shut_door(opens_at, phases, ending):
    run = start({'start': [0, 0, 0], 'goal': [3, 0], 'polygons': [box(-1, -0.5, 4, 0.5)],
                 'doors': [door(2, 0, begin=2, end=opens_at)]}, patience=12)
    # The phase also changes for a tick or two, whenever a new plan is made.
    rows = timeline(run)
    ends = [time for time, _, _ in rows[1:]] + [run.simulation.time]
    lasting = [phase.name for (time, phase, _), end in zip(rows, ends) if end - time > 1]
    assert [name for name, _ in groupby(lasting)] == phases.split()
    assert run.navigator.status.state == ending


def test_each_wait_has_its_own_patience():
    run = start({**ROUND_THE_BEND, 'doors': [door(1, 0, end=7), door(2, 1.5, end=38)]}, patience=8)
    assert sum(status.state == 'blocked' for _, _, status in watch(run)) * 0.05 > 8
    arrive(run, clearance=0.07)


@pytest.mark.parametrize('x, y', [(3, 0), (2, 1.5)], ids=['leading away', 'round the bend'])
def test_door_that_opens_only_from_close_by_is_driven_up_to(x, y):
    run = start({**ROUND_THE_BEND, 'doors': [door(x, y)]})
    while abs(run.simulation.base.pose.position - complex(x, y)) > 0.6:
        run.step()
        assert not run.over
    run.simulation.scenario = start(ROUND_THE_BEND).simulation.scenario
    assert arrive(run, clearance=0.07).length < 10.5


def test_door_that_opens_out_of_sight_is_found_by_a_second_look():
    arrive(start({'start': [1, 0, 0], 'goal': [3.7, -1], 'doors': [door(1.9, 1.4, end=8)],
                  'polygons': [ROOM, box(1.7, -2, 2.1, 0.9), box(1.7, 1.9, 2.1, 2)]}),
           clearance=0.07)


def test_door_that_an_earlier_trip_saw_shut_is_tried_at_once():
    run = start({'start': [1.2, 1.4, 0], 'goal': [1.2, -1], 'doors': [door(1.9, 1.4, end=8)],
                 'polygons': [ROOM, box(1.7, -2, 2.1, 0.9), box(1.7, 1.9, 2.1, 2)]}, patience=2)
    arrive(run)
    run.navigator.set_goals([Goal(2.6, -1)])
    arrive(run, clearance=0.07)


@pytest.mark.parametrize('goal, nearest', [([2.4, -1.7], [2.4, -0.6]), ([6, 1], [3.7, 1])],
                         ids=['in a sofa', 'outside'])
def test_unreachable_goal_is_waited_for_at_the_nearest_place(goal, nearest):
    result = start({**SOFA, 'goal': goal}, patience=5).finish()
    assert result.outcome == 'stopped'
    assert math.dist(result.path[-100], goal) < math.dist(nearest, goal) + 0.2
    told = float(re.match(r'gave up after (\d+) s', result.reason)[1])
    assert told == pytest.approx(result.duration, abs=1)


@pytest.mark.parametrize('goal, least', [([3.88, 0.5], 0.11), ([4.02, 0.5], 0.25),
                                         ([3.95, 1.95], 0.25)], ids=['by', 'on', 'in a corner'])
def test_goal_at_a_wall_is_come_as_near_to_as_the_margins_allow(goal, least):
    run = start({**SOFA, 'start': [2, 1, 0], 'goal': goal})
    miss = math.dist(arrive(run, clearance=0.05).path[-1], goal)
    told = re.fullmatch(r'as near as an obstacle allows: (.*) m from the goal',
                        run.navigator.status.reason)
    assert least < miss < least + 0.1
    assert float(told[1]) == pytest.approx(miss, abs=0.05)


def test_goal_at_the_dock_names_it():
    run = start({**SOFA, 'goal': [1, 0]})
    run.navigator.keep_out(1.2 + 0j, 0.15)
    arrive(run)
    assert 'as near as the dock allows' in run.navigator.status.reason


@pytest.mark.parametrize('radius, offset', [(0.19, 0), (0.3, -0.1)])
def test_wide_foot_under_a_thin_column_does_not_trap_the_robot(radius, offset):
    run = start({'start': [0.5, 0, 0], 'goal': [3, 0], 'polygons': [ROOM],
                 'discs': [[1.7, offset, 0.035]], 'low_discs': [[1.7, offset, radius]]})
    assert arrive(run).duration < 35
