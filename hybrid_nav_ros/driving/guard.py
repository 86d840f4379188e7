"""The last word on speed: whatever steers, the robot can stop short of every return."""
import cmath
import math
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from hybrid_nav_ros.driving.tick import Tick
from hybrid_nav_ros.driving.wheels import Command, within_wheel_speeds
from hybrid_nav_ros.perception.surroundings import Surroundings
from hybrid_nav_ros.plane import Floats, Points, Pose
from hybrid_nav_ros.settings.groups import Margins

CREEP = 0.015  # m/s: a lower cap is a stop, since the wheels would not turn
SLACK = 0.004  # m: the scatter of a near return
LEAST_GAP = 0.005  # m from the body, kept even when leaving a tight spot
SQUEEZE_SPEED = 0.1  # m/s at the hard margin: steering errors are then under a centimetre
STRIDE_TIME = 0.12  # s: a swinging foot is as far ahead of its walker, or behind
SAMPLE_SPACING = 0.12  # m along a walker's way: misses its nearest point by under 5 mm
BEND_RATE = 2.0  # rad/s at which a walker may bend: with more, a stream of them cannot be crossed
SHUFFLE = 0.14  # m/s inside someone's personal space
SET_OFF_SPEED = 0.6  # m/s at which someone may have come nearer unseen
MISSED_SCANS = 0.35  # s without one, after which anyone about may be doing anything
FULL_SPEED_AT = 0.75  # of the way to the safety margin, which routes cut by the last quarter


def free_distances(offsets: Points, directions: Points, radius: float) -> Floats:
    """Return how far (m) a circle can go each way before it meets a point, or nears one in it."""
    local = offsets * directions.conj()[:, None]
    reaches = local.real - np.sqrt(np.maximum(radius * radius - local.imag ** 2, 0))
    return np.maximum(reaches.min(axis=1, where=(local.real > 0) & (np.abs(local.imag) < radius),
                                  initial=math.inf), 0)


def stoppable_speed(distance: float, delay: float, braking: float) -> float:
    """Return the v (m/s) for which v·delay + v² / (2·braking) = distance."""
    return math.sqrt((braking * delay) ** 2 + 2 * braking * distance) - braking * delay


def squeeze_speed(clearance: float, top_speed: float, margins: Margins) -> float:
    """Return the speed (m/s) allowed with the nearest obstacle this far (m) from the centre."""
    span = FULL_SPEED_AT * (margins.dilation - margins.hard_radius)
    share = (clearance - margins.hard_radius) / span if span > 0 else 1.0
    return SQUEEZE_SPEED + max(share, 0) * max(top_speed - SQUEEZE_SPEED, 0)


def horizon(v: float, age: float, margins: Margins) -> float:
    """Return the distance (m) beyond which no return matters at v (m/s) until `age` (s)."""
    return (margins.dilation + v * 2 * (margins.reaction_time + age)
            + v * v / (2 * margins.braking))


def speed_among(around: Surroundings, v: float, pose: Pose, period: float, margins: Margins,
                personal_space: float) -> float:
    """Return v (m/s), or the highest of a few lower speeds, that is safe and polite among movers.

    Until the robot could stand, at T = period + reaction_time + v / braking, its front half F(t)
    must stay clear of each mover, whose position p and velocity q were seen L seconds before:

        distance(F(t), p + q (t + L ± STRIDE_TIME)) > radius + σ (t + L) + s,  0 ≤ t ≤ T

    s = BEND_RATE ‖q‖ (t + L)² / 2 is how far a bend could have taken them aside.
    Above `SHUFFLE` it must also keep `personal_space` (m) from those who are sure. One who stands
    has an outline instead of σ, unless scans have been missed; then the robot also crawls. One who
    follows is not heeded, since slowing down would only bring them nearer.
    """
    back, body, late = pose.facing.conjugate(), margins.robot_radius, around.age + around.delay
    missed = around.age > MISSED_SCANS
    local = [((each.position - pose.position) * back, each.velocity * back, each.radius,
              each.uncertainty or SET_OFF_SPEED * (missed and each.sure), each.sure)
             for each in around.movers if each.sure or each.uncertainty]
    if missed and local:
        v = min(v, SHUFFLE / 2)
    for speed in (v, *(each for each in (SHUFFLE, SHUFFLE / 2) if each < v)):
        reacting = period + margins.reaction_time
        total = reacting + speed / margins.braking
        travel = speed * (reacting + total) / 2
        if all((not sigma or _clear_of(place, velocity, radius, sigma, late, total, travel, body))
               and (speed <= SHUFFLE or not sure or _clear_of(
                   place, velocity, radius + personal_space + SET_OFF_SPEED * late, 0, late, total,
                   0, body))
               for place, velocity, radius, sigma, sure in local):
            return speed
    return 0.0


