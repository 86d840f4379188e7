"""An arrival is true at the moment that it is reported."""
import pytest
from trips import ROOM, start, watch

from hybrid_nav_ros.navigator import Command, Goal
from hybrid_nav_ros.plane import wrap


def in_the_last_turn(goal, **parameters):
    run = start({'start': [0, 0, 0], 'goal': [1, 0], 'polygons': [ROOM]},
                quirks={'goal_topic': 999}, **parameters)
    handle = run.navigator.set_goals([goal], frame='room')
    while run.simulation.base.pose.yaw < 0.5:
        run.step()
    assert run.navigator.status.reason == 'turning to the final heading'
    return run, handle


def pose_on_arrival(run, handle):
    while handle.ending is None:
        run.step()
        assert run.simulation.time < 60
    assert handle.ending.arrived
    return run.navigator.pose


def drive_by_hand(run, distance):
    step = run.navigator.step
    run.navigator.step = lambda now: (step(now, 'held'), Command(0.1, 0))[1]
    watch(run, until=run.simulation.time + distance / 0.1)
    run.navigator.step = step


@pytest.mark.parametrize('distance', [0.1, 0.4, 1.5])
def test_a_robot_that_is_driven_off_goes_back(distance):
    run, handle = in_the_last_turn(Goal(1, 0, 3))
    drive_by_hand(run, distance)
    pose = pose_on_arrival(run, handle)
    assert abs(pose.position - 1) <= 0.05
    assert abs(wrap(pose.yaw - 3)) <= 0.05


@pytest.mark.parametrize('shift, tolerance', [(0.045, 0.05), (0.3, 0.05), (1.5, 0.05), (1.5, 0.7)])
def test_a_goal_that_is_moved_is_followed(shift, tolerance):
    run, handle = in_the_last_turn(Goal(1, 0, 3), goal_tolerance=tolerance)
    run.navigator.move_goals([Goal(1 + shift, 0, 3)])
    assert abs(pose_on_arrival(run, handle).position - (1 + shift)) <= tolerance


def test_it_goes_back_to_the_place_that_stands_in_for_a_goal_at_a_wall():
    run, handle = in_the_last_turn(Goal(3.9, 0, 3))
    stand_in = run.navigator.pose.position
    while run.simulation.base.pose.yaw < 1.8:
        run.step()
    drive_by_hand(run, 0.5)
    assert abs(pose_on_arrival(run, handle).position - stand_in) < 0.1


@pytest.mark.parametrize('seed', range(4))
def test_an_undisturbed_robot_turns_only_once(seed):
    run = start({'start': [0, 0, 0], 'goal': [2, 1], 'polygons': [ROOM]}, seed,
                {'rough': 0.01, 'lag': [0.1, 0.1], 'odometry_error': [0.03, 0.05, 0]},
                goal=[2, 1, -2.5], goal_frame='room')
    turning = ['final heading' in status.reason for _, _, status in watch(run)]
    assert run.navigator.status.state == 'arrived'
    assert sum(now and not before for before, now in zip(turning, turning[1:])) == 1
