"""Occupancy grids, and the outlines of what they hold."""
import math
from collections.abc import Generator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hybrid_nav_ros.errors import ConfigError
from hybrid_nav_ros.plane import NO_POINTS, Indices, Points, Pose, to_rows
from hybrid_nav_ros.settings import values

MAX_CELLS = 2 ** 24  # 4096 by 4096: 205 m square at 5 cm
OCCUPIED = 65  # per cent, as map_server's usual occupied_thresh; unknown cells are -1, and free
LETHAL = 100  # in a mask, Nav2 takes any lower value for a cost and not a wall
SPACING = 0.1  # m between the points of an outline: far under the narrowest gap
BAND = 40_000  # cells handled at once: under 3 ms even if every other one is occupied
MAX_POINTS = 50_000  # 5 km of wall; the nearest are kept
REACH = 300.0  # m each way that are read: all of the largest grid of 5 cm cells


class Grid(NamedTuple):
    """The fields of nav_msgs/OccupancyGrid that matter."""

    cells: NDArray[np.int8]  # (rows, columns); row 0 is along the origin's x axis
    resolution: float  # m
    origin: Pose  # of the corner of cell (0, 0), in the grid's frame

    def check(self) -> None:
        """Raise ConfigError unless the grid can be used."""
        cells = self.cells
        if not (isinstance(cells, np.ndarray) and cells.ndim == 2 and cells.size
                and cells.dtype.kind in 'iu'):
            raise ConfigError('its cells must be rows and columns of whole numbers, and not none')
        if cells.size > MAX_CELLS:
            raise ConfigError(f'it has {cells.size:,} cells; the limit is {MAX_CELLS:,}')
        values.number('resolution', self.resolution, 0.001, 10)
        values.numbers('origin', list(self.origin), 3)

    def to_cells(self, place: Any) -> Any:
        """Return column + i row, for a place or places in the grid's frame."""
        return self.origin.inverse().place(place) / self.resolution

    def values_at(self, places: Points) -> NDArray[np.int8]:
        """Return the cells under places in the grid's frame; -1 outside it."""
        at, (rows, columns) = self.to_cells(places), self.cells.shape
        inside = (at.real >= 0) & (at.real < columns) & (at.imag >= 0) & (at.imag < rows)
        found = np.full(len(places), -1, np.int8)
        found[inside] = self.cells[at.imag[inside].astype(int), at.real[inside].astype(int)]
        return found

    def occupies(self, place: complex) -> bool:
        return bool(self.values_at(np.array([place]))[0] >= OCCUPIED)


def keys_of(points: Points, cell: float, row: int = 2 ** 32) -> Indices:
    """Number the squares of this size (m), `row` to a row, and return each point's number."""
    cells = np.floor(to_rows(points).ravel() / cell).astype(np.int64)
    return cells[::2] * row + cells[1::2]


def outline(grid: Grid, centre: complex, least: int = OCCUPIED) -> Generator[int, None, Points]:
    """Return points on the cells of at `least` that value which touch a lower one, about `centre`.

    All is in the grid's frame. Yields the work done (about µs), so that it can be paused.
    """
    middle, cells = grid.to_cells(centre), REACH / grid.resolution
    (bottom, top), (left, right) = (
        (min(max(math.floor(at - cells), 0), size), min(max(math.ceil(at + cells), 0), size))
        for at, size in zip((middle.imag, middle.real), grid.cells.shape))
    parts = math.ceil(grid.resolution / SPACING)  # coarse cells are divided, to leave no gap
    height, found = max(BAND // max((right - left) * parts ** 2, 1), 1), NO_POINTS
    for row in range(bottom, top if right > left else bottom, height):
        low, high = max(row - 1, 0), min(row + height, top)
        solid = grid.cells[low:high + 1, left:right] >= least
        if parts > 1:
            solid = solid.repeat(parts, axis=0).repeat(parts, axis=1)
        edge = solid.copy()
        edge[1:-1, 1:-1] &= ~(solid[:-2, 1:-1] & solid[2:, 1:-1] & solid[1:-1, :-2]
                              & solid[1:-1, 2:])
        rows, columns = np.divmod(
            np.flatnonzero(edge[(row - low) * parts:(high - low) * parts]), edge.shape[1])
        points = grid.origin.position + grid.origin.facing * grid.resolution * (
            complex(left, row) + (columns + 0.5 + 1j * (rows + 0.5)) / parts)
        found = np.append(found, points[np.unique(keys_of(points, SPACING), return_index=True)[1]])
        work = 50 + solid.size // 1000 + len(points) // 10
        if len(found) > MAX_POINTS:
            found = found[np.abs(found - centre).argpartition(MAX_POINTS)[:MAX_POINTS]]
            work += MAX_POINTS // 40
        yield work
    return found
