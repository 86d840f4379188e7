"""A picture of a building, in the coordinates of `room`."""
from pathlib import Path
from typing import Any

import numpy as np

from hybrid_nav_ros.memory.contents import Contents
from hybrid_nav_ros.plane import Pose
from hybrid_nav_ros.sim import plots

SIZE = (10, 8)  # inches
DPI = 160  # pixels per inch: a wall of a 60 m building is still a pixel wide
SHADES = {'unknown': 0.8, 'free': 1.0, 'wall': 0.0}  # of grey, as in Nav2's maps
HEADING_LENGTH = 0.45  # m


def draw_building(building: Contents, resolution: float, name: str, file: Path) -> None:
    figure = plots.new_figure(SIZE)
    axes = figure.add_subplot(aspect='equal', xlabel='x (m)', ylabel='y (m)')
    axes.set_title(plots.plain(name))
    grid = building.grid(resolution)
    shades = np.select([grid.cells < 0, grid.cells == 0], [SHADES['unknown'], SHADES['free']],
                       SHADES['wall'])
    height, width = np.array(grid.cells.shape) * grid.resolution
    left, bottom, _ = grid.origin
    axes.imshow(shades, cmap='gray', vmin=0, vmax=1, origin='lower',
                extent=(left, left + width, bottom, bottom + height))
    if len(building.cliffs):
        axes.plot(building.cliffs.real, building.cliffs.imag, 'x', color='C3', label='cliff')
    if building.dock:
        axes.plot(building.dock.x, building.dock.y, 's', color='C2', label='dock')
    for place, pose in building.places.items():
        _draw_place(axes, place, pose)
    if axes.get_legend_handles_labels()[0]:
        axes.legend()
    plots.save(figure, file, DPI)


def _draw_place(axes: Any, name: str, pose: Pose) -> None:
    tip = pose.position + HEADING_LENGTH * pose.facing
    axes.plot([pose.x, tip.real], [pose.y, tip.imag], '-o', color='C0', markevery=[0])
    axes.annotate(plots.plain(name), (pose.x, pose.y), xytext=(6, 6), textcoords='offset points',
                  color='C0')
