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
    assert arrive(run, clearance=0.06).length < 5 + 5 * half  # less than a lap of it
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
