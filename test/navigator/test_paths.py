"""Paths that are given: kept to, and gone round where something covers them."""
import numpy as np
import pytest
from trips import arrive, box, start, watch

from hybrid_nav_ros.navigator import Goal, Grid, Pose

HALL = box(-1, -2.5, 5, 2.5)


def taught(spacing, **entries):
    waypoints = [part for x in np.arange(spacing, 3.99, spacing) for part in (x, 0)]
    return start({'start': [0, 0, 0], 'goal': [4, 0], 'polygons': [HALL], **entries},
                 waypoints=waypoints)


def following(places, *obstacles, at=(0, 0, 0)):
    run = start({'start': list(at), 'goal': [3, 0], 'polygons': [HALL, *obstacles]})
    run.step()
    run.navigator.follow_path([Goal(place.real, place.imag) for place in places], frame='room')
    return run


def distances(path, corners):
    line = np.concatenate([np.linspace(*ends, 100) for ends in zip(corners, corners[1:])])
    return np.abs((path @ [1, 1j])[:, None] - line)


@pytest.mark.parametrize('spacing, near, far', [(0.05, 1.8, 2.2), (0.25, 1.4, 2.6), (1, 1.5, 2.5)])
def test_poses_under_a_box_are_skipped_and_reported(spacing, near, far):
    half = (far - near) / 2
    run = taught(spacing, polygons=[HALL, box(near, -half, far, half)])
    assert arrive(run, clearance=0.055).length < 5 + 5 * half  # less than a lap of it
    skipped = (np.array(run.navigator.snapshot().skipped) + 1) * spacing
    assert near - 0.3 < skipped.min() <= 2 <= skipped.max() < far + 0.3
    assert f'skipped waypoint{"s" * (len(skipped) > 1)} {round(skipped[0] / spacing)}' in (
        run.navigator.status.reason)


@pytest.mark.parametrize('kind', ['keep_out', 'map'])
def test_poses_under_what_a_grid_shows_are_skipped(kind):
    run = taught(0.1)
    getattr(run.navigator, f'set_{kind}')(Grid(np.full((20, 30), 100, np.int8), 0.05,
                                               Pose(1.2, -0.5, 0)))
    getattr(run.navigator, f'place_{kind}')(Pose(0, 0, 0))
    assert not (np.abs(arrive(run).path - [1.95, 0]) < [0.85, 0.6]).all(axis=1).any()


def test_poses_behind_a_shut_door_are_waited_for():
    run = taught(0.25, doors=[{'line': [[2, -2.5], [2, 2.5]], 'shut': [0, 14]}])
    arrive(run, clearance=0.05)
    assert len(run.navigator.snapshot().skipped) <= 1


@pytest.mark.parametrize('corners', [
    [0j, 1.5 + 0j, 1.5 + 1j, 1j, 0j], list(1j - 1j * np.exp(1j * np.linspace(0, 3, 60)))],
    ids=['a loop', 'an arc'])
def test_path_is_kept_to(corners):
    apart = distances(arrive(following(corners)).path, corners)
    assert max(apart.min(axis=0).max(), apart.min(axis=1).max()) < 0.13


def test_path_is_joined_where_the_robot_is_and_left_only_for_what_blocks_it():
    run = following([-0.5 + 0j, 4 + 0j], box(2, -0.2, 2.4, 0.2), at=(0.5, 0.1, 0))
    path = arrive(run, clearance=0.06).path
    assert path[:, 0].min() > 0.49
    assert np.abs(path[(path[:, 0] > 3.3) | (np.abs(path[:, 0] - 1.3) < 0.2), 1]).max() < 0.06


def test_corrected_path_is_followed_on():
    run = following([0j, 1 + 0j, 2 + 0j, 3 + 0j])
    watch(run, until=5)
    run.navigator.move_goals([goal._replace(y=0.2) for goal in run.navigator.snapshot().goals])
    assert arrive(run).path[-1] == pytest.approx([3, 0.2], abs=0.05)


