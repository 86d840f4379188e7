"""Scans, poses and grids in, `Surroundings` out."""
import math

import numpy as np

from hybrid_nav_ros.perception.discs import Discs
from hybrid_nav_ros.perception.figures import find_figures, outlines
from hybrid_nav_ros.perception.glass import Glass
from hybrid_nav_ros.perception.mapped import Mapped
from hybrid_nav_ros.perception.matching.matcher import Match, Matcher
from hybrid_nav_ros.perception.odometry import Odometry
from hybrid_nav_ros.perception.scan import Scan
from hybrid_nav_ros.perception.scenery import Scenery
from hybrid_nav_ros.perception.segments import find_runs
from hybrid_nav_ros.perception.store import CELL, Store
from hybrid_nav_ros.perception.surroundings import Drift, Source, Surroundings
from hybrid_nav_ros.perception.tracking.tracker import Tracker
from hybrid_nav_ros.perception.trust.attachments import Attachments
from hybrid_nav_ros.perception.trust.inputs import Inputs
from hybrid_nav_ros.perception.trust.link import Link
from hybrid_nav_ros.perception.view import View
from hybrid_nav_ros.plane import NO_POINTS, ORIGIN, Points, Pose, moved
from hybrid_nav_ros.settings.groups import Margins, PeopleSettings, SensorSettings, WheelSettings

IN_SIGHT = 2.0  # s: a point seen this lately is kept when the robot looks afresh


