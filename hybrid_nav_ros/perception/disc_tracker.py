"""The identity of discs from scan to scan."""
from dataclasses import dataclass
from itertools import count

import numpy as np

from hybrid_nav_ros.perception.discs import NO_DISCS, Discs
from hybrid_nav_ros.plane import Indices, Mask, Points

MAX_TRACKS = 16  # the nearest; the rest are still obstacles, as returns
MATCH_SLACK = 0.1  # m outside a known disc that a new fit's centre may lie, as a far one does
SMOOTHING = 0.5  # weight of a new fit: halves the noise's variance within two scans
LIFETIME = 1.4  # s unseen: outlasts a blind sector in one of the views, which may be 0.7 s apart
HIDDEN_FOR = 10.0  # s that a large disc's rim is remembered: long enough to pass what hides it
LARGE = 0.13  # m of radius: more than a leg has
RIM = 0.04  # m by which the far side of a disc may be off a fit to its near side


@dataclass
class _Track:
    id: int
    centre: complex
    radius: float
    seen: float


class DiscTracker:
    """Keeps an id on each disc, so that the side chosen for it does not flip."""

    def __init__(self) -> None:
        self.discs = NO_DISCS
        self.ids: Indices = np.empty(0, int)
        self._tracks: list[_Track] = []
        self._large: dict[int, _Track] = {}  # by id, also those that are hidden now
        self._numbers = count()

    def update(self, found: Discs, origin: complex, time: float) -> None:
        """Match each new disc to a known one that it overlaps, or start a track for it."""
        tracks = [track for track in self._tracks if abs(time - track.seen) < LIFETIME]
        nearest = sorted(found.circles(), key=lambda disc: abs(disc[0] - origin))[:MAX_TRACKS]
        # Largest first, so that it wins where a dropout has cut one disc into pieces.
        for centre, radius in sorted(nearest, key=lambda disc: -disc[1]):
            for track in tracks:
                apart = abs(centre - track.centre) - MATCH_SLACK
                if apart < radius or apart < track.radius:
                    if track.seen != time and radius > track.radius / 2 - 0.02:
                        track.centre += SMOOTHING * (centre - track.centre)
                        track.radius += SMOOTHING * (radius - track.radius)
                        track.seen = time
                    break
            else:
                tracks.append(_Track(next(self._numbers), centre, radius, time))
        if len(tracks) > MAX_TRACKS:
            tracks = sorted(tracks, key=lambda track: abs(track.centre - origin))[:MAX_TRACKS]
        self._tracks, self.ids = tracks, np.array([track.id for track in tracks], int)
        self.discs = Discs(np.array([track.centre for track in tracks], complex),
                           np.array([track.radius for track in tracks]))
        self._large.update({track.id: track for track in tracks if track.radius > LARGE})
        self._large = {number: track for number, track in self._large.items()
                       if abs(time - track.seen) < HIDDEN_FOR}

    def on_large_disc(self, points: Points) -> Mask:
        """Mark the points on the rim of a large disc that was seen lately, from any side."""
        centres = np.array([track.centre for track in self._large.values()], complex)
        radii = np.array([track.radius for track in self._large.values()])
        marked: Mask = (np.abs(np.abs(points[:, None] - centres) - radii) < RIM).any(axis=1)
        return marked
