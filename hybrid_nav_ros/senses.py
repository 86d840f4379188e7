"""Scans, poses and grids in, `Surroundings` out."""
import math

import numpy as np

from hybrid_nav_ros.localisation.localiser import Localiser
from hybrid_nav_ros.localisation.scan_odometry import Doubt, Match
from hybrid_nav_ros.memory.building import Building
from hybrid_nav_ros.memory.marks import Marks
from hybrid_nav_ros.memory.recall import Recall
from hybrid_nav_ros.perception.discs import Discs
from hybrid_nav_ros.perception.figures import off_robot
from hybrid_nav_ros.perception.floor import Trail
from hybrid_nav_ros.perception.glass import Glass
from hybrid_nav_ros.perception.grid import LETHAL
from hybrid_nav_ros.perception.mapped import Drawn, Mapped
from hybrid_nav_ros.perception.odometry import Odometry
from hybrid_nav_ros.perception.scenery import Scenery
from hybrid_nav_ros.perception.store import STOOD, Store
from hybrid_nav_ros.perception.surroundings import Source, Surroundings
from hybrid_nav_ros.perception.tracking.tracker import Tracker
from hybrid_nav_ros.perception.trust.attachments import Attachments
from hybrid_nav_ros.perception.trust.inputs import Inputs
from hybrid_nav_ros.perception.trust.link import Link
from hybrid_nav_ros.perception.view import View
from hybrid_nav_ros.plane import NO_POINTS, ORIGIN, Indices, Mask, Points, Pose
from hybrid_nav_ros.settings.groups import SensorSettings
from hybrid_nav_ros.settings.parameters import Parameters


