"""The walls and the free floor that keyframes show together, in the room frame."""
import math
from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np

from hybrid_nav_ros.errors import BuildingError
from hybrid_nav_ros.localisation.keyframes import Frozen
from hybrid_nav_ros.localisation.scene import CELL, Scene
from hybrid_nav_ros.perception.grid import LETHAL, MAX_CELLS, SPACING, Grid, keys_of
from hybrid_nav_ros.plane import NO_POINTS, Indices, Points, Pose

REACH = 6.0  # m from a keyframe: further off, its errors of heading and range would narrow doors
FLOOR_CELL = 0.4  # m: it only has to tell a room that is known from one that is not
BATCH = 40  # keyframes whose points are sorted at once, in about a millisecond


class Chart(NamedTuple):
    """What routes are planned by."""

    walls: Points = NO_POINTS
    floor: Indices = np.empty(0, np.int64)  # the `keys_of` its cells of FLOOR_CELL, in order


def draw(keyframes: Frozen) -> Generator[int, None, Chart]:
    """Yields the work done (about µs)."""
    walls, floors = [NO_POINTS], [Chart().floor]
    for node, scene in enumerate(_placed(keyframes), 1):
        walls.append(_walls_of(scene, keyframes.bias)[0])
        floors.append(keys_of(_floor_of(scene, FLOOR_CELL), FLOOR_CELL))
        yield 150 + 40 * len(scene.floor.origins)
        if node % BATCH == 0:
            walls[-BATCH:] = [_thinned(np.concatenate(walls[-BATCH:]))]
            floors[-BATCH:] = [np.unique(np.concatenate(floors[-BATCH:]))]
            yield 2000
    all_walls = _thinned(np.concatenate(walls))
    yield len(all_walls) // 5
    return Chart(all_walls, np.unique(np.concatenate(floors)))


def occupancy(keyframes: Frozen, resolution: float) -> Grid:
    """Return a grid with cells of this size (m): 100 on walls, 0 on free floor, and else -1."""
    origins = np.concatenate([scene.floor.origins for scene in _placed(keyframes)]
                             or [np.zeros(1, complex)])
    low, high = (np.floor((np.array([end(origins.real), end(origins.imag)]) + pad) / resolution)
                 for end, pad in ((np.min, -REACH - 1), (np.max, REACH + 1)))
    columns, rows = (high - low + 1).astype(int).tolist()
    if rows * columns > MAX_CELLS:
        raise BuildingError(f'at {resolution:g} m the building needs {rows * columns:,} cells, and '
                            f'the limit is {MAX_CELLS:,}: choose larger cells')
    corner = complex(*low) * resolution
    cells = np.full((rows, columns), -1, np.int8)

    def paint(points: Points, value: int) -> None:
        at = (points - corner) / resolution
        cells[at.imag.astype(int), at.real.astype(int)] = value

    for scene in _placed(keyframes):
        paint(_floor_of(scene, resolution), 0)
    # Each feature stands for the stretch of wall up to its neighbours.
    along = np.linspace(-0.6, 0.6, math.ceil(2.4 * CELL / resolution) + 1) * CELL
    for scene in _placed(keyframes):
        points, normals = _walls_of(scene, keyframes.bias)
        paint((points[:, None] + 1j * normals[:, None] * along).ravel(), LETHAL)
    return _cropped(Grid(cells, resolution, Pose(corner.real, corner.imag, 0.0)))


def _placed(keyframes: Frozen) -> Iterator[Scene]:
    for pose, scene in zip(keyframes.poses.tolist(), keyframes.scenes):
        if len(scene.floor.origins):
            yield scene.seen_from(Pose(*pose))


def _walls_of(scene: Scene, bias: float) -> tuple[Points, Points]:
    """Return the points that a scene saw from near enough, and their normals."""
    points = scene.features.corrected(bias).astype(complex)
    near = np.abs(points - scene.floor.origins[:, None]).min(axis=0) < REACH
    return points[near], scene.features.normals[near]


def _floor_of(scene: Scene, cell: float) -> Points:
    """Return the middles of the cells of this size (m) that a scene shows free."""
    middle = complex(scene.floor.origins.mean())
    steps = np.arange(-round(REACH / cell), round(REACH / cell) + 1)
    offsets = (steps + 1j * steps[:, None]).ravel()
    nearest = complex(math.floor(middle.real / cell) + 0.5, math.floor(middle.imag / cell) + 0.5)
    places = (nearest + offsets[np.abs(offsets) < REACH / cell]) * cell
    return places[(scene.floor.beyond(places) > 0).any(axis=0)]


def _thinned(points: Points) -> Points:
    return points[np.unique(keys_of(points, SPACING), return_index=True)[1]]


def _cropped(grid: Grid) -> Grid:
    """Return a grid without the unknown cells round its edges."""
    rows, columns = (np.flatnonzero((grid.cells >= 0).any(axis=axis)) for axis in (1, 0))
    if not len(rows):
        return grid._replace(cells=grid.cells[:1, :1])
    corner = grid.origin.position + grid.resolution * complex(columns[0], rows[0])
    cells = grid.cells[rows[0]:rows[-1] + 1, columns[0]:columns[-1] + 1].copy()
    return Grid(cells, grid.resolution, Pose(corner.real, corner.imag, 0.0))
