"""Waking in a remembered building, and running errands there. All is judged by the truth."""
import math

import numpy as np
import pytest
from errands import FLAT, OFFICES, Day, taught
from trips import box

from hybrid_nav_ros.errors import PlaceError
from hybrid_nav_ros.navigator import Building, Goal, Grid, Navigator, Pose
from hybrid_nav_ros.perception.surroundings import Source
from hybrid_nav_ros.plane import wrap

ELSEWHERE = [[[-2, -1], [3, -2.5], [6, 1], [2, 4], [-1.5, 2.5]], box(1.5, 0.8, 2.2, 1.2)]


@pytest.mark.parametrize('building', [None, Building()], ids=['none', 'new'])
def test_it_is_located_from_the_start_where_there_is_nothing_to_recognise(building):
    day = Day(building)
    assert (day.navigator.located, day.navigator.uncertainty) == (True, 0)
    with pytest.raises(PlaceError, match='does not know where it is'):
        day.navigator.name_place('too soon')
    day.run(0.5).navigator.name_place('here')
    day.visit(Pose(1, 0.5, 0))
    assert day.miss_of('here', {'here': Pose(0, 0, 0)}) < 0.08


@pytest.mark.parametrize('start', [(0.5, 0.8, 2), (5, 0, -1)])
def test_it_wakes_anywhere_and_goes_to_a_place_by_name(start):
    building, places = taught()
    day = Day(building, start=start)
    assert (day.navigator.located, day.navigator.uncertainty) == (False, math.inf)
    day.run(2)
    assert day.navigator.located and day.navigator.uncertainty < 0.15
    assert day.navigator.pose == pytest.approx(day.truth, abs=0.1)
    assert day.miss_of('door', places) < 0.1
    assert abs(wrap(day.truth.yaw - places['door'].yaw)) < 0.2
    assert day.navigator.status.reason == 'goal reached'


def test_a_dead_end_is_tried_only_by_a_robot_that_does_not_remember_it():
    lengths = []
    for building in (None, taught()[0]):
        day = Day(building).run(2)
        day.navigator.configure(day.navigator.parameters.updated({'max_range': 1}))
        day.navigator.forget()
        day.visit(Pose(4.6, -1.2, 0))
        lengths.append(day.driven)
    assert lengths[1] < lengths[0] - 0.5


def test_what_the_scans_show_wins_and_is_taken_in():
    building, places = taught()
    opened = [FLAT[0], box(3, -2, 3.1, -0.6), box(3, 0.5, 3.1, 1.6), *FLAT[2:]]

    def in_the_opening():
        walls = building.snapshot().walls()
        return np.count_nonzero(np.abs(walls - 3.05) < 0.25)

    assert in_the_opening()
    day = Day(building, opened)
    assert day.miss_of('küche', places) < 0.1
    assert day.driven < 6
    Day(building, opened).run(4)
    assert not in_the_opening()


def test_a_building_that_is_lived_in_stops_growing():
    building, places = taught()
    sizes, start = [], (0, 0, 0)
    for name in ['door', 'hall'] * 4:
        day = Day(building, start=start)
        assert day.miss_of(name, places) < 0.1
        scenes, start = building.snapshot().keyframes.scenes, day.truth
        sizes.append((len(scenes), sum(len(scene.features.points) for scene in scenes)))
    assert sizes[-1][0] <= sizes[3][0]
    assert sizes[-1][1] < 1.1 * sizes[3][1]


def test_among_rooms_that_look_alike_it_drives_to_find_out():
    building, places = taught(offices=True)
    day = Day(building, OFFICES, (3.5, -0.5, 1)).run(3)
    assert not day.navigator.located
    day.navigator.go_to('third')
    day.run(40, until=lambda: day.navigator.located)
    assert 0.5 < day.driven < 6
    assert day.miss_of('third', places) < 0.1


@pytest.mark.parametrize('parameters, hazard, advice', [
    ({'locate_distance': 0}, None, 'locate_distance'), ({}, 'cliff', 'locate_near_hazards'),
    ({}, 'mask', 'locate_near_hazards'), ({'scan_matching': False}, None, 'scan_matching'),
    ({'locate_near_hazards': True}, 'cliff', None)])
