"""Asking the law for u."""
import math

import numpy as np

from hybrid_nav_ros.driving.status import Mode
from hybrid_nav_ros.driving.trip.router import Guidance
from hybrid_nav_ros.law.regions import Manoeuvre
from hybrid_nav_ros.law.scene import Controller, Scene
from hybrid_nav_ros.plane import to_rows
from hybrid_nav_ros.settings.parameters import Parameters


class Steering:
    """Keeps the law that the parameters name, and gives it scenes in its own terms."""

    def __init__(self, parameters: Parameters) -> None:
        self.u = 0j  # m/s, as last given
        self.mode = Mode.DIRECT  # as the law last said
        self.manoeuvre: Manoeuvre | None = None  # the same
        self._parameters = parameters
        self._made: Controller | None = None
        self._scene: tuple[Guidance, Scene] | None = None

    @property
    def wants_corners(self) -> bool:
        """Whether the law is to be given detours."""
        return getattr(self._law(), 'wants_corners', False)

    def configure(self, parameters: Parameters) -> None:
        if parameters is self._parameters:
            return
        old = self._parameters
        self._parameters = parameters
        if (parameters.controller, parameters.law_file) != (old.controller, old.law_file):
            self._made = None
        elif self._made:
            self._made.gains = parameters.gains

    def velocity(self, position: complex, guidance: Guidance | None) -> complex | None:
        """Return the law's u (m/s, room frame), or None while there is nothing to steer by."""
        if guidance is None:
            self.u = 0j
            self.manoeuvre = None
            return None
        law = self._law()
        x, y = law.velocity(np.array([position.real, position.imag]), self._scene_of(guidance))
        self.u = complex(x, y) if math.isfinite(x + y) else 0j
        self.mode = Mode.AVOID if law.mode else Mode.DIRECT
        self.manoeuvre = getattr(law, 'manoeuvre', None)
        return self.u

    def _law(self) -> Controller:
        """Make the law only when it is needed, so that a broken one does not spoil a spin."""
        if self._made is None:
            self._made = self._parameters.make_law()
        return self._made

    def _scene_of(self, guidance: Guidance) -> Scene:
        if self._scene is None or self._scene[0] is not guidance:
            target, discs, ids, returns, side = guidance
            dilation = self._parameters.dilation
            self._scene = guidance, Scene(
                np.array([target.real, target.imag]), to_rows(discs.centres),
                discs.radii + dilation, ids, to_rows(returns), dilation, self._parameters.max_range,
                side)
        return self._scene[1]
