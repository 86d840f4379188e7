"""Sharing the floor with people who pay the robot no heed, and with other robots."""
import math

import numpy as np
import pytest
from crowds import swap
from trips import ROOT, arrive, box, start, watch

from hybrid_nav_ros.perception.surroundings import Source
from hybrid_nav_ros.settings.parameter_files import read_parameter_file
from hybrid_nav_ros.sim.soak.trips import random_trip

HALL = {'start': [0, 0, 0], 'goal': [4, 0], 'polygons': [box(-3, -4, 9, 4)]}
DOORWAY = [box(-1, -2, 7, 2), box(2.5, -2, 2.6, -0.45), box(2.5, 0.45, 2.6, 2)]
HEAD_ON = [[1, 8.5, 0], [10, -2.5, 0]]


def hall(*tracks, facing=0, **entries):
    return {**HALL, 'people': [{'track': track, 'facing': facing} for track in tracks], **entries}


def standing(x, y):
    return [[0, x, y], [999, x, y]]


def movers(run):
    return [mover for mover in run.navigator.snapshot().surroundings.movers if mover.sure]


@pytest.mark.parametrize('velocity', [1.2j, -1 + 0j, 0.8 + 0j, 0.3j])
def test_walker_is_tracked_and_leaves_no_trail(velocity):
    first = 2.5 - 2 * velocity
    last = first + 4 * velocity
    run = start(hall([[0, first.real, first.imag], [4, last.real, last.imag]]),
                quirks={'goal_topic': 99})
    watch(run, until=3)
    mover, = movers(run)
    assert abs(mover.position - (first + 2.9 * velocity)) < 0.2
    assert abs(mover.velocity - velocity) < 0.3
    known = run.navigator.snapshot().surroundings.known
    assert np.abs(known - (first + 2.3 * velocity)).min() > 0.4


def test_two_abreast_are_two():
    run = start(hall(*([[0, 5, y], [4, 1, y]] for y in (0.4, 1.15))), quirks={'goal_topic': 99})
    watch(run, until=3)
    assert sorted(mover.position.imag for mover in movers(run)) == pytest.approx([0.4, 1.15],
                                                                                 abs=0.15)


def test_someone_who_stops_is_still_someone():
    run = start(hall([[0, 3, -3], [3, 3, 0], [99, 3, 0]]), quirks={'goal_topic': 99})
    watch(run, until=45)
    mover, = movers(run)
    assert (mover.standing, abs(mover.position - 3) < 0.15) == (True, True)


def test_a_parked_cart_is_furniture_in_the_end():
    cart = {'track': [[0, 3, -3], [4, 3, 0], [99, 3, 0]], 'size': [1, 0.6]}
    run = start({**HALL, 'carts': [cart]}, quirks={'goal_topic': 99})
    for until, count in ((6, 1), (45, 0)):
        watch(run, until)
        assert len(movers(run)) == count


def test_it_crawls_through_a_gap_in_the_scans_if_someone_is_about():
    run = start(hall([[0, 5, 3], [6, -1, 3]]), quirks={'no_scan': [3, 3.7]})
    speeds = {round(time, 2): command.v for time, command, _ in watch(run, until=5)}
    assert (speeds[2.9] > 0.25, 0 < speeds[3.6] < 0.1, speeds[4.5] > 0.25) == (True, True, True)


@pytest.mark.parametrize('lag', [0, 0.2])
@pytest.mark.parametrize('track', [
    HEAD_ON, [[3.5, 2, 3.9], [10, 2, -3.9]], [[0, 2.2, -3.5], [14, 2.2, 3.5]]],
    ids=['head on', 'crossing', 'strolling across'])
def test_walker_is_given_way_to(track, lag):
    run = start(hall(track), quirks={'lag': [lag, lag]})
    assert any('giving way' in status.reason for _, _, status in watch(run))
    result = arrive(run)
    assert (result.bumped, result.crowded, result.duration < 22) == (0, 0, True)


@pytest.mark.parametrize('side, sign', [('right', -1), ('left', 1)])
def test_it_keeps_to_its_side(side, sign):
    assert (sign * arrive(start(hall(HEAD_ON), passing_side=side)).path[:, 1]).max() > 0.4


