"""The soak's worlds and its yardstick."""
import math

import numpy as np
import pytest
from trips import ONE_DISC, ROOM, box

from hybrid_nav_ros.paper.shortest import shortest_among_discs
from hybrid_nav_ros.sim.scenario import parse_scenario
from hybrid_nav_ros.sim.soak.roadmap import Roadmap, length_of
from hybrid_nav_ros.sim.soak.trips import random_trip
from hybrid_nav_ros.sim.turtlebot import TIME_LIMIT


def shortest(discs=(), polygons=(), world=None, start=0j, goal=3 + 0j):
    world = world or parse_scenario(
        {**ONE_DISC, 'discs': list(discs), 'polygons': list(polygons)}).world
    return length_of(Roadmap(world, 0.3).route(start, goal))


def test_shortest_round_a_box_is_two_tangents_two_arcs_and_a_side():
    to_corner = 1 + 0.5j
    turn = np.angle(to_corner) + math.asin(0.3 / abs(to_corner))
    exact = 2 * (math.sqrt(abs(to_corner) ** 2 - 0.3 ** 2) + 0.3 * turn) + 1
    assert exact <= shortest(polygons=[ROOM, box(1, -1.2, 2, 0.5)]) < 1.001 * exact


@pytest.mark.parametrize('seed', range(5))
def test_shortest_among_discs_is_the_tangent_graphs(seed):
    discs = np.random.default_rng(seed).uniform([0.7, -1, 0.02], [2.3, 1, 0.3], (6, 3))
    exact = shortest_among_discs(np.zeros(2), np.array([3, 0]), discs + [0, 0, 0.3])
    assert exact <= shortest(discs.tolist()) < 1.002 * exact


@pytest.mark.parametrize('opening, passable', [(0.59, False), (0.61, True)])
def test_a_doorway_must_be_twice_the_clearance(opening, passable):
    walls = [[[1.5, -2], [1.5, 1]], [[1.5, 1 + opening], [1.5, 2]]]
    assert math.isfinite(shortest(polygons=[ROOM, *walls])) == passable


def test_movers_keep_to_the_floor_and_leave_the_way_open():
    scenarios = [parse_scenario(random_trip(1, number)) for number in range(16)]
    assert sum(len(scenario.people) for scenario in scenarios) > 8
    assert sum(len(scenario.carts) for scenario in scenarios) > 1
    for scenario in scenarios:
        start, goal, world = scenario.start_pose.position, complex(*scenario.goal), scenario.world
        for person in scenario.people:
            assert person.is_there(0) and person.is_there(TIME_LIMIT + 1)
            assert abs(person.place(0) - start) > 1.49
            places = [person.place(time) for time in np.arange(0, person.times[-2], 0.1)]
            assert np.abs(np.diff(places)).max(initial=0) < 0.145
            assert min(map(world.distance, places), default=1) > 0.29
        for cart in scenario.carts:
            assert cart.nearest(start, 0)[0] > 1.49
            assert all(min(map(world.distance, cart.outline(time))) > 0
                       for time in np.arange(0, cart.times[-2], 0.2))
        if scenario.shortest:
            legs = 2 if scenario.waypoints else 1
            goal = complex(*scenario.waypoints) if scenario.waypoints else goal
            assert 4 <= scenario.shortest / legs <= 8
            at_last = world.with_discs([person.places[-1] for person in scenario.people], 0.6)
            at_last = at_last.with_outlines([cart.outline(TIME_LIMIT) for cart in scenario.carts])
            assert shortest(world=at_last, start=start, goal=goal) == pytest.approx(
                scenario.shortest / legs, abs=0.01)


def test_trips_have_each_kind_of_upset():
    trips = [random_trip(1, number) for number in range(30)]

    def creep(movers):
        return any(len(track := each['track']) == 4 and track[1][0] < 1 and
                   math.dist(track[1][1:], track[2][1:]) < 0.21 * track[2][0] for each in movers)

    assert any(creep(trip['carts']) for trip in trips)
    assert any(creep(trip['people']) for trip in trips)
    assert any('waypoints' in trip and trip['carts'] for trip in trips)
    assert any('pushes' in trip['quirks'] for trip in trips)
