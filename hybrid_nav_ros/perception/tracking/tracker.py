"""Sharing the pieces of each view out among tracks, and starting and ending those."""
import numpy as np

from hybrid_nav_ros.perception.segments import Runs
from hybrid_nav_ros.perception.store import Store
from hybrid_nav_ros.perception.surroundings import Mover
from hybrid_nav_ros.perception.tracking.changes import STRIDE, VIEW_GAP, Changes, Pieces
from hybrid_nav_ros.perception.tracking.track import LOST_AFTER, Sighting, Track
from hybrid_nav_ros.perception.view import View
from hybrid_nav_ros.plane import Mask, Points, Pose

MAX_TRACKS = 40  # the nearest
GATE = 0.25  # m beyond a track's side to a leg in full stride; its uncertainty is added
SAME = 0.1  # m beyond a track's side within which another is part of it
BIRTH = 0.45  # of `arrived` that starts a track: a silence is just enough


class Tracker:
    def __init__(self, store: Store) -> None:
        self._store, self._changes = store, Changes()
        self._tracks: list[Track] = []

    def movers(self, foot_length: float) -> tuple[Mover, ...]:
        return tuple(track.mover(foot_length) for track in self._tracks if track.heeded)

    def is_still(self, points: Points) -> Mask:
        """Mark the points that are not on or next to anything that is sure to be moving."""
        still = np.ones(len(points), bool)
        for track in self._tracks:
            if track.sure and not track.standing:
                still &= np.abs(points - track.position) > track.half_width + 1.5 * GATE
        return still

    def move(self, shift: Pose) -> None:
        self._changes = Changes()
        for track in self._tracks:
            track.motion.position = shift.place(track.position)

    def retract(self, since: float) -> None:
        """Take back what was concluded from the views `since` (s), which were misplaced."""
        self._changes.retract(since)
        self._tracks = [track for track in self._tracks if track.born <= since]

    def update(self, view: View, runs: Runs, glints: Mask) -> Mask:
        """Take a view, less its `glints`, and mark its points that are on movers."""
        pieces = self._changes.find(view, runs, self._store, glints)
        centres = (pieces.firsts + pieces.lasts) / 2
        for track in self._tracks:
            track.predict(view.time)
        # A wall that comes into view beside a mover is no part of it.
        shares = self._associate(centres, pieces.whole | (pieces.arrived + pieces.departed > 0))
        new = (pieces.arrived > BIRTH) | (pieces.solid & (pieces.departed == 1)) | pieces.emerged
        for track, share in shares.items():
            was_sure, new[share] = track.sure, False
            track.correct(_sighting(pieces, share))
            if track.sure and not was_sure:  # with nothing behind, no beam would clear its place
                self._store.vacate(track.start, 2 * GATE, view.time - VIEW_GAP)
        while new.any() and len(self._tracks) < 2 * MAX_TRACKS:
            share = (new & (np.abs(centres - centres[new.argmax()]) < STRIDE)).nonzero()[0].tolist()
            self._tracks.append(Track(_sighting(pieces, share), view.time))
            shares[self._tracks[-1]], new[share] = share, False
        moving = np.zeros(len(centres) + 1, bool)  # the last is for the scenery
        for track, share in shares.items():
            moving[share] = track.sure or (track.score > 0.5 and pieces.solid[share].any()
                                           and not track.standing)
        self._prune(view)
        return moving[pieces.of_point]

    def _associate(self, centres: Points, eligible: Mask) -> dict[Track, list[int]]:
        """Give each eligible piece to the nearest track that could own it, the nearest first."""
        shares: dict[Track, list[int]] = {}
        if not (self._tracks and len(centres)):
            return shares
        table = np.array([
            (track.position, track.half_width + GATE + min(track.motion.position_error, 1.5 * GATE))
            for track in self._tracks])
        distances = np.abs(centres - table[:, :1])
        distances[(distances > table[:, 1:].real) | ~eligible] = np.inf
        owners, least, places = distances.argmin(axis=0), distances.min(axis=0), centres.tolist()
        for piece in least.argsort()[:np.count_nonzero(least < np.inf)].tolist():
            track = self._tracks[owners[piece]]
            share, span = shares.setdefault(track, []), max(STRIDE, 2 * track.half_width)
            if all(abs(places[piece] - places[other]) < span for other in share):
                share.append(piece)
        return shares

    def _prune(self, view: View) -> None:
        """Drop the tracks that have no score left, are lost, or are part of a surer one."""
        kept: list[Track] = []
        for track in sorted(self._tracks, key=lambda one: -one.score):
            lost = view.time - track.seen > LOST_AFTER and not (
                track.standing and _is_hidden(track.position, view))
            apart = (abs(track.position - each.position) - each.half_width for each in kept)
            if track.score > 0 and not lost and min(apart, default=1) > SAME:
                kept.append(track)
        self._tracks = sorted(kept, key=lambda one: abs(one.position - view.origin))[:MAX_TRACKS]


def _is_hidden(place: complex, view: View) -> bool:
    sight, before = place - view.origin, 1.5 * GATE
    return bool(view.sight.of(np.array([place - before * sight / max(abs(sight), before)]), 0) <= 0)


def _sighting(pieces: Pieces, share: list[int]) -> Sighting:
    """Either kind of change is most of the evidence. A thin or a partial thing has about half."""
    firsts, lasts, solid, whole, arrived, departed = (each[share].tolist() for each in pieces[1:-1])
    ends = firsts + lasts
    x, y = [end.real for end in ends], [end.imag for end in ends]
    middle = complex(min(x) + max(x), min(y) + max(y)) / 2
    less, more = sorted(max(change * (1 if entire else 0.4) for change, entire in zip(kind, whole))
                        for kind in (arrived, departed))
    return Sighting(middle, [end - middle for end in ends], any(map(min, solid, whole)),
                    (0.8 * more + 0.2 * less) * (1 if any(solid) else 0.5))
