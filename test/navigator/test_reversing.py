"""The robot reverses only over floor that it has seen free, or has just driven on."""
import math

import numpy as np
import pytest
from trips import ROOM, box, start, tamper, watch

from hybrid_nav_ros.navigator import Command

CRATE = box(-0.8, -0.3, -0.55, 0.3)


def robot(*obstacles, blind=0, reading=math.inf, quirks=None, **parameters):
    """Return a run whose LiDAR gives this `reading` over so many `blind` degrees at the rear."""
    def masked(scan, _):
        angles = scan.angle_min + scan.angle_increment * np.arange(len(scan.ranges))
        scan.ranges[np.sin(angles) > math.cos(math.radians(blind / 2))] = reading
        return scan

    run = start({'start': [0, 0, 0], 'goal': [3, 0], 'polygons': list(obstacles)},
                quirks={'goal_topic': 999, 'safety_override': True, **(quirks or {})}, **parameters)
    watch(tamper(run, 'scan', masked), until=1)
    return run


def carry_out(run, handle):
    while handle.ending is None or any(run.simulation.base.speeds):
        run.step()
        assert run.simulation.time < 200
    return handle.ending.status


def drive(run, distance):
    return carry_out(run, run.navigator.drive_straight(distance, 0.2))


@pytest.mark.parametrize('blind, reading', [(120, math.inf), (180, math.nan), (90, 0), (40, 13)])
def test_it_does_not_back_into_what_it_never_saw(blind, reading):
    run = robot(ROOM, CRATE, blind=blind, reading=reading)
    status = drive(run, -1)
    assert (status.state, 'has not seen the floor' in status.reason) == ('failed', True)
    assert run.simulation.base.pose.x > -0.03


def test_nor_does_an_operator_make_it():
    run = robot(ROOM, CRATE, blind=120)
    run.navigator.assist()
    for _ in range(100):
        run.navigator.operate(Command(-0.3, 0), run.simulation.time)
        run.step()
    assert 'has not seen the floor' in run.navigator.status.reason
    assert run.simulation.base.pose.x > -0.03


def test_it_backs_along_its_own_trail_and_no_further():
    run = robot(ROOM, CRATE, blind=180)
    drive(run, 1)
    assert drive(run, -0.95).state == 'arrived'
    assert drive(run, -0.5).state == 'failed'
    assert run.simulation.base.pose.x == pytest.approx(0, abs=0.03)


def test_it_backs_over_floor_that_it_saw_before_it_turned():
    run = robot(ROOM, blind=180)
    carry_out(run, run.navigator.spin(math.pi))
    assert drive(run, -1).state == 'arrived'


def test_an_old_trail_is_not_trusted():
    run = robot(ROOM, blind=180, quirks={'beams': 90})
    drive(run, 0.5)
    for _ in range(1250):
        run.step()
    assert drive(run, -0.3).state == 'failed'


@pytest.mark.parametrize('quirks', [{}, {'dropout': 0.3, 'rough': 0.01}, {'beams': 90}])
def test_a_turtlebot_s_own_blind_sectors_do_not_stop_it(quirks):
    assert drive(robot(ROOM, quirks=quirks), -0.7).state == 'arrived'


def test_silence_behind_is_open_floor_if_those_beams_have_answered_or_the_user_says_so():
    wall = box(1, -3, 1.1, 3)
    assert drive(robot(wall), -0.5).state == 'failed'
    assert drive(robot(wall, allow_empty_scans=True), -0.5).state == 'arrived'
    run = robot(wall)
    carry_out(run, run.navigator.spin(math.tau))
    assert drive(run, -0.5).state == 'arrived'
