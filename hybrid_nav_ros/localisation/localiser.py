"""Where the robot is, how sure that is, and whether it is known at all."""
import math
from collections.abc import Callable, Generator
from enum import Enum

import numpy as np

from hybrid_nav_ros.localisation.calibration import Errors
from hybrid_nav_ros.localisation.covariance import LIKELY, NO_SPREAD, deviation, transported
from hybrid_nav_ros.localisation.graph import Paths
from hybrid_nav_ros.localisation.keyframes import Anchor, Correction, Keyframes
from hybrid_nav_ros.localisation.loops import Loops
from hybrid_nav_ros.localisation.scan_odometry import Doubt, Match, ScanOdometry
from hybrid_nav_ros.localisation.scene import EMPTY, Scene, joined
from hybrid_nav_ros.perception.surroundings import Drift
from hybrid_nav_ros.perception.view import View
from hybrid_nav_ros.plane import ORIGIN, Mask, Points, Pose, moved, to_points
from hybrid_nav_ros.sliced import Sliced

APART = 2.0  # m between keyframes
MOST_VIEWS = 10  # in one keyframe: a full turn on the spot
WORK_PER_TICK = 3000  # µs
WORK_WHILE_LOST = 10_000  # µs a tick: the robot is waiting for the answer
SIGMAS = 2.0  # standard deviations in the `uncertainty`
SETTLING = 8.0  # m over which the room turns about the start, to undo an error of bearing
REMOUNTED = (0.1, 0.1)  # m and rad: scans taken under a mount that was further off are useless
TOO_LITTLE = 'the scans show too little to correct the wheels in every direction'


class Fix(Enum):
    """Whether the robot knows where it is."""

    LOCATED = 'located'
    CHECKING = 'checking'  # it may have been moved, and the next few scans will tell
    SEARCHING = 'searching'  # it has been moved, and is looking through the keyframes
    LOST = 'lost'  # none of them fits, or several do. It looks again when it sees something new


