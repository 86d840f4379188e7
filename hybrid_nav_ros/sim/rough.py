"""What a real RPLIDAR A1 does to thin things and to edges, as measured on TurtleBot 4s in labs."""
import math

import numpy as np

from hybrid_nav_ros.plane import NO_POINTS, Floats, Points

DEPTH_EDGE = 0.15  # m between neighbouring beams, plus EDGE_SHARE of the range, parts two things
EDGE_SHARE = 0.1  # so that a wall seen at 5° stays whole
# The share of scans in which a thing under each width (m) answers, at each of RANGES (m).
RANGES = (0.5, 1.5, 2.5, 3.5)
ANSWERS = {0.06: (0.95, 0.72, 0.54, 0.34), 0.16: (0.95, 0.83, 0.73, 0.66)}
MISSED_AGAIN = 2 / 3  # the chance, for a thing that the last scan missed
SEEN_PAST = 0.2  # of the misses, those that read the surface behind; the rest read nothing
SAME_THING = 0.15  # m between its places in two scans: a walker's step in one
SPILL = 0.5  # the chance that a thing also fills the next beam past an edge
LOST_EDGE = 0.56  # the chance that the beam after that returns nothing
BIAS_REACH = 6.0  # m, past which the bias was not measured, and is held
BEARING_ERROR = math.radians(1)  # of one unit, at most
WOBBLE = math.radians(0.3)  # once a turn, as the rotor's speed varies


class Roughness:
    """One unit's flaws. A range r reads `bias` r² too long."""

    def __init__(self, bias: float, random: np.random.Generator) -> None:
        self._bias, self._random = bias, random
        self._bearing_error = random.uniform(-BEARING_ERROR, BEARING_ERROR)
        self._missed: Points = NO_POINTS  # where the things are that the last scan missed

    def bearings(self, reported: Floats) -> Floats:
        """Return where the beams truly point (rad)."""
        phase = self._random.uniform(0, math.tau)
        return reported + self._bearing_error + WOBBLE * np.sin(reported + phase)

    def ranges(self, true: Floats, origin: complex, rays: Points) -> Floats:
        """Return what is read along a full turn of unit rays, given the true ranges."""
        ranges = self._fray(self._blink(true, origin, rays))
        return ranges + self._bias * np.minimum(ranges, BIAS_REACH) ** 2

    def _blink(self, true: Floats, origin: complex, rays: Points) -> Floats:
        """Miss thin things in bursts: a two-state Markov chain with the measured share."""
        ranges, count, missed = true.copy(), len(true), []
        before, after = np.roll(true, 1), np.roll(true, -1)
        firsts = np.flatnonzero(_in_front(true, before) | _in_front(before, true))
        sizes = np.diff(firsts, append=firsts[:1] + count)
        lasts = (firsts + sizes - 1) % count
        widths = sizes * math.tau / count * true[firsts]
        thin = (widths < max(ANSWERS)) & (true < before)[firsts] & (true < after)[lasts]
        for first, size, width in zip(firsts[thin], sizes[thin], widths[thin]):
            beams = np.arange(first, first + size) % count
            distance = true[beams[size // 2]]
            place = origin + distance * rays[beams[size // 2]]
            share = np.interp(distance, RANGES, ANSWERS[min(w for w in ANSWERS if width < w)])
            again = (np.abs(self._missed - place) < SAME_THING).any()
            if self._random.random() < (
                    MISSED_AGAIN if again else (1 - MISSED_AGAIN) * (1 - share) / share):
                missed.append(place)
                near, far = sorted(behind := (before[beams[0]], after[beams[-1]]))
                past = far < near + DEPTH_EDGE and self._random.random() < SEEN_PAST
                ranges[beams] = np.linspace(*behind, size) if past else math.inf
        self._missed = np.array(missed, complex)
        return ranges

    def _fray(self, sharp: Floats) -> Floats:
        """Widen each thing past its edges, and lose the next beam behind it."""
        ranges, count = sharp.copy(), len(sharp)
        for side in (1, -1):
            edges = np.flatnonzero(_in_front(sharp, np.roll(sharp, -side)))
            spilt, lost = self._random.random((2, len(edges))) < [[SPILL], [LOST_EDGE]]
            ranges[(edges[spilt] + side) % count] = sharp[edges[spilt]]
            next_beams = (edges + side * (1 + spilt)) % count
            ranges[next_beams[lost & _in_front(sharp[edges], sharp[next_beams])]] = math.inf
        return ranges


def _in_front(ranges: Floats, others: Floats) -> Floats:
    return ranges * (1 + EDGE_SHARE) + DEPTH_EDGE < others