def test_it_stands_unless_that_drive_is_allowed(parameters, hazard, advice):
    building, _ = taught(offices=True)
    if hazard == 'cliff':
        building = Building.of(building.snapshot()._replace(cliffs=np.array([9 + 3j])))
    day = Day(building, OFFICES, (3.5, -0.5, 1), **parameters)
    if hazard == 'mask':
        day.navigator.set_keep_out(Grid(np.full((2, 2), 100, np.int8), 0.2, Pose(9, 3, 0)))
        day.navigator.place_keep_out(Pose(0, 0, 0), held_in='room')
    day.navigator.go_to('third')
    status = day.run(4).navigator.status
    if advice:
        assert (status.state, day.driven, advice in status.reason) == ('failed', 0, True)
    else:
        assert status.state == 'driving'


@pytest.mark.parametrize('hint, located', [(Pose(4, 0, 1.3), True), (Pose(6, 2.8, 0), False)])
def test_a_hint_chooses_among_places_that_fit_and_no_others(hint, located):
    day = Day(taught(offices=True)[0], OFFICES, (3.5, -0.5, 1))
    day.navigator.hint(hint)
    assert day.run(3).navigator.located == located
    assert not located or day.navigator.pose == pytest.approx(day.truth, abs=0.12)


def test_a_wrong_hint_does_not_outlast_the_scans():
    day = Day(taught()[0], start=(0.5, 0.8, 2)).run(2)
    day.navigator.hint(Pose(5, 0, 0))
    assert not day.navigator.located
    assert day.run(2).navigator.located
    assert day.navigator.pose == pytest.approx(day.truth, abs=0.1)


def test_a_wrong_place_is_taken_back():
    building, places = taught(offices=True)
    day = Day(building, OFFICES, (3.5, -0.5, 1))
    day.navigator.hint(Pose(-0.5, -0.5, 1))  # It fits, but it is one room out.
    assert day.run(3).navigator.located and day.navigator.pose.x < 0
    assert day.miss_of('third', places) < 0.1


def test_in_another_building_it_says_so_and_nothing_is_merged():
    building, _ = taught()
    before = building.snapshot()
    day = Day(building, ELSEWHERE, locate_distance=3)
    day.navigator.go_to('door')
    day.run(60, until=lambda: day.navigator.located or not day.navigator.busy).run(1)
    assert not day.navigator.located and 1 < day.driven < 3.1
    assert 'another building' in day.navigator.status.reason
    with pytest.raises(PlaceError):
        day.navigator.name_place('abroad')
    day.navigator.report_contact(0.0, 'a cliff')
    after = building.snapshot()
    assert np.array_equal(after.keyframes.poses, before.keyframes.poses) and not len(after.cliffs)
    day.navigator.set_goals([Goal(0.3, 0)], relative=True)
    assert day.finish().state == 'arrived'


def test_carried_off_it_finds_itself_and_goes_on():
    building, places = taught()
    day = Day(building)
    day.navigator.go_to('door')
    day.run(5).simulation.put_down(Pose(5, 0, 2.5))
    assert day.finish().state == 'arrived'
    assert abs(day.truth.position - places['door'].position) < 0.1


def test_cliffs_and_the_dock_are_there_the_next_day(tmp_path):
    building, _ = taught()
    day = Day(building, start=(0.5, 0.8, 0)).run(2)
    day.navigator.report_contact(0.0, 'a cliff')
    building.set_dock(day.navigator.landmark())
    building.save(tmp_path)
    day = Day(Building.load(tmp_path), start=(5, 0, -1)).run(2)
    assert day.navigator.building.dock == pytest.approx((0.5, 0.8, 0), abs=0.08)
    snapshot = day.navigator.snapshot()
    around = snapshot.surroundings
    cliffs = snapshot.local.place(around.known[around.sources == Source.CLIFF])
    assert cliffs.mean() == pytest.approx(0.7 + 0.8j, abs=0.15)
    assert day.navigator.way_length(0.5 + 0.8j) == pytest.approx(7, abs=2.5)


def test_a_building_that_saw_nothing_is_still_new(tmp_path):
    day = Day(Building(), entries={'quirks': {'no_scan': [0, 99], 'goal_topic': 99}}).run(1)
    day.navigator.building.save(tmp_path)
    assert Navigator(building=Building.load(tmp_path)).located
    assert Navigator(building=day.navigator.building).located


def test_the_grid_shows_the_walls_and_the_floor():
    grid = taught()[0].snapshot().grid()
    assert grid.values_at(np.array([0, 5 + 0j, 2.4 + 2.3j, 9 + 0j])).tolist() == [0, 0, 0, -1]
    across = np.linspace(2.8, 3.3, 20)
    assert all(100 in grid.values_at(across + 1j * y) for y in np.arange(-0.4, 1.4, 0.05))
