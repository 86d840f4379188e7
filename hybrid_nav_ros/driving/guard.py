"""The last word on speed: whatever steers, the robot can stop short of every return."""
import cmath
import math
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from hybrid_nav_ros.driving.among_movers import SHUFFLE, speed_among
from hybrid_nav_ros.driving.tick import Tick
from hybrid_nav_ros.driving.wheels import Command, within_wheel_speeds
from hybrid_nav_ros.perception.surroundings import Surroundings
from hybrid_nav_ros.plane import Floats, Points, Pose
from hybrid_nav_ros.settings.groups import Margins
from hybrid_nav_ros.settings.parameters import Parameters

CREEP = 0.015  # m/s: a lower cap is a stop, since the wheels would not turn
SLACK = 0.004  # m: the scatter of a near return
LEAST_GAP = 0.005  # m from the body, kept even when leaving a tight spot
SQUEEZE_SPEED = 0.1  # m/s at the hard margin: steering errors are then under a centimetre
FLOOR_SPACING = 0.01  # m between the places behind the robot that must be known to be free
LEADING_EDGE = np.exp(1j * np.linspace(-math.pi / 2, math.pi / 2, 9))  # of a body of radius 1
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


def speed_over_floor(around: Surroundings, pose: Pose, age: float,
                     parameters: Parameters) -> float:
    """Return the speed (m/s) from which the body could stop on floor that is known to be free.

    `pose` faces the way that the robot moves, and will be `age` seconds old at the next tick.
    """
    delay = age + 2 * parameters.reaction_time
    top = parameters.max_linear_speed
    longest = top * delay + top * top / (2 * parameters.braking)
    travels = np.arange(FLOOR_SPACING, longest + FLOOR_SPACING, FLOOR_SPACING)
    places = pose.place(travels[:, None] + parameters.robot_radius * LEADING_EDGE)
    free = around.floor.is_free(places.ravel(), parameters.robot_radius,
                                parameters.allow_empty_scans).reshape(places.shape).all(axis=1)
    if free.all():
        return math.inf
    return stoppable_speed(FLOOR_SPACING * int(free.argmin()), delay, parameters.braking)


class Hindrance(Enum):
    OBSTACLE = auto()
    UNSEEN_FLOOR = auto()  # behind a robot that reverses


def why_held(hindrance: Hindrance | None, side: str) -> str:
    """Put into words why the robot may not move to a side."""
    if hindrance is Hindrance.UNSEEN_FLOOR:
        return 'the LiDAR has not seen the floor behind, and the robot has not just driven on it'
    return f'an obstacle is too close {side}'


class Allowed(NamedTuple):
    command: Command
    hindrance: Hindrance | None  # what the speed was cut for, of the things that stand
    for_movers: bool  # it was cut further, for someone who moves


class Guard:
    """Works on raw returns, never on fitted discs. Turning on the spot is always allowed.

    A reversing robot is taken for one that drives forwards, turned about. The LiDAR may not see
    that way, so it must also keep to floor that is known to be free.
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
        if reversing and (over_floor := speed_over_floor(around, pose, age, parameters)) < limit:
            limit, hindrance = over_floor, Hindrance.UNSEEN_FLOOR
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
