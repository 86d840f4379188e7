"""A cliff stays until an operator clears it. A bump holds for one trip."""
import numpy as np
import pytest
from trips import ROOM, arrive, box, start, watch

from hybrid_nav_ros.navigator import Goal, Odometry, Pose
from hybrid_nav_ros.perception.surroundings import Source


def having_met(bump=False, polygons=(ROOM,), **parameters):
    run = start({'start': [0, 0, 0], 'goal': [3, 0], 'polygons': list(polygons)}, **parameters)
    watch(run, until=3)
    run.navigator.report_contact(0.0, 'met something', bump=bump)
    edge = run.simulation.base.pose.position + 0.2
    watch(run, until=7)
    return run, edge


def marks(run, source):
    for _ in range(10):
        run.step()
    return np.count_nonzero(run.navigator.snapshot().surroundings.sources == source)


def test_a_later_trip_keeps_off_it():
    run, edge = having_met()
    run.navigator.set_goals([Goal(3, -0.6)], frame='room')
    path = arrive(run).path[140:] @ [1, 1j]
    assert np.abs(path - edge).min() > 0.1
    run.navigator.set_goals([Goal(0, 0)], frame='room')
    assert np.abs(arrive(run).path[len(path) + 140:] @ [1, 1j] - edge).min() > 0.22


def test_a_bump_is_forgotten_by_the_next_trip():
    run, _ = having_met(bump=True)
    assert marks(run, Source.TOUCH)
    run.navigator.set_goals([Goal(3, -1)], frame='room')
    assert not marks(run, Source.TOUCH) + marks(run, Source.CLIFF)


def test_one_across_a_corridor_outlasts_every_second_look_and_is_named():
    run, edge = having_met(polygons=[box(-1, -0.45, 4, 0.45)], patience=30)
    result = run.finish()
    assert result.path[:, 0].max() < edge.real
    assert 'a cliff shuts the way' in result.reason


@pytest.mark.parametrize('happen, stays', [
    (lambda navigator: navigator.cancel(), True),
    (lambda navigator: navigator.spin(1), True),
    (lambda navigator: navigator.add_odometry(Odometry(7, Pose(9, 9, 0)), 7), True),
    (lambda navigator: navigator.forget(carried=True), True),
    (lambda navigator: navigator.forget(beyond=0), True),
    (lambda navigator: navigator.forget(keep_cliffs=True), True),
    (lambda navigator: navigator.forget(), False)])
def test_only_an_operator_clears_it(happen, stays):
    run, _ = having_met()
    happen(run.navigator)
    assert bool(marks(run, Source.CLIFF)) == stays


def test_one_met_under_the_gamepad_counts_but_not_one_that_a_lift_sets_off():
    run = start({'start': [0, 0, 0], 'goal': [3, 0], 'polygons': [ROOM]},
                quirks={'goal_topic': 999})
    watch(run, until=1)
    run.navigator.report_contact(0.0, 'met a cliff')
    assert marks(run, Source.CLIFF)
    run.navigator.forget(carried=True)
    assert not marks(run, Source.CLIFF)
