"""Sharing the pieces of each view out among tracks, and starting and ending those."""
import numpy as np

from hybrid_nav_ros.perception.segments import SPIKE_BEAMS
from hybrid_nav_ros.perception.store import CLOSE, UNSEEN, Store
from hybrid_nav_ros.perception.surroundings import Mover
from hybrid_nav_ros.perception.tracking.changes import STRIDE, VIEW_GAP, Changes, find_pieces
from hybrid_nav_ros.perception.tracking.track import GATE, LOST_AFTER, Sighting, Track
from hybrid_nav_ros.perception.view import View
from hybrid_nav_ros.plane import Indices, Mask, Points

MAX_TRACKS = 40  # the nearest
QUICK_TURN = 0.2  # rad/s, above which a view no longer reaches 12 m
MOSTLY = 0.5  # of a piece on floor that was free: above this it is a whole thing, however wide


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

    def retract(self, since: float) -> None:
        """Take back what was concluded from the views `since` (s), which were misplaced."""
        self._changes.retract(since)
        self._tracks = [track for track in self._tracks if track.born <= since]

    def needs(self, view: View, history: Indices) -> bool:
        """Tell whether to look at this view: every other one will do, unless something is about."""
        if self._changes.is_due(view) or any(track.heeded for track in self._tracks):
            return True
        close = (history == UNSEEN) & (view.distances < CLOSE)
        return bool(np.count_nonzero(close[SPIKE_BEAMS:] & close[:-SPIKE_BEAMS]))

    def update(self, view: View, history: Indices) -> Indices:
        """Take a view and the history of its points, and return those that are on movers."""
        pieces = find_pieces(view, history)
        arrived, departed, new = self._changes.find(view, pieces, bool(self._tracks))
        if not (self._tracks or np.count_nonzero(new)):
            return pieces.rows[:0]
        for track in self._tracks:
            # A quick turn cuts the reach, and the robot may be turning to avoid this very walker.
            out_of_reach = abs(track.position - view.origin) > view.reach - GATE
            if track.sure and out_of_reach and abs(view.turning) > QUICK_TURN:
                track.coast(view.time)
            else:
                track.predict(view.time)
        centres, moving = (pieces.firsts + pieces.lasts) / 2, np.zeros(len(new), bool)
        whole = pieces.whole | (arrived > MOSTLY)
        # A wall that comes into view beside a mover is no part of it.
        shares = self._associate(centres, whole | (arrived + departed > 0))
        table = list(zip(*(each.tolist() for each in (
            pieces.firsts, pieces.lasts, pieces.solid, whole, arrived, departed))))
        for track, share in shares.items():
            was_sure, new[share] = track.sure, False
            track.correct(_sighting([table[piece] for piece in share]))
            if track.sure and not was_sure:
                self._vacate(track.start)
        while np.count_nonzero(new) and len(self._tracks) < 2 * MAX_TRACKS:
            share = (new & (np.abs(centres - centres[new.argmax()]) < STRIDE)).nonzero()[0].tolist()
            self._tracks.append(Track(_sighting([table[piece] for piece in share]), view.time))
            shares[self._tracks[-1]], new[share] = share, False
        for track, share in shares.items():
            moving[share] = track.sure or (track.score > 0.5 and not track.standing
                                           and any(pieces.solid[piece] for piece in share))
        self._prune(view)
        return pieces.rows[moving.repeat(pieces.counts)]

    def _vacate(self, place: complex) -> None:
        """Forget the returns where a mover set off: with nothing behind, no beam would."""
        self._store.drop_unseen(VIEW_GAP, lambda points: np.abs(points - place) < 2 * GATE)

    def _associate(self, centres: Points, eligible: Mask) -> dict[Track, list[int]]:
        """Give each eligible piece to the nearest track that could own it, the nearest first."""
        shares: dict[Track, list[int]] = {}
        if not (self._tracks and len(centres)):
            return shares
        table = np.array([(track.position, track.gate) for track in self._tracks])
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
            if track.score > 0 and not lost and min(apart, default=1) > 0.4 * GATE:
                kept.append(track)
        self._tracks = sorted(kept, key=lambda one: abs(one.position - view.origin))[:MAX_TRACKS]


def _is_hidden(place: complex, view: View) -> bool:
    sight, before = place - view.origin, 1.5 * GATE
    return bool(view.sight.of(np.array([place - before * sight / max(abs(sight), before)]), 0) <= 0)


def _sighting(pieces: list[tuple[complex, complex, bool, bool, float, float]]) -> Sighting:
    """Either kind of change is most of the evidence. A thin or a partial thing has about half."""
    firsts, lasts, solid, whole, arrived, departed = zip(*pieces)
    ends = firsts + lasts
    x, y = [end.real for end in ends], [end.imag for end in ends]
    middle = complex(min(x) + max(x), min(y) + max(y)) / 2
    less, more = sorted(max(change * (1 if entire else 0.4) for change, entire in zip(kind, whole))
                        for kind in (arrived, departed))
    return Sighting(middle, [end - middle for end in ends], any(map(min, solid, whole)),
                    (0.8 * more + 0.2 * less) * (1 if any(solid) else 0.5))
