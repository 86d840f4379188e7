"""What is drawn of one trace."""
import math
from dataclasses import dataclass

import numpy as np

from hybrid_nav_ros.errors import ConfigError
from hybrid_nav_ros.plane import Floats
from hybrid_nav_ros.sim.plots import printable
from hybrid_nav_ros.traces.reader import Trace

LONGEST_LABEL = 60  # characters: a longer one would squeeze the figure
NEW_PLACE = 0.2  # m that a disc or a goal must move to count as another, and not as a better fix


@dataclass(frozen=True, eq=False)
class Curves:
    """A run from its first goal on. Each array has a row for each tick, unless it says not."""

    label: str
    time: Floats  # s
    path: Floats  # (ticks, 2), m
    series: dict[str, Floats]  # v, omega, mode and clearance
    goals: Floats  # (goals, 2), m
    shapes: dict[str, Floats]  # the obstacles, by kind
    dilation: float  # m, at the end
    manoeuvres: Floats  # for each disc that was rounded: x, y, radius, and the virtual x and y

    def summary(self) -> str:
        placed = self.path[np.isfinite(self.path).all(axis=1)]
        length = np.linalg.norm(np.diff(placed, axis=0), axis=1).sum()
        clearance = np.fmin.reduce(self.series['clearance'])
        return (f'{self.label}: {length:.2f} m in {self.time[-1]:.1f} s'
                + ('' if math.isnan(clearance) else f', least clearance {clearance:.3f} m'))


def curves_of(trace: Trace, name: str) -> Curves:
    """Take the truth if the obstacles are the true ones, and else what the robot made out.

    The path and the obstacles are then always in one frame.
    """
    ticks = _with_a_goal(trace.numbers['goal_x'])
    columns = {column: cells[ticks] for column, cells in trace.numbers.items()}

    def table(*names: str) -> Floats:
        return np.column_stack([columns[column] for column in names])

    path = table('x', 'y')
    if not len(trace.shapes['seen']) and len(_complete(table('true_x', 'true_y'))):
        path = table('true_x', 'true_y')
    if not len(_complete(path)):
        raise ConfigError('no row has a position: the run had no odometry')
    series = {column: columns[column] for column in ('v', 'omega', 'mode', 'clearance')}
    if np.isfinite(columns['true_clearance']).any():
        series['clearance'] = columns['true_clearance']
    goals = _complete(table('goal_x', 'goal_y'))
    manoeuvres = _complete(table('disc_x', 'disc_y', 'disc_radius', 'virtual_x', 'virtual_y'))
    return Curves(_label(name, trace.controllers), columns['time'] - columns['time'][0], path,
                  series, _one_for_each_place(goals), trace.shapes,
                  float(np.nan_to_num(columns['dilation'][-1])), _one_for_each_place(manoeuvres))


def _with_a_goal(goal_x: Floats) -> slice:
    """Return the ticks from the first goal to the end of the last trip, so that runs line up."""
    driving = np.isfinite(goal_x).nonzero()[0]
    if not len(driving):
        return slice(None)
    arrival = driving[-1] + 1
    return slice(driving[0], arrival + 1)


def _label(name: str, controllers: tuple[str, ...]) -> str:
    if controllers and [law.lower() for law in controllers] != [name.lower()]:
        name = f'{name} ({", ".join(controllers)})'
    if len(name) > LONGEST_LABEL:
        name = f'{name[:LONGEST_LABEL // 2]}…{name[-LONGEST_LABEL // 2:]}'
    return printable(name)


def _complete(rows: Floats) -> Floats:
    return rows[np.isfinite(rows).all(axis=1)]


def _one_for_each_place(rows: Floats) -> Floats:
    """Return the middle row of each stretch over which the first two columns stay in one place."""
    if not len(rows):
        return rows
    places = rows[:, :2].tolist()
    starts = [0]
    for index, place in enumerate(places):
        if math.dist(place, places[starts[-1]]) > NEW_PLACE:
            starts.append(index)
    return rows[[(start + end) // 2 for start, end in zip(starts, [*starts[1:], len(rows)])]]
