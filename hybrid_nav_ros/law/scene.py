"""What every controller is given, and the interface they share."""
import math
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from hybrid_nav_ros.plane import Floats, Indices


@dataclass(frozen=True, eq=False)
class Scene:
    """A goal and the obstacles known now, in one fixed frame, in metres.

    Controllers keep what they derive from a scene, so make a new one rather than change one.
    """

    goal: Floats  # (n,)
    centres: Floats  # (b, n)
    radii: Floats  # (b,), already dilated
    ids: Indices  # (b,), the same for one obstacle from scene to scene
    returns: Floats = field(default_factory=lambda: np.empty((0, 2)))  # raw hits, not dilated
    dilation: float = 0.0  # what `radii` include, and what to keep from `returns`
    sensing_range: float = math.inf
    side: int = 0  # ±1 if the only disc is a route's corner: +1 is to keep it on the right


@dataclass(frozen=True)
class Gains:
    """Settings of the laws; each takes those that it has a use for."""

    gamma: float = 1.5  # 1/s
    active_range: float = math.inf  # m, cap on r̄
    blend_width: float = 0.1  # m, ε
    virtual_share: float = 0.5  # e_k as a share of its bound
    tolerance: float = 0.0  # m, how far a sensed sphere may be from the true one


class Controller(Protocol):
    """A velocity field for a point that obeys ẋ = u. A new goal takes a new controller."""

    gains: Gains

    @property
    def mode(self) -> int:
        """0 when heading for the goal, otherwise avoiding."""

    def velocity(self, position: Floats, scene: Scene) -> Floats:
        """Return u (m/s) at `position`, first switching mode if the law has modes."""
