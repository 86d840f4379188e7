"""Whole trips, among discs and in rooms."""
import math

import numpy as np
import pytest
from trips import ONE_DISC, ROOM, ROOT, arrive, box, start, watch

from hybrid_nav_ros.navigator import Goal
from hybrid_nav_ros.paper.shortest import shortest_among_discs
from hybrid_nav_ros.settings.parameter_files import read_parameter_file
from hybrid_nav_ros.sim.scenario import parse_scenario

TRIP = {'start': [0, 0, 0], 'goal': [3, 0]}
CUP = [[1, 1], [2.1, 1], [2.1, -1], [1, -1], [1, -0.9], [2, -0.9], [2, 0.9], [1, 0.9]]
CORRIDOR = {'start': [0, 0, 0], 'goal': [4, 0], 'polygons': [box(-1, -0.45, 5, 0.45)]}
PAPER = read_parameter_file(ROOT / 'config/paper.yaml')


def partition(*gaps):
    edges = [-2, *(centre + side * width / 2 for centre, width in gaps for side in (-1, 1)), 2]
    return {**TRIP, 'polygons': [ROOM, *(box(1.5, low, 1.6, high)
                                         for low, high in zip(edges[::2], edges[1::2]))]}


def scattered_discs(seed):
    random, discs = np.random.default_rng(seed), [[2, 0.05, 0.25]]
    while len(discs) < 7:
        disc = [random.uniform(1, 4), random.uniform(-2, 2), random.uniform(0.15, 0.35)]
        if all(math.dist(disc[:2], other[:2]) - disc[2] - other[2] > 0.8 for other in discs):
            discs.append(disc)
    return {'start': [0, 0, random.uniform(-3, 3)], 'goal': [5, 0], 'discs': discs}


@pytest.mark.parametrize('seed', range(5))
def test_separate_discs_are_driven_in_the_papers_two_modes(seed):
    entries = scattered_discs(seed)
    result = arrive(start(entries, seed), clearance=0.12)
    assert set(result.modes) == {'none', 'direct', 'avoid'}
    dilated = np.array(entries['discs']) + [0, 0, 0.3]
    assert result.length < 1.04 * shortest_among_discs(np.zeros(2), np.array([5.0, 0]), dilated)


@pytest.mark.parametrize('parameters', [{}, PAPER], ids=['default', 'paper'])
@pytest.mark.parametrize('disc', [[1.5, 0, 0.2], [2.4, 0, 0.2]], ids=['in line', 'goal behind'])
def test_symmetric_start_arrives(disc, parameters):
    assert 'avoid' in arrive(start({**TRIP, 'discs': [disc]}, **parameters)).modes


def test_papers_algorithm_stops_at_a_wall_and_says_why():
    result = start({**TRIP, 'polygons': [box(1, -2, 1.1, 2)]}, **PAPER, patience=5).finish()
    assert (result.outcome, result.least_clearance > 0.05) == ('stopped', True)
    assert 'obstacle' in result.reason


@pytest.mark.parametrize('entries, longest', [
    ({**TRIP, 'polygons': [box(1.5, -3, 1.6, 1)]}, 4.1),
    ({**TRIP, 'polygons': [CUP]}, 4.6),
    ({**TRIP, 'start': [1.5, 0.2, 0], 'polygons': [CUP]}, 4.8),
    (partition((1.2, 0.8)), 3.8),
    ({**TRIP, 'discs': [[x, y, 0.02] for x in (1.3, 1.7) for y in (-0.2, 0.2)]}, 3.3),
    ({**TRIP, 'discs': [[1.5, 0.3, 0.2], [1.5, -0.4, 0.2]]}, 3.6),
], ids=['wall', 'cavity', 'start in cavity', 'doorway', 'legs', 'discs that overlap once dilated'])
def test_detour_is_short_and_smooth(entries, longest):
    run = start(entries)
    commands = np.array([command for _, command, _ in watch(run)])
    result = arrive(run)
    assert 'detour' in result.modes
    assert result.length < longest
    changes = np.abs(np.diff(commands[:np.flatnonzero(commands[:, 0])[-1]], axis=0))
    assert (changes[:, 0] + 0.1165 * changes[:, 1]).max() < 0.046


def test_cavity_is_entered_and_left_when_the_lidar_is_short():
    deep = [[x + (2 if x > 1.5 else 0), y] for x, y in CUP]
    result = arrive(start({**TRIP, 'goal': [5, 0], 'polygons': [deep]}, max_range=1.5))
    assert (np.abs(result.path - [3, 0]) < 0.9).all(axis=1).any()


