"""The floor that is known to be free: lately seen to be, or lately driven on.

Driving forwards needs none of this, since a scan must cover the way ahead. Reversing does.
"""
import math
from collections import deque
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hybrid_nav_ros.perception.view import View
from hybrid_nav_ros.plane import ORIGIN, Floats, Indices, Mask, Points, Pose, moved

KEEP_EVERY = 0.1  # m driven between the views that are kept: well under the body's radius
KEEP_TURN = 0.5  # rad turned likewise: well under any LiDAR's field of view
MOST_KEPT = 50  # views, so the last 5 m
LIFETIME = 60.0  # s after which something may have been put there
WIDEST_GAP = 20  # degrees with no return that are looked past: twice a TurtleBot 4's blind sector
TRAIL_SLACK = 0.02  # m round the body that count as driven on, for the wheels' error


class Glance:
    """One view in the odometry frame, summed up by the degree when that is first asked for."""

    def __init__(self, view: View) -> None:
        self.view = view

    @cached_property
    def nearest(self) -> Floats:
        """The nearest return (m) in each degree from the heading, or beside a narrow gap; or 0."""
        ranges = self.view.ranges
        nearest = np.full(360, math.inf)
        np.minimum.at(nearest, self._beam_degrees[ranges > 0], ranges[ranges > 0])
        answered = np.flatnonzero(nearest < math.inf)
        if not len(answered):
            return np.zeros(360)
        around = np.concatenate([answered[-1:] - 360, answered, answered[:1] + 360])
        before = around[around.searchsorted(np.arange(360), 'right') - 1]
        after = around[around.searchsorted(np.arange(360))]
        bridged = np.minimum(nearest[before % 360], nearest[after % 360])
        return np.where(after - before <= WIDEST_GAP + 1, bridged, 0)

    @cached_property
    def silent(self) -> Mask:
        """The degrees in which beams went out and met nothing. A blocked beam can read the same."""
        scan = self.view.scan
        out_of_range = ~scan.valid & (scan.ranges > scan.nearest)
        half_beam = math.ceil(math.degrees(abs(self.view.step)) / 2)
        silent = np.zeros(360, bool)
        for offset in range(-half_beam, half_beam + 1):
            silent[(self._beam_degrees[out_of_range] + offset) % 360] = True
        return silent & (self.nearest == 0)

    def shows_free(self, places: Points, working: Mask) -> Mask:
        """Mark the places short of a return, or in a silence at a bearing known to be `working`."""
        offsets = places - self.view.origin
        degrees = self._degrees(np.angle(offsets))
        reach = np.where(self.silent & working, self.view.reach, self.nearest)
        return np.abs(offsets) < reach[degrees]

    @cached_property
    def _beam_degrees(self) -> Indices:
        return self._degrees(self.view.first + self.view.step * np.arange(len(self.view.ranges)))

    def _degrees(self, bearings: Floats) -> Indices:
        return np.floor(np.degrees(bearings - self.view.body.yaw)).astype(np.intp) % 360


class Floor(NamedTuple):
    glances: tuple[Glance, ...] = ()  # the newest first
    odometry_frame: Pose = ORIGIN  # in the room frame

    def is_free(self, places: Points, robot_radius: float, silence_is_free: bool) -> Mask:
        """Mark the places, given in the room frame, that the body may be moved over.

        A wide silence is open floor only at bearings that have answered in some glance, and so are
        not blind, unless the user has said that `silence_is_free`.
        """
        places = self.odometry_frame.inverse().place(places)
        working = np.full(360, silence_is_free)
        for glance in self.glances:
            working |= glance.nearest > 0
        free = np.zeros(len(places), bool)
        for glance in self.glances:
            free |= np.abs(places - glance.view.body.position) < robot_radius + TRAIL_SLACK
            free |= glance.shows_free(places, working)
            if free.all():
                break
        return free


class Trail:
    """Keeps the newest view, and a few earlier ones. It works nothing out."""

    def __init__(self) -> None:
        self._newest: Glance | None = None
        self._earlier: deque[Glance] = deque(maxlen=MOST_KEPT)  # the newest first

    def add(self, view: View) -> None:
        """Take a view in the odometry frame."""
        self._newest = Glance(view)
        earlier = self._earlier
        while earlier and earlier[-1].view.time < view.time - LIFETIME:
            earlier.pop()
        if not earlier or moved(earlier[0].view.body, view.body, KEEP_EVERY, KEEP_TURN):
            earlier.appendleft(self._newest)

    def floor(self, odometry_frame: Pose) -> Floor:
        glances = (self._newest, *self._earlier) if self._newest else ()
        return Floor(glances, odometry_frame)
