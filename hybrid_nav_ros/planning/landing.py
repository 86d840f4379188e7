"""Where the robot can stand for a goal that is close to, or inside, an obstacle."""
from typing import NamedTuple

import numpy as np

from hybrid_nav_ros.perception.surroundings import Source, Surroundings
from hybrid_nav_ros.plane import NO_POINTS, Mask, Points
from hybrid_nav_ros.planning.clearance import Clearance
from hybrid_nav_ros.settings.groups import Margins

STANDING_ROOM = 0.015  # m beyond the hard radius, or the guard would stop the robot short
MAX_SHIFT = 0.48  # m that a goal may be moved to make room, so that the robot ends within 0.5
SHIFT_FOR_SOMEONE = 0.1  # m: they will leave, so the robot waits rather than stop further off
ON_SURFACE = 0.05  # m: a goal this near a surface is meant for the robot's side of it
STEADY = 0.03  # m by which another place must be nearer to replace the one chosen
SOLID_RADIUS = 0.45  # m: a larger arc could be the back of a booth with the goal in it
# Rings that fill the unit disc, closer together near the middle.
SHIFTS = np.outer(np.linspace(0.15, 1, 24) ** 2, np.exp(2j * np.pi * np.arange(24) / 24)).ravel()
CAUSES = {Source.FIXTURE: 'the dock', Source.ZONE: 'a keep-out zone',
          Source.TOES: 'what may be a person', Source.CLIFF: 'a cliff'}
OBSTACLE = 'an obstacle'


class Landing(NamedTuple):
    target: complex
    taken: bool = False  # there is no place for the robot at or near the goal
    cause: str = OBSTACLE  # of that, or of a target that is not the goal


def is_solid(places: Points, around: Surroundings) -> Mask:
    """Mark the places that are known to be inside something, and not just behind an outline."""
    centres, radii = around.discs
    small = radii < SOLID_RADIUS
    return (around.mask.covers(places)
            | (np.abs(places[:, None] - centres[small]) < radii[small]).any(axis=1))


def without_courtesy(around: Surroundings, goal: complex, margins: Margins) -> Surroundings:
    """Drop the room left for toes that may not be there, where it would cost the goal."""
    dropped = around.sources == Source.TOES.value
    dropped[dropped] = np.abs(around.known[dropped] - goal) < margins.dilation
    if not dropped.any():
        return around
    return around._replace(known=around.known[~dropped], sources=around.sources[~dropped],
                           not_round=around.not_round[~dropped])


def cause_near(place: complex, around: Surroundings) -> str:
    """Name the known thing that is nearest to a place."""
    if not len(around.known):
        return OBSTACLE
    return CAUSES.get(around.sources[np.abs(around.known - place).argmin()], OBSTACLE)


def find_landing(goal: complex, position: complex, around: Surroundings, mapped: Points,
                 margins: Margins, before: Landing | None = None) -> Landing:
    """Return the goal, or the nearest place with room for a robot that comes from `position`."""
    if is_solid(np.array([goal]), around)[0]:
        in_zone = around.mask.covers(np.array([goal]))[0]
        return Landing(goal, True, CAUSES[Source.ZONE] if in_zone else OBSTACLE)
    room = margins.hard_radius + STANDING_ROOM
    close = np.concatenate([points[np.abs(points - goal) < room + MAX_SHIFT]
                            for points in (around.known, mapped)])
    if np.abs(close - goal).min(initial=room) >= room:
        return Landing(goal)
    someone = any(mover.sure and abs(mover.position - goal) < mover.radius + room
                  for mover in around.movers)
    shift = SHIFT_FOR_SOMEONE if someone else MAX_SHIFT
    kept = np.array([before.target]) if before and abs(before.target - goal) <= shift else NO_POINTS
    places = np.append(kept, goal + shift * SHIFTS)
    far_side = ((places - goal) * (position - goal).conjugate()).real < 0
    misses = np.abs(places - goal) + 2 * ON_SURFACE * far_side
    misses[:len(kept)] -= STEADY
    misses[(Clearance(close, 2 * room).at(places) < room) | is_solid(places, around)] = np.inf
    if misses.min() == np.inf:
        return Landing(goal, True, cause_near(goal, around))
    return Landing(complex(places[misses.argmin()]), False, cause_near(goal, around))
