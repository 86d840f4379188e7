"""Scans, poses and grids in, `Surroundings` out."""
import math

import numpy as np

from hybrid_nav_ros.perception.discs import Discs
from hybrid_nav_ros.perception.figures import off_robot
from hybrid_nav_ros.perception.floor import Trail
from hybrid_nav_ros.perception.glass import Glass
from hybrid_nav_ros.perception.grid import LETHAL
from hybrid_nav_ros.perception.mapped import Mapped
from hybrid_nav_ros.perception.matching.matcher import Match, Matcher
from hybrid_nav_ros.perception.odometry import Odometry
from hybrid_nav_ros.perception.scenery import Scenery
from hybrid_nav_ros.perception.store import CELL, STOOD, Store
from hybrid_nav_ros.perception.surroundings import Source, Surroundings
from hybrid_nav_ros.perception.tracking.tracker import Tracker
from hybrid_nav_ros.perception.trust.attachments import Attachments
from hybrid_nav_ros.perception.trust.inputs import Inputs
from hybrid_nav_ros.perception.trust.link import Link
from hybrid_nav_ros.perception.view import View
from hybrid_nav_ros.plane import NO_POINTS, ORIGIN, Indices, Mask, Points, Pose, moved
from hybrid_nav_ros.settings.groups import SensorSettings
from hybrid_nav_ros.settings.parameters import Parameters


