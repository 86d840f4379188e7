"""A loop that is driven, and what misleads a matcher. All is judged by the truth."""
import math
import re

import pytest
from trips import arrive, box, start, watch

from hybrid_nav_ros.localisation.loops import Loops
from hybrid_nav_ros.navigator import Goal, Parameters, Pose
from hybrid_nav_ros.sim.soak.trips import drive_trip

# A corridor round a block. Its long sides are bare, and the LiDAR sees the ends of neither.
RING = {'start': [0, 0, 0], 'waypoints': [[16, 0], [16, 4], [0, 4]], 'goal': [2, 0],
        'polygons': [box(-1, -1, 17, 5), box(1, 1, 15, 3), box(-1, -1, -0.6, 0.3),
                     box(1.2, -1, 1.7, -0.7), box(-1, 2, -0.7, 2.6)],
        'quirks': {'slips': [[time, 0.15, 0] for time in range(22, 28)], 'beams': 360}}
CORRIDOR = {'start': [0, -0.4, 0], 'goal': [5, -0.4], 'polygons': [box(-30, -1.1, 30, 1.1)]}
FURNISHED = {'start': [0, 0, 0], 'goal': [4, 0], 'discs': [[1.5, -1.2, 0.2]],
             'polygons': [box(-1.5, -2, 6, 3), box(4.5, -2, 6, -1.2), box(-1.5, 2, 0.5, 3)]}


@pytest.mark.parametrize('closing', [True, False])
def test_only_closing_the_loop_brings_it_home_after_a_slip_that_no_scan_saw(monkeypatch, closing):
    if not closing:
        monkeypatch.setattr(Loops, 'close', lambda *_: iter(()))
    run = start(RING, max_range=5, waypoint_tolerance=0.6)
    miss = run.finish().miss
    assert miss < 0.1 if closing else miss > 0.5


@pytest.mark.parametrize('place, speed', [(2.5, 0.08), (4, -0.1)])
def test_a_slow_cart_neither_drags_the_pose_nor_teaches_the_wheels(place, speed):
    cart = {'track': [[0, place, 0.6], [60, place + 60 * speed, 0.6]], 'size': [1, 0.6]}
    run = start({**CORRIDOR, 'carts': [cart]})
    assert arrive(run).miss < 0.1
    assert abs(run.navigator.snapshot().drift.distance_error) < 0.01


def test_an_arrival_in_a_bare_corridor_says_by_how_much_it_may_be_off():
    run = start(CORRIDOR, quirks={'odometry_error': [0.04, 0, 0]})
    miss = run.finish().miss
    said = float(re.search(r'may be off by (\S+) m', run.navigator.status.reason)[1])
    assert 0.15 < miss < said < 0.5


@pytest.mark.parametrize('push', [[5, 0, 0.6, 0], [5, -0.3, 0.2, 1.2]], ids=str)
def test_a_push_is_seen_through(push):
    run = start(FURNISHED, quirks={'pushes': [push]})
    assert arrive(run).miss < 0.08
    assert run.navigator.status.reason == 'goal reached'


@pytest.mark.parametrize('number', [6, 153])
def test_a_swivel_that_a_view_cut_short_barely_shows_is_not_taken_for_new_ground(number):
    verdict = drive_trip(3302, Parameters(), number)
    assert verdict.entries['quirks']['pushes'] and verdict.miss < 0.15


@pytest.mark.parametrize('reported', [True, False])
def test_carried_while_parked_it_finds_itself(reported):
    run = start(FURNISHED)
    run.finish()
    run.simulation.put_down(Pose(0.5, 0.3, 1.7))
    if reported:
        run.navigator.forget(carried=True)
    for _ in range(60):
        run.step()
    run.navigator.set_goals([Goal(2, 0)], frame='room')
    assert arrive(run).miss < 0.08


def test_where_it_cannot_find_itself_a_goal_in_the_room_fails_without_a_move():
    run = start({**FURNISHED, 'polygons': [*FURNISHED['polygons'], [[20, 0], [25, 1], [21, 4]]]})
    watch(run, until=4)
    run.simulation.put_down(Pose(22, 1.5, 0))
    run.navigator.forget(carried=True)
    result = run.finish()
    assert 'has been moved' in result.reason and math.dist(result.path[-1], (22, 1.5)) < 0.1
    assert (run.navigator.located, run.navigator.uncertainty) == (False, math.inf)


@pytest.mark.parametrize('degrees', [10, -25, 90])
def test_a_lidar_that_is_askew_is_named_within_two_degrees(degrees):
    run = start(FURNISHED, quirks={'mount_error': math.radians(degrees)})
    watch(run, until=8)
    named = float(re.search(r'lidar_yaw (\S+?),?( |$)', run.navigator.status.reason)[1])
    assert abs(math.degrees(math.remainder(named - math.pi / 2, math.tau)) - degrees) < 2
