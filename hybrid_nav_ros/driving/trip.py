"""Driving to one goal, and what to do when that gets nowhere."""
import cmath
import math

import numpy as np

from hybrid_nav_ros.driving import pilot
from hybrid_nav_ros.driving.backing_off import DISTANCE, roomier_place
from hybrid_nav_ros.driving.goal import Goal
from hybrid_nav_ros.driving.progress import MAX_STALLS, Patience, StallWatch
from hybrid_nav_ros.driving.second_look import IN_SIGHT, SecondLook
from hybrid_nav_ros.driving.status import Mode, State
from hybrid_nav_ros.driving.steering import Intent, Steering
from hybrid_nav_ros.driving.task import Decision, Tick, contact_marks
from hybrid_nav_ros.driving.wheels import STOP
from hybrid_nav_ros.perception.surroundings import Source, Surroundings
from hybrid_nav_ros.plane import NO_POINTS, Pose, wrap

GIVING_WAY = 'giving way to someone'
HELD_FOR = 1.0  # s that the guard may hold the robot before another way is sought
PAUSE = 1.5  # s after a touch, for the base's own reflex to finish
LAST_WAIT = 2.0  # s of patience for the nearest place, when the rest was spent at a door
IN_VIEW = 1.6  # rad: a waiting robot keeps the way on out of the blind sectors at its rear
TEST_TURN = 0.7  # rad: enough to show that a thing at the body's edge turns with it
TEST_GAP = 20.0  # s between such turns
STEP_ASIDE = 2.0  # m: giving way takes the robot no further
MAX_RECOVERIES = 32767  # what Nav2's feedback holds


