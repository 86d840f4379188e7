"""What stands still, from view to view: the stored returns, and the discs and figures in them."""
import math

import numpy as np

from hybrid_nav_ros.perception.disc_tracker import DiscTracker
from hybrid_nav_ros.perception.discs import Discs, find_discs
from hybrid_nav_ros.perception.figures import find_figures, leg_votes, off_robot, toe_room
from hybrid_nav_ros.perception.segments import find_runs, grazing_midpoints
from hybrid_nav_ros.perception.sight import range_noise
from hybrid_nav_ros.perception.store import CLOSE, HIT, SEEN, UNSEEN, Store, entries_of, joined
from hybrid_nav_ros.perception.surroundings import Mover
from hybrid_nav_ros.perception.view import View
from hybrid_nav_ros.plane import NO_POINTS, ORIGIN, Indices, Points, moved
from hybrid_nav_ros.settings.parameters import Parameters

# The guard gets every scan. The scenery takes one in when it can show something new.
STEP = 0.2  # m driven, a fifth of the route that each view mends; or five times as many rad
LONGEST_GAP = 0.6  # s; a third of that among movers, or to average the rough three-point fits
GROWTH = 1.05  # of the store in one view, above which the next is worth taking in too...
LEAVING = 5  # ...as it is when this many points seem to have gone: a bin's worth


class Scenery:
    def __init__(self, store: Store, true_discs: Discs | None) -> None:
        """`true_discs` stand in for fitted ones, as in the paper's known-map experiments."""
        self.tracker = DiscTracker()
        self.seen: Points = NO_POINTS  # the last view's returns, less those that may be false
        self.figures: list[Mover] = []
        self.toes: Points = NO_POINTS  # the room that they get
        self._store, self._true_discs, self._changing = store, true_discs, True
        self._updated, self._taken_at = -math.inf, ORIGIN

    def history(self, view: View) -> Indices:
        """Return the history of a view's points. The far side of a known disc is no surprise."""
        history = self._store.history(view.points)
        unseen = ((history == UNSEEN) & (view.distances < CLOSE)).nonzero()[0]
        if len(unseen):
            history[unseen[self.tracker.on_large_disc(view.points[unseen])]] = SEEN
        return history

    def update(self, view: View, history: Indices, moving: Indices, parameters: Parameters) -> bool:
        """Take a view with its points' history, less those `moving`; tell if it was time to."""
        three_point = parameters.disc_fit == 'three_point'
        gap = LONGEST_GAP / (3 if len(moving) or three_point else 1)
        if not (self._changing or moved(self._taken_at, view.body, STEP, 5 * STEP)
                or abs(view.time - self._updated) > gap):
            self._store.follow_up(view)
            return False
        self._taken_at, self._updated, store = view.body, view.time, self._store
        runs, still, before = find_runs(view), np.ones(len(view.points), bool), len(store.obstacles)
        still[moving] = False
        spikes, not_round = runs.spikes, np.zeros_like(still)
        trusted = still & (~spikes | (history > UNSEEN))
        self.seen = view.points[trusted]
        discs, not_round[trusted] = find_discs(self.seen, view.origin, three_point,
                                               parameters.max_disc_radius)
        self.tracker.update(self._true_discs or discs, view.origin, view.time)
        # Far returns are set back by their noise, or they would narrow every gap for good.
        back = (view.points - view.origin) * (range_noise(view.distances) / view.distances)
        legs = leg_votes(view, runs, self.tracker.discs)
        returns = entries_of(view.points + 1.5 * ~spikes * back, not_round=not_round, legs=legs,
                             evidence=np.where(spikes & (legs < 1), HIT / 2, HIT))
        inferred = grazing_midpoints(view) if np.count_nonzero(not_round) else NO_POINTS
        store.take(view, joined(returns.compress(still),
                                entries_of(inferred, evidence=HIT, not_round=True)))
        self._changing = len(store.obstacles) > GROWTH * before or (
            len(store.leaving) >= LEAVING and view.passes(store.leaving).sum() >= LEAVING)
        self._make_room(view.body.position, parameters)
        return True

    def _make_room(self, robot: complex, parameters: Parameters) -> None:
        stored, foot = self._store.obstacles, parameters.foot_length
        # Someone who has been out of sight for a few views may have left.
        known, in_sight = stored['point'], stored['seen'] > self._updated - 4 * LONGEST_GAP
        self.figures, self.toes = [], NO_POINTS
        if parameters.give_way:
            self.figures = find_figures(known, stored['legs'] * in_sight, robot, foot)
        for figure in self.figures:
            room = toe_room(figure, self.figures, known, foot, parameters)
            self.toes = np.append(self.toes, off_robot(room, figure.position, robot,
                                                       parameters.robot_radius))