class Senses:
    """scan → view → match → movers → store → discs → surroundings, all in the local frame."""

    def __init__(self, building: Building, recalls: bool, true_discs: Discs | None = None) -> None:
        """With `recalls`, the surroundings hold the building's walls and floor."""
        self.inputs = Inputs()
        self.link = Link()
        self.localiser = Localiser(building.keyframes)
        self.recall = Recall(building.keyframes) if recalls else None
        self.store = Store()
        self.map, self.mask = Mapped(), Mapped(LETHAL)  # no scan clears the keep-out mask
        self.cliffs, self.fixtures = building.cliff_marks, Marks()
        self.losses = 0  # how often the room frame was lost for good, with no matching to find it
        self._marks_drawn = -1, -1, -1  # the versions of the localiser and of those, in the store
        self._has_marks = False  # in the store
        self._attachments, self._true_discs = Attachments(), true_discs
        self._around, self._versions = Surroundings(ORIGIN, ORIGIN), (0, 0)
        self._too_close: Points = NO_POINTS
        self._forget_returns()

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(filter(None, (self.inputs.skew, self._attachments.warning)))

    def fault(self, now: float, sensor: SensorSettings) -> str | None:
        return self.inputs.fault(now, sensor) or self.localiser.mount_fault

    def add_odometry(self, odometry: Odometry, now: float) -> bool:
        """Take a pose, and tell whether it jumped."""
        jump = self.inputs.add_odometry(odometry, now)
        if odometry.usable and not self.localiser.started:
            self.localiser.start(odometry.pose, now)
        if jump is not None:  # The robot is taken to be where it was, until a scan says otherwise.
            self.localiser.rebase(jump)
            self._forget_place()
        return jump is not None

    def begin_trip(self) -> None:
        """Drop the conclusions that hold for one trip only: a pane may be a door."""
        self.store.drop(Source.TOUCH, Source.GLASS)
        self._glass = Glass(self.store)
        self.localiser.excuse_mount()
        if self.recall:
            self.recall.redraw()

    def forget(self) -> None:
        """Drop what was seen or touched."""
        self.inputs.start_over()
        self._forget_returns(Source.TOUCH)

    def forget_unseen(self, centre: complex, radius: float, seconds: float) -> None:
        """Drop the returns beyond `radius` (m) not seen for `seconds`, to look at them afresh."""
        self.store.drop_unseen(seconds, lambda points: np.abs(points - centre) >= radius)
        if self.recall:
            self.recall.restore()

    def report_carried(self) -> None:
        """The robot may have been put down anywhere."""
        self.localiser.distrust(Doubt.CARRIED)
        self._forget_place()

    def mark(self, marks: Marks, points: Points, now: float) -> None:
        """Add points near the robot, given in the local frame, to the `cliffs` or `fixtures`."""
        localiser = self.localiser
        anchor = localiser.anchor(localiser.room_frame)
        marks.add(anchor, localiser.room_frame.inverse().place(points), now)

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
        localiser = self.localiser
        view = self.inputs.take_view(parameters, localiser.errors.lateness, localiser.errors.bias)
        match = Match() if view is None else self._digest(view, parameters)
        if correction := localiser.work():
            self.store.move(correction.apply)
        self._draw_marks()
        frame = localiser.odometry_frame
        pose, measured = frame.compose(link.ahead(time, measured)), frame.compose(measured)
        self.map.work(measured, frame, localiser.room_frame)
        self.mask.work(measured, frame, localiser.room_frame)
        if self.recall:
            self.recall.work(localiser.room_frame if localiser.is_in_room else None, now)
        versions = self.store.version, self._grid_version
        if view or versions != self._versions:
            self._versions, self._around = versions, self._gather(pose, horizon, parameters)
        each_tick = (pose, measured, self.inputs.age(now), link.delay or 0.0, bool(view),
                     match.displaced, match.slipping and command[0] > 0)
        return Surroundings._make(each_tick + self._around[len(each_tick):])  # `_replace` is slow

    @property
    def _grid_version(self) -> int:
        return self.map.version + self.mask.version + (self.recall.version if self.recall else 0)

    def _forget_place(self) -> None:
        """Drop what is not anchored."""
        self.forget()
        if not self.localiser.matching:
            self._lose_room()

    def _lose_room(self) -> None:
        """With no scan matching, nothing can find the fixtures again. Cliffs are safer kept."""
        self.losses += 1
        self.fixtures.drop()

    def _draw_marks(self) -> None:
        """Keep in the store the cliffs and fixtures that the robot knows its way to."""
        localiser = self.localiser
        versions = localiser.revision, self.cliffs.version, self.fixtures.version
        if versions == self._marks_drawn:
            return
        self._marks_drawn = versions
        if not (self._has_marks or self.cliffs or self.fixtures):
            return
        self._has_marks = bool(self.cliffs or self.fixtures)
        self.store.drop(Source.CLIFF, Source.FIXTURE)
        for marks, source in ((self.cliffs, Source.CLIFF), (self.fixtures, Source.FIXTURE)):
            self.store.mark(localiser.graph_frame.place(marks.points(localiser.can_place)), source)

    def _forget_returns(self, *marks: Source) -> None:
        self.store.drop(Source.SCAN, Source.GLASS, *marks)
        self._scenery, self._tracker = Scenery(self.store, self._true_discs), Tracker(self.store)
        self._view: View | None = None
        self._trail = Trail()
        self._glass = Glass(self.store)
        self.map.restore()
        if self.recall:
            self.recall.restore()

    def _digest(self, view: View, parameters: Parameters) -> Match:
        view, learnt = self._attachments.remove(view, parameters.robot_radius)
        view, too_close = view.less_too_close()
        self._trail.add(view)
        view, match = self._locate(view, parameters.scan_matching)
        if match.slipping:  # beside a slipping robot, all seems to move with it
            self._attachments = Attachments()
        if learnt:  # it is smeared round the robot
            self._forget_returns()
        self._view, self._too_close = view, self.localiser.odometry_frame.place(too_close)
        history, moving = self._scenery.history(view), view.beams[:0]
        if not parameters.give_way:
            self._tracker = Tracker(self.store)
        if self._tracker.needs(view, history):
            glints = self._glass.update(view, history, self._around.movers)
            if parameters.give_way:
                moving = self._tracker.update(view, np.where(glints, STOOD, history))
        if self._scenery.update(view, history, moving, parameters):
            self.map.overrule(view)
            if self.recall:
                self.recall.overrule(view)
        return match

    def _locate(self, view: View, matching: bool) -> tuple[View, Match]:
        """Return a view in the local frame. Without `matching`, only check the sensors."""
        last, track = self._view, self.inputs.track
        if last and (last.mount != view.mount or (last.step > 0) != (view.step > 0)):
            self._attachments = Attachments()
            self._forget_returns()
        if track.interrupted:
            track.interrupted = False
            self.localiser.distrust(Doubt.UNWATCHED)
        match = self.localiser.update(view, self._tracker.is_still, matching)
        if match.displaced and not matching:
            self._lose_room()
        if match.lost or match.displaced:
            self._forget_returns(Source.TOUCH)
        elif match.misplaced_since is not None:
            self._tracker.retract(match.misplaced_since)
        return view.seen_from(self.localiser.odometry_frame), match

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
            remembered=self.recall.drawn if self.recall else Drawn(),
            grid_version=self._grid_version, movers=(*movers, *scenery.figures),
            hemmed_in=self._attachments.suspected, revision=self.store.version,
            floor=self._trail.floor(self.localiser.odometry_frame))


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