class Trip:
    """All that is kept about the way to one goal. A `spin` turns to its yaw, however far round."""

    def __init__(self, tick: Tick, at_the_wheel: pilot.Pilot, spin: bool = False) -> None:
        self.recoveries = 0
        self._pilot, self._spin, self._parameters = at_the_wheel, spin, tick.parameters
        self._steering, self._patience = Steering(tick.parameters, tick.parameters), Patience()
        self._stall, self._look = StallWatch(tick.around.measured), SecondLook()
        self._time = self._stood_by = self._held = self._pause_until = 0.0  # s
        self._contact = ''
        self._touched = self._was_shut = False
        self._retreat: complex | None = None
        self._reached: complex | None = None  # the goal, once the robot has been seen there
        self._tested = self._test_yaw = -math.inf
        self._configure(tick)

    @property
    def mode(self) -> Mode:
        return self._steering.mode

    @property
    def intent(self) -> Intent:
        return self._steering.intent

    @property
    def cut_off(self) -> bool:
        return self._steering.impasse.shut

    @property
    def crosses_map(self) -> bool:
        return bool(self._steering.impasse.crossable) and not self.cut_off

    def distance_left(self, position: complex) -> float:
        """Return the length (m) of the route, or 0 where the law steers."""
        return self._steering.distance_left(position) if self.mode is Mode.DETOUR else 0.0

    def stand_by(self, elapsed: float) -> None:
        """Let time (s) pass that uses up no patience."""
        self._stood_by += elapsed

    def step(self, tick: Tick, goal: Goal, tolerance: float, final: bool,
             detours: bool = True) -> Decision:
        steering, around, parameters = self._steering, tick.around, tick.parameters
        if parameters is not self._parameters:
            self._configure(tick)
        self._time += tick.elapsed
        steering.review(goal.position, around, self._time, detours and parameters.detours)
        touched = NO_POINTS
        if stall := self._stall.update(around, tick.last, tick.elapsed, parameters.stall_timeout):
            self.touch(around.measured, stall.reason)
            touched = contact_marks(around.measured, stall.bearing, parameters.robot_radius)
        if self._patience.effort.stalls >= MAX_STALLS:
            return Decision(State.FAILED, f'gave up after {MAX_STALLS} tries: {self._contact}')
        if self._time < self._pause_until:
            return Decision(State.BLOCKED, self._contact, touched=touched)
        # Commands go by where the robot will be, but only the odometry can confirm an arrival.
        there = steering.reached(around.pose.position, tolerance)
        if self._spin or (there and (not final
                                     or steering.reached(around.measured.position, tolerance))):
            self._reached = goal.position
        if self._reached is not None and abs(self._reached - goal.position) <= tolerance:
            return self._face(goal, tick)
        if there:
            return Decision(State.DRIVING, 'on the way')
        return self._persevere(tick, goal.position)

    def touch(self, pose: Pose, reason: str) -> None:
        """Stop for a moment, then make room and try another way."""
        if self._time >= self._pause_until:
            self._patience.effort.stalls += 1
            self._pause_until = self._time + PAUSE
        self._contact, self._stall, self._touched = reason, StallWatch(pose), True
        self._replan()

    def _configure(self, tick: Tick) -> None:
        parameters = self._parameters = tick.parameters
        self._steering.configure(law=parameters, margins=parameters)
        self._pilot.configure(limits=parameters, margins=parameters, people=parameters,
                              gamma=parameters.gamma, period=1 / parameters.control_rate)

    def _persevere(self, tick: Tick, goal: complex) -> Decision:
        """Drive or wait, and count what that costs."""
        steering, patience, impasse = self._steering, self._patience, self._steering.impasse
        pose, timeouts = tick.around.measured, tick.parameters
        u = steering.velocity(tick.around.pose.position, tick.last.v)
        obstruction = steering.obstruction(tick.around)
        decision = self._test_turn(tick) or (self._wait(tick, obstruction) if obstruction
                                             else self._drive(tick, self._make_room(tick) or u))
        blocked = decision.state is State.BLOCKED
        trying = not obstruction and decision.command != STOP and decision.reason != GIVING_WAY
        patience.follow(pose, goal, None if impasse.shut or u is None
                        else steering.distance_left(pose.position))
        patience.spend(tick.elapsed, blocked, trying, driving_up=impasse.shut and trying)

        age, effort = self._time + self._stood_by, patience.effort
        if impasse.shut and not self._was_shut:  # perhaps by what an earlier trip saw
            self._was_shut = True
            return decision._replace(forget_after=age + IN_SIGHT)
        if (obstruction and impasse.shut and impasse.door is None and not steering.awaited
                and self._look.is_due(self._time, pose.position, goal, effort)):
            self._replan()
            decision = decision._replace(forget_after=IN_SIGHT)
        if blocked and impasse.leaves_door(tick.elapsed, effort.waiting > timeouts.patience):
            effort.waiting = min(effort.waiting, timeouts.patience - LAST_WAIT)
            self._replan()
        verdict = patience.verdict(decision.reason if blocked else None, age, timeouts)
        return Decision(State.FAILED, verdict) if verdict else decision

    def _test_turn(self, tick: Tick) -> Decision | None:
        yaw = tick.around.pose.yaw
        if tick.around.hemmed_in and self._time > self._tested + TEST_GAP:
            self._tested, self._test_yaw = self._time, yaw + TEST_TURN
        if self._time < self._tested + TEST_GAP / 2 and yaw < self._test_yaw:
            turn = pilot.turn(self._test_yaw - yaw + 0.1, tick.last, tick.elapsed, tick.parameters)
            return Decision(State.DRIVING, 'turning, to see if what is close by turns too', turn)
        self._test_yaw = -math.inf
        return None

    def _make_room(self, tick: Tick) -> complex | None:
        """Return u, while the robot moves away from what it has touched."""
        around = tick.around
        if self._touched:
            tight = around.clearance < tick.parameters.hard_radius
            self._touched, self._retreat = False, roomier_place(around) if tight else None
        if self._retreat is None:
            return None
        way = self._retreat - around.pose.position
        if abs(way) < DISTANCE / 2 or self._held:
            self._retreat = None
            self._steering.insist_on_detour(self._time)
        return tick.parameters.gamma * way

    def _wait(self, tick: Tick, obstruction: str) -> Decision:
        pose, last = tick.around.pose, tick.last
        command, _, giving_way = self._pilot.move(None, self._steering.awaited, last, tick.elapsed,
                                                  _minding_the_map(tick.around))
        behind = wrap(cmath.phase(self._steering.watched - pose.position) - pose.yaw)
        if abs(behind) > IN_VIEW and not (giving_way or last.v):
            command = pilot.turn(behind, last, tick.elapsed, tick.parameters)
        return Decision(State.BLOCKED, obstruction, command)

    def _drive(self, tick: Tick, u: complex | None) -> Decision:
        command, held, giving_way = self._pilot.move(u, None, tick.last, tick.elapsed,
                                                     _minding_the_map(tick.around))
        if giving_way:
            return Decision(State.WAITING if command == STOP else State.DRIVING, GIVING_WAY,
                            command)
        if u is None:
            return Decision(State.WAITING, 'planning a route', command)
        stuck = self._patience.stuck(tick.parameters)
        self._held = self._held + tick.elapsed if held or stuck else 0.0
        if self._held > HELD_FOR:
            self._held = 0.0
            self._replan()
        if held:
            return Decision(State.BLOCKED, 'an obstacle is too close ahead', command)
        if stuck:
            return Decision(State.BLOCKED, 'the robot is making no headway here', command)
        return Decision(State.DRIVING, 'on the way' if command.v > 0.02 else 'turning', command)

    def _face(self, goal: Goal, tick: Tick) -> Decision:
        around, parameters, landing = tick.around, tick.parameters, self._steering.landing
        error, seen = (0.0 if goal.yaw is None else min(max(goal.yaw - yaw, -math.pi), math.pi)
                       if self._spin else wrap(goal.yaw - yaw)
                       for yaw in (around.pose.yaw, around.measured.yaw))
        if max(abs(error), abs(seen)) > parameters.heading_tolerance:
            error *= abs(error) > parameters.heading_tolerance
            return Decision(State.DRIVING, 'turning to the final heading',
                            pilot.turn(error, tick.last, tick.elapsed, parameters))
        miss = abs(goal.position - around.pose.position)
        if self._spin or landing.target == goal.position or miss <= 1.5 * parameters.goal_tolerance:
            return Decision(State.ARRIVED, 'goal reached')
        return Decision(State.ARRIVED,
                        f'as near as {landing.cause} allows: {miss:.2f} m from the goal')

    def _replan(self) -> None:
        self.recoveries = min(self.recoveries + 1, MAX_RECOVERIES)
        self._steering.insist_on_detour(self._time)


def _minding_the_map(around: Surroundings) -> Surroundings:
    """Add what only the map shows close by, so that giving way does not lead over it."""
    if not (around.movers and len(around.map.points)):
        return around
    painted = around.map.points[around.map.seen_through]
    painted = painted[np.abs(painted - around.pose.position) < STEP_ASIDE]
    return around._replace(known=np.append(around.known, painted),
                           sources=np.append(around.sources, np.full(len(painted), Source.ZONE)))
