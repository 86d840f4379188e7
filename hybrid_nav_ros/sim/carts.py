"""Moving boxes: carts, wheelchairs and beds."""
import cmath

import numpy as np

from hybrid_nav_ros.plane import Floats, Points
from hybrid_nav_ros.settings import values
from hybrid_nav_ros.settings.documents import naming
from hybrid_nav_ros.sim.entries import keyed, listed
from hybrid_nav_ros.sim.tracks import MAX_TRACKS, Tracked, parse_track

SIDES = (0.01, 100)  # m


class Cart(Tracked):
    """Its centre is on the track. It keeps any `facing`, and otherwise lies along the track."""

    kind = 'cart'

    def __init__(self, track: Floats, length: float, width: float,
                 facing: float | None = None) -> None:
        super().__init__(track)
        self._corner, self._facing = complex(length, width) / 2, facing
        self._line = np.array(self._marks), np.array(self.places)
        self.reach = abs(self._corner)

    def outline(self, time: float) -> Points:
        corner = self._corner
        return self.place(time) + self._heading(time) * np.array(
            [corner, -corner.conjugate(), -corner, corner.conjugate()])

    def nearest(self, point: complex, time: float) -> tuple[float, complex]:
        heading, corner = self._heading(time), self._corner
        local = (point - self.place(time)) / heading
        offset = complex(min(max(local.real, -corner.real), corner.real),
                         min(max(local.imag, -corner.imag), corner.imag)) - local
        return abs(offset), offset * heading

    def _heading(self, time: float) -> complex:
        """Point from the track under its back to that under its front, so as to turn smoothly."""
        if self._facing is not None:
            return cmath.rect(1, self._facing)
        middle, half = self._travelled(time), self._corner.real
        back, front = np.interp([middle - half, middle + half], *self._line)
        return cmath.rect(1, cmath.phase(front - back))


def parse_carts(carts: object) -> tuple[Cart, ...]:
    parsed = []
    for name, cart in listed('carts', carts, MAX_TRACKS):
        with naming(name):
            entries = keyed(cart, 'a cart', ('track', 'size', 'facing'), ('track', 'size'))
            if len(size := values.numbers('size', entries['size'], 2)) != 2:
                raise values.refusal('size', entries['size'], '[length, width]')
            length, width = (values.number('size', side, *SIDES) for side in size)
            facing = values.number('facing', entries['facing']) if 'facing' in entries else None
            parsed.append(Cart(parse_track(entries['track']), length, width, facing))
    return tuple(parsed)