def _clear_of(place: complex, velocity: complex, radius: float, sigma: float, late: float,
              total: float, travel: float, body: float) -> bool:
    swerve, longest = BEND_RATE * abs(velocity) / 2 * bool(sigma), total + late + STRIDE_TIME
    if abs(place) > body + travel + radius + (abs(velocity) + sigma) * longest:
        return True  # no bend brings them here sooner than a straight line would
    steps = 2 + int(abs(velocity) * (total + 2 * STRIDE_TIME) / SAMPLE_SPACING)
    for step in range(steps + 1):
        time = (total + 2 * STRIDE_TIME) * step / steps - STRIDE_TIME
        x, y = (there := place + velocity * (time + late)).real, abs(there.imag)
        if x < -body:
            continue
        if x < -body / 2 and y < body:  # it will run into the robot's back, whatever that does
            return True
        # The front half sweeps a strip with a round end.
        gap = (math.hypot(max(x - travel, 0), y) - body if x > 0
               else math.hypot(x, max(y - body, 0)))
        unseen = min(time + STRIDE_TIME, total) + late
        if gap < radius + (sigma + swerve * unseen) * unseen:
            return False
    return True


class Hindrance(Enum):
    OBSTACLE = auto()


class Allowed(NamedTuple):
    command: Command
    hindrance: Hindrance | None  # what the speed was cut for, of the things that stand
    for_movers: bool  # it was cut further, for someone who moves


class Guard:
    """Works on raw returns, never on fitted discs. Turning on the spot is always allowed.

    A reversing robot is taken for one that drives forwards, turned about.
    """

    def __init__(self) -> None:
        self._radius = math.inf  # m that the centre keeps from every return
        self._rolling = 0.0  # m/s that the base may still have

    def allow(self, command: Command, wanted_w: float, tick: Tick) -> Allowed:
        """Return as much of a command as is safe. A robot that it stops turns at `wanted_w`."""
        around, parameters = tick.around, tick.parameters
        period = 1 / parameters.control_rate
        self._rolling = max(abs(tick.last.v),
                            self._rolling - parameters.max_acceleration * tick.elapsed)
        reversing = command.v < 0
        pose = around.pose._replace(yaw=around.pose.yaw + math.pi) if reversing else around.pose
        forward = Command(abs(command.v), command.w)

        limit, hindrance = forward.v, None
        age = around.age + period
        among_returns = self.speed_limit(forward, pose, around.near, age, parameters)
        if among_returns < limit:
            limit, hindrance = among_returns, Hindrance.OBSTACLE
        for_movers = False
        if around.movers and limit:
            among_movers = speed_among(around, limit, pose, period, parameters,
                                       parameters.personal_space)
            for_movers = among_movers < limit
            limit = among_movers

        if forward.v > limit:
            forward = within_wheel_speeds(Command(limit, forward.w), parameters)
            if forward.v > limit:  # The wheels cannot go as slowly as is safe.
                forward = within_wheel_speeds(Command(0.0, wanted_w), parameters)
            braking_hard = for_movers and limit < SHUFFLE and self._rolling > limit + SHUFFLE / 2
            if braking_hard:  # A turn would leave one wheel unbraked.
                forward = Command(forward.v, 0.0)
        speed = min(forward.v, parameters.max_linear_speed)
        v = -speed if reversing and speed else speed
        return Allowed(Command(v, forward.w), hindrance, for_movers)

    def speed_limit(self, command: Command, pose: Pose, returns: Points, age: float,
                    margins: Margins) -> float:
        """Return the highest safe v (m/s), or any safe one that is no less than the command's.

        The returns and the pose will be `age` seconds old at the next tick. The way is checked
        straight ahead, and along the chord of the arc that ω makes.
        """
        offsets = returns - pose.position
        nearest = float(np.abs(offsets).min()) if len(offsets) else math.inf
        radius = self._radius_to_keep(nearest, margins)
        # The reaction time counts twice: the commands still on their way are faster than this one.
        delay = age + 2 * margins.reaction_time
        free = min(max(nearest - radius, 0), margins.max_range)  # whichever way the robot goes
        if stoppable_speed(free, delay, margins.braking) < max(command.v, CREEP):
            chord = cmath.rect(1, pose.yaw + command.w * margins.reaction_time / 2)
            ways = free_distances(offsets, np.array([pose.facing, chord]), radius)
            free = min(*ways.tolist(), margins.max_range)
        limit = stoppable_speed(free, delay, margins.braking)
        return limit if limit >= CREEP else 0.0

    def _radius_to_keep(self, nearest: float, margins: Margins) -> float:
        """Return the hard radius, or less when something came nearer than the robot would go.

        That lets it leave a tight start. Its own driving never shrinks the radius.
        """
        if nearest < self._radius - 3 * SLACK or nearest - SLACK > self._radius:
            self._radius = nearest - SLACK
        self._radius = min(max(self._radius, margins.robot_radius + LEAST_GAP),
                           margins.hard_radius)
        return self._radius
