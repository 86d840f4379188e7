"""Driving to one goal: noticing events, and acting on the phase that they lead to."""
import cmath
import math
from typing import NamedTuple

import numpy as np

from hybrid_nav_ros.driving.contact import StallWatch, contact_marks
from hybrid_nav_ros.driving.goal import Goal
from hybrid_nav_ros.driving.pilot import Pilot
from hybrid_nav_ros.driving.status import Mode, State
from hybrid_nav_ros.driving.tick import Decision, Intent, Tick
from hybrid_nav_ros.driving.trip.backing_off import RETREAT_DISTANCE, roomier_place
from hybrid_nav_ros.driving.trip.blockage import Blockage
from hybrid_nav_ros.driving.trip.patience import MAX_TOUCHES, Patience
from hybrid_nav_ros.driving.trip.phases import TRAVELLING, Event, Phase, next_phase
from hybrid_nav_ros.driving.trip.router import Router
from hybrid_nav_ros.driving.trip.steering import Steering
from hybrid_nav_ros.driving.wheels import STOP, Command
from hybrid_nav_ros.perception.surroundings import Source
from hybrid_nav_ros.plane import NO_POINTS, Points, Pose, wrap

HELD_FOR = 1.0  # s that the guard may hold the robot before another way is sought
PAUSE_TIME = 1.5  # s after a touch, for the base's own reflex to finish
IN_VIEW = 1.6  # rad: a waiting robot keeps the way on out of the blind sectors at its rear
TEST_ANGLE = 0.7  # rad: enough to show that a thing at the body's edge turns with it
TEST_OVERSHOOT = 0.1  # rad aimed beyond that, since a turn slows down as it ends
TEST_TIME = 10.0  # s after which a test turn is given up
TEST_GAP = 20.0  # s from the start of one test turn to the next
STEP_ASIDE = 2.0  # m: giving way takes the robot no further
UNDER_WAY = 0.02  # m/s: a slower robot is said to be turning
STAND_IN_TOLERANCE = 0.015  # m from a place that stands in for a goal by a wall
TURN_SHIFT = 0.05  # m that a turn on the spot may shift the pose, by slip or a localisation
TURN_SHARE = 0.4  # of the tolerance that is kept in hand for that, at most
NEAR_ENOUGH = 1.5  # times goal_tolerance: stopping short by less is not worth reporting
MAX_RECOVERIES = 32767  # what Nav2's feedback holds


class Target(NamedTuple):
    """What a trip is asked to do. It may change a little from tick to tick."""

    goal: Goal  # in the room frame
    tolerance: float  # m
    final: bool = True  # the robot is to stop there, so the odometry must confirm the arrival
    detours: bool = True


