"""On a detour too, u is the law's."""
import numpy as np
import pytest
from trips import ROOM, ROOT, arrive, box, start, watch

from hybrid_nav_ros.navigator import Mode, State

BEHIND_A_WALL = {'start': [0, 0, 0], 'goal': [3, 0], 'polygons': [ROOM, box(1.4, -2, 1.6, 0.6)]}
LAWS = """
from hybrid_nav_ros.law.hybrid import HybridController

class Same(HybridController):
    pass

class Zero(HybridController):
    def velocity(self, position, scene):
        return 0 * position

class Straight:
    def __init__(self, gains):
        pass

    def velocity(self, position, scene):
        return scene.goal - position
"""


@pytest.fixture
def law_file(tmp_path):
    (tmp_path / 'laws.py').write_text(LAWS)
    return tmp_path / 'laws.py'


def test_a_law_that_returns_zero_holds_the_robot(law_file):
    run = start(BEHIND_A_WALL, controller='Zero', law_file=law_file)
    rows = watch(run, until=5)
    assert rows[-1][2].mode is Mode.DETOUR
    assert len(run.navigator.snapshot().intent.route) > 30
    assert {command for _, command, _ in rows} == {(0, 0)}


def test_a_users_law_gets_the_same_corners(law_file):
    ours = arrive(start(BEHIND_A_WALL))
    theirs = arrive(start(BEHIND_A_WALL, controller='Same', law_file=law_file))
    assert np.array_equal(ours.path, theirs.path)


def test_the_example_law_rounds_a_wall():
    arrive(start(BEHIND_A_WALL, controller='Sliding', law_file=ROOT / 'examples/sliding_law.py'),
           clearance=0.06)


def test_a_law_that_does_not_ask_for_corners_is_stopped_by_the_guard(law_file):
    run = start(BEHIND_A_WALL, controller='Straight', law_file=law_file)
    statuses = [status for _, _, status in watch(run, until=6)]
    assert {status.mode for status in statuses} == {Mode.DIRECT}
    assert State.BLOCKED in {status.state for status in statuses}
    assert run.simulation.base.pose.x < 1.2


def test_the_corner_and_its_virtual_destination_are_shown():
    run = start(BEHIND_A_WALL)
    assert watch(run, until=2)[-1][2].mode is Mode.DETOUR
    snapshot = run.navigator.snapshot()
    u, _, manoeuvre, _ = snapshot.intent
    to_corner = complex(*manoeuvre.centre) - snapshot.surroundings.pose.position
    assert abs(complex(*manoeuvre.centre) - (1.4 + 0.6j)) < 0.08
    assert manoeuvre.radius == pytest.approx(0.29, abs=0.02)
    assert -(to_corner * u.conjugate()).imag / abs(u) == pytest.approx(manoeuvre.radius)
    assert manoeuvre.destination[0] > 1.6
