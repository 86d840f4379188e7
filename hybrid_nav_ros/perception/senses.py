"""Scans, poses and grids in, `Surroundings` out."""
import math

import numpy as np

from hybrid_nav_ros.perception.discs import Discs
from hybrid_nav_ros.perception.glass import Glass
from hybrid_nav_ros.perception.mapped import Mapped
from hybrid_nav_ros.perception.marks import RIM, Marks
from hybrid_nav_ros.perception.matching.matcher import Match, Matcher
from hybrid_nav_ros.perception.odometry import Odometry
from hybrid_nav_ros.perception.people.movers import Movers
from hybrid_nav_ros.perception.scan import Scan
from hybrid_nav_ros.perception.scenery import Scenery
from hybrid_nav_ros.perception.segments import find_runs
from hybrid_nav_ros.perception.surroundings import Drift, Mover, Source, Surroundings
from hybrid_nav_ros.perception.trust.attachments import Attachments
from hybrid_nav_ros.perception.trust.inputs import Inputs
from hybrid_nav_ros.perception.trust.link import Link
from hybrid_nav_ros.perception.view import View
from hybrid_nav_ros.plane import NO_POINTS, ORIGIN, Points, Pose
from hybrid_nav_ros.settings.groups import Margins, PeopleSettings, SensorSettings, WheelSettings

IN_SIGHT = 2.0  # s: a point seen this lately is kept when the robot looks afresh


