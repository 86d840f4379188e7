"""A user's map and keep-out mask; routes on request; and turning on the spot."""
import math

import numpy as np
import pytest
from trips import arrive, box, start, watch

from hybrid_nav_ros.errors import ConfigError
from hybrid_nav_ros.navigator import Grid, Navigator, Pose
from hybrid_nav_ros.perception.grid import MAX_POINTS, outline

HERE = Pose(0, 0, 0)
FLOOR = [(-1, -3, 7, -2.9), (-1, 2.9, 7, 3), (-1, -3, -0.9, 3), (6.9, -3, 7, 3)]
DIVIDER, DEAD_END = (1, 1, 5, 1.1), (4.9, -2.9, 5, 1)


def grid(*blocks, cell=0.05):
    x, y = np.meshgrid(np.arange(-1, 7, cell) + cell / 2, np.arange(-3, 3, cell) + cell / 2)
    solid = sum((left < x) & (x < right) & (bottom < y) & (y < top)
                for left, bottom, right, top in blocks)
    return Grid(np.where(solid, 100, -1).astype(np.int8), cell, Pose(-1, -3, 0))


def trip(*blocks, goal=(6, 0), **parameters):
    return start({'start': [0, 0, 0], 'goal': list(goal),
                  'polygons': [box(*block) for block in (*FLOOR, *blocks)]},
                 max_range=2, **parameters)


def with_map(run, *blocks, frame=HERE):
    cells, cell, origin = grid(*FLOOR, *blocks)
    run.navigator.set_map(Grid(cells, cell, frame.inverse().compose(origin)))
    run.navigator.place_map(frame)
    return run


def fenced(run, *blocks):
    run.navigator.set_keep_out(grid(*blocks))
    run.navigator.place_keep_out(HERE)
    return run


@pytest.mark.parametrize('frame', [HERE, Pose(20, -5, 2)])
def test_map_foresees_a_dead_end(frame):
    assert arrive(with_map(trip(DIVIDER, DEAD_END), DIVIDER, DEAD_END, frame=frame)).length < 7.7


def test_use_map_turns_it_off_for_routes_on_request_too():
    run = with_map(trip(use_map=False), DIVIDER, DEAD_END)
    watch(run, until=0.5)
    job = run.navigator.plan(0j, 6 + 0j)
    with pytest.raises(StopIteration) as finished:
        while True:
            next(job)
    assert np.abs(finished.value.value.imag).max() < 0.05


def test_use_map_turns_it_off():
    assert arrive(with_map(trip(DIVIDER, DEAD_END, use_map=False), DIVIDER, DEAD_END)).length > 10


@pytest.mark.parametrize('gone', [(4, -3, 4.1, 3), (5.5, -0.5, 6.5, 0.5)],
                         ids=['across the room', 'on the goal'])
def test_stale_map_that_offers_no_route_is_crossed_with_a_warning(gone):
    run = with_map(trip(), gone)
    assert arrive(run).length < 7
    assert 'keep-out mask' in run.navigator.snapshot().warnings[0]


STAIRS = (2, -3, 4, 1)


def on_the_stairs(path):
    return np.hypot(*np.maximum(np.abs(path - [3, -1]) - [1, 2], 0).T).min() < 0.17


def test_painted_stairs_are_gone_round_even_while_the_way_round_is_shut():
    run = with_map(start({'start': [0, 0, 0], 'goal': [6, 0],
                          'polygons': [box(*block) for block in FLOOR],
                          'doors': [{'line': [[3, 1], [3, 3]], 'shut': [0, 14]}]}), STAIRS)
    assert not on_the_stairs(arrive(run).path)
    assert not run.navigator.snapshot().warnings


def test_painted_stairs_are_gone_round_though_a_stale_wall_is_crossed():
    assert not on_the_stairs(arrive(with_map(trip(), STAIRS, (5, -3, 5.1, 3))).path)


def test_long_way_round_on_the_map_is_all_headway():
    wall = (-1, 1, 4, 1.1)
    arrive(with_map(trip(wall, goal=(0, 2), search_timeout=10), wall))


def test_the_whole_of_a_map_is_used():
    cells = np.zeros((40, 1000), np.int8)
    cells[[0, -1]] = cells[:, [0, -1]] = cells[20, :-15] = 100
    run = trip(quirks={'goal_topic': 99})
    run.navigator.set_map(Grid(cells, 0.1, Pose(-1, -1, 0)))
    run.navigator.place_map(HERE)
    watch(run, until=0.2)
    run.navigator.forget()
    run.step()
    assert finish(run.navigator.plan(10 + 0j, 10 + 2j))[0].real.max() > 97


