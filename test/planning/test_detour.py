import numpy as np
import pytest

from hybrid_nav_ros.planning.clearance import clearance_between
from hybrid_nav_ros.planning.detour import Detour
from hybrid_nav_ros.planning.search import Request


def wall(start, end):
    return np.linspace(start, end, int(abs(end - start) / 0.04) + 1)


def plan(points, goal):
    """Return the route's nodes, or None, and the number of ticks that planning took."""
    detour, ticks = Detour(), 0
    detour.review(Request(0j, goal, 0.3, 0.23), points, points, 0.0)
    while detour.route is None and not detour.unreachable:
        detour.work()
        ticks += 1
    return None if detour.unreachable else detour.route.ahead, ticks


def test_bound_between_two_clearances_is_never_too_high():
    random = np.random.default_rng(0)
    for _ in range(200):
        points = random.normal(0, 0.4, 6) + 1j * random.normal(0, 0.4, 6)
        length = random.uniform(0.05, 0.6)
        along = np.abs(points[:, None] - np.linspace(0, length, 200)).min(axis=0)
        assert clearance_between(along[0], along[-1], length) <= along.min() + 1e-9


@pytest.mark.parametrize('turn', np.exp(1j * np.array([0, 0.2, 0.9, 2.5])))
def test_route_round_a_wall_is_the_analytic_shortest(turn):
    points = turn * wall(2 - 4j, 2 + 1.5j)
    nodes, _ = plan(points, 4 * turn)
    to_end = abs(2 + 1.5j)
    shortest = 2 * (np.sqrt(to_end ** 2 - 0.09) + 0.3 * (np.arctan(0.75) + np.arcsin(0.3 / to_end)))
    assert np.abs(np.diff(nodes)).sum() == pytest.approx(shortest, rel=0.005)
    assert np.abs(nodes[:, None] - points).min() > 0.285


@pytest.mark.parametrize('gap, passable', [(0.5, True), (0.46, False)])
def test_narrowest_gap_does_not_depend_on_the_lattice(gap, passable):
    random = np.random.default_rng(1)
    for _ in range(15):
        half = np.arcsin(gap / 2 / 1.5)
        ring = 1.5 * np.exp(1j * (np.linspace(half, 2 * np.pi - half, 240) + random.uniform(0, 7)))
        nodes, _ = plan(ring + complex(*random.uniform(-0.5, 0.5, 2)), 4 + 0j)
        assert (nodes is not None) == passable


def test_a_large_search_is_spread_over_ticks():
    nodes, ticks = plan(np.concatenate([wall(3 - 20j, 3 + 20j), wall(3 + 20j, -20 + 20j)]), 6 + 5j)
    assert nodes.imag.min() < -20
    assert ticks > 5


def test_a_new_route_is_joined_where_the_robot_has_got_to():
    detour, points = Detour(), wall(5 - 2j, 5 + 1j)
    detour.review(Request(0j, 8 + 0j, 0.3, 0.23), points, points, 0.0)
    while detour.route is None:
        detour.work()
    there = complex(detour.route.ahead[30])
    detour.advance(there)
    assert detour.route.ahead[0] == there


def test_work_does_not_depend_on_the_distance_to_the_goal():
    assert plan(wall(2 - 2j, 2 + 1j), 1e6 + 0j)[1] == plan(wall(2 - 2j, 2 + 1j), 100 + 0j)[1]


def test_a_way_that_opens_is_taken():
    detour, request, points = Detour(), Request(0j, 4 + 0j, 0.3, 0.23), wall(2 - 3j, 2 + 3j)
    lengths = []
    for now, known in ((0, points), (3, points), (6, points[np.abs(points.imag) > 0.5])):
        detour.review(request, known, known, now)
        for _ in range(20):
            detour.work()
        lengths.append(np.abs(np.diff(detour.route.ahead)).sum())
    assert lengths[0] == lengths[1] > 7
    assert lengths[2] == pytest.approx(4, abs=0.01)
