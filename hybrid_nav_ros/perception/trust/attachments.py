"""Returns that move with the robot: a cable or a payload in the scan plane."""
import cmath
import math
from dataclasses import dataclass

import numpy as np

from hybrid_nav_ros.perception.segments import split
from hybrid_nav_ros.perception.view import View
from hybrid_nav_ros.plane import NO_POINTS, Points, steps_of

REACH = 0.15  # m beyond the body; anything larger belongs in robot_radius
ISOLATION = 0.1  # m from any other return, so that a stretch of wall is never a suspect
SWAY = 0.025  # m that an attached thing may move on the robot
CARRIED = 0.1  # m over the floor, at one place on the robot: more than a post's near side shifts
TURNED = 0.4  # rad meanwhile: the glint of a pane keeps pace with the robot, but does not turn
LEAST_SIGHTINGS = 4  # scans: false hits do not line up this often
TEST_AFTER = 1.2  # s at one place without a turn; driving round a post turns sooner
LONGEST_MISS = 0.35  # s that a suspect may be lost in dropouts
GONE_AFTER = 2.0  # s unseen, after which a learnt thing is taken to be off the robot
MAX_LEARNT = 12  # things; the oldest make room


@dataclass
class _Thing:
    outline: Points  # in the robot's frame
    middle: complex  # likewise
    first_place: complex  # in the odometry frame
    first_yaw: float  # likewise
    first_seen: float
    seen: float
    sightings: int = 1


class Attachments:
    """A thing close by is attached if it keeps its place on a robot that moves it and turns.

    So nothing is learnt while the robot stands, nor a post that it drives round.
    """

    def __init__(self) -> None:
        self.suspected = False  # something close by may be attached: a turn would tell
        self._suspects: list[_Thing] = []
        self._learnt: list[_Thing] = []

    @property
    def warning(self) -> str | None:
        if not self._learnt:
            return None
        bearings = sorted({10 * round(math.degrees(cmath.phase(thing.middle)) / 10)
                           for thing in self._learnt})
        return (f'something at about {"°, ".join(map(str, bearings))}° from the heading turns with '
                'the robot, and is ignored: a cable or a payload? The LiDAR is blind behind it. '
                'Tuck it in, or raise robot_radius to cover it')

    def remove(self, view: View, robot_radius: float) -> tuple[View, bool]:
        """Return the view without what is attached, and whether its returns were just learnt."""
        reach = robot_radius + REACH
        ranges = view.distances - abs(view.mount.position)  # from the robot's centre, at least
        if not (self._suspects or self._learnt or np.count_nonzero(ranges < reach)):
            return view, False
        close = (ranges < reach + ISOLATION).nonzero()[0]
        angles = view.scan.angle_min + view.scan.angle_increment * view.beams[close]
        local = view.mount.position + view.distances[close] * np.exp(1j * (view.mount.yaw + angles))
        own = np.zeros(len(close), bool)
        for thing in self._learnt:
            on_it = np.abs(local[:, None] - thing.outline).min(axis=1) < SWAY
            own |= on_it
            thing.seen = view.time if on_it.any() else thing.seen
        self._learnt = [thing for thing in self._learnt if view.time - thing.seen < GONE_AFTER]
        learnt = self._watch(local[~own], view.points[close[~own]], view, reach)
        if learnt:
            self._learnt = [*self._learnt, *learnt][-MAX_LEARNT:]
            outlines = np.concatenate([thing.outline for thing in learnt])
            own |= np.abs(local[:, None] - outlines).min(axis=1) < SWAY
        # A reading of "too close" is never remembered, and may be a corner that is being rounded.
        measured = own & (view.scan.ranges[view.beams[close]] > -math.inf)
        return view.without(close[own]) if own.any() else view, bool(learnt and measured.any())

    def _watch(self, local: Points, placed: Points, view: View, reach: float) -> list[_Thing]:
        """Follow the things that stand alone within reach, and return those that were carried."""
        time, yaw, self.suspected = view.time, view.body.yaw, False
        self._suspects = [thing for thing in self._suspects if time - thing.seen < LONGEST_MISS]
        if np.abs(local).min(initial=math.inf) > reach:
            return []
        order, starts, counts = split(steps_of(local) > ISOLATION)
        within = np.maximum.reduceat(np.abs(local[order]), starts) < reach
        carried = []
        for start, count in zip(starts[within].tolist(), counts[within].tolist()):
            rows = order[start:start + count]
            middle, place = (complex(points[rows[0]] + points[rows[-1]]) / 2
                             for points in (local, placed))
            thing = next((one for one in self._suspects if abs(one.middle - middle) < SWAY), None)
            if thing is None:
                self._suspects.append(_Thing(NO_POINTS, middle, place, yaw, time, time))
                continue
            thing.outline = np.append(thing.outline[-count:], local[rows])[::count // 50 + 1]
            thing.seen, thing.sightings = time, thing.sightings + 1
            if abs(yaw - thing.first_yaw) < TURNED:
                self.suspected |= time - thing.first_seen >= TEST_AFTER
            elif thing.sightings >= LEAST_SIGHTINGS and abs(place - thing.first_place) > CARRIED:
                carried.append(thing)
        self._suspects = [thing for thing in self._suspects
                          if not any(thing is other for other in carried)]
        return carried