def test_misplaced_map_does_not_shut_a_narrow_door():
    wall = (3, -3, 3.1, -0.32), (3, 0.32, 3.1, 3)
    run = with_map(trip(*wall), *wall)
    run.navigator.place_map(Pose(0.1, 0.15, 0))
    assert arrive(run).length < 6.2


def test_keep_out_zone_is_kept_out_of_though_it_is_seen_to_be_free():
    path = arrive(fenced(trip(), (2, -1, 3, 1.5))).path
    assert not (np.abs(path - [2.5, 0.25]) < [0.5 + 0.17, 1.25 + 0.17]).all(axis=1).any()


def test_goal_or_robot_in_a_keep_out_zone_is_refused():
    result = fenced(trip(patience=3), (5, -1, 7, 1)).finish()
    assert (result.outcome, result.path[:, 0].max() < 4.8) == ('stopped', True)
    assert 'the goal is inside a keep-out zone' in result.reason
    result = fenced(trip(), (-1, -1, 7, 1)).finish()
    assert (result.outcome, result.length) == ('stopped', 0)
    assert 'the robot is inside a keep-out zone' in result.reason


def test_zone_that_shuts_the_way_is_named():
    result = fenced(trip(patience=1), (1, -3, 2, 3)).finish()
    assert 'a keep-out zone shuts the way' in result.reason


def test_only_100_is_solid_in_a_mask():
    run, (cells, cell, origin) = trip(goal=(2, 0)), grid((1, -3, 1.5, 3))
    run.navigator.set_keep_out(Grid(np.minimum(cells, 99), cell, origin))
    run.navigator.place_keep_out(HERE)
    assert arrive(run).length < 2


@pytest.mark.parametrize('depth', [-0.03, 0.05, 0.45])
def test_zone_is_left_by_its_nearest_edge(depth):
    path = arrive(fenced(trip(goal=(1.5, 1.5)), (-1, -2, 2, depth))).path
    assert np.abs(path[path[:, 1] < depth, 0]).max(initial=0) < 0.15


@pytest.mark.parametrize('cells, cell, origin, cause', [
    (np.zeros((4097, 4097), np.int8), 0.05, HERE, 'limit'), (np.zeros(4, np.int8), 1, HERE, 'rows'),
    (np.zeros((2, 2), np.int8), 0, HERE, 'resolution'),
    (np.zeros((2, 2), np.int8), 1, Pose(math.nan, 0, 0), 'origin')])
def test_bad_grid_is_refused_with_its_cause(cells, cell, origin, cause):
    with pytest.raises(ConfigError, match=cause):
        Navigator().set_map(Grid(cells, cell, origin))


def finish(job):
    steps = []
    try:
        while True:
            steps.append(next(job))
    except StopIteration as finished:
        return finished.value, steps


@pytest.mark.parametrize('cell', [0.02, 0.05, 0.5])
def test_outline_lies_on_the_edge_and_has_no_gap(cell):
    points, _ = finish(outline(grid((1, -1, 3, 2), cell=cell), 0j))
    depths = np.minimum(1 - abs(points.real - 2), 1.5 - abs(points.imag - 0.5))
    assert ((depths > 0) & (depths < 0.06)).all()
    edge = np.append(np.linspace(1 - 1j, 3 - 1j), np.linspace(3 - 1j, 3 + 2j))
    assert np.abs(edge[:, None] - points).min(axis=1).max() < 0.12


def test_outline_of_a_large_noisy_grid_is_bounded_and_in_small_steps():
    cells = np.random.default_rng(0).integers(0, 101, (1000, 1000), np.int8)
    points, steps = finish(outline(Grid(cells, 0.05, HERE), 25 + 25j))
    assert (len(points), max(steps) < 3000) == (MAX_POINTS, True)


def test_route_is_given_without_driving():
    run = with_map(trip(DIVIDER, DEAD_END, quirks={'goal_topic': 99}), DIVIDER, DEAD_END)
    watch(run, until=1)
    route, _ = finish(run.navigator.plan(0j, 6 + 0j))
    assert (route[0], route[-1], route.imag.max() > 1.3) == (0, 6, True)
    assert finish(run.navigator.plan(0j, 9 + 0j))[0] is None
    assert run.navigator.status.state == 'idle'


@pytest.mark.parametrize('angle', [1, -4, 7])
def test_spin_turns_through_any_angle(angle):
    run = trip()
    run.step()
    run.navigator.spin(angle)
    assert arrive(run).length < 0.01
    assert run.simulation.base.pose.yaw == pytest.approx(angle, abs=0.06)


def test_waypoint_by_a_wall_is_visited_and_one_inside_it_is_named():
    arrive(trip(goal=(1, 0), waypoints=[1, 2.85], waypoint_tolerance=0.5))
    result = trip((1, 1, 3, 3), waypoints=[1, 0, 2, 2], patience=2).finish()
    assert result.reason.startswith('waypoint 2: gave up')