@pytest.mark.parametrize('facing', [0, 1.57, 2.4, 3.14, -1.57])
def test_feet_of_someone_standing_are_left_alone(facing):
    run = start(hall(standing(2, 0.05), facing=facing))
    path, legs = arrive(run).path @ [1, 1j], run.simulation.scenario.people[0].legs(0)
    assert min(legs.nearest(place)[0] for place in path) > 0.17 + 0.08


@pytest.mark.parametrize('seed', range(3))
def test_someone_rounding_a_corner_is_allowed_for_at_first_sight(seed):
    track = [[0, 3.85, 3.7], [1, 3.85, 3.7], [4.2, 2.35, 0.5], [7.2, 0.35, -2]]
    run = start(hall(track, polygons=[*HALL['polygons'], box(-3, 0.5, 2, 3.9)]), seed)
    watch(run, until=3.82)  # the first scan with five returns from a shin
    mover, = run.navigator.snapshot().surroundings.movers
    assert (abs(mover.position - (2.5 + 0.85j)) < 0.3, mover.uncertainty > 0.5) == (True, True)


@pytest.mark.parametrize('seed', range(4))
@pytest.mark.parametrize('yaw', [0, 1, -1])
def test_corner_of_a_room_is_nobody(seed, yaw):
    run = start({'start': [0, 0, yaw], 'goal': [-2, 0], 'polygons': [box(-4, -3, 0.6, 0.6)]}, seed,
                {'dropout': 0.25})
    assert not any('giving way' in status.reason for _, _, status in watch(run, until=3))


def test_goal_beside_someone_is_reached():
    arrive(start(hall(standing(4, 0.62))))


def test_goal_at_someones_feet_is_stopped_short_of_and_it_says_so():
    run = start(hall(standing(4, 0.35), facing=-math.pi / 2))
    result, legs = arrive(run), run.simulation.scenario.people[0].legs(0)
    assert result.reason.startswith('as near as what may be a person allows')
    assert min(legs.nearest(place)[0] for place in result.path @ [1, 1j]) > 0.17 + 0.08


@pytest.mark.parametrize('entries', [
    {**HALL, 'carts': [{'track': [[0, 2, 0], [5, 2, 0], [7, 1, 0]], 'size': [1.1, 0.68]}]},
    hall([[0, 2, -2], [2, 2, 0], [5, 2, 0], [7, 2, 2]])], ids=['cart', 'person'])
def test_what_sets_off_is_allowed_for_within_half_a_second(entries):
    run = start(entries, quirks={'goal_topic': 99})
    for until, moving in ((5, False), (5.5, True)):
        watch(run, until)
        assert any(mover.uncertainty for mover in run.navigator.movers) == moving


@pytest.mark.parametrize('discs', [
    [[x, y, 0.02] for x in (1.8, 2.2) for y in (0.4, 0.8)], [[2, 0.45, 0.05]],
    [[2, 0.45, 0.1], [2.3, 0.45, 0.1]]], ids=['chair', 'post', 'bollards'])
def test_furniture_is_nobody(discs):
    run = start({**HALL, 'discs': discs})
    while not run.over:
        run.step()
        assert not movers(run)
    assert arrive(run).length < 4.02


def test_it_waits_beside_a_doorway_for_someone_to_come_out():
    track = [[0, 2.55, 0], [16, 2.55, 0], [19, -0.5, 0], [21, -0.5, 1.5], [99, -0.5, 1.5]]
    run = start(hall(track, facing=math.pi, polygons=DOORWAY))
    status = watch(run, until=16)[-1][2]
    pose = run.simulation.base.pose
    assert (status.state, 'giving way' in status.reason) == ('blocked', True)
    assert (abs(pose.y) > 0.5, abs(pose.position - 2.55) < 2) == (True, True)
    assert arrive(run).bumped == 0


