"""The true geometry of a planar scenario."""
import math
from collections.abc import Sequence
from copy import copy

import numpy as np

from hybrid_nav_ros.plane import NO_POINTS, Floats, Indices, Points, to_points
from hybrid_nav_ros.sim.floor_plan import FloorPlan

SQUARE_ON = math.cos(math.radians(3))  # glass mirrors away any beam further from its normal
ROUNDING = 1e-6  # rad added to each side of a shape, so that no grazing ray is left untried


class World:
    """Discs (rows of x, y, radius), closed outlines of walls, a floor plan, and lines of glass."""

    def __init__(self, discs: Floats, polygons: Sequence[Floats] = (),
                 floor_plan: FloorPlan | None = None, glass: Sequence[Floats] = ()) -> None:
        self.centres, self.radii, self.floor_plan = to_points(discs), discs[:, 2], floor_plan
        self.starts = self.ends = NO_POINTS  # of the walls
        self._least_sines: Floats = np.empty(0)  # of a beam that returns from each
        self._add_outlines([to_points(line) for line in polygons])
        panes = to_points(np.reshape(glass, (-1, 2)))
        self._add_walls(panes[::2], panes[1::2], SQUARE_ON)

    def with_outlines(self, outlines: Sequence[Points]) -> 'World':
        """Return this world with more closed outlines in it."""
        if not outlines:
            return self
        world = copy(self)
        world._add_outlines(outlines)
        return world

    def with_discs(self, centres: Sequence[complex], radius: float) -> 'World':
        """Return this world with more discs in it."""
        if not centres:
            return self
        world = copy(self)
        world.centres = np.concatenate([self.centres, centres])
        world.radii = np.concatenate([self.radii, [radius] * len(centres)])
        return world

    def distance(self, point: complex) -> float:
        """Return the distance (m) to the nearest surface; negative inside a disc."""
        local = (point - self.starts) * self._turn_back
        to_walls = np.abs(local - np.minimum(np.maximum(local.real, 0), self._lengths))
        to_discs = np.abs(self.centres - point) - self.radii
        return min(float(to_walls.min(initial=math.inf)), float(to_discs.min(initial=math.inf)),
                   self.floor_plan.distance(point) if self.floor_plan else math.inf)

    def cast(self, origin: complex, rays: Points, reach: float) -> Floats:
        """Return the range (m) along each unit ray; inf where nothing is within `reach`."""
        ranges = (self.floor_plan.cast(origin, rays, reach) if self.floor_plan
                  else np.full(len(rays), np.inf))
        fan = _Fan(rays)
        if len(self.centres):
            np.minimum.at(ranges, *self._meet_discs(origin, fan))
        if len(self.starts):
            np.minimum.at(ranges, *self._meet_walls(origin, fan))
        ranges[ranges > reach] = np.inf
        return ranges

    def _add_outlines(self, outlines: Sequence[Points]) -> None:
        self._add_walls(np.concatenate([NO_POINTS, *outlines]),
                        np.concatenate([NO_POINTS, *(np.roll(line, -1) for line in outlines)]), 0)

    def _add_walls(self, starts: Points, ends: Points, least_sine: float) -> None:
        kept = starts != ends
        self.starts = np.concatenate([self.starts, starts[kept]])
        self.ends = np.concatenate([self.ends, ends[kept]])
        self._least_sines = np.concatenate([self._least_sines, np.full(kept.sum(), least_sine)])
        self._lengths = np.abs(self.ends - self.starts)
        self._turn_back = (self.ends - self.starts).conj() / self._lengths

    def _meet_discs(self, origin: complex, fan: '_Fan') -> tuple[Indices, Floats]:
        offsets = self.centres - origin
        half_widths = np.arcsin(self.radii / np.maximum(np.abs(offsets), self.radii))
        discs, rays = fan.pairs(np.angle(offsets), half_widths)
        local = offsets[discs] * fan.rays[rays].conj()
        half_chords_squared = self.radii[discs] ** 2 - local.imag ** 2
        entries = np.maximum(local.real - np.sqrt(np.abs(half_chords_squared)), 0)
        return rays, np.where((half_chords_squared >= 0) & (local.real > 0), entries, np.inf)

    def _meet_walls(self, origin: complex, fan: '_Fan') -> tuple[Indices, Floats]:
        offsets = self.starts - origin
        half_turns = np.angle((self.ends - origin) * offsets.conj()) / 2
        walls, rays = fan.pairs(np.angle(offsets) + half_turns, np.abs(half_turns))
        # In each wall's own frame the wall is a stretch of the x axis.
        origins = (-offsets * self._turn_back)[walls]
        directions = self._turn_back[walls] * fan.rays[rays]
        with np.errstate(divide='ignore', invalid='ignore'):
            ranges = -origins.imag / directions.imag
            crossings = origins.real + ranges * directions.real
        hits = ((ranges > 0) & (crossings >= 0) & (crossings <= self._lengths[walls])
                & (np.abs(directions.imag) > self._least_sines[walls]))
        return rays, np.where(hits, ranges, np.inf)


class _Fan:
    """Rays sorted by bearing, so that each shape is tried against only those that point at it."""

    def __init__(self, rays: Points) -> None:
        bearings = np.angle(rays)
        order = bearings.argsort(kind='stable')
        self.rays = rays
        # Twice round, for the shapes that straddle the seam.
        self._order = np.concatenate([order, order])
        self._bearings = np.concatenate([bearings[order], bearings[order] + math.tau])

    def pairs(self, middles: Floats, half_widths: Floats) -> tuple[Indices, Indices]:
        """Return a shape and a ray for every ray within a shape's sector (rad)."""
        lows = (middles - half_widths + (math.pi - ROUNDING)) % math.tau - math.pi
        firsts = self._bearings.searchsorted(lows)
        counts = self._bearings.searchsorted(lows + 2 * (half_widths + ROUNDING)) - firsts
        shapes = np.arange(len(counts)).repeat(counts)
        places = np.arange(len(shapes)) + (firsts + counts - counts.cumsum())[shapes]
        return shapes, self._order[places]
