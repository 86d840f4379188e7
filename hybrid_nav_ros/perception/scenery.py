"""What stands still, from view to view: the stored returns, and the discs among them."""
import math

import numpy as np

from hybrid_nav_ros.perception.disc_tracker import DiscTracker
from hybrid_nav_ros.perception.discs import Discs, find_discs
from hybrid_nav_ros.perception.figures import leg_votes
from hybrid_nav_ros.perception.scan import range_noise
from hybrid_nav_ros.perception.segments import Runs, find_spikes, grazing_midpoints
from hybrid_nav_ros.perception.store import Store
from hybrid_nav_ros.perception.view import View
from hybrid_nav_ros.plane import NO_POINTS, ORIGIN, Mask, Points, moved
from hybrid_nav_ros.settings.groups import SensorSettings

# The guard and the movers get every scan. The scenery takes one in when it can show something new.
STEP = 0.1  # m driven, under the narrowest margin of a route; or twice as many rad turned
LONGEST_GAP = 0.35  # s: every third scan, so that a door is seen to open within a second
GROWTH = 1.05  # of the store in one scan, above which the next is worth taking in too


class Scenery:
    def __init__(self, store: Store, true_discs: Discs | None) -> None:
        """`true_discs` stand in for fitted ones, as in the paper's known-map experiments."""
        self.tracker = DiscTracker()
        self.seen: Points = NO_POINTS  # the last view's returns, less those that may be false
        self._store, self._true_discs, self._growing = store, true_discs, True
        self._updated, self._taken_at = -math.inf, ORIGIN

    def update(self, view: View, runs: Runs, moving: Mask, sensor: SensorSettings) -> bool:
        """Take a view, less its `moving` points, and tell whether it was time to."""
        news = moving.any() or moved(self._taken_at, view.body, STEP, 2 * STEP)
        if 0 <= view.time - self._updated < LONGEST_GAP / (1 + news) and not self._growing:
            return False
        self._taken_at, self._updated, store = view.body, view.time, self._store
        before, still = len(store.obstacles), ~moving
        store.doubt(view)
        points, distances = view.points[still], view.distances[still]
        spikes = find_spikes(runs)[still]
        trusted, not_round = ~spikes, np.zeros(len(points), bool)
        trusted[spikes] = store.holds(points[spikes])
        self.seen = points[trusted]
        discs, not_round[trusted] = find_discs(
            self.seen, view.origin, sensor.disc_fit == 'three_point', sensor.max_disc_radius)
        self.tracker.update(self._true_discs or discs, view.origin, view.time)
        # Far returns are set back by their noise, or they would narrow every gap for good.
        points += (points - view.origin) * (1.5 * range_noise(distances) / distances * ~spikes)
        inferred = grazing_midpoints(view) if not_round.any() else NO_POINTS
        on_wall = np.ones(len(inferred), bool)
        legs = leg_votes(view, runs, self.tracker.discs)[still]
        store.add(np.append(inferred, points), np.append(~on_wall, spikes),
                  np.append(on_wall, not_round), np.append(~on_wall, legs))
        self._growing = len(store.obstacles) > GROWTH * before
        return True
