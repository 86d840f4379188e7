"""A building as a Nav2 map: a YAML file and its PGM image."""
from pathlib import Path

import numpy as np
import yaml
from PIL import Image

from hybrid_nav_ros.errors import ConfigError
from hybrid_nav_ros.memory.contents import Contents
from hybrid_nav_ros.perception.grid import OCCUPIED, Grid
from hybrid_nav_ros.plane import ORIGIN, Pose
from hybrid_nav_ros.settings import values

WALL, UNKNOWN, FREE = 0, 205, 254  # shades of grey, as Nav2's map saver writes them
FREE_THRESHOLD = 0.196  # just under the unknown shade's darkness; the usual 0.25 reads it as free


def export_map(building: Contents, resolution: float, file: Path, replace: bool) -> None:
    """Write the map in the coordinates that Nav2's scripts use in this building."""
    if file.suffix.lower() not in ('.yaml', '.yml'):
        raise values.refusal('--out', str(file), 'a .yaml file')
    image = file.with_suffix('.pgm')
    for path in (file, image):
        if path.exists() and not replace:
            raise ConfigError(f'{path} exists: choose another --out, or give --force')
    grid = building.grid(resolution)
    if not (grid.cells >= OCCUPIED).any():
        raise ConfigError('the building has no walls yet: drive the robot round it first')
    if building.map_frame != ORIGIN:
        grid = upright(grid._replace(origin=building.map_frame.inverse().compose(grid.origin)))
    shades = np.select([grid.cells < 0, grid.cells >= OCCUPIED], [UNKNOWN, WALL], FREE)
    description = {
        'image': image.name, 'mode': 'trinary', 'resolution': grid.resolution,
        'origin': [round(float(grid.origin.x), 4), round(float(grid.origin.y), 4), 0.0],
        'negate': 0, 'occupied_thresh': OCCUPIED / 100, 'free_thresh': FREE_THRESHOLD}
    try:
        Image.fromarray(shades[::-1].astype(np.uint8)).save(image)
        file.write_text(yaml.safe_dump(description, sort_keys=False, default_flow_style=None,
                                       allow_unicode=True), 'utf-8')
    except OSError as error:
        raise ConfigError(f'{file} cannot be written: {error}') from None


def upright(grid: Grid) -> Grid:
    """Return a grid with its rows along x, since Nav2 ignores the yaw of a map's origin."""
    rows, columns = grid.cells.shape
    size = grid.resolution
    corners = grid.origin.place(size * np.array([0, columns, 1j * rows, columns + 1j * rows]))
    origin = Pose(corners.real.min(), corners.imag.min(), 0.0)
    xs = np.arange(origin.x + size / 2, corners.real.max() + size / 2, size)
    ys = np.arange(origin.y + size / 2, corners.imag.max() + size / 2, size)
    result = Grid(np.array([grid.values_at(xs + 1j * y) for y in ys]), size, origin)
    # Sampling alone would miss some cells of a thin wall, and leave holes in it.
    wall_rows, wall_columns = np.nonzero(grid.cells >= OCCUPIED)
    walls = result.to_cells(grid.origin.place(size * (wall_columns + 0.5 + 1j * (wall_rows + 0.5))))
    result.cells[walls.imag.astype(int), walls.real.astype(int)] = 100
    return result
