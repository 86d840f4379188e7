"""The dock's pose, when coming back to an old place corrects where recent places lie."""
import pytest
from trips import ROOM, start

from hybrid_nav_ros.localisation.loops import Loops
from hybrid_nav_ros.node.create3.berth import DOCK, TOWER, Berth
from hybrid_nav_ros.perception.surroundings import Source
from hybrid_nav_ros.plane import Pose


@pytest.mark.parametrize('marked', [False, True])
def test_the_dock_moves_with_the_places_round_it(monkeypatch, marked):
    run = start({'start': [0, 0, 0], 'goal': [3.6, 0], 'polygons': [ROOM]})
    navigator, base = run.navigator, run.simulation.base

    def drive_to(x):
        while base.pose.x < x and not run.over:
            run.step()

    drive_to(0.2)
    (berth := Berth(navigator)).note_docked()
    docked = base.pose
    drive_to(1.0)
    if marked:
        berth.watch_leaving()
    shifts = [Pose(0.3, 0.4, 0.1)]

    def close(loops, *_):
        loops._graph.move(slice(None), shifts.pop())
        loops._keyframes.restate()
        yield 0

    monkeypatch.setattr(Loops, 'close', close)
    drive_to(2.8)
    berth.watch_leaving()
    run.step()
    assert not shifts
    assert navigator.pose.inverse().compose(berth.pose) == pytest.approx(
        base.pose.inverse().compose(docked), abs=0.04)
    around = navigator.snapshot().surroundings
    marks = navigator.snapshot().local.place(around.known[around.sources == Source.FIXTURE])
    assert marks.mean() == pytest.approx(berth.pose.compose(DOCK).position, abs=0.03)


@pytest.mark.parametrize('goal', [[-0.6, 0.5], [0.1, 1.0], [1.2, 0.0]])
def test_a_robot_leaves_a_dock_that_has_lost_power_and_still_knows_it(goal):
    run = start({'start': [0, 0, 0], 'goal': goal, 'polygons': [ROOM],
                 'quirks': {'goal_topic': 2}})
    berth, base = Berth(run.navigator), run.simulation.base
    while run.simulation.time < 1:
        run.step()
    berth.note_docked()
    while run.navigator.status.state != 'arrived' and run.simulation.time < 30:
        berth.watch_leaving()
        run.step()
        assert abs(base.pose.position - TOWER.centre) > 0.17 + TOWER.radius
    assert abs(base.pose.position - complex(*goal)) < 0.1
    assert berth.pose == pytest.approx((0, 0, 0), abs=0.03)