def test_doorway_with_nothing_behind_is_waited_at_and_taken_when_it_is_left():
    walls = [[[-2, -2], [3.1, -2]], [[-2, 2], [3.1, 2]], [[-2, -2], [-2, 2]],
             box(3, -2, 3.1, -0.45), box(3, 0.45, 3.1, 2)]
    run = start(hall([[0, 3.05, 0], [14, 3.05, 0], [15, 4, 0], [17, 5, 2], [99, 5, 2]],
                     polygons=walls))
    assert 'someone stands' in watch(run, until=14)[-1][2].reason
    assert watch(run, until=18)[-1][2].state == 'driving'
    arrive(run)


def test_waiting_ends_when_the_straight_way_opens_though_others_still_stand():
    rows = watch(run := start(random_trip(601, 304), seed=None))
    assert any('someone stands' in status.reason for _, _, status in rows)
    arrive(run)


def test_it_does_not_freeze_in_a_stream_of_people():
    tracks = [[[begin, 2 + 0.6 * (begin % 2), 3.9], [begin + 7, 2, -3.9]]
              for begin in range(0, 60, 3)]
    durations = sorted(arrive(start(hall(*tracks), seed)).duration for seed in range(5))
    assert durations[2] < 35  # Which gap in the stream it catches is a matter of luck.


def test_papers_settings_track_nobody():
    run = start(hall([[0, 1, 1.2], [9, 1, -1.2]]), quirks={'goal_topic': 99},
                **read_parameter_file(ROOT / 'config/paper.yaml'))
    watch(run, until=4)
    assert run.navigator.snapshot().surroundings.movers == ()


@pytest.mark.parametrize('yaw', [0, 0.8, 1.57])
def test_parked_robot_gets_room_for_its_body(yaw):
    arrive(start({**HALL, 'robots': [{'start': [2, 0.02, yaw]}]}), clearance=0.1)


@pytest.mark.parametrize('kind', ['corridor', 'doorway', 'room'])
def test_robots_swap_places(kind):
    assert arrive(start(swap(kind, 0)), clearance=0.03).duration < 60


@pytest.mark.parametrize('size, pace', [([1, 0.6], 0.8), ([2.1, 0.95], 0.7)], ids=['cart', 'bed'])
def test_a_cart_met_head_on_is_stepped_aside_for(size, pace):
    run = start({**HALL, 'carts': [{'track': [[1, 8, 0], [1 + 10 / pace, -2, 0]], 'size': size}]})
    assert arrive(run).bumped == 0


def test_it_does_not_slow_down_for_someone_who_follows():
    rows = watch(start(hall([[0, -2.2, 0], [2, -0.3, 0], [12, 2.7, 0]])), until=11)
    assert min(command.v for time, command, _ in rows if time > 3) > 0.25


def test_a_stool_never_shuts_a_way_that_the_robot_fits_through():
    legs = [[x, y, 0.04] for x in (2, 2.3) for y in (0.32, 0.62)]
    run = start({**HALL, 'polygons': [box(-1, -0.32, 5, 1)], 'discs': legs})
    assert not any('giving way' in status.reason for _, _, status in watch(run))
    arrive(run, clearance=0.06)


@pytest.mark.parametrize('seed', range(2))
def test_blinking_chairs_are_nobody(seed):
    legs = [[x + dx, y + dy, 0.015] for x in (0.8, 1.7, 2.6) for y in (-1.1, 0.7)
            for dx in (0, 0.4) for dy in (0, 0.4)]
    run = start({**HALL, 'discs': legs}, seed, {'rough': 0.005})
    assert np.mean(['giving way' in status.reason for _, _, status in watch(run)]) < 0.03


def test_a_box_that_a_walker_passed_behind_is_nobody():
    run = start(hall([[0, 2.4, -3], [5, 2.4, 3]], polygons=[*HALL['polygons'],
                                                            box(1.8, -0.2, 2.1, 0.2)]),
                quirks={'goal_topic': 99})
    watch(run, until=8)
    assert not movers(run)


def test_a_robot_that_steps_aside_too_is_not_taken_for_glass():
    run = start(swap('corridor', 8))
    watch(run, until=12)
    for driver in (run, *run.simulation.drivers.values()):
        assert Source.GLASS not in driver.navigator.snapshot().surroundings.sources
