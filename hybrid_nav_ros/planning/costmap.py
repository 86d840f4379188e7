"""The known obstacles as a grid, for those who expect Nav2's costmap. Nothing here plans on it."""
import math

import numpy as np

from hybrid_nav_ros.perception.grid import LETHAL, Grid
from hybrid_nav_ros.perception.surroundings import Surroundings
from hybrid_nav_ros.plane import Pose

RESOLUTION = 0.05  # m, as in the stock costmaps; doubled until there are few enough cells
MAX_CELLS = 2 ** 18  # a few milliseconds of drawing
BORDER = 1.0  # m round all that is known
INSCRIBED = 99  # Nav2's value for a cell in which the robot's centre cannot be


def obstacle_grid(around: Surroundings, frame: Pose, radius: float, reach: float | None) -> Grid:
    """Mark outlines and zones as LETHAL, and the cells within `radius` (m) of them as INSCRIBED.

    The grid is drawn in a `frame` that is given in that of the surroundings.
    """
    points = frame.inverse().place(np.concatenate([around.known, around.map.points]))
    centre = frame.inverse().place(around.measured.position)
    span = np.append(points, centre) if reach is None else np.array([centre])
    border = (1 + 1j) * (reach or BORDER)
    low = complex(span.real.min(), span.imag.min()) - border
    size, resolution = complex(span.real.max(), span.imag.max()) + border - low, RESOLUTION
    while (size.real / resolution + 2) * (size.imag / resolution + 2) > MAX_CELLS:
        resolution *= 2
    # Cells keep their places as the robot moves.
    low = resolution * complex(math.floor(low.real / resolution), math.floor(low.imag / resolution))
    rows, columns = math.ceil(size.imag / resolution) + 1, math.ceil(size.real / resolution) + 1

    pad = math.floor(radius / resolution)
    solid = np.zeros((rows + 2 * pad, columns + 2 * pad), bool)
    at = (points - low) / resolution + complex(pad, pad)
    at = at[(at.real >= 0) & (at.real < solid.shape[1]) & (at.imag >= 0)
            & (at.imag < solid.shape[0])]
    solid[at.imag.astype(int), at.real.astype(int)] = True
    near = np.zeros((rows, columns), bool)
    for up, right in np.ndindex(2 * pad + 1, 2 * pad + 1):
        if math.hypot(up - pad, right - pad) * resolution <= radius:
            near |= solid[up:up + rows, right:right + columns]
    cells = near.astype(np.int8) * np.int8(INSCRIBED)
    cells[solid[pad:pad + rows, pad:pad + columns]] = LETHAL
    if around.mask.grid is not None:  # filled in blocks of four, since the outline is drawn already
        middles = np.arange(1, columns + 1, 2) + 1j * np.arange(1, rows + 1, 2)[:, None]
        inside = around.mask.covers(frame.place(low + resolution * middles.ravel()))
        inside = inside.reshape(middles.shape)
        cells[inside.repeat(2, axis=0).repeat(2, axis=1)[:rows, :columns]] = LETHAL
    return Grid(cells, resolution, Pose(low.real, low.imag, 0.0))
