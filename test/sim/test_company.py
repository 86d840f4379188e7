"""People and further robots: what is seen of them, and how a meeting is judged."""
import numpy as np
import pytest
from test_quirks import record, returns, simulation_of
from trips import ROOM, start

from hybrid_nav_ros.sim.people import Person


def among(*tracks, facing=0):
    return simulation_of({'ideal': True}, discs=[],
                         people=[{'track': track, 'facing': facing} for track in tracks])


def test_shins_swing_in_turn_and_a_person_who_stops_faces_on():
    person = Person(np.array([[0, 0, 0], [5, 0, 6], [9, 0, 6]], float))
    times = np.linspace(1, 4, 200)
    left, right = np.array([person.legs(time).shins for time in times]).T - 1.2j * times
    assert left == pytest.approx(-right)
    assert (left.imag.min(), left.imag.max()) == pytest.approx((-0.25, 0.25), abs=0.005)
    shins, toes = person.legs(8)
    assert [*shins, *toes] == pytest.approx([-0.09 + 6j, 0.09 + 6j, -0.09 + 6.14j, 0.09 + 6.14j])


def test_only_shins_are_seen_and_only_while_the_track_lasts():
    for time, scan in record(among([[1, 1, 0], [2, 1, 0]], facing=np.pi), 3, 0)[1]:
        points = returns(scan)
        assert bool(len(points)) == (1 <= time <= 2)
        assert np.abs(points.real + 1j * abs(points.imag) - (1 + 0.09j)) == pytest.approx(
            np.full(len(points), 0.055), abs=1e-5)


def test_driving_onto_a_toe_is_a_collision():
    simulation = among([[0, 1, 0.09], [99, 1, 0.09]], facing=np.pi)
    while not simulation.collided:
        record(simulation, 0.05)
    result = simulation.result('driving', '', 0)
    assert simulation.base.pose.x == pytest.approx(1 - 0.14 - 0.05 - 0.17, abs=0.011)
    assert (result.outcome, result.bumped, result.crowded) == ('collided', 0, 1)
    assert 'person' in result.reason and result.least_clearance < 0


@pytest.mark.parametrize('speed, origin', [(0, 2), (0.04, 2), (0.3, -2)])
def test_being_walked_into_is_counted_apart(speed, origin):
    simulation = among([[0, origin, 0], [4, -origin, 0]])
    record(simulation, 4, speed)
    result = simulation.result('arrived', '', 0)
    assert (result.outcome, result.as_json()['bumped']) == ('reached', 1)


def test_parked_robot_shows_four_posts_but_has_a_body():
    simulation = simulation_of({'ideal': True, 'beams': 2880}, discs=[],
                               robots=[{'start': [1, 0, 0.5]}])
    # As seen from the other's own LiDAR.
    seen = (returns(simulation.scan()) - 1) * np.exp(-0.5j) + 0.04
    posts = np.array([0.128, 0.128, 0.092, 0.092]) * np.exp(
        1j * np.radians([58.3, -58.3, 111.7, -111.7]))
    gaps = np.abs(seen[:, None] - posts)
    assert max(*gaps.min(axis=0), *gaps.min(axis=1)) < 0.007
    while not simulation.collided:
        record(simulation, 0.05)
    assert simulation.base.pose.x == pytest.approx(1 - 0.34, abs=0.011)
    assert simulation.result('driving', '', 0).reason == 'two robots touched'


@pytest.mark.parametrize('quirks, outcome', [({}, 'reached'), ({'interrupt': 3}, 'stopped')])
def test_run_lasts_until_every_robot_ends_and_all_must_arrive(quirks, outcome):
    other = {'start': [0, 1.4], 'goal': [1.5, 1.4], 'quirks': quirks}
    run = start({'start': [0, -1], 'goal': [9, 9], 'polygons': [ROOM], 'robots': [other]},
                goal=[0.3, -1])
    result = run.finish()
    assert (result.outcome, run.navigator.status.state) == (outcome, 'arrived')
    assert result.duration > 3
    assert (abs(result.robots[0].path[-1] - [1.5, 1.4]).max() < 0.06) == (outcome == 'reached')
    assert result.reason.startswith('robots[0]') == (outcome == 'stopped')


def test_each_robot_has_its_own_noise():
    simulation = simulation_of(robots=[{'start': [0, 0, 0]}])
    assert not np.array_equal(simulation.scan().ranges, simulation.robots[0].scan().ranges)


def cart(track, **entries):
    return simulation_of({'ideal': True}, discs=[],
                         carts=[{'track': track, 'size': [2, 0.6], **entries}])


@pytest.mark.parametrize('entries, near_side', [({}, 2.7), ({'facing': 0}, 2)])
def test_cart_lies_along_its_track_and_driving_into_it_is_a_collision(entries, near_side):
    simulation = cart([[0, 3, 0], [100, 3, 0.01]], **entries)
    assert returns(simulation.scan()).real == pytest.approx(near_side, abs=1e-5)
    while not simulation.collided:
        record(simulation, 0.05, 0.3)
    assert simulation.base.pose.x == pytest.approx(near_side - 0.17, abs=0.016)
    assert simulation.result('driving', '', 0).reason == 'the robot drove into a cart'


def test_cart_turns_smoothly_and_bumps_a_robot_that_stands():
    simulation = cart([[0, 3, 3], [3, 3, 0], [9, -3, 0]])
    outlines = [simulation.scenario.carts[0].outline(time) for time in np.arange(0, 9, 0.05)]
    assert np.abs(np.diff(outlines, axis=0)).max() < 0.11
    record(simulation, 9, 0)
    result = simulation.result('arrived', '', 0)
    assert (result.outcome, result.bumped) == ('reached', 1)