class Senses:
    """Keeps everything that is known about the surroundings, in the odometry frame."""

    def __init__(self, true_discs: Discs | None = None) -> None:
        self.map, self.marks = Mapped(), Marks()
        self.mask = self.marks.mask
        self.odometry_frame = ORIGIN  # in the room frame
        self._matcher = Matcher()
        self._true_discs = true_discs
        self._inputs, self._link, self._attachments = Inputs(), Link(), Attachments()
        self._scenery, self._people = Scenery(true_discs), Movers()
        self._around: Surroundings | None = None
        self._view: View | None = None
        self._movers: tuple[Mover, ...] = ()
        self._departures = self._revision = 0
        self._stale = True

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
        """Take a pose, and tell whether it jumped, which voids all that was known."""
        track = self._inputs.track
        before = track.at(track.latest) if track.latest > -math.inf else ORIGIN
        jumped = self._inputs.add_odometry(odometry, now)
        if jumped:  # the robot is taken to be where it was, until a scan says otherwise
            moved = before.compose(track.at(track.latest).inverse())
            self.odometry_frame = self.odometry_frame.compose(moved)
            self._matcher.rebase(self._matcher.odometry_frame.compose(moved))
            self.forget(fixtures=True)
        return jumped

    def add_scan(self, scan: Scan, now: float, mount: Pose, sensor: SensorSettings) -> None:
        self._inputs.add_scan(scan, now, mount, sensor)

    def mark(self, points: Points, lasting: bool = False) -> None:
        """Add an obstacle under the scan plane; unless `lasting`, just for this trip."""
        (self.marks.add_fixture if lasting else self.marks.add_contact)(points)
        self._stale = True

    def disregard_motion(self, now: float) -> None:
        self._link.disregard(now)

    def begin_trip(self) -> None:
        """Drop the conclusions that hold for one trip only."""
        self.marks.forget(fixtures=False)
        self._scenery.glass = Glass()  # a pane may be a door
        self._matcher.mount.fault = None
        self._stale = True

    def forget_unseen(self, position: complex, radius: float, seconds: float = IN_SIGHT) -> None:
        """Drop the returns beyond `radius` (m) not seen for `seconds`, to look at them afresh."""
        self._scenery.memory.forget_unseen(position, radius, seconds)
        self._stale = True

    def forget(self, fixtures: bool) -> None:
        self.marks.forget(fixtures)
        self._inputs.start_over()
        if fixtures:
            self._matcher.distrust(at_once=False)
        self._forget_returns()

    def update(self, now: float, command: tuple[float, float], horizon: float,
               sensor: SensorSettings, people: PeopleSettings,
               wheels: WheelSettings, margins: Margins | None = None) -> Surroundings | None:
        """Digest the newest scan, and return the surroundings at `now`; None before any pose.

        `command` is the (v, ω) last sent, and `horizon` (m) bounds `near`.
        """
        track, link = self._inputs.track, self._link
        link.delay = sensor.round_trip or link.delay
        link.add_command(*command, now, wheels)
        if track.latest == -math.inf:
            return None
        measured = track.at(track.latest)
        if not sensor.round_trip:
            link.observe(track.latest, measured, wheels)
        view = self._inputs.take_view(sensor, self._matcher.calibration.errors)
        match = Match() if view is None else self._digest(view, sensor, people)
        frame = self.odometry_frame
        pose, measured = frame.compose(link.ahead(track.latest, measured)), frame.compose(measured)
        self.map.work(measured.position, frame)
        self.marks.mask.work(measured.position, frame)
        if self._around is None or self._stale or self._around.grid_version != self._grid_version:
            self._around, self._stale = self._gather(pose, horizon, sensor.robot_radius), False
        self._around = self._around._replace(
            pose=pose, measured=measured, age=self._inputs.age(now), delay=self.delay,
            scanned=view is not None, slipping=match.slipping and command[0] > 0,
            jumped=match.lost)
        return self._around

    @property
    def _grid_version(self) -> int:
        return self.map.version + self.marks.mask.version

    @property
    def _bystanders(self) -> list[Mover]:
        return [mover for mover in self._movers if mover.standing and mover.sure]

    def _forget_returns(self) -> None:
        self._departures += self._scenery.memory.departures + len(self._scenery.memory.points)
        self._scenery, self._people = Scenery(self._true_discs), Movers()
        self._view, self._movers, self._stale = None, (), True
        self.map.restore()

    def _gather(self, pose: Pose, horizon: float, robot_radius: float) -> Surroundings:
        scenery, memory = self._scenery, self._scenery.memory
        known, not_round = memory.points, memory.not_round
        parts = {Source.GLASS: scenery.glass.points,
                 **self.marks.points(self._bystanders, pose.position, robot_radius)}
        marks = np.concatenate(list(parts.values()))
        sources = np.repeat([Source.SCAN, *parts], [len(known), *map(len, parts.values())])
        if len(marks):
            known = np.concatenate([known, marks])
            not_round = np.concatenate([not_round, np.ones(len(marks), bool)])
        distances, returns = np.abs(known - pose.position), NO_POINTS
        if view := self._view:
            returns = view.points[view.distances < horizon + abs(pose.position - view.origin)]
        return Surroundings(
            pose, pose, seen=scenery.seen, known=known, not_round=not_round,
            near=np.concatenate([known[distances < horizon], returns]),
            clearance=float(distances.min(initial=math.inf)), discs=scenery.tracker.discs,
            disc_ids=scenery.tracker.ids, departures=self._departures + memory.departures,
            map=self.map.drawn, mask=self.mask.drawn,
            sources=sources, grid_version=self._grid_version, movers=self._movers,
            hemmed_in=self._attachments.suspected, revision=self._revision)

    def _digest(self, view: View, sensor: SensorSettings, people: PeopleSettings) -> Match:
        last = self._view
        if sensor.scan_matching != self._matcher.learns:
            self._matcher = Matcher(self.odometry_frame, sensor.scan_matching)
        if last and (last.mount != view.mount or (last.step > 0) != (view.step > 0)):
            self._matcher = Matcher(ORIGIN, sensor.scan_matching)
            self._attachments = Attachments()
            self._forget_returns()
        view, learnt = self._attachments.remove(view, sensor.robot_radius)
        outage, self._inputs.track.interrupted = self._inputs.track.interrupted, False
        if outage:
            self._matcher.distrust(at_once=True)
        match = self._matcher.update(view, lambda points: np.ones(len(points), bool))
        match = match._replace(lost=match.lost and outage)
        if match.lost:
            self.forget(fixtures=True)
        if sensor.scan_matching:
            self.odometry_frame = self._matcher.odometry_frame
        view = view.seen_from(self.odometry_frame)
        view = self.marks.take_too_close(view, self._scenery.memory.points)
        if slipping := match.slipping:
            self._attachments = Attachments()  # beside a slipping robot, all seems to move with it
        if slipping or learnt:
            self._forget_returns()  # placed by false poses, or smeared round the robot
        self._view, self._stale = view, True
        runs, stood = find_runs(view), len(self._bystanders)
        moving, self._movers = runs.order[:0], ()
        if people.give_way:
            moving = self._people.update(view, runs, self._scenery.memory,
                                         self._scenery.glass.points)
            self._movers = self._people.movers(people.foot_length)
        self._departures += len(RIM) * max(stood - len(self._bystanders), 0)
        places = [mover.position for mover in self._movers if mover.sure]
        if self._scenery.update(view, runs, moving, places, sensor):
            self._revision += 1
            if len(self.map.points):
                self._departures += self.map.overrule(view)
        return match
