"""The LiDAR's noise, and what a scan says of a place. Every stage that needs to know asks here."""
import cmath
import math

import numpy as np

from hybrid_nav_ros.plane import Floats, Indices, Points

BEARING_ERROR = math.radians(0.6)  # of a beam: twice the RPLIDAR's wobble
WIDEST_DROPOUT = math.radians(12)  # a narrower run of missing returns means nothing
HALF_WIDTHS = (2.0 ** np.arange(1, 64) - 0.7) / 1.4  # beams, up to which each window serves
TAKEN, UNKNOWN, SILENT, FREE = range(-1, 3)  # verdicts; numpy is slow to compare with an enum


def range_noise(ranges: Floats) -> Floats:
    """Return the RPLIDAR A1's standard deviation (m) at these ranges."""
    return np.minimum(0.0005 + 0.0013 * ranges * ranges, 0.02)


def placing_error(ranges: Floats) -> Floats:
    """Return the standard deviation (m) of where two views put one thing that is this far off."""
    return 0.02 + 0.005 * ranges


class Sight:
    """Beam i leaves `origin` at bearing `first` + i `step`, and reads `ranges` (m; 0 for none).

    A return may be off by its range's noise, and by BEARING_ERROR + `blur` (rad) across its beam.
    """

    def __init__(self, origin: complex, first: float, step: float, ranges: Floats,
                 blur: float) -> None:
        count, widest = len(ranges), max(round(math.log2(WIDEST_DROPOUT / 2 / abs(step))), 0)
        self._origin, self._to_middle = origin, cmath.rect(1, -first - step * (count - 1) / 2)
        self._step, self._error = step, BEARING_ERROR + blur
        self._half_widths = HALF_WIDTHS[:widest] * abs(step)
        reach = np.where(ranges, ranges - range_noise(ranges), math.inf)
        row = np.concatenate([reach[-2 ** widest:], reach, reach[:2 ** widest]])
        # Column k is the nearest return within 2^k beams. The end rows are for where none passes.
        self._nearest = np.zeros((count + 2, widest + 1))
        row = np.minimum(row[:-1], row[1:])
        for level in range(widest + 1):
            row = np.minimum(row[:-2 ** level], row[2 ** level:])
            self._nearest[1:-1, level] = row[2 ** widest - 2 ** level:][:count]
        self._answered = np.zeros(count + 2, bool)
        self._answered[2:-2] = ranges[:-2] * ranges[1:-1] * ranges[2:]

    def of(self, places: Points, margin: float | Floats, blur: float = 0.0) -> Indices:
        """Return the verdict on all within `margin` (m) and `blur` (rad) of each place.

        It is FREE if the beams through it and round it all came back from further off, and TAKEN
        if the nearest of them came from there. It is SILENT if nothing answers from there or well
        round it, which is weak evidence. What is hidden or lost in a dropout is UNKNOWN.
        """
        offsets, (rows, levels) = (places - self._origin) * self._to_middle, self._nearest.shape
        beams = (np.arctan2(offsets.imag, offsets.real) / self._step + rows / 2).astype(np.intp)
        distances = np.abs(offsets) + 1e-9
        level = self._half_widths.searchsorted(margin / distances + (self._error + blur))
        nearest = self._nearest.take(beams * levels + level, mode='clip') - distances
        silent = self._nearest.take(beams * levels + (levels - 1), mode='clip') > distances + margin
        free = (nearest > margin) & self._answered.take(beams, mode='clip')
        return np.where(free, FREE, silent) - (np.abs(nearest) <= margin)
