"""Drawings of what moves in a run: the robots, the people, the carts and the doors."""
from typing import Any

import numpy as np

from hybrid_nav_ros.plane import Floats, to_rows
from hybrid_nav_ros.sim.base import RADIUS
from hybrid_nav_ros.sim.link import STEP
from hybrid_nav_ros.sim.people import SHIN_RADIUS, TOE_RADIUS, Legs
from hybrid_nav_ros.sim.quirks import within
from hybrid_nav_ros.sim.result import Result
from hybrid_nav_ros.sim.scenario import Scenario
from hybrid_nav_ros.sim.tracks import Tracked

ROBOT = '#22303c'
OTHER_ROBOT = '#17a2a2'
PERSON = '#9a4fc4'
SHOE = '#cfa9e6'
DOOR = '#a0622d'
SHOULDERS = (0.32, 0.55)  # m, deep and wide
TRAIL = 1.5  # s of a walk shown behind the walker
TRAIL_SPACING = 0.25  # s between its points


def draw_ways(axes: Any, scenario: Scenario, result: Result) -> list[Any]:
    """Draw where the movers and the further robots went in the whole run; return the artists."""
    end = result.began + result.duration
    return [*(line for mover in scenario.movers
              for line in _draw_walk(axes, mover, result.began, end)),
            *(line for other in result.robots for line in _draw_other_path(axes, other.path))]


def draw_moment(axes: Any, scenario: Scenario, result: Result, sample: int) -> list[Any]:
    """Draw everyone as they were at one of the run's samples; return the artists."""
    time, artists = result.began + sample * STEP, []
    for door in scenario.doors:
        if within(time, door.shut):
            artists += axes.plot(*door.line.T, color=DOOR, linewidth=3)
    for other in result.robots:
        artists += _draw_other_path(axes, other.path[:sample + 1])
        artists += _draw_robot(axes, other.path[sample], OTHER_ROBOT)
    artists += _draw_robot(axes, result.path[sample], ROBOT)
    for person in scenario.people:
        if person.is_there(time):
            artists += _draw_walk(axes, person, time - TRAIL, time)
            artists += _draw_person(axes, person.legs(time))
    for cart in scenario.carts:
        if cart.is_there(time):
            artists += axes.fill(*to_rows(cart.outline(time)).T, color=PERSON, alpha=0.6)
    return artists


def _draw_person(axes: Any, legs: Legs) -> list[Any]:
    from matplotlib.patches import Ellipse
    shins, toes = (to_rows(np.array(limbs)) for limbs in legs)
    facing = np.angle(legs.toes[0] - legs.shins[0], deg=True)
    body = Ellipse(tuple(shins.mean(axis=0)), *SHOULDERS, angle=facing, color=PERSON, alpha=0.2,
                   linewidth=0)
    return [axes.add_patch(body),
            *(_draw_disc(axes, part, TOE_RADIUS, SHOE) for part in (*toes, *(toes + shins) / 2)),
            *(_draw_disc(axes, shin, SHIN_RADIUS, PERSON) for shin in shins)]


def _draw_walk(axes: Any, mover: Tracked, start: float, end: float) -> Any:
    start, end = max(start, mover.times[0]), min(end, mover.times[-1])
    times = [*np.arange(start, end, TRAIL_SPACING), end] if start < end else []
    return axes.plot(*to_rows(np.array([mover.place(time) for time in times])).T, color=SHOE,
                     linewidth=1.2, label=f'a {mover.kind}', zorder=1)


def _draw_other_path(axes: Any, path: Floats) -> Any:
    return axes.plot(*path.T, '--', color=OTHER_ROBOT, linewidth=1.2, label='other robots')


def _draw_robot(axes: Any, centre: Floats, colour: str) -> list[Any]:
    return [_draw_disc(axes, centre, RADIUS, colour), _draw_disc(axes, centre, RADIUS / 4, 'white')]


def _draw_disc(axes: Any, centre: Floats, radius: float, colour: str) -> Any:
    from matplotlib.patches import Circle
    return axes.add_patch(Circle(tuple(centre), radius, color=colour, linewidth=0, zorder=4))