def test_only_gap_is_squeezed_through_slowly():
    run = start(partition((0.5, 0.52)))
    result = arrive(run, clearance=0.06)
    speeds = np.linalg.norm(np.diff(result.path, axis=0), axis=1) / 0.05
    assert speeds[abs(result.path[1:, 0] - 1.55) < 0.05].max() < 0.26


def test_margin_is_kept_where_a_wider_gap_is_near():
    assert arrive(start(partition((0, 0.52), (1.1, 0.9)))).path[:, 1].max() > 0.8


@pytest.mark.parametrize('goal', [[2, 1.8], [3.78, 1.78]], ids=['wall', 'corner'])
def test_goal_by_a_wall_is_reached(goal):
    result = arrive(start({**TRIP, 'goal': goal, 'polygons': [ROOM]}), clearance=0.05)
    assert math.dist(result.path[-1], goal) < 0.09


@pytest.mark.parametrize('entries, reason', [
    ({**TRIP, 'discs': [[3, 0.1, 0.4]]}, 'inside an obstacle'),
    ({**TRIP, 'polygons': [box(2.4, -0.6, 3.6, 0.6)]}, 'walled in'),
    (partition((0, 0.42)), 'the way is shut')], ids=['in a disc', 'walled in', 'too narrow'])
def test_unreachable_goal_ends_at_rest_with_the_reason(entries, reason):
    result = start(entries, patience=15).finish()
    assert result.outcome == 'stopped'
    assert reason in result.reason
    assert result.duration < 70


def test_blocked_way_is_waited_for():
    run = start(CORRIDOR, quirks={'visitor': [2, 14]})  # any longer, and it takes a second look
    assert any(status.state == 'blocked' for _, _, status in watch(run))
    assert arrive(run).length < 4.3


def test_shut_door_is_retried_until_it_opens():
    open_door = partition((1.2, 0.8))
    run = start({**open_door, 'polygons': [*open_door['polygons'], box(1.5, 0.8, 1.55, 1.6),
                                           box(0.3, 0, 0.8, 0.6)]})
    assert any(status.state == 'blocked' for _, _, status in watch(run, until=25))
    run.simulation.scenario = parse_scenario(open_door)
    arrive(run, clearance=0.08)  # it has turned about between the box and the wall


def test_person_stepping_in_is_gone_round():
    result = arrive(start({**TRIP, 'polygons': [ROOM]}, quirks={'visitor': [2, 100]}))
    assert abs(result.path[:, 1]).max() > 0.4


@pytest.mark.parametrize('entries', [
    {**TRIP, 'discs': [[0.5, 0, 0.3]]}, {**TRIP, 'start': [0, 1.8, 1.5], 'polygons': [ROOM]}])
def test_start_inside_the_margin_moves_out(entries):
    arrive(start(entries), clearance=0.025)


def test_path_does_not_depend_on_where_the_origin_is():
    far = np.array([2e5, -3e5])
    moved = {'start': [*far, 0], 'goal': list(far + [3, 0]), 'polygons': [(far + CUP).tolist()]}
    assert arrive(start(moved)).length == pytest.approx(
        arrive(start({**TRIP, 'polygons': [CUP]})).length, abs=0.05)


def test_waypoints_then_goal_and_heading_relative_to_the_start():
    run = start({**ONE_DISC, 'start': [0, 0, math.pi / 2], 'discs': [[3, 3, 0.3]]},
                waypoints=[1, 0, 1, 1], goal=[0, 1, -1], goal_frame='start')
    path = arrive(run).path
    visits = [np.linalg.norm(path - place, axis=1) for place in ([0, 1], [-1, 1], [-1, 0])]
    assert max(distances.min() for distances in visits) <= 0.2
    assert visits[0].argmin() < visits[1].argmin() < visits[2].argmin()
    assert math.cos(run.simulation.base.pose.yaw - math.pi / 2 + 1) > math.cos(0.06)


def test_gentle_acceleration_still_arrives():
    assert arrive(start(max_acceleration=0.05)).length < 3.5


def test_arrival_stays_at_rest_until_a_new_goal():
    run = start()
    arrive(run)
    pose = run.simulation.base.pose
    for _ in range(60):
        run.step()
    assert run.simulation.base.pose == pose
    run.navigator.set_goals([Goal(0, 0)])
    assert math.hypot(*arrive(run).path[-1]) <= 0.05


@pytest.mark.parametrize('controller', ['quasi_optimal', 'hyperplanes', 'vfh'])
def test_other_laws_drive_behind_the_guard(controller):
    arrive(start(controller=controller), clearance=0.055)
