"""Nav2 maps: a YAML file and its PGM or PNG image."""
import math
import warnings
from difflib import get_close_matches
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image
from scipy.ndimage import binary_erosion, distance_transform_edt
from scipy.spatial import cKDTree

from hybrid_nav_ros.errors import ConfigError, unknown_name
from hybrid_nav_ros.plane import Floats, Mask, Points, Pose
from hybrid_nav_ros.settings import values
from hybrid_nav_ros.settings.documents import giving_lines, mapping, naming, parse, read_text

MAX_PIXELS = 16_000_000  # a square of 200 m in Nav2's usual 5 cm cells
REQUIRED_BY_NAV2 = ('image', 'resolution', 'origin', 'negate', 'occupied_thresh', 'free_thresh')
MISSPELT = 0.8  # likeness to a missing key: about one wrong letter in five
FINEST_STEP = 0.1  # cells that a ray always advances, so that it ends; also its error


class FloorPlan:
    """Square cells, blocked or free. Unknown cells are free, and the image's edge is a wall."""

    def __init__(self, blocked: Mask, cell: float, origin: Pose) -> None:
        """Take cells with row 0 at the bottom, their size (m), and the lower left corner."""
        self.blocked = np.pad(blocked, 1, constant_values=True)
        self.cell, self.origin = cell, origin.compose(Pose(-cell, -cell, 0))

    @cached_property
    def surface(self) -> Points:
        """Centres of the blocked cells that touch a free one, in cells from the origin."""
        rows, columns = np.nonzero(self.blocked & ~binary_erosion(self.blocked, border_value=1))
        return columns + 0.5 + 1j * (rows + 0.5)

    @cached_property
    def _surface_tree(self) -> cKDTree:
        return cKDTree(np.column_stack([self.surface.real, self.surface.imag]))

    @cached_property
    def _safe_steps(self) -> Floats:
        """How far a ray can go from anywhere in each cell without entering a blocked one."""
        steps = np.maximum(distance_transform_edt(~self.blocked) - math.sqrt(2), FINEST_STEP)
        return np.where(self.blocked, 0, steps).astype(np.float32)

    def to_world(self, cells: Points) -> Points:
        return self.origin.position + self.origin.facing * self.cell * cells

    def _to_cells(self, point: complex) -> complex:
        return (point - self.origin.position) / (self.origin.facing * self.cell)

    def _covers(self, local: complex) -> bool:
        rows, columns = self.blocked.shape
        inside = 0 <= local.real < columns and 0 <= local.imag < rows
        return not inside or bool(self.blocked[int(local.imag), int(local.real)])

    def distance(self, point: complex) -> float:
        """Return the distance (m) to the nearest blocked cell."""
        local = self._to_cells(point)
        if self._covers(local):
            return 0.0
        _, nearest = self._surface_tree.query([local.real, local.imag], k=4)
        offsets = self.surface[nearest] - local
        return self.cell * float(np.hypot(np.maximum(np.abs(offsets.real) - 0.5, 0),
                                          np.maximum(np.abs(offsets.imag) - 0.5, 0)).min())

    def cast(self, origin: complex, rays: Points, reach: float) -> Floats:
        """Return the range (m) along each unit ray, to a tenth of a cell; inf beyond `reach`."""
        start, rays = self._to_cells(origin), rays / self.origin.facing
        travelled = np.zeros(len(rays))
        flying = np.arange(0 if self._covers(start) else len(rays))
        while len(flying):
            tips = start + rays[flying] * travelled[flying]
            steps = self._safe_steps[tips.imag.astype(int), tips.real.astype(int)]
            travelled[flying] += steps
            flying = flying[(steps > 0) & (travelled[flying] * self.cell <= reach)]
        return np.where(travelled * self.cell <= reach, travelled * self.cell, np.inf)


def load_floor_plan(path: Path) -> FloorPlan:
    """Read a map as Humble's map_server does."""
    with naming(path):
        content = read_text(path)
        entries = mapping(parse(content), 'a map')
        with giving_lines(content):
            return _floor_plan(entries, path.parent)


def _floor_plan(entries: dict[Any, Any], folder: Path) -> FloorPlan:
    missing = [key for key in REQUIRED_BY_NAV2 if key not in entries]
    for key in entries:  # Nav2 ignores other keys, but would miss one that is misspelt
        if key not in REQUIRED_BY_NAV2 and get_close_matches(str(key).lower(), missing,
                                                             cutoff=MISSPELT):
            raise unknown_name('key', key, missing)
    cell = values.number('resolution', entries.get('resolution'), 0.001, 10)
    origin = values.numbers('origin', entries.get('origin'), 3)
    if len(origin) != 3:
        raise values.refusal('origin', entries['origin'], '[x, y, yaw]')
    threshold = values.number('occupied_thresh', entries.get('occupied_thresh', 0.65), 0, 1)
    values.number('free_thresh', entries.get('free_thresh', 0), 0, 1)
    negate = entries.get('negate', 0)
    negate = (bool(int(negate)) if isinstance(negate, int) or negate in (0, 1, '0', '1')
              else values.flag('negate', negate))
    mode = values.text('mode', entries.get('mode', 'trinary')).lower()
    if mode not in ('trinary', 'scale', 'raw'):
        raise values.refusal('mode', mode, 'trinary, scale or raw')
    shade, opacity = _read_image(folder / values.text('image', entries.get('image')))
    occupancy = _occupancy(shade, opacity, mode, negate)
    return FloorPlan(occupancy[::-1] > threshold, cell, Pose(*origin))


def _occupancy(shade: Floats, opacity: Floats | None, mode: str, negate: bool) -> Floats:
    """Return how occupied each pixel is, from 0 to 1. What Nav2 calls unknown is 0."""
    if mode == 'raw':  # the level is a percentage
        percent = np.round(shade * 255)
        return np.where(percent <= 100, percent / 100, 0)
    if opacity is not None and mode == 'trinary':  # it counts as a fourth colour
        shade = (3 * shade + opacity) / 4
    occupancy = shade if negate else 1 - shade
    if opacity is not None and mode == 'scale':
        return np.where(opacity < 1, 0, occupancy)
    return occupancy


def _read_image(path: Path) -> tuple[Floats, Floats | None]:
    """Return an image's mean colour from 0 to 1, and its opacity if it has any."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter('ignore', Image.DecompressionBombWarning)  # our limit is lower
            opened = Image.open(path)
        with opened as image:
            if image.width * image.height > MAX_PIXELS:
                raise Image.DecompressionBombError
            if image.mode.startswith('I'):  # 16 bits of grey
                return np.asarray(image) / 65535, None
            has_alpha = 'A' in image.getbands() or 'transparency' in image.info
            pixels = np.asarray(image.convert('RGBA'))
    except Image.DecompressionBombError:
        raise ConfigError(f'image {path} has more than the limit of {MAX_PIXELS:,} pixels: crop '
                          'it, or lower its resolution', 'image') from None
    except (OSError, ValueError) as error:
        raise ConfigError(f'image {path} cannot be read: {error}', 'image') from None
    return pixels[..., :3].mean(axis=2) / 255, pixels[..., 3] / 255 if has_alpha else None
