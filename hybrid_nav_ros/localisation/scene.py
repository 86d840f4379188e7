"""What some scans showed, and how well two such scenes agree."""
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hybrid_nav_ros.localisation import free_floor
from hybrid_nav_ros.localisation.features import NO_FEATURES, Features, merge
from hybrid_nav_ros.localisation.free_floor import NO_FLOOR, FreeFloor
from hybrid_nav_ros.plane import Pose

CELL = 0.15  # m: features this close are merged
RANGE = 8.0  # m within which scenes are compared: further out, a LiDAR misplaces too much
FARTHEST = 12.0  # m from a keyframe, of what it keeps: the RANGE of a neighbour's
MOST_FEATURES = 1500  # in a keyframe: three times what a cluttered office gives


class Scene(NamedTuple):
    features: Features
    floor: FreeFloor

    def seen_from(self, frame: Pose) -> 'Scene':
        """Return this scene, given in `frame`, in the frame that `frame` is given in."""
        return Scene(self.features.seen_from(frame), self.floor.seen_from(frame))

    def packed(self) -> 'Scene':
        """Return this scene in single precision, and without the things that moved."""
        features = self.features
        kept = (features.stillness > 0.5) & (np.abs(features.points) < FARTHEST)
        still = features.select(kept).thinned(MOST_FEATURES)
        return self._replace(features=Features(*(
            column.astype(np.complex64 if np.iscomplexobj(column) else np.float32)
            for column in still)))

    def walls(self) -> 'Scene':
        """Return this scene without its posts."""
        return self._replace(features=self.features.select(self.features.normals != 0))

    def seen_through_by(self, other: 'Scene', centre: complex, bias: float) -> int:
        """Count the features round `centre` that stand on the other scene's free floor."""
        points = self.features.corrected(bias)
        return int(np.count_nonzero(other.floor.holds(points[np.abs(points - centre) < RANGE])))


EMPTY = Scene(NO_FEATURES, NO_FLOOR)


def joined(scenes: Sequence[Scene], cell: float = CELL) -> Scene:
    """Return one scene for several that are given in the same frame."""
    return Scene(merge([each.features for each in scenes], cell),
                 free_floor.joined([each.floor for each in scenes]))