class Trip:
    """Is in one `phase`, which only `_on` changes, and only as `next_phase` says."""

    def __init__(self, tick: Tick) -> None:
        self.phase = Phase.FOLLOW
        self.recoveries = 0  # how often it had to try another way
        self._router = Router()
        self._steering = Steering(tick.parameters)
        self._patience = Patience()
        self._stall_watch = StallWatch(tick.around.measured)
        self._time = 0.0  # s for which it has been stepped
        self._stood_by = 0.0  # s for which it has been held from outside
        self._entered = 0.0  # s: the `_time` at which the phase began
        self._held = 0.0  # s for which driving has got nowhere, without a break
        self._touch_reason = ''  # for PAUSE
        self._retreat_to = 0j  # for RETREAT
        self._test_yaw = 0.0  # rad, for TEST_TURN to reach
        self._last_test = -math.inf  # s

    @property
    def mode(self) -> Mode:
        return Mode.DETOUR if self._router.detouring else self._steering.mode

    @property
    def intent(self) -> Intent:
        steering = self._steering
        return Intent(steering.u, self._router.route_ahead, steering.manoeuvre, self.phase)

    @property
    def cut_off(self) -> bool:
        """Whether no route reached the goal at the last review, which may be a few scans old."""
        return self._router.ladder.shut

    @property
    def crosses_map(self) -> bool:
        return self._router.ladder.crosses_map

    def route_left(self, position: complex) -> float:
        """Return the length (m) of the route on a detour, and otherwise 0."""
        return self._router.distance_left(position) if self._router.detouring else 0.0

    def stand_by(self, elapsed: float) -> None:
        """Let time (s) pass that uses up no patience."""
        self._stood_by += elapsed

    def touch(self, pose: Pose, reason: str) -> None:
        """Take a bump, a cliff or a stall. Those that come during the pause are the same one."""
        if self.phase is not Phase.PAUSE:
            self._patience.count_touch()
        self._touch_reason = reason
        self._stall_watch = StallWatch(pose)
        self._replan()
        self._on(Event.TOUCHED)

    def step(self, tick: Tick, pilot: Pilot, target: Target) -> Decision:
        """Look for events, the most urgent first, and act on the phase that they leave."""
        if tick.last.v < 0:  # A trip never reverses, not even to slow down from another task.
            tick = tick._replace(last=Command(0.0, tick.last.w))
        self._time += tick.elapsed
        self._steering.configure(tick.parameters)
        detours = target.detours and tick.parameters.detours and self._steering.wants_corners
        self._router.review(target.goal.position, tick, self._time, detours)

        self._check_pause(tick)
        touched = self._check_stall(tick)
        if self._patience.out_of_tries:
            return self._give_up(f'gave up after {MAX_TOUCHES} tries: {self._touch_reason}')
        if self.phase is Phase.PAUSE:
            return Decision(State.BLOCKED, self._touch_reason, touched=touched)
        self._check_arrival(tick, target)
        if self.phase in TRAVELLING:
            return self._travel(tick, pilot, target)
        if self.phase is Phase.COAST:
            return Decision(State.DRIVING, 'on the way')
        if self.phase is Phase.FACE:
            return self._face(tick, pilot, target)
        raise AssertionError(f'{self.phase} has no action')

    def _travel(self, tick: Tick, pilot: Pilot, target: Target) -> Decision:
        """Go on with a tick in one of the TRAVELLING phases."""
        position = tick.around.pose.position
        u = self._steering.velocity(position, self._router.guide(position, tick.parameters))
        blockage = self._router.blockage(tick)
        self._check_test_turn(tick)
        self._on(Event.AT_BLOCKAGE if blockage else Event.NO_BLOCKAGE)

        if self.phase is Phase.TEST_TURN:
            decision = self._test_turn(tick, pilot)
        elif self.phase is Phase.WAIT and blockage:
            decision = self._wait(tick, pilot, blockage)
        elif self.phase is Phase.RETREAT:
            decision = self._retreat(tick, pilot)
        else:
            decision = self._follow(tick, pilot, u)

        self._spend_patience(tick, target, decision, has_way=u is not None, blockage=blockage)
        return self._try_next(tick, target, decision, blockage)

    def _on(self, event: Event) -> None:
        phase = next_phase(self.phase, event)
        if phase is not self.phase:
            self.phase = phase
            self._entered = self._time

    def _has_lasted(self, seconds: float) -> bool:
        return self._time >= self._entered + seconds

    # Noticing events

    def _check_pause(self, tick: Tick) -> None:
        if not (self.phase is Phase.PAUSE and self._has_lasted(PAUSE_TIME)):
            return
        tight = tick.around.clearance < tick.parameters.hard_radius
        place = roomier_place(tick.around) if tight else None
        if place is None:
            self._on(Event.PAUSE_OVER)
        else:
            self._retreat_to = place
            self._on(Event.PAUSE_OVER_IN_TIGHT_PLACE)

    def _check_stall(self, tick: Tick) -> Points:
        """Take a stall for a touch, and return where to mark it."""
        stall = self._stall_watch.update(tick)
        if stall is None:
            return NO_POINTS
        self.touch(tick.around.measured, stall.reason)
        return contact_marks(tick.around.measured, stall.bearing, tick.parameters.robot_radius)

    def _check_arrival(self, tick: Tick, target: Target) -> None:
        """Commands go by where the robot will be, but only the odometry can confirm an arrival."""
        if not self._is_at_goal(tick.around.pose.position, tick, target):
            self._on(Event.AWAY_FROM_GOAL)
        elif target.final and not self._is_at_goal(tick.around.measured.position, tick, target):
            self._on(Event.ABOUT_TO_ARRIVE)
        else:
            self._on(Event.AT_GOAL)

    def _is_at_goal(self, position: complex, tick: Tick, target: Target) -> bool:
        """Tell whether a position is at the goal, or at the place that stands in for it.

        A turn shifts the pose a little. So a robot that has one to make drives well into the
        tolerance, and is not sent round again by that alone.
        """
        goal, tolerance = target.goal, target.tolerance
        if goal.yaw is not None and tick.last.v > 0:
            tolerance -= min(TURN_SHARE * tolerance, TURN_SHIFT)
        if abs(goal.position - position) <= tolerance:
            return True
        stand_in = self._router.stand_in(goal.position)
        slack = STAND_IN_TOLERANCE if self.phase in TRAVELLING else STAND_IN_TOLERANCE + TURN_SHIFT
        return stand_in is not None and abs(stand_in - position) <= slack

    def _check_test_turn(self, tick: Tick) -> None:
        yaw = tick.around.pose.yaw
        if self.phase is Phase.TEST_TURN and (yaw >= self._test_yaw or self._has_lasted(TEST_TIME)):
            self._on(Event.TEST_OVER)
        if tick.around.hemmed_in and self._time > self._last_test + TEST_GAP:
            self._last_test = self._time
            self._test_yaw = yaw + TEST_ANGLE
            self._on(Event.HEMMED_IN)

    # Acting on a phase

    def _follow(self, tick: Tick, pilot: Pilot, u: complex | None) -> Decision:
        """Drive by u, which is None while a route is being planned."""
        move = pilot.follow(u, _minding_the_map(tick))
        if move.giving_way:
            state = State.WAITING if move.command == STOP else State.DRIVING
            return Decision(state, 'giving way to someone', move.command, giving_way=True)
        if u is None:
            return Decision(State.WAITING, 'planning a route', move.command)
        stuck = self._patience.is_stuck(tick.parameters)
        self._held = self._held + tick.elapsed if move.held or stuck else 0.0
        if self._held > HELD_FOR:
            self._held = 0.0
            self._replan()
        if move.held:
            return Decision(State.BLOCKED, 'an obstacle is too close ahead', move.command)
        if stuck:
            return Decision(State.BLOCKED, 'the robot is making no headway here', move.command)
        doing = 'on the way' if move.command.v > UNDER_WAY else 'turning'
        return Decision(State.DRIVING, doing, move.command)

    def _wait(self, tick: Tick, pilot: Pilot, blockage: Blockage) -> Decision:
        """Stand, out of everyone's way, and keep the place that may open in view."""
        pose = tick.around.pose
        move = pilot.follow(None, _minding_the_map(tick), blockage.person)
        bearing = wrap(cmath.phase(blockage.watched - pose.position) - pose.yaw)
        if abs(bearing) > IN_VIEW and not (move.giving_way or tick.last.v):
            move = pilot.turn(bearing, tick)
        return Decision(State.BLOCKED, blockage.reason, move.command)

    def _test_turn(self, tick: Tick, pilot: Pilot) -> Decision:
        move = pilot.turn(self._test_yaw - tick.around.pose.yaw + TEST_OVERSHOOT, tick)
        return Decision(State.DRIVING, 'turning, to see if what is close by turns too',
                        move.command)

    def _retreat(self, tick: Tick, pilot: Pilot) -> Decision:
        way = self._retreat_to - tick.around.pose.position
        if abs(way) < RETREAT_DISTANCE / 2 or self._held:
            self._router.replan(self._time)
            self._on(Event.RETREAT_OVER)
        return self._follow(tick, pilot, tick.parameters.gamma * way)

    def _face(self, tick: Tick, pilot: Pilot, target: Target) -> Decision:
        around, parameters, goal = tick.around, tick.parameters, target.goal
        if goal.yaw is not None:
            # As with the place, the odometry must confirm the heading.
            error = wrap(goal.yaw - around.pose.yaw)
            measured_error = wrap(goal.yaw - around.measured.yaw)
            if max(abs(error), abs(measured_error)) > parameters.heading_tolerance:
                to_turn = error if abs(error) > parameters.heading_tolerance else 0.0
                return Decision(State.DRIVING, 'turning to the final heading',
                                pilot.turn(to_turn, tick).command)
        self._on(Event.HEADING_MET)
        miss = abs(goal.position - around.pose.position)
        if miss <= max(target.tolerance, NEAR_ENOUGH * parameters.goal_tolerance):
            return Decision(State.ARRIVED, 'goal reached')
        cause = self._router.landing.cause
        return Decision(State.ARRIVED, f'as near as {cause} allows: {miss:.2f} m from the goal')

    # Getting nowhere

    def _spend_patience(self, tick: Tick, target: Target, decision: Decision, has_way: bool,
                        blockage: Blockage | None) -> None:
        pose = tick.around.measured
        way_left = None
        if has_way and not self.cut_off:
            way_left = self._router.distance_left(pose.position)
        self._patience.follow(pose, target.goal.position, way_left)
        trying = blockage is None and decision.command != STOP and not decision.giving_way
        self._patience.spend(tick.elapsed, blocked=decision.state is State.BLOCKED, trying=trying,
                             cut_off=self.cut_off)

    def _try_next(self, tick: Tick, target: Target, decision: Decision,
                  blockage: Blockage | None) -> Decision:
        """Do what the ladder advises while the way is shut, and give up if patience has run out."""
        age = self._time + self._stood_by
        blocked = decision.state is State.BLOCKED
        remedy = self._router.ladder.advise(tick, target.goal.position, blockage, blocked,
                                            self._time, age, self._patience)
        if remedy.replan:
            self._replan()
        verdict = self._patience.verdict(decision.reason if blocked else None, age, tick.parameters)
        if verdict:
            return self._give_up(verdict)
        return decision._replace(forget_after=remedy.forget_after)

    def _replan(self) -> None:
        self.recoveries = min(self.recoveries + 1, MAX_RECOVERIES)
        self._router.replan(self._time)

    def _give_up(self, reason: str) -> Decision:
        self._on(Event.OUT_OF_PATIENCE)
        return Decision(State.FAILED, reason)


def _minding_the_map(tick: Tick) -> Tick:
    """Add what only the map shows close by, so that giving way does not lead over it."""
    around = tick.around
    if not (around.movers and len(around.map.points)):
        return tick
    painted = around.map.points[around.map.seen_through]
    painted = painted[np.abs(painted - around.pose.position) < STEP_ASIDE]
    return tick._replace(around=around._replace(
        known=np.append(around.known, painted),
        sources=np.append(around.sources, np.full(len(painted), Source.ZONE))))
