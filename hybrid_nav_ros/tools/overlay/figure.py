"""Runs over each other: the paths among the obstacles, and four quantities over time."""
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from hybrid_nav_ros.plane import Floats
from hybrid_nav_ros.sim import plots
from hybrid_nav_ros.tools.overlay.curves import Curves
from hybrid_nav_ros.traces.columns import MODES

SIZE = (12, 6)  # inches: legible across a page
PRINT_DPI = 200  # pixels per inch: sharp in a printed report
PANELS = {'v': 'v (m/s)', 'omega': 'ω (rad/s)', 'mode': 'mode', 'clearance': 'clearance (m)'}
DASHES = ('-', '--', '-.')  # Runs stay apart where they coincide, and when printed in grey.
MODE_SPREAD = 0.3  # of the step between modes, over which the runs' lines are set apart
LEGEND_COLUMNS = 2  # as many labels as fit across the paths


def draw_overlay(runs: Sequence[Curves], file: Path, with_discs: bool) -> None:
    figure = plots.new_figure(SIZE)
    grid = figure.add_gridspec(len(PANELS), 2, width_ratios=(1.15, 1))
    plane = figure.add_subplot(grid[:, 0], xlabel='x (m)', ylabel='y (m)')
    plane.set_aspect('equal', adjustable='datalim')
    panels = _add_panels(figure, grid)
    _draw_obstacles(plane, runs)
    legend = []
    for index, run in enumerate(runs):
        style = {'color': f'C{index}', 'linestyle': DASHES[index % len(DASHES)]}
        line, = plane.plot(*run.path.T, linewidth=1.8, zorder=4, **style)
        legend.append((line, plots.plain(run.label)))
        for name, axes in panels.items():
            if name == 'mode':
                offset = MODE_SPREAD * (index - (len(runs) - 1) / 2) / len(runs)
                axes.step(run.time, run.series[name] + offset, where='post', linewidth=1.2, **style)
            else:
                axes.plot(run.time, run.series[name], linewidth=1.2, **style)
    legend += _draw_ends(plane, runs)
    if with_discs:
        legend += _draw_manoeuvres(plane, runs)
    panels['clearance'].update_datalim([(0, 0)])  # How near a run came shows only beside zero.
    panels['clearance'].autoscale_view()
    plane.autoscale_view()
    # matplotlib would leave out a label that starts with an underscore.
    plane.legend([line for line, _ in legend], [f' {label}' for _, label in legend],
                 loc='lower center', bbox_to_anchor=(0.5, 1), ncol=LEGEND_COLUMNS, frameon=False,
                 fontsize='small')
    plots.save(figure, file, PRINT_DPI)


def _add_panels(figure: Any, grid: Any) -> dict[str, Any]:
    panels: dict[str, Any] = {}
    for row, (name, label) in enumerate(PANELS.items()):
        axes = figure.add_subplot(grid[row, 1], ylabel=label, sharex=panels.get('v'))
        axes.grid(alpha=0.3)
        axes.tick_params(labelbottom=False)
        panels[name] = axes
    panels['mode'].set(yticks=range(len(MODES)), yticklabels=MODES, ylim=(-0.5, len(MODES) - 0.5))
    panels['clearance'].set_xlabel('time (s)')
    panels['clearance'].tick_params(labelbottom=True)
    figure.align_ylabels(list(panels.values()))
    return panels


def _draw_obstacles(axes: Any, runs: Sequence[Curves]) -> None:
    from matplotlib.collections import LineCollection

    def shapes(kind: str) -> Floats:
        return np.unique(np.vstack([run.shapes[kind] for run in runs]), axis=0)

    _draw_circles(axes, shapes('disc'), facecolor=plots.OBSTACLE, edgecolor='none')
    walls: Any = shapes('wall').reshape(-1, 2, 2)
    axes.add_collection(LineCollection(walls, color=plots.OBSTACLE, linewidth=1.5))
    for kind in ('point', 'seen'):
        axes.plot(*shapes(kind).T, '.', color=plots.OBSTACLE, markersize=1.5, rasterized=True)


def _draw_ends(axes: Any, runs: Sequence[Curves]) -> list[tuple[Any, str]]:
    """Mark the starts and the goals, and return their entries for the legend."""
    starts = np.array([run.path[np.isfinite(run.path).all(axis=1)][0] for run in runs])
    goals = np.vstack([run.goals for run in runs])
    start, = axes.plot(*starts.T, 'ko', markersize=7, zorder=5)
    goal, = axes.plot(*goals.T, 'r*', markersize=11, zorder=5)
    return [(start, 'start'), (goal, 'goal')]


def _draw_manoeuvres(axes: Any, runs: Sequence[Curves]) -> list[tuple[Any, str]]:
    """Draw the dilated discs and virtual destinations, and return their entries for the legend."""
    for index, run in enumerate(runs):
        dilated = run.shapes['disc'] + [0, 0, run.dilation]
        _draw_circles(axes, dilated, facecolor='0.92', edgecolor='0.75', linewidth=0.6, zorder=0)
        _draw_circles(axes, run.manoeuvres[:, :3], facecolor='none', edgecolor=f'C{index}',
                      linestyle=':', linewidth=1)
        axes.plot(*run.manoeuvres[:, 3:].T, 'x', color=f'C{index}', markersize=7, zorder=5)
    rim, = axes.plot([], [], 'k:', linewidth=1)
    cross, = axes.plot([], [], 'kx')
    return [(rim, 'dilated disc that the law rounded'), (cross, 'its virtual destination')]


def _draw_circles(axes: Any, discs: Floats, **style: Any) -> None:
    from matplotlib.collections import PatchCollection
    from matplotlib.patches import Circle
    if len(discs):
        axes.add_collection(PatchCollection([Circle((x, y), r) for x, y, r in discs], **style))