LAP = [0j, 2 + 0j, 2 + 1.5j, 1.5j, 0j]
ROWS = [complex(x, y) for row, y in enumerate(np.arange(-1, 1.1, 0.5))
        for x in ((0, 2), (2, 0))[row % 2]]


def goals_along(corners, spacing=0.05):
    return [Goal(place.real, place.imag) for a, b in zip(corners, corners[1:])
            for place in np.linspace(a, b, round(abs(b - a) / spacing), endpoint=False)
            ] + [Goal(corners[-1].real, corners[-1].imag)]


def ready(at=(0, 0, 0)):
    run = start({'start': list(at), 'goal': [3, 0], 'polygons': [HALL]}, quirks={'goal_topic': 999})
    watch(run, until=0.5)
    return run


def drive(run, send, every=1000.0):
    """Give an order every so often (s) until one arrives, and return the places driven through."""
    places, handle = [], None
    while handle is None or handle.ending is None:
        if len(places) % round(every / 0.05) == 0:
            handle = send()
        run.step()
        places.append(run.simulation.base.pose[:2])
        assert run.simulation.time < 90
    assert handle.ending.arrived
    return np.array(places)


@pytest.mark.parametrize('corners, at', [
    (LAP, (0, 0.3, -1.57)), (LAP, (0, 1.2, -1.57)), (ROWS, (0, 1.3, 0)), (ROWS, (2.4, 1, 3)),
    ([0j, 0.3 + 0j, 0.3 + 0.3j, 0.3j, 0j], (0, 0.15, 0))],
    ids=['lap', 'lap from further', 'rows', 'rows from their end', 'small lap'])
def test_all_of_a_path_is_driven_though_its_end_is_nearer(corners, at):
    run = ready(at)
    path = drive(run, lambda: run.navigator.follow_path(goals_along(corners), frame='room'))
    assert distances(path, corners).min(axis=0).max() < 0.2
    assert (run.navigator.status.reason, run.navigator.snapshot().skipped) == ('goal reached', ())


def test_a_robot_on_a_path_far_from_its_beginning_goes_on_and_says_what_it_skipped():
    run = ready((2, 1, 1.57))
    path = drive(run, lambda: run.navigator.follow_path(goals_along(LAP), frame='room'))
    assert path[path[:, 0] > 1, 1].min() > 0.95
    assert run.navigator.snapshot().skipped == tuple(range(60))
    assert 'skipped waypoints 1 to 60' in run.navigator.status.reason


def test_after_a_cancel_near_the_beginning_of_a_lap_only_the_rest_is_driven():
    run = ready()
    run.navigator.follow_path(goals_along(LAP))
    while (run.navigator.status.distance or 9) > 0.8:
        run.step()
    run.navigator.cancel()
    watch(run, until=run.simulation.time + 3)
    assert drive(run, lambda: run.navigator.follow_path(goals_along(LAP)))[:, 0].max() < 0.2
    assert 'skipped waypoints 1 to' in run.navigator.status.reason
    # Once it is finished, the same lap is a new one.
    assert drive(run, lambda: run.navigator.follow_path(goals_along(LAP)))[:, 0].max() > 1.9


@pytest.mark.parametrize('corners, order, spacing, every, jitter', [
    ([0j, 2 + 0j, 0j], 'follow_path', 0.05, 1, 0), (LAP, 'follow_path', 0.5, 0.05, 0),
    (LAP, 'follow_path', 0.05, 3, 0.02), (LAP, 'set_goals', 1.5, 1, 0)],
    ids=['out and back', 'at every tick', 'shifted by a localisation', 'waypoints'])
def test_the_same_path_sent_again_keeps_its_progress(corners, order, spacing, every, jitter):
    goals, random = goals_along(corners, spacing), np.random.default_rng(0)

    def send(run):
        frame = Pose(*random.uniform(-jitter, jitter, 2), 0)
        return getattr(run.navigator, order)([goal.seen_from(frame) for goal in goals])

    once, again = ready(), ready()
    ticks = len(drive(once, lambda: send(once)))
    assert len(drive(again, lambda: send(again), every)) == pytest.approx(ticks, rel=0.05)
    assert again.navigator.status.reason == 'goal reached'
