"""Finding and following people and other robots."""
import math

import numpy as np

from hybrid_nav_ros.perception.memory import Memory
from hybrid_nav_ros.perception.people.blobs import SETTLED, Blobs, Part, find_blobs
from hybrid_nav_ros.perception.people.changes import BEARING_SLACK, Changes
from hybrid_nav_ros.perception.people.figures import find_figures
from hybrid_nav_ros.perception.people.track import Track
from hybrid_nav_ros.perception.segments import Runs
from hybrid_nav_ros.perception.surroundings import Mover
from hybrid_nav_ros.perception.view import View
from hybrid_nav_ros.plane import Indices, Mask, Points

MAX_TRACKS = 40  # the nearest
GATE = 0.4  # m from a walker's middle to a leg in full stride; its uncertainty is added
STANDING_GATE = 0.3  # m: likewise at rest, when its legs may have got into the memory
STRIDE = 0.62  # m: the most between two legs of one person
SAME = 0.25  # m: two tracks this close are the legs of one
MISPLACED = 0.1  # m from scenery within which a new return is that scenery, misplaced
BENEFIT = 0.55  # s that a newcomer is kept out of the memory before it has proved to move
UNCONFIRMED_LIFE = 0.3  # s unseen: one lost scan
UNCONFIRMED_REST = 3.0  # s at rest: so that a glint that moves on again is no newcomer
LIFE = 1.2  # s unseen: long enough to pass behind someone
STANDING_LIFE = 30.0  # s out of sight: long enough for the robot to have tried another way
TIMING = 0.1  # s by which scans and poses may be out of step, which shifts all in a turn
SHAPE_GAP = 0.5  # s between looks for standing figures, unless one is close and in doubt


class Movers:
    """A track starts where space has changed, a leg shows or a figure stands; never on scenery."""

    def __init__(self) -> None:
        self._tracks: list[Track] = []
        self._changes = Changes()
        self._next_look = -math.inf

    def movers(self, foot_length: float) -> tuple[Mover, ...]:
        return tuple(track.mover(foot_length) for track in self._tracks if track.counts)

    def update(self, view: View, runs: Runs, memory: Memory, glass: Points) -> Indices:
        """Take a view, and return the rows of its points that are not scenery."""
        blobs = find_blobs(view, runs, memory)
        changed, revealed = self._changes.find(view, blobs)
        moving = runs.order[:0]
        if self._tracks or changed.any() or revealed.any():
            moving = self._follow(view, runs, blobs, changed, revealed, memory)
        if view.time >= self._next_look:
            self._recognise(view, memory)
        self._prune(view, glass)
        return moving

    def _follow(self, view: View, runs: Runs, blobs: Blobs, changed: Mask, revealed: Mask,
                memory: Memory) -> Indices:
        for track in self._tracks:
            track.predict(view.time)
        shares = self._share_out(blobs.centres, blobs.novel)
        self._start_tracks(shares, blobs.centres, changed | revealed, view, memory)
        parts = list(map(Part, *(column.tolist() for column in (
            blobs.centres, blobs.chords, blobs.widths, blobs.solid, changed))))
        moving = np.zeros(len(runs.counts), bool)
        for track, share in shares.items():
            walked = track.walking
            track.correct([parts[blob] for blob in share], view.origin, TIMING * abs(view.turning))
            if track.walking and not walked:  # with nothing behind, no beam would clear its place
                memory.forget_near(track.start, STRIDE, view.time - UNCONFIRMED_LIFE)
            if track.confirmed or (view.time - track.born < BENEFIT and not track.shaped):
                moving[blobs.runs[share]] = True
        return runs.order[moving.repeat(runs.counts)]

    def _recognise(self, view: View, memory: Memory) -> None:
        self._next_look = view.time + SHAPE_GAP
        for figure in find_figures(view, memory.points[memory.not_round]):
            near = [track for track in self._tracks if abs(figure.place - track.position) < GATE]
            owner = next((track for track in near if track.confirmed or track.shaped), None)
            newcomer = next((track for track in near if track.counts), None)
            if owner is None and figure.alive and newcomer:
                newcomer.adopt_shape()
            elif owner is None and figure.alive:
                owner = Track(figure.place, view.origin, view.time)
                owner.recognise(figure.robot)
                self._tracks.insert(0, owner)
            if owner is not None and owner.standing:
                owner.weigh_shape(figure)
                if figure.close and owner.confirmed:
                    memory.forget_near(figure.place, STANDING_GATE)
                elif figure.close and figure.alive:
                    self._next_look = view.time

    def _share_out(self, centres: Points, novel: Mask) -> dict[Track, list[int]]:
        """Give each blob to the nearest track that could own it, nearest blobs first."""
        shares: dict[Track, list[int]] = {}
        if not (self._tracks and len(centres)):
            return shares
        table = np.array([(track.position, GATE + min(track.motion.position_error, GATE),
                           STANDING_GATE * track.standing) for track in self._tracks])
        distances = np.abs(centres - table[:, :1])
        distances[distances > np.where(novel, table[:, 1:2].real, table[:, 2:].real)] = np.inf
        owners, least = distances.argmin(axis=0), distances.min(axis=0)
        places = centres.tolist()
        for blob in least.argsort()[:np.count_nonzero(least < np.inf)].tolist():
            share = shares.setdefault(self._tracks[owners[blob]], [])
            if all(abs(places[blob] - places[other]) < STRIDE for other in share):
                share.append(blob)
        return shares

    def _start_tracks(self, shares: dict[Track, list[int]], centres: Points, spare: Mask,
                      view: View, memory: Memory) -> None:
        spare[[blob for share in shares.values() for blob in share]] = False
        while spare.any() and len(self._tracks) < 2 * MAX_TRACKS:
            first = spare.argmax()
            if memory.has_had(centres[first], MISPLACED, view.time - SETTLED):
                spare[first] = False
                continue
            share = (spare & (np.abs(centres - centres[first]) < STRIDE)).nonzero()[0]
            spare[share] = False
            self._tracks.append(Track(complex(centres[share].mean()), view.origin, view.time))
            shares[self._tracks[-1]] = share.tolist()

    def _prune(self, view: View, glass: Points) -> None:
        """Drop the tracks that are lost, never moved, are glints, or double an older one."""
        kept: list[Track] = []
        for track in sorted(self._tracks, key=lambda one: (not one.confirmed, not one.shaped)):
            unseen = view.time - track.seen
            if len(glass) and np.abs(glass - track.position).min() < MISPLACED:
                alive = track.confirmed and unseen < LIFE
            elif track.shaped and not track.confirmed:
                alive = unseen < LIFE
            elif not track.confirmed:
                alive = unseen < UNCONFIRMED_LIFE and track.stood < UNCONFIRMED_REST
            else:
                alive = unseen < LIFE or (track.standing and unseen < STANDING_LIFE and not
                                          view.sees_past(track.position, -GATE, BEARING_SLACK))
            if alive and all(abs(track.position - other.position) > SAME for other in kept):
                kept.append(track)
        if len(kept) > MAX_TRACKS:
            kept = sorted(kept, key=lambda track: abs(track.position - view.origin))[:MAX_TRACKS]
        self._tracks = kept
