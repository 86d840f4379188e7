"""The scans that are kept: the last few to match against, and one for each place visited."""
from typing import NamedTuple

import numpy as np

from hybrid_nav_ros.perception.matching.alignment import LEAST_SUPPORT, SEARCH_RANGE, Fit, Reference
from hybrid_nav_ros.perception.matching.features import Features, merge
from hybrid_nav_ros.plane import NO_POINTS, Pose, moved

APART = 0.6  # m between keyframes, or rad, since a LiDAR may not see all round
RECENT = 20  # keyframes that scans are matched against: 12 m of travel
MAX_PLACES = 3000  # keyframes kept for the whole run: 1 km of new ground, in about 15 MB
CELL = 0.15  # m: features this close are merged
REVISIT_RANGE = 3.0  # m from an old keyframe, within which the two views overlap
REVISIT_EVERY = 2.0  # m driven: the drift over that is about a centimetre
WIDEST_SEARCH = 2.0  # m either way for an old place: 2 % of a loop of 100 m
GOOD_SHARE = 0.5  # of the features: with fewer fitting, a view is mostly of somewhere else


class Keyframe(NamedTuple):
    pose: Pose
    features: Features  # in the room frame
    time: float
    chain: int  # keyframes of one chain agree with each other


class Keyframes:
    """There is no pose graph. On coming back, the recent keyframes snap to the first visit's.

    Once `MAX_PLACES` are kept, no further place is: the robot drifts there, and not at home.
    """

    def __init__(self) -> None:
        self.recent: list[Keyframe] = []
        self.reference: Reference | None = None
        self._places: list[Keyframe] = []
        self._positions, self._facings = NO_POINTS, NO_POINTS  # of the places
        self._chain = 0
        self._tried = self._anchored = 0.0  # m travelled, at the last try and the last revisit

    def is_due(self, pose: Pose, share: float) -> bool:
        """Tell whether to keep a view from here, of whose features this share fitted."""
        return not self.recent or share < GOOD_SHARE or moved(self.recent[-1].pose, pose, APART,
                                                              APART)

    def add(self, pose: Pose, features: Features, time: float, bias: float) -> None:
        self.recent.append(Keyframe(pose, features.seen_from(pose), time, self._chain))
        if len(self.recent) > RECENT:
            self._keep(self.recent.pop(0))
        self.reference = _reference(self.recent, bias)

    def move(self, shift: Pose, bias: float) -> None:
        """Move the recent keyframes, which begin a new chain unless the move is slight."""
        here = self.recent[-1].pose
        self._chain += bool(self._places) and moved(here, shift.compose(here), 0.1, 0.02)
        self.recent = [Keyframe(shift.compose(pose), features.seen_from(shift), time, self._chain)
                       for pose, features, time, _ in self.recent]
        self.reference = _reference(self.recent, bias)

    def revisit(self, travelled: float, bias: float) -> Pose | None:
        """Return the move that puts the last few keyframes on the first visit's, if any does."""
        here = self.recent[-1].pose
        distances = np.abs(self._positions - here.position)
        nearest = distances.min(initial=np.inf)
        if nearest > REVISIT_RANGE or travelled < self._tried + REVISIT_EVERY:
            return None
        self._tried, half = travelled, RECENT // 2
        first = int(np.argmax(distances <= min(nearest + 1, REVISIT_RANGE)))
        first += int(distances[first:first + half].argmin())
        reference = _reference([each for each in self._places[max(first - half, 0):first + half]
                                if each.chain == self._places[first].chain], bias)
        features = merge([each.features for each in self.recent[-half // 2:]], 2 * CELL)
        features = features.seen_from(here.inverse())
        features = features.select(np.abs(features.points) < SEARCH_RANGE)
        fit = reference.align(features, here, bias)
        if not _is_sure(fit, 0.1):
            reach = min(0.5 + 0.02 * (travelled - self._anchored), WIDEST_SEARCH)
            start, alone = reference.search(features.corrected(bias), here, reach, 0.15, CELL)
            if not (alone and _is_sure(fit := reference.align(features, start, bias), 0)):
                return None
        self._anchored = travelled
        return fit.pose.compose(here.inverse())

    def _keep(self, keyframe: Keyframe) -> None:
        """Keep a keyframe for the whole run, unless one from the same place and heading is."""
        pose = keyframe.pose
        same = np.maximum(np.abs(self._positions - pose.position),
                          np.abs(self._facings - pose.facing)) < 0.8 * APART
        if len(self._places) < MAX_PLACES and not same.any():
            small = Features(*(each.astype(np.complex64) for each in keyframe.features))
            self._places.append(keyframe._replace(features=small))
            self._positions = np.append(self._positions, pose.position)
            self._facings = np.append(self._facings, pose.facing)


def _reference(keyframes: list[Keyframe], bias: float) -> Reference:
    return Reference(merge([each.features for each in keyframes], CELL), bias)


def _is_sure(fit: Fit, spare: float) -> bool:
    """One corridor looks like another, so every direction must be well supported."""
    return fit.share >= GOOD_SHARE + spare and fit.support >= 5 * LEAST_SUPPORT
