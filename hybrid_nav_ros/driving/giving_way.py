"""Good company: bending or slowing u so that walkers keep their space."""
import math
from typing import NamedTuple

import numpy as np

from hybrid_nav_ros.driving.guard import free_distances
from hybrid_nav_ros.perception.surroundings import Mover, Surroundings
from hybrid_nav_ros.plane import Floats, Points
from hybrid_nav_ros.settings.groups import PeopleSettings
from hybrid_nav_ros.settings.parameters import Parameters

TIMES = np.arange(0.3, 6.1, 0.4)  # s ahead: stepping clear of a bed's line takes five
URGENCY = np.exp(-TIMES / 2.5)[:, None, None]  # a later conflict may never come about
LEAD = 0.35  # s of a walker's way ahead that count as taken, so the robot passes behind
TRAIL = 0.1  # s: likewise behind, for the trailing foot
TURN_RATE = 1.6  # rad/s at which a change of heading is made good
ANGLES = np.radians([0, 20, -20, 40, -40, 65, -65, 90, -90, 125, -125, 180])  # from u
SHARES = (1.0, 0.5)  # of the speed; standing is tried too
# The choices, as velocities for a u of 1. The first is u itself and the last is to stand.
CHOICES = np.append(np.outer(SHARES, np.exp(1j * ANGLES)).ravel(), 0)
DIRECTIONS = np.append(np.tile(np.exp(1j * ANGLES), len(SHARES)), 0)
SIDES = {'left': 1, 'right': -1}  # the sign of an angle to that side
# Costs are in shares of the headway that is lost by standing.
CONTACT_COST = 3.0  # of touching someone now
BYSTANDER_COST = 0.5  # the same for one who stands: under 1, or the robot would never pass
WRONG_SIDE_COST = 0.6  # of a right angle to the wrong side
CHANGE_COST = 0.25  # of a change of choice as large as the speed, so that the robot keeps to a side
LEAST_MOVE = 0.05  # m: a direction with less room is not worth turning to
SOFTEST = 0.2  # m: the least over which the cost of nearness rises to that of a contact


class Way(NamedTuple):
    """A departure from u."""

    direction: complex  # unit, in the room frame
    speed: float  # m/s


class GivingWay:
    """Tries each choice as a straight line, against walkers that keep their velocity.

    The cost is the headway lost, and for each walker the worst of c · urgency(t) · depth(t)²,
    where depth runs from 0 at `personal_space` through 1 at a contact.
    """

    def __init__(self) -> None:
        self._last = 0j  # the velocity chosen, as a share of the speed

    def choose(self, heading: complex, distance: float, speed: float, walkers: list[Mover],
               around: Surroundings, parameters: Parameters) -> Way | None:
        """Return how to give way, or None where the robot need not.

        `heading` is u's direction, and `distance` (m) how far that leads; 0 for a waiting robot.
        """
        pose, velocities = around.pose, CHOICES * heading
        usual = 0 if distance else len(CHOICES) - 1
        directions = DIRECTIONS * heading
        turn_rate = min(TURN_RATE, parameters.max_angular_speed)
        turning = np.abs(np.angle(directions / pose.facing)) / turn_rate
        travels = np.maximum(TIMES[:, None] - turning, 0) * (speed * np.abs(CHOICES))
        travels[:, :: len(ANGLES)] = np.minimum(travels[:, :: len(ANGLES)], distance)

        def nearness(columns: slice) -> Floats:
            return _nearness(pose.position + travels[:, columns] * directions[columns], walkers,
                             around.age + around.delay, parameters.robot_radius, parameters)

        if nearness(slice(usual, usual + 1))[0] < CHANGE_COST / 8:
            self._last = velocities[usual]
            return None
        # A step aside is not worth cutting into anyone's room for toes, as a route may.
        outlines = [each.outline for each in around.movers if each.standing]
        offsets = np.concatenate([around.known, *outlines]) - pose.position
        offsets = offsets[np.abs(offsets) < speed * TIMES[-1] + parameters.dilation]
        radius = min((parameters.dilation + parameters.hard_radius) / 2, around.clearance - 0.01)
        free = free_distances(offsets, directions[:len(ANGLES)], radius)
        free[0] = math.inf  # u knows its own way round what stands
        travels[:, :-1] = np.minimum(travels[:, :-1], np.tile(free, len(SHARES)))
        moves, most = travels[-1] * directions / heading, speed * TIMES[-1]
        lost = ((np.abs(distance - moves) - distance) / min(distance, most) if distance
                else CHANGE_COST * np.abs(moves) / most)
        # A waiting robot passes nobody, so it takes whichever side is nearer.
        side = SIDES[parameters.passing_side] if distance else 0
        costs = (nearness(slice(None)) + CHANGE_COST * np.abs(velocities - self._last)
                 + WRONG_SIDE_COST * np.maximum(-side * DIRECTIONS.imag, 0) + lost)
        costs[1:-1][travels[-1, 1:-1] < LEAST_MOVE] = math.inf
        best = int(costs.argmin())
        self._last = velocities[best]
        return None if best == usual else Way(complex(directions[best]),
                                              speed * abs(CHOICES[best]))


def is_left_behind(mover: Mover, position: complex, heading: complex, speed: float) -> bool:
    """Tell whether a mover is behind a robot that drives at this speed, and not catching up."""
    behind = ((mover.position - position) / heading).real < 0
    return behind and (mover.velocity / heading).real < speed + mover.uncertainty


def _nearness(places: Points, walkers: list[Mover], late: float, robot_radius: float,
              people: PeopleSettings) -> Floats:
    """Return the cost of each column of places, which the robot passes at TIMES."""
    positions, velocities, radii, doubts, *_ = np.array(walkers).T
    speeds = np.maximum(np.abs(velocities), 1e-6)
    there = positions + velocities * (TIMES[:, None, None] + late)
    local = (places[:, :, None] - there) * ((velocities.conj() + 1e-9) / speeds)
    local -= np.minimum(np.maximum(local.real, -TRAIL * speeds), LEAD * speeds)
    room = robot_radius + radii.real + people.personal_space
    depths = np.maximum(room - np.abs(local), 0) / max(people.personal_space, SOFTEST)
    depths = np.minimum(depths, np.where(doubts, math.inf, 1))  # u goes round those who stand
    return (URGENCY * depths * depths).max(axis=0) @ np.where(doubts, CONTACT_COST, BYSTANDER_COST)