class Localiser:
    """odom → local → room.

    Scan odometry gives the local frame, in which the robot is steered. It never jumps, but it
    drifts a little. The graph of keyframes gives the room frame, in which the walls stand still.
    """

    def __init__(self) -> None:
        self.odometry_frame = ORIGIN  # in the local frame
        self.room_frame = ORIGIN  # likewise
        self.matching = True  # whether the scans correct the wheels, or only check them
        self.revision = 0  # counts the changes to where the anchors lie in the local frame
        self._wheels_frame = ORIGIN  # the odometry frame in the room frame, by the wheels alone
        self._odometry = ScanOdometry(ORIGIN, ORIGIN)
        self._keyframes = Keyframes()
        self._loops = Loops(self._keyframes)
        self._job: Sliced[None] | None = None
        self._view: View | None = None  # the last
        self._base = ORIGIN  # the newest keyframe's pose in the local frame
        self._views: list[Scene] = []  # of the newest keyframe, in its frame
        self._paths: Paths | None = None  # from the newest keyframe; None until they are needed
        self._uncertainties: dict[int, float] = {}  # m, from each keyframe that was asked about
        self._uncorrected = 0.0  # m by which the scans would correct the wheels, if they might
        self._unsearched = False  # the robot is lost, and has seen something new since it looked
        self._straightened = 0.0  # rad of the error of bearing that have been undone
        self._mount_proven = False  # some mount has passed its check, so the keyframes are sound

    @property
    def started(self) -> bool:
        return len(self._keyframes) > 0

    @property
    def errors(self) -> Errors:
        return self._odometry.calibration.errors

    @property
    def mount_fault(self) -> str | None:
        return self._odometry.mount.fault

    @property
    def drift(self) -> Drift:
        errors = self.errors
        return Drift(self._odometry.travelled, 1 / (1 + errors.distance) - 1,
                     1 / (1 + errors.turn) - 1, -errors.veer, errors.bearing,
                     None if self._odometry.held else TOO_LITTLE)

    def fix(self, anchor: Anchor | None = None) -> Fix:
        """Tell whether the robot knows where it is from an anchor, or else in the room frame."""
        if self.matching and self._odometry.doubt is not Doubt.NONE:
            return Fix.CHECKING
        if not self.started or self._surest_paths().joined[anchor.node if anchor else 0]:
            return Fix.LOCATED
        return Fix.SEARCHING if self._job or self._unsearched else Fix.LOST

    def can_place(self, anchor: Anchor) -> bool:
        """Tell whether keyframes lead from the robot to an anchor."""
        return bool(self._surest_paths().joined[anchor.node])

    def uncertainty(self, anchor: Anchor | None = None) -> float:
        """Return how far off (m) the position may be from an anchor, or else in the room frame."""
        if not self.started:
            return 0.0
        node = anchor.node if anchor else 0
        if node not in self._uncertainties:
            self._uncertainties[node] = self._uncertainty_from(node)
        return self._uncertainties[node]

    def anchor(self, pose: Pose) -> Anchor:
        """Fix a pose near the robot, given in the local frame, to the newest keyframe."""
        return self._keyframes.anchor(self._newest, self.room_frame.inverse().compose(pose))

    def anchor_near(self, place: complex) -> Anchor:
        """Fix a place in the room frame to the nearest keyframe that the robot is tied to."""
        node = 0
        if self.started:
            distances = np.abs(to_points(self._keyframes.graph.poses) - place)
            node = int(np.where(self._surest_paths().joined, distances, np.inf).argmin())
        return self._keyframes.anchor(node, Pose(place.real, place.imag, 0.0))

    def start(self, pose: Pose, time: float) -> None:
        """Take the first pose of the odometry. All three frames begin as one."""
        self._odometry = ScanOdometry(ORIGIN, pose)
        self._add_keyframe(pose, time, joined_on=False)

    def excuse_mount(self) -> None:
        self._odometry.mount.excuse()

    def look_again(self) -> None:
        """If the robot is lost, search once more."""
        if self.fix() is Fix.LOST:
            self._unsearched = True

    def distrust(self, doubt: Doubt) -> None:
        self._odometry.distrust(doubt)

    def rebase(self, jump: Pose) -> None:
        """Take the place, in the old odometry frame, of one that has begun afresh."""
        self.odometry_frame = self.odometry_frame.compose(jump)
        self._wheels_frame = self._wheels_frame.compose(jump)
        self._odometry.rebase(jump)

    def update(self, view: View, is_still: Callable[[Points], Mask], matching: bool) -> Match:
        """Take a view in the odometry frame. Without `matching`, only check the sensors."""
        last, self._view = self._view, view
        if last and (last.mount != view.mount or (last.step > 0) != (view.step > 0)):
            self._remount(last, view)
        if matching != self.matching:
            self.matching = matching
            self._restart_odometry(view)
        match = self._odometry.update(view, is_still, matching)
        if matching:
            self.odometry_frame = self._odometry.odometry_frame
        if match is None:
            return Match()
        self._uncertainties.clear()
        self._uncorrected = abs(self.odometry_frame.place(view.body.position)
                                - self._odometry.pose.position)
        if not matching:
            return Match(match.slipping, match.lost, match.displaced)
        if self._odometry.mount.yaw_is_sound:
            self._mount_proven = True
        if match.lost:
            self._begin_chain(view.time)
        if match.kept:
            self._keep(match.kept, view.time)
        return match

    def work(self) -> Correction | None:
        """Do a tick's share of closing loops, and return any move that the store must make."""
        if self._job is None and self._unsearched:
            self._unsearched = False
            self._pack()
            self._job = Sliced(self._close(self._newest))
        if self._job is None:
            return None
        if self._job.finishes_within(WORK_PER_TICK if self._located else WORK_WHILE_LOST):
            self._job = None
            return self._keyframes.correction(self.room_frame)
        return None

    @property
    def _newest(self) -> int:
        return len(self._keyframes) - 1

    @property
    def _located(self) -> bool:
        return bool(self._surest_paths().joined[0])

    def _surest_paths(self) -> Paths:
        if self._paths is None:
            self._paths = self._keyframes.graph.paths_from(self._newest)
        return self._paths

    def _uncertainty_from(self, node: int) -> float:
        paths, odometry = self._surest_paths(), self._odometry
        if not paths.joined[node]:
            return math.inf
        lever = (odometry.pose.position - self._base.position) / self.room_frame.facing
        covariance = (transported(paths.spreads[node, LIKELY], lever)
                      + transported(odometry.spread[LIKELY], turn=-self.room_frame.yaw))
        return SIGMAS * float(deviation(covariance)) + self._uncorrected

    def _close(self, node: int) -> Generator[int, None, None]:
        yield from self._loops.close(node, self.errors.bias)
        self._loops.prune(self._view is None or self._view.scan.all_round)
        self._follow_graph()

    def _follow_graph(self) -> None:
        self.room_frame = self._base.compose(self._keyframes.graph.pose(self._newest).inverse())
        self._paths = None
        self._uncertainties.clear()
        self.revision += 1

    def _keep(self, scene: Scene, time: float) -> None:
        """Add a view to the newest keyframe, or begin another with it."""
        pose = self._odometry.pose
        if abs(pose.position - self._base.position) > APART and (self._job is None
                                                                 or not self._located):
            finished = self._newest
            self._add_keyframe(pose, time, joined_on=True)
            if self._job is None and self._located:
                self._job = Sliced(self._close(finished))
        if len(self._views) < MOST_VIEWS:
            self._views.append(scene.seen_from(self._base.inverse()))
            self._unsearched = not self._located
        self._straighten()

    def _pack(self) -> None:
        if self._views:
            self._keyframes.scenes[-1] = joined(self._views).packed()

    def _add_keyframe(self, pose: Pose, time: float, joined_on: bool) -> None:
        self._pack()
        spread = transported(self._odometry.take_spread(), turn=-self._base.yaw)
        node = self._keyframes.add(self.room_frame.inverse().compose(pose), pose, time)
        if joined_on:
            step = self._base.inverse().compose(pose)
            self._keyframes.graph.add_edge(node - 1, node, step, spread)
        self._base = pose
        self._views = []
        self.revision += 1
        self._paths = None
        self._uncertainties.clear()

    def _begin_chain(self, time: float) -> None:
        """Go on from a keyframe that nothing ties to the others."""
        self._job = None
        self._follow_graph()
        alone = self._newest and self._surest_paths().joined.sum() == 1
        if alone and not self._keyframes.is_anchored_to(self._newest):
            self._views = []  # a robot that is being carried is lost again at every scan
        else:
            self._add_keyframe(self._odometry.pose, time, joined_on=False)
        self._loops.begin_chain(self._newest)

    def _straighten(self) -> None:
        """Turn the room about the start, by as much as the LiDAR has proved to be askew."""
        if self._odometry.travelled < SETTLING and self._job is None:
            start = self._keyframes.graph.pose(0)
            bearing, noise = self.errors.bearing, self._odometry.calibration.deviations.bearing
            proved = bearing * bearing ** 2 / (bearing ** 2 + noise ** 2)
            askew = proved - self._straightened
            self._straightened = proved
            turned = start._replace(yaw=start.yaw - askew)
            self._keyframes.graph.move(slice(None), turned.compose(start.inverse()))
            self.room_frame = self._base.compose(self._keyframes.graph.pose(self._newest).inverse())

    def _remount(self, last: View, view: View) -> None:
        """Go on under another mount, keeping whatever the old one did not spoil."""
        mirrored = (last.step > 0) != (view.step > 0)
        if not (mirrored or self.mount_fault or moved(last.mount, view.mount, *REMOUNTED)):
            self._odometry.remount(last.mount, view.mount)
            return
        self._restart_odometry(view)
        if self._mount_proven:
            self._begin_chain(view.time)
            return
        # No scan so far can be trusted, so the wheels alone say where the robot is in the room.
        self._job = None
        self._views = []
        self._keyframes.scenes[:] = [EMPTY] * len(self._keyframes)
        pose = self._wheels_frame.compose(view.body)
        self.room_frame = self._odometry.pose.compose(pose.inverse())
        self._add_keyframe(self._odometry.pose, view.time, joined_on=False)
        graph = self._keyframes.graph
        graph.add_edge(0, self._newest, graph.pose(0).inverse().compose(pose), NO_SPREAD)
        self._loops.begin_chain(self._newest)

    def _restart_odometry(self, view: View) -> None:
        self._odometry = ScanOdometry(self.odometry_frame, self.odometry_frame.compose(view.body))