class Senses:
    """scan → view → match → movers → store → discs → surroundings, all in the room frame."""

    def __init__(self, true_discs: Discs | None = None) -> None:
        self.map, self.mask = Mapped(), Mapped()  # no scan clears the keep-out mask
        self.odometry_frame = ORIGIN  # in the room frame
        self._inputs, self._link, self._attachments = Inputs(), Link(), Attachments()
        self._matcher, self._store, self._true_discs = Matcher(), Store(), true_discs
        self._around: Surroundings | None = None
        self._too_close: Points = NO_POINTS
        self._revision = self._stopped = 0
        self._forget_returns()

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(filter(None, (self._inputs.skew, self._attachments.warning)))

    @property
    def drift(self) -> Drift:
        return self._matcher.drift

    @property
    def delay(self) -> float:
        """The measured round trip (s) from a command to the odometry; 0 until it is known."""
        return self._link.delay or 0.0

    def fault(self, now: float, sensor: SensorSettings) -> str | None:
        return self._inputs.fault(now, sensor) or self._matcher.mount.fault

    def pose_is_fresh(self, now: float, sensor: SensorSettings) -> bool:
        return now - self._inputs.track.latest <= sensor.odom_timeout

    def add_odometry(self, odometry: Odometry, now: float) -> bool:
        """Take a pose, and tell whether it jumped, which voids the store."""
        jump = self._inputs.add_odometry(odometry, now)
        if jump is not None:  # the robot is taken to be where it was, until a scan says otherwise
            self.forget(fixtures=True)
            self.odometry_frame = self.odometry_frame.compose(jump)
            self._matcher.rebase(jump)
        return jump is not None

    def add_scan(self, scan: Scan, now: float, mount: Pose, sensor: SensorSettings) -> None:
        self._inputs.add_scan(scan, now, mount, sensor)

    def mark(self, points: Points, lasting: bool = False) -> None:
        """Add an obstacle under the scan plane; unless `lasting`, just for this trip."""
        self._store.mark(points, Source.FIXTURE if lasting else Source.TOUCH)
        self._stale = True

    def disregard_motion(self, now: float) -> None:
        self._link.disregard(now)

    def begin_trip(self) -> None:
        """Drop the conclusions that hold for one trip only: a pane may be a door."""
        self._store.drop({Source.TOUCH, Source.GLASS})
        self._glass, self._matcher.mount.fault, self._stale = Glass(self._store), None, True

    def forget_unseen(self, position: complex, radius: float, seconds: float = IN_SIGHT) -> None:
        """Drop the returns beyond `radius` (m) not seen for `seconds`, to look at them afresh."""
        self._store.drop_unseen(position, radius, seconds)
        self._stale = True

    def forget(self, fixtures: bool) -> None:
        """Drop what was seen or touched; if the robot may have been moved, the `fixtures` too."""
        self._store.drop({Source.TOUCH, Source.FIXTURE} if fixtures else {Source.TOUCH})
        self._inputs.start_over()
        if fixtures:
            self._matcher.distrust(at_once=False)
        self._forget_returns()

    def update(self, now: float, command: tuple[float, float], horizon: float,
               sensor: SensorSettings, people: PeopleSettings, wheels: WheelSettings,
               margins: Margins) -> Surroundings | None:
        """Digest the newest scan, and return the surroundings at `now`; None before any pose.

        `command` is the (v, ω) last sent, and `horizon` (m) bounds `near`.
        """
        track, link = self._inputs.track, self._link
        link.add_command(*command, now, wheels)
        if track.latest == -math.inf:
            return None
        measured = track.at(track.latest)
        if sensor.round_trip:
            link.delay = sensor.round_trip
        else:
            link.observe(track.latest, measured, wheels)
        view = self._inputs.take_view(sensor, self._matcher.calibration.errors)
        match = Match() if view is None else self._digest(view, sensor, people)
        frame = self.odometry_frame
        pose, measured = frame.compose(link.ahead(track.latest, measured)), frame.compose(measured)
        self.map.work(measured.position, frame)
        self.mask.work(measured.position, frame)
        if self._around is None or self._stale or self._around.grid_version != self._grid_version:
            self._around, self._stale = self._gather(pose, horizon, people, margins), False
        self._around = self._around._replace(
            pose=pose, measured=measured, age=self._inputs.age(now), delay=self.delay,
            scanned=view is not None, slipping=match.slipping and command[0] > 0, jumped=match.lost)
        return self._around

    @property
    def _grid_version(self) -> int:
        return self.map.version + self.mask.version

    def _forget_returns(self) -> None:
        self._store.drop({Source.SCAN, Source.GLASS})
        self._scenery, self._tracker = Scenery(self._store, self._true_discs), Tracker(self._store)
        self._view: View | None = None
        self._glass, self._stale = Glass(self._store), True
        self.map.restore()

    def _digest(self, view: View, sensor: SensorSettings, people: PeopleSettings) -> Match:
        view, learnt = self._attachments.remove(view, sensor.robot_radius)
        view, too_close = view.less_too_close()
        view, match = self._locate(view, sensor)
        self._too_close = self.odometry_frame.place(too_close)
        if match.slipping:  # beside a slipping robot, all seems to move with it
            self._attachments = Attachments()
        if learnt:  # it is smeared round the robot
            self._forget_returns()
        self._view, self._stale, runs = view, True, find_runs(view)
        glints = self._glass.update(view, runs, self._tracker.is_still)
        if people.give_way:
            moving = self._tracker.update(view, runs, glints)
        else:
            self._tracker, moving = Tracker(self._store), np.zeros_like(glints)
        if self._scenery.update(view, runs, moving, sensor):
            self._revision += 1
            if len(self.map.points):
                self._store.departures += self.map.overrule(view)
        return match

    def _locate(self, view: View, sensor: SensorSettings) -> tuple[View, Match]:
        """Return a view in the room frame. Without `scan_matching`, only check the sensors."""
        last, track = self._view, self._inputs.track
        if last and (last.mount != view.mount or (last.step > 0) != (view.step > 0)):
            self._matcher, self._attachments = Matcher(ORIGIN, sensor.scan_matching), Attachments()
            self._forget_returns()
        if sensor.scan_matching != self._matcher.learns:
            self._matcher = Matcher(self.odometry_frame, sensor.scan_matching)
        outage, track.interrupted = track.interrupted, False
        if outage:
            self._matcher.distrust(at_once=True)
        match = self._matcher.update(view, self._tracker.is_still)
        if match.lost:
            self._store.drop({Source.TOUCH, Source.FIXTURE} if outage else ())
            self._forget_returns()
        if sensor.scan_matching:
            self.odometry_frame = self._matcher.odometry_frame
            if match.misplaced_since is not None:
                self._tracker.retract(match.misplaced_since)
            here = self.odometry_frame.compose(view.body)
            if match.shift and moved(here, match.shift.compose(here), CELL / 2, CELL / 8):
                self._store.move(match.shift, match.since)
                self._tracker.move(match.shift)
        return view.seen_from(self.odometry_frame), match._replace(lost=match.lost and outage)

    def _gather(self, pose: Pose, horizon: float, people: PeopleSettings,
                margins: Margins) -> Surroundings:
        scenery, stored, position = self._scenery, self._store.obstacles, pose.position
        known, movers = stored['point'], self._tracker.movers(people.foot_length)
        if people.give_way:
            movers += tuple(find_figures(known, stored['legs'], position, people.foot_length))
        standing = [mover for mover in movers if mover.standing]
        self._store.departures += 10 * max(self._stopped - len(standing), 0)
        self._stopped = len(standing)
        stopped, toes = outlines(standing, known, position, people.foot_length,
                                 margins.robot_radius, margins.hard_radius)
        returns, too_close = NO_POINTS, NO_POINTS
        if view := self._view:
            returns = view.points[view.distances < horizon + abs(position - view.origin)]
            if len(self._too_close):
                too_close = view.unexplained(self._too_close, known)
        marks = {Source.GLASS: self._glass.ends, Source.TOUCH: too_close,
                 Source.ZONE: self.mask.points, Source.PERSON: stopped, Source.TOES: toes}
        sources = np.repeat(list(marks), [len(each) for each in marks.values()])
        known = np.concatenate([known, *marks.values()])
        distances = np.abs(known - position)
        return Surroundings(
            pose, pose, seen=scenery.seen, known=known,
            sources=np.concatenate([stored['source'], sources]),
            not_round=np.concatenate([stored['not_round'], np.ones(len(sources), bool)]),
            near=np.concatenate([known[distances < horizon], returns]),
            clearance=float(distances.min(initial=math.inf)), discs=scenery.tracker.discs,
            disc_ids=scenery.tracker.ids, departures=self._store.departures,
            map=self.map.drawn, mask=self.mask.drawn, grid_version=self._grid_version,
            movers=movers, hemmed_in=self._attachments.suspected, revision=self._revision)