class Senses:
    """scan → view → match → movers → store → discs → surroundings, all in the room frame."""

    def __init__(self, true_discs: Discs | None = None) -> None:
        self.inputs, self.link, self.matcher, self.store = Inputs(), Link(), Matcher(), Store()
        self.map, self.mask = Mapped(), Mapped(LETHAL)  # no scan clears the keep-out mask
        self.odometry_frame = ORIGIN  # in the room frame
        self._attachments, self._true_discs = Attachments(), true_discs
        self._around, self._versions = Surroundings(ORIGIN, ORIGIN), (0, 0)
        self._too_close: Points = NO_POINTS
        self._forget_returns()

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(filter(None, (self.inputs.skew, self._attachments.warning)))

    def fault(self, now: float, sensor: SensorSettings) -> str | None:
        return self.inputs.fault(now, sensor) or self.matcher.mount.fault

    def add_odometry(self, odometry: Odometry, now: float) -> bool:
        """Take a pose, and tell whether it jumped, which voids the store."""
        jump = self.inputs.add_odometry(odometry, now)
        if jump is not None:  # the robot is taken to be where it was, until a scan says otherwise
            self.forget(fixtures=True)
            self.odometry_frame = self.odometry_frame.compose(jump)
            self.matcher.rebase(jump)
        return jump is not None

    def begin_trip(self) -> None:
        """Drop the conclusions that hold for one trip only: a pane may be a door."""
        self.store.drop(Source.TOUCH, Source.GLASS)
        self._glass, self.matcher.mount.fault, self.matcher.unchecked = Glass(self.store), None, 0

    def forget(self, fixtures: bool) -> None:
        """Drop what was seen or touched; if the robot may have been moved, the `fixtures` too."""
        self.inputs.start_over()
        if fixtures:
            self.matcher.distrust(at_once=False)
            self.store.drop(Source.FIXTURE)
        self._forget_returns(Source.TOUCH)

    def update(self, now: float, command: tuple[float, float], horizon: float,
               parameters: Parameters) -> Surroundings | None:
        """Digest the newest scan, and return the surroundings at `now`; None before any pose.

        `command` is the (v, ω) last sent, and `horizon` (m) bounds `near`.
        """
        time, link = self.inputs.track.latest, self.link
        link.add_command(*command, now, parameters)
        if time == -math.inf:
            return None
        measured = self.inputs.track.at(time)
        if parameters.round_trip:
            link.delay = parameters.round_trip
        else:
            link.observe(time, measured, parameters)
        view = self.inputs.take_view(parameters, self.matcher.calibration.errors)
        match = Match() if view is None else self._digest(view, parameters)
        frame = self.odometry_frame
        pose, measured = frame.compose(link.ahead(time, measured)), frame.compose(measured)
        self.map.work(measured, frame)
        self.mask.work(measured, frame)
        versions = self.store.version, self.map.version + self.mask.version
        if view or versions != self._versions:
            self._versions, self._around = versions, self._gather(pose, horizon, parameters)
        each_tick = (pose, measured, self.inputs.age(now), link.delay or 0.0, bool(view),
                     match.lost, match.shift if parameters.scan_matching else None,
                     match.slipping and command[0] > 0)
        return Surroundings._make(each_tick + self._around[len(each_tick):])  # `_replace` is slow

    def _forget_returns(self, *marks: Source) -> None:
        self.store.drop(Source.SCAN, Source.GLASS, *marks)
        self._scenery, self._tracker = Scenery(self.store, self._true_discs), Tracker(self.store)
        self._view: View | None = None
        self._trail = Trail()
        self._glass = Glass(self.store)
        self.map.restore()

    def _digest(self, view: View, parameters: Parameters) -> Match:
        view, learnt = self._attachments.remove(view, parameters.robot_radius)
        view, too_close = view.less_too_close()
        self._trail.add(view)
        view, match = self._locate(view, parameters.scan_matching)
        if match.slipping:  # beside a slipping robot, all seems to move with it
            self._attachments = Attachments()
        if learnt:  # it is smeared round the robot
            self._forget_returns()
        self._view, self._too_close = view, self.odometry_frame.place(too_close)
        history, moving = self.store.history(view.points), view.beams[:0]
        if not parameters.give_way:
            self._tracker = Tracker(self.store)
        if self._tracker.needs(view, history):
            glints = self._glass.update(view, history, self._around.movers)
            if parameters.give_way:
                moving = self._tracker.update(view, np.where(glints, STOOD, history))
        if self._scenery.update(view, history, moving, parameters):
            self.map.overrule(view)
        return match

    def _locate(self, view: View, matching: bool) -> tuple[View, Match]:
        """Return a view in the room frame. Without `matching`, only check the sensors."""
        last, track = self._view, self.inputs.track
        if last and (last.mount != view.mount or (last.step > 0) != (view.step > 0)):
            self.matcher, self._attachments = Matcher(ORIGIN, matching), Attachments()
            self._forget_returns()
        if matching != self.matcher.learns:
            self.matcher = Matcher(self.odometry_frame, matching)
        outage, track.interrupted = track.interrupted, False
        if outage:
            self.matcher.distrust(at_once=True)
        match = self.matcher.update(view, self._tracker.is_still)
        if match.lost:
            self._forget_returns(*((Source.TOUCH, Source.FIXTURE) if outage else ()))
        if matching:
            self.odometry_frame = self.matcher.odometry_frame
            if match.misplaced_since is not None:
                self._tracker.retract(match.misplaced_since)
            here = self.odometry_frame.compose(view.body)
            if match.shift and moved(here, match.shift[0].compose(here), CELL / 2, CELL / 8):
                self.store.move(*match.shift)
                self._tracker.move(match.shift[0])
        return view.seen_from(self.odometry_frame), match._replace(lost=match.lost and outage)

    def _gather(self, pose: Pose, horizon: float, parameters: Parameters) -> Surroundings:
        scenery, stored, position = self._scenery, self.store.obstacles, pose.position
        movers, returns = self._tracker.movers(parameters.foot_length), NO_POINTS
        marks = [(Source.GLASS, self._glass.ends), (Source.ZONE, self.mask.drawn.points),
                 (Source.TOES, scenery.toes),
                 *((Source.PERSON, off_robot(each.outline, each.position, position,
                                             parameters.robot_radius))
                   for each in movers if each.standing)]
        if view := self._view:
            returns = view.points[view.distances < horizon + abs(position - view.origin)]
            if len(self._too_close):
                marks.append((Source.TOUCH, view.unexplained(self._too_close, stored['point'])))
        known, sources, not_round = _with_marks(stored, marks)
        distances = np.abs(known - position)
        return Surroundings(
            pose, pose, seen=scenery.seen, known=known, sources=sources, not_round=not_round,
            near=np.concatenate([known[distances < horizon], returns]),
            clearance=float(distances.min(initial=math.inf)), discs=scenery.tracker.discs,
            disc_ids=scenery.tracker.ids, map=self.map.drawn, mask=self.mask.drawn,
            grid_version=self.map.version + self.mask.version, movers=(*movers, *scenery.figures),
            hemmed_in=self._attachments.suspected, revision=self.store.version,
            unchecked=self.matcher.unchecked, floor=self._trail.floor(self.odometry_frame))


def _with_marks(stored: np.ndarray,
                marks: list[tuple[Source, Points]]) -> tuple[Points, Indices, Mask]:
    """Return the points, their sources, and which of them are not on a disc."""
    if not (marks := [(kind, points) for kind, points in marks if len(points)]):
        return stored['point'].copy(), stored['source'], stored['not_round']
    kinds, parts = zip(*marks)
    sources = np.array(kinds, np.int8).repeat([len(points) for points in parts])
    return (np.concatenate([stored['point'], *parts]),
            np.concatenate([stored['source'], sources]),
            np.concatenate([stored['not_round'], np.ones(len(sources), bool)]))
