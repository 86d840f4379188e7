"""Each order's handle gets one ending, and whatever moves the robot has passed the guard."""
import pytest
from trips import ROOM, box, start, watch

from hybrid_nav_ros.driving.guard import Guard
from hybrid_nav_ros.driving.handle import Cause
from hybrid_nav_ros.navigator import Command, Goal, Odometry, Pose

ORDERS = {
    'goal': lambda navigator: navigator.set_goals([Goal(0.5, 0.3, 2.0)]),
    'path': lambda navigator: navigator.follow_path([Goal(0, 0), Goal(0.6, 0)]),
    'spin': lambda navigator: navigator.spin(-4),
    'forward': lambda navigator: navigator.drive_straight(0.3, 0.2),
    'reverse': lambda navigator: navigator.drive_straight(-0.3, 0.2),
    'assist': lambda navigator: navigator.assist(),
}


def idle(*obstacles, **parameters):
    run = start({'start': [0, 0, 0], 'goal': [3, 0], 'polygons': [ROOM, *obstacles]},
                quirks={'goal_topic': 999, 'safety_override': True}, **parameters)
    watch(run, until=1)
    return run


def until_ended(run, handle):
    while handle.ending is None:
        run.step()
        assert run.simulation.time < 60
    return handle.ending


@pytest.mark.parametrize('kind', [kind for kind in ORDERS if kind != 'assist'])
def test_an_order_that_is_carried_out_ends_with_its_status(kind):
    run = idle()
    handle = ORDERS[kind](run.navigator)
    ending = until_ended(run, handle)
    assert (ending.arrived, ending.cause) == (True, Cause.FINISHED)
    assert ending.status == run.navigator.status
    run.navigator.cancel()
    assert handle.ending == ending


def test_an_order_that_is_given_up_is_finished_too():
    run = idle(box(1, -2, 1.2, 2), patience=1)
    ending = until_ended(run, run.navigator.set_goals([Goal(2, 0)]))
    assert (ending.status.state, ending.cause) == ('failed', Cause.FINISHED)


@pytest.mark.parametrize('first', ORDERS)
@pytest.mark.parametrize('second', ['goal', 'spin'])
def test_a_new_order_replaces_the_last(first, second):
    run = idle()
    old = ORDERS[first](run.navigator)
    run.step()
    new = ORDERS[second](run.navigator)
    assert (old.ending.cause, new.ending) == (Cause.REPLACED, None)


@pytest.mark.parametrize('interrupt, state', [
    (lambda navigator: navigator.cancel(), 'idle'),
    (lambda navigator: navigator.add_odometry(Odometry(1, Pose(5, 5, 0)), 1), 'failed')])
def test_a_cancel_or_a_jump_interrupts_it(interrupt, state):
    run = idle()
    handle = ORDERS['goal'](run.navigator)
    interrupt(run.navigator)
    assert (handle.ending.status.state, handle.ending.cause) == (state, Cause.INTERRUPTED)
    assert not run.navigator.busy


@pytest.mark.parametrize('kind', ORDERS)
def test_nothing_moves_the_robot_but_what_the_guard_returns(kind, monkeypatch):
    allow, allowed = Guard.allow, []

    def noted(*given):
        allowed.append(allow(*given))
        return allowed[-1]

    monkeypatch.setattr(Guard, 'allow', noted)
    run, moving = idle(), 0
    ORDERS[kind](run.navigator)
    for _ in range(120):
        run.navigator.operate(Command(-0.1, 0.5), run.simulation.time)
        allowed.clear()
        run.step()
        if any(run.command):
            assert run.command == allowed[-1].command
            moving += 1
    assert moving > 20


def test_a_spin_counts_whole_turns_and_a_trip_can_follow_it():
    run = idle()
    until_ended(run, run.navigator.spin(9))
    assert run.navigator.pose.yaw == pytest.approx(9, abs=0.05)
    assert until_ended(run, run.navigator.set_goals([Goal(1, 0)])).arrived
