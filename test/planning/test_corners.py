"""The law round a route's corners, for a point that obeys ẋ = u."""
import numpy as np
import pytest

from hybrid_nav_ros.law.hybrid import HybridController
from hybrid_nav_ros.law.scene import Scene
from hybrid_nav_ros.paper.shortest import shortest_among_discs
from hybrid_nav_ros.plane import to_rows
from hybrid_nav_ros.planning.corners import next_leg
from hybrid_nav_ros.planning.detour import Detour
from hybrid_nav_ros.planning.route import resample
from hybrid_nav_ros.planning.search import Request

DILATION, HARD_RADIUS, STRIDE = 0.3, 0.23, 0.02


def outline(vertices, spacing):
    return np.concatenate([np.linspace(a, b, int(abs(b - a) / spacing) + 1, endpoint=False)
                           for a, b in zip(vertices, np.roll(vertices, -1))])


def random_polygons(random):
    """Return polygons, not all convex, with room for the whole margin between any two."""
    polygons = []
    while len(polygons) < 5:
        count = random.integers(3, 8)
        angles = (np.arange(count) + random.uniform(-0.3, 0.3, count)) * 2 * np.pi / count
        centre = complex(random.uniform(1.6, 6.4), random.uniform(-1.8, 1.8))
        angles += random.uniform(0, 7)
        new = centre + random.uniform(0.3, 1.2, count) * np.exp(1j * angles)
        if all(np.abs(outline(new, 0.05)[:, None] - outline(old, 0.05)).min() > 0.7
               for old in polygons):
            polygons.append(new)
    return polygons


def direction(law, position, leg):
    corners = [leg.corner] if leg.corner else []
    scene = Scene(np.array([leg.goal.real, leg.goal.imag]),
                  to_rows(np.array([corner.centre for corner in corners], complex)),
                  np.array([corner.radius for corner in corners]), np.arange(len(corners)),
                  side=leg.corner.side if leg.corner else 0)
    u = complex(*law.velocity(np.array([position.real, position.imag]), scene))
    return u / abs(u)


def flow(points, goal):
    detour, law, path = Detour(), HybridController(), [0j]
    detour.review(Request(0j, goal, DILATION, HARD_RADIUS), points, points, 0.0)
    while detour.route is None:
        detour.work()
    while abs(goal - path[-1]) > STRIDE:
        assert len(path) < 1000
        detour.advance(path[-1])
        leg = next_leg(path[-1], detour.route.ahead, points, DILATION, HARD_RADIUS)
        path.append(path[-1] + STRIDE * direction(law, path[-1], leg))
    return np.array([*path, goal])


@pytest.mark.parametrize('seed', range(12))
def test_among_random_polygons_the_path_is_the_shortest(seed):
    polygons = random_polygons(np.random.default_rng(seed))
    points = np.concatenate([outline(polygon, 0.03) for polygon in polygons])
    path = flow(points, 8 + 0j)
    # Overlapping discs at the vertices and along the edges have the dilated polygons' tangents.
    centres = np.concatenate([outline(polygon, 0.45) for polygon in polygons])
    discs = np.c_[to_rows(centres), np.full(len(centres), DILATION)]
    shortest = shortest_among_discs(np.zeros(2), np.array([8.0, 0.0]), discs)
    assert shortest > 8
    assert np.abs(np.diff(path)).sum() == pytest.approx(shortest, rel=0.01)
    assert np.abs(path[:, None] - points).min() > DILATION - 0.025


@pytest.mark.parametrize('side', [1, -1])
def test_the_route_picks_the_side_even_if_it_is_the_longer_way(side):
    pole, position = np.array([1.5 + 0.2j * side]), 0j
    route = resample(np.array([0, 1.3 + 0.55j * side, 1.7 + 0.55j * side, 3]))
    leg = next_leg(position, route, pole, DILATION, HARD_RADIUS)
    assert (leg.corner.centre, leg.corner.side) == (pole[0], side)
    law = HybridController()
    tangent = np.angle(pole[0]) + side * np.arcsin(leg.corner.radius / abs(pole[0]))
    assert np.angle(direction(law, position, leg)) == pytest.approx(tangent)
    assert law.mode == side


def test_a_tight_gap_is_threaded_without_weaving():
    half = np.array([3 + 0.255j, 1 + 0.255j, 1 + 2j, -1 + 2j])
    room = outline(np.append(half, half[::-1].conj()), 0.03)
    path = flow(room[room.real < 2.99] + 0.7j, 4 + 0j)
    inside = path[(path.real > 1.2) & (path.real < 2.8)]
    assert np.abs(inside.imag - 0.7).max() < 0.02
    assert np.abs(np.diff(np.angle(np.diff(inside)))).sum() < 0.3


def test_a_corner_that_blinks_is_still_rounded():
    detour, request = Detour(), Request(0j, 3 + 0j, DILATION, HARD_RADIUS)
    leg_of_chair, none = np.array([0.8 + 0.05j]), np.empty(0, complex)
    detour.review(request, leg_of_chair, leg_of_chair, 0.0)
    while detour.route is None:
        detour.work()
    detour.review(request, none, none, 0.1)
    route = detour.route
    corner = next_leg(0j, route.ahead, route.corners, DILATION, HARD_RADIUS).corner
    assert (corner.centre, corner.side) == (leg_of_chair[0], -1)


def test_with_nothing_in_the_way_the_goal_is_the_end_of_the_route():
    leg = next_leg(0j, resample(np.array([0, 2 + 1j])), np.array([1 - 1j]), DILATION, HARD_RADIUS)
    assert leg == (2 + 1j, None)
