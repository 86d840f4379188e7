"""Each term of the guard's two inequalities, against a robot that is stepped by hand."""
import numpy as np
import pytest

from hybrid_nav_ros.driving.among_movers import speed_among
from hybrid_nav_ros.driving.guard import Guard, free_distances, horizon, squeeze_speed
from hybrid_nav_ros.navigator import Command, Parameters, Pose
from hybrid_nav_ros.perception.surroundings import Mover, Surroundings

DEFAULTS = Parameters()
HOME = Pose(0, 0, 0)


def limit(points, age=0.1, w=0.0, guard=None, parameters=DEFAULTS):
    return (guard or Guard()).speed_limit(Command(9, w), HOME, np.array(points, complex), age,
                                          parameters)


def test_free_distance_agrees_with_stepping():
    random, travel = np.random.default_rng(1), np.arange(0, 3, 0.001)
    for _ in range(50):
        points = random.uniform(0.3, 2, 8) * np.exp(1j * random.uniform(-3, 3, 8))
        touched = travel[np.abs(points[:, None] - travel).min(axis=0) < 0.23]
        assert free_distances(points * 1j, np.array([1j]), 0.23) == pytest.approx(
            [touched.min(initial=np.inf)], abs=0.001)


@pytest.mark.parametrize('age', [0, 0.2, 0.8])
def test_full_speed_at_a_wall_stops_at_the_hard_margin(age):
    guard, wall = Guard(), 1 + 1j * np.linspace(-1, 1, 201)
    x, speed, delayed = 0.0, 0.306, [0.306] * 3
    for _ in range(400):
        limit = guard.speed_limit(Command(0.306, 0), Pose(x, 0, 0), wall, age + 0.05, DEFAULTS)
        delayed.append(min(limit, 0.306))
        speed += np.clip(delayed.pop(0) - speed, -0.03, 0.03)
        x += speed * 0.05
    assert speed == 0
    assert 0.229 <= 1 - x < 0.25


def test_inside_the_margin_only_the_way_out_is_open():
    limits = [Guard().speed_limit(Command(0.3, 0), Pose(0, 0, yaw), np.array([0.19 + 0j]), 0.1,
                                  DEFAULTS) for yaw in (0, 0.8, 1.6, 3)]
    assert max(limits[:2]) < 0.03
    assert min(limits[2:]) > 0.3


@pytest.mark.parametrize('age, reaction, braking', [(0.05, 0.15, 0.6), (0.8, 0.02, 2), (0, 1, 0.1)])
def test_limit_is_the_speed_that_just_stops_at_the_hard_radius(age, reaction, braking):
    speed = limit([0.5], age, parameters=Parameters(reaction_time=reaction, braking=braking))
    travel = speed * (age + 2 * reaction) + np.arange(speed, 0, -braking * 1e-4).sum() * 1e-4
    assert travel == pytest.approx(0.5 - 0.23, abs=1e-3)


def test_the_short_cut_allows_just_what_the_full_check_does():
    random = np.random.default_rng(2)
    for _ in range(300):
        points = random.uniform(0.2, 0.8, 3) * np.exp(1j * random.uniform(-3, 3, 3))
        command = Command(random.uniform(0, 0.3), random.uniform(-1.9, 1.9))
        allowed = Guard().speed_limit(command, HOME, points, 0.1, DEFAULTS)
        assert min(allowed, command.v) == min(limit(points, w=command.w), command.v)


def test_a_turn_is_checked_along_its_chord_and_straight_on_too():
    beside = [0.15 + 0.24j]
    assert limit(beside) == limit(beside, w=-1.5) > 1
    assert limit(beside, w=1.5) < 0.25
    assert limit([0.15 + 0.22j], w=-1.5) < 0.2


def test_a_cap_too_low_to_turn_the_wheels_is_a_stop():
    assert limit([0.233]) == 0 < limit([0.24])


def test_nothing_beyond_the_range_is_taken_for_free():
    assert limit([], parameters=Parameters(max_range=0.8, braking=0.1)) < 0.37


def test_own_creeping_never_shrinks_the_margin_and_leaving_restores_it():
    guard = Guard()
    for distance in np.arange(0.24, 0.221, -0.002):
        speed = limit([distance], guard=guard)
    assert speed == 0
    assert limit([-0.222, 0.1 + 0.225j], guard=guard) < 0.2
    assert limit([0.1 + 0.2j, -0.19], guard=guard) > 0.3  # something came near: a tight way out
    limit([-0.5], guard=guard)
    assert limit([0.2 + 0.2j], guard=guard) < 0.2


