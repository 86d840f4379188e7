"""Pictures of worlds and runs. matplotlib is imported only when one is drawn."""
from pathlib import Path
from typing import Any

import numpy as np

from hybrid_nav_ros.errors import ConfigError
from hybrid_nav_ros.plane import Floats
from hybrid_nav_ros.settings.extras import require
from hybrid_nav_ros.sim import actors
from hybrid_nav_ros.sim.gif import write_gif
from hybrid_nav_ros.sim.result import Result
from hybrid_nav_ros.sim.scenario import Scenario

MODE_COLOURS = {'direct': '#1f77b4', 'avoid': '#ff7f0e', 'detour': '#2ca02c'}
DPI = 110  # pixels per inch: the default figure then fits a screen
OBSTACLE = '0.45'
GLASS = '#6cc3e8'
WHEELS = '#d62790'
VISIBLE_DRIFT = 0.1  # m: the odometry's path is left out if it keeps nearer than this to the truth
GIF_FRAMES = 160  # five to a second of a half-minute trip, so that walkers move smoothly


def new_figure(size: tuple[float, float] = (8, 5.5)) -> Any:
    require('matplotlib')
    from matplotlib.figure import Figure
    return Figure(figsize=size, constrained_layout=True)


def plain(text: str) -> str:
    """Keep matplotlib from reading a user's text as mathematics."""
    return printable(text).replace('$', r'\$')


def printable(text: str) -> str:
    return ''.join(letter if letter.isprintable() else ' ' for letter in text)


def save(figure: Any, file: Path, dpi: int = DPI) -> None:
    try:
        figure.savefig(file, dpi=dpi, format=None if file.suffix else 'png')
    except (OSError, ValueError) as error:
        raise ConfigError(f'{file}: cannot be written: {error}') from None


def draw_world(figure: Any, scenario: Scenario) -> Any:
    """Draw obstacles, start and goal on new axes; above 3D, the first three coordinates."""
    dimensions = min(len(scenario.goal), 3)
    if dimensions == 3:
        axes = figure.add_subplot(projection='3d', zlabel='z (m)')
        _draw_spheres(axes, scenario)
    else:
        axes = figure.add_subplot(aspect='equal')
        _draw_plane(axes, scenario)
    axes.set(xlabel='x (m)', ylabel='y (m)')
    for place, style, label in ((scenario.start, 'ko', 'start'), (scenario.goal, 'r*', 'goal')):
        axes.plot(*np.array(place[:dimensions])[:, None], style, markersize=9, label=label,
                  zorder=5)
    return axes


def draw_path(axes: Any, path: Floats, modes: list[str]) -> list[Any]:
    """Draw a path coloured by mode, and return its lines."""
    lines = []
    for mode, colour in MODE_COLOURS.items():
        chosen = np.array(modes, str) == mode
        if chosen.any():
            chosen[:-1] |= chosen[1:].copy()  # join up with the stretch before
            lines += axes.plot(*np.where(chosen[:, None], path[:, :3], np.nan).T, color=colour,
                               linewidth=2, label=mode)
    return lines


def plot_run(scenario: Scenario, result: Result, file: Path) -> None:
    """Write a picture of a run, or an animation if the file's name ends in .gif."""
    figure = new_figure()
    axes = draw_world(figure, scenario)
    lines = [*draw_path(axes, result.path, result.modes), *_draw_odometry(axes, result, -1),
             *actors.draw_ways(axes, scenario, result)]
    miss = '' if result.miss is None else f', miss {result.miss:.2f} m'
    axes.set_title(plain(f'{scenario.name}: {result.outcome}, {result.length:.2f} m, '
                         f'least clearance {result.least_clearance:.2f} m{miss}'))
    handles, labels = axes.get_legend_handles_labels()
    once_each = dict(zip(labels, handles))
    axes.legend(once_each.values(), once_each, loc='upper left', bbox_to_anchor=(1.02, 1),
                frameon=False)
    if file.suffix.lower() != '.gif':
        if scenario.movers or scenario.robots:
            actors.draw_moment(axes, scenario, result, len(result.path) - 1)
        save(figure, file)
        return
    axes.set(xlim=axes.get_xlim(), ylim=axes.get_ylim())  # or each frame would rescale them
    for line in lines:
        line.remove()
    samples = np.linspace(0, len(result.path) - 1, GIF_FRAMES).astype(int)
    write_gif(figure, (_draw_frame(axes, scenario, result, sample) for sample in samples), file)


def _draw_frame(axes: Any, scenario: Scenario, result: Result, sample: int) -> list[Any]:
    lines = draw_path(axes, result.path[:sample + 1], result.modes[:sample + 1])
    lines += _draw_odometry(axes, result, sample)
    if scenario.beyond_discs:  # the point robot, which has no body to draw, is never among these
        return lines + actors.draw_moment(axes, scenario, result, sample)
    return lines + axes.plot(*result.path[sample, :3, None], 'o', color='k', markersize=12)


def _draw_odometry(axes: Any, result: Result, sample: int) -> list[Any]:
    """Draw where the wheels alone have put the robot up to a sample, if they drift."""
    if result.odometry is None or np.abs(result.odometry - result.path).max() < VISIBLE_DRIFT:
        return []
    believed = result.odometry[:sample % len(result.odometry) + 1]
    return [*axes.plot(*believed.T, '--', color=WHEELS, linewidth=1.3,
                       label='where the wheels\nalone say it is'),
            *axes.plot(*believed[-1], 'o', color=WHEELS, markersize=14, fillstyle='none')]


def _draw_plane(axes: Any, scenario: Scenario) -> None:
    from matplotlib.patches import Circle, Polygon
    for discs, colour in ((scenario.discs, OBSTACLE), (scenario.low_discs, '0.85')):
        for x, y, radius in discs:
            axes.add_patch(Circle((x, y), radius, color=colour))
    for outline in scenario.polygons:
        axes.add_patch(Polygon(outline, fill=False, color=OBSTACLE, linewidth=1.5))
    for pane in scenario.glass:
        axes.plot(*pane.T, color=GLASS, linewidth=3, label='glass')
    for door in scenario.doors:
        axes.plot(*door.line.T, ':', color=actors.DOOR, label='door')
    for robot in scenario.robots:
        axes.plot(robot.goal[:1], robot.goal[1:], '*', color=actors.OTHER_ROBOT, markersize=9)
    if scenario.waypoints:
        axes.plot(scenario.waypoints[::2], scenario.waypoints[1::2], 'rx', label='waypoint')
    if scenario.floor_plan:
        walls = scenario.floor_plan.to_world(scenario.floor_plan.surface)
        axes.plot(walls.real, walls.imag, 's', markersize=0.7, color=OBSTACLE)


def _draw_spheres(axes: Any, scenario: Scenario) -> None:
    around, down = np.meshgrid(np.linspace(0, 2 * np.pi, 17), np.linspace(0, np.pi, 9))
    ball = np.stack([np.cos(around) * np.sin(down), np.sin(around) * np.sin(down), np.cos(down)])
    centres, radii = scenario.discs[:, :3], scenario.discs[:, -1:]
    for centre, radius in zip(centres, radii):
        axes.plot_surface(*(centre[:, None, None] + radius * ball), color=OBSTACLE, alpha=0.25,
                          linewidth=0)
    corners = np.vstack([centres - radii, centres + radii, scenario.start[:3], scenario.goal[:3]])
    low, high = corners.min(axis=0) - 0.2, corners.max(axis=0) + 0.2
    axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), zlim=(low[2], high[2]))
    axes.set_box_aspect(high - low)
