"""What a scan says of a place. Every stage that needs to know asks here."""
import math
from enum import IntEnum

import numpy as np

from hybrid_nav_ros.perception.scan import range_noise
from hybrid_nav_ros.plane import Floats, Indices, Points

BEARING_ERROR = math.radians(0.6)  # of a beam: twice the RPLIDAR's wobble
WIDEST_DROPOUT = math.radians(12)  # a narrower run of missing returns means nothing


class Verdict(IntEnum):
    TAKEN = -1  # the nearest return round it is from there
    UNKNOWN = 0  # it is hidden or out of view, or the beams to it were lost
    SILENT = 1  # nothing answers from there or well round it: weak evidence that it is free
    FREE = 2  # the beams through it and round it all came back from further off


class Sight:
    """The noise model. A return at range r may be off by σ(r) along its beam, and by an angle.

    Beam i leaves `origin` at bearing `first` + i `step`, and reads `ranges` (m; 0 for no return).
    `blur` (rad) is what turning adds to the error of bearing.
    """

    def __init__(self, origin: complex, first: float, step: float, ranges: Floats,
                 blur: float) -> None:
        self._origin, self._first, self._step, self._blur = origin, first, step, blur
        count = len(ranges)
        self._widest = max(round(math.log2(WIDEST_DROPOUT / 2 / abs(step))), 0)
        pad = 2 ** self._widest
        reach = np.where(ranges > 0, ranges - range_noise(ranges), math.inf)
        row = reach.take(np.arange(-pad, count + pad), mode='wrap')
        # Row k is the nearest return within 2^k beams. The last column is for where none passes.
        self._nearest = np.zeros((self._widest + 1, count + 1))
        row = np.minimum(np.minimum(row[:-2], row[2:]), row[1:-1])
        for level in range(self._widest + 1):
            side = 2 ** level
            self._nearest[level, :count] = row[pad - side:pad - side + count]
            row = np.minimum(row[:-2 * side], row[2 * side:])
        self._answered = np.zeros(count + 1, bool)
        self._answered[1:count - 1] = ranges[:-2] * ranges[1:-1] * ranges[2:] > 0

    def beams(self, offsets: Points) -> Indices:
        """Return the beam that passes each offset from the origin; their count where none does."""
        per_turn = math.tau / abs(self._step)
        start = (self._first / self._step - 0.5) % per_turn
        index = np.arctan2(offsets.imag, offsets.real) / self._step - start
        index -= per_turn * np.floor(index / per_turn)
        return np.minimum(index.astype(np.intp), len(self._answered) - 1)

    def of(self, places: Points, margin: float | Floats, blur: float = 0.0) -> Indices:
        """Return the Verdict on all within `margin` (m) and `blur` (rad) of each place."""
        offsets = places - self._origin
        beams, distances = self.beams(offsets), np.abs(offsets) + 1e-9
        sides = (margin / distances + (BEARING_ERROR + self._blur + blur)) / abs(self._step)
        levels = np.minimum(np.log2(1.4 * sides + 0.7).astype(np.intp), self._widest)
        beyond = distances + margin
        nearest = self._nearest[levels, beams]
        free = (nearest > beyond) & self._answered[beams]
        taken = np.abs(nearest - distances) <= margin
        return np.maximum(2 * free, self._nearest[-1][beams] > beyond) - taken