def test_no_tight_spot_lets_the_body_touch():
    assert limit([-0.1, 0.1 + 0.17j]) < 0.15


def test_speed_falls_towards_the_hard_margin():
    speeds = [squeeze_speed(clearance, 0.3, DEFAULTS) for clearance in (0.2, 0.23, 0.26, 0.29)]
    assert speeds[:2] == [0.1, 0.1]
    assert 0.15 < speeds[2] < 0.25 < 0.3 < speeds[3]


@pytest.mark.parametrize('age', [0.1, 3])
def test_nothing_beyond_the_horizon_can_slow_the_robot_before_the_scan_times_out(age):
    assert limit([horizon(0.306, age, DEFAULTS) - 0.306 * age], age + 0.05) >= 0.306


def among(movers, late, personal_space=0.0):
    around = Surroundings(HOME, HOME, age=0.0, delay=late, movers=tuple(movers))
    return speed_among(around, 0.3, HOME, 0.05, DEFAULTS, personal_space)


def is_following(place, velocity, late, stopping_time):
    """Step a walker from where it was seen: is it behind the robot, or does it meet its tail?"""
    tail = -0.17
    if max(place.real, (place + velocity * (late - 0.12)).real) >= tail:
        return False
    way = place + velocity * np.linspace(0, late + stopping_time + 0.12, 2000)
    level = way[way.real >= tail]
    return not len(level) or abs(level[0].imag) < 0.17


def test_no_walker_within_the_assumptions_is_struck():
    """Each walker is off its estimate by the whole uncertainty, in the worst direction."""
    random, allowed, following = np.random.default_rng(0), 0, 0
    for _ in range(3000):
        place, velocity = (size * np.exp(1j * random.uniform(-np.pi, np.pi))
                           for size in random.uniform([0.5, 0], [2, 1.6]))
        sigma, late = random.uniform(0, [0.7, 0.8])
        speed = among([Mover(place, velocity, 0.3, sigma)], late)
        if is_following(place, velocity, late, 0.2 + 0.3 / 0.6):
            assert speed == 0.3
            following += 1
            continue
        if not speed or is_following(place, velocity, late, 0.2 + speed / 0.6):
            continue
        allowed += 1
        times = np.arange(0, 0.2 + speed / 0.6, 0.01)
        robot = (np.minimum(speed, speed - 0.6 * (times - 0.2)) * 0.01).cumsum()
        front = robot[:, None] + 0.17 * np.exp(1j * np.linspace(-np.pi / 2, np.pi / 2, 19))
        for stride in (-0.12, 0.12):
            walker = place + velocity * (times + late + stride)
            gaps = np.abs(front - walker[:, None]).min(axis=1) - sigma * (times + late)
            assert gaps.min() > 0.3 - 0.015
    assert allowed > 900
    assert following > 500


def test_someone_who_was_seen_ahead_never_counts_as_following():
    """By its estimate this walker is already past, but it may be slower than that."""
    assert among([Mover(0.6 + 0.1j, -1.3 + 0j, 0.3, 0.5)], 0.7) == 0


def test_someone_close_behind_or_walking_off_is_no_reason_to_stop():
    walkers = [Mover(-0.6 + 0j, 0.1j, 0.3, 0.2), Mover(0.8 + 0j, 1.2 + 0j, 0.3, 0.3)]
    assert among(walkers, 0.1) == 0.3


@pytest.mark.parametrize('pace', [0.3, 0.6, 1.4])
def test_someone_who_follows_is_no_reason_to_slow_down(pace):
    assert among([Mover(-0.5 + 0.05j, complex(pace), 0.3, 0.3)], 0.2, 0.3) == 0.3


def test_someone_who_overtakes_closely_is():
    assert among([Mover(-0.6 + 0.4j, 1.3 + 0j, 0.3, 0.3)], 0.2) == 0


def test_setting_off_slowly_is_not_blamed_on_someone_far_away():
    around = Surroundings(HOME, HOME, age=0.1, movers=(Mover(4 + 0j, 0j, 0.3, 0.7),))
    assert speed_among(around, 0.01, HOME, 0.05, DEFAULTS, 0.3) == 0.01


def test_personal_space_is_entered_at_a_shuffle():
    standing = [Mover(0.6 + 0.3j, 0j, 0.3, 0.0, standing=True)]
    assert (among(standing, 0.1, 0.3), among(standing, 0.1, 0)) == (0.14, 0.3)
