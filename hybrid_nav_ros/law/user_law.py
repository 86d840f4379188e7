"""A user's law, wrapped so that its faults cannot spread to the rest of the robot."""
import copy
import reprlib
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from hybrid_nav_ros.errors import LawError, describe_exception
from hybrid_nav_ros.law.regions import Manoeuvre
from hybrid_nav_ros.law.scene import Gains, Scene
from hybrid_nav_ros.plane import Floats

LARGEST_SPEED = 1e100  # m/s: more counts as infinite, since products of it would overflow


class UserLaw:
    """Makes a `Controller` of any class that takes the gains and has `velocity`.

    The user's code runs only in the constructor and in `velocity`. Both raise LawError for it.
    """

    def __init__(self, name: str, make: Callable[[Gains], Any], gains: Gains) -> None:
        self.gains = gains
        self.mode = 0
        self.manoeuvre: Manoeuvre | None = None  # for displays, if the law extends the hybrid one
        self._name = name
        self._make = make
        self._gains_given = gains
        self._last_scene: tuple[Scene, Scene] | None = None  # ours, and the law's copy of it
        with self._blaming_the_law():
            self._law = make(gains)
            self.wants_corners = bool(getattr(self._law, 'wants_corners', False))

    def velocity(self, position: Floats, scene: Scene) -> Floats:
        """Return the law's u (m/s), as a new array of finite numbers."""
        scene = self._copy_of(scene)
        with self._blaming_the_law():
            self._pass_on_gains()
            answer = self._law.velocity(position.copy(), scene)
            u = _as_vector(answer, len(position))
            mode = getattr(self._law, 'mode', 0)
            self.mode = int(mode) if isinstance(mode, int | np.integer | np.bool_) else 0
            manoeuvre = getattr(self._law, 'manoeuvre', None)
            self.manoeuvre = manoeuvre if isinstance(manoeuvre, Manoeuvre) else None
        if u is None:
            shown = ' '.join(reprlib.repr(answer).split())
            raise LawError(f'the law {self._name} returned {shown}, '
                           f'which is not {len(position)} finite numbers')
        return u

    def _pass_on_gains(self) -> None:
        """Tune the law. One that does not keep `gains` has read them once, so it is made anew."""
        if self.gains == self._gains_given:
            return
        if isinstance(getattr(self._law, 'gains', None), Gains):
            self._law.gains = self.gains
        else:
            self._law = self._make(self.gains)
        self._gains_given = self.gains

    def _copy_of(self, scene: Scene) -> Scene:
        """Return a read-only copy, which stays the same object for as long as the scene does."""
        if self._last_scene is None or self._last_scene[0] is not scene:
            private = copy.deepcopy(scene)
            for value in vars(private).values():
                if isinstance(value, np.ndarray):
                    value.setflags(write=False)
            self._last_scene = (scene, private)
        return self._last_scene[1]

    @contextmanager
    def _blaming_the_law(self) -> Iterator[None]:
        try:
            yield
        except KeyboardInterrupt:
            raise
        except BaseException as error:  # Even sys.exit() must not end the node while it drives.
            file = getattr(sys.modules.get(self._make.__module__), '__file__', '')
            cause = describe_exception(error, file)
            raise LawError(f'the law {self._name} raised {cause}') from error


def _as_vector(answer: Any, size: int) -> Floats | None:
    """Return a copy of `size` finite numbers, or None if the answer is anything else."""
    try:
        if np.iscomplexobj(answer):
            return None
        vector = np.array(answer, float)
    except (TypeError, ValueError, OverflowError):
        return None
    if vector.shape == (size,) and (np.abs(vector) <= LARGEST_SPEED).all():
        return vector
    return None
