"""Where the robot is, how sure that is, and whether it is known at all."""
import math
from collections.abc import Callable, Generator
from enum import Enum

import numpy as np

from hybrid_nav_ros.localisation import lookouts
from hybrid_nav_ros.localisation.calibration import Errors
from hybrid_nav_ros.localisation.covariance import LIKELY, NO_SPREAD, deviation, transported
from hybrid_nav_ros.localisation.graph import Paths
from hybrid_nav_ros.localisation.keyframes import Anchor, Correction, Keyframes
from hybrid_nav_ros.localisation.loops import Loops
from hybrid_nav_ros.localisation.scan_odometry import PUSH, Doubt, Match, ScanOdometry
from hybrid_nav_ros.localisation.scene import Scene
from hybrid_nav_ros.perception.surroundings import Drift
from hybrid_nav_ros.perception.view import View
from hybrid_nav_ros.plane import ORIGIN, Mask, Points, Pose, moved, to_points, wrap
from hybrid_nav_ros.sliced import Sliced

APART = 2.0  # m between keyframes
WORK_PER_TICK = 3000  # µs
WORK_WHILE_LOST = 8000  # µs a tick: the robot is waiting for the answer
EAGER = 8  # keyframes for which a lost robot searches at every view, and then at every keyframe
SIGMAS = 2.0  # standard deviations in the `uncertainty`
LEARNING_WAY = 5.0  # m over which a range bias is learnt
UNLEARNT = 1.0  # m: meanwhile the way is misread by this times the bias, as a share
SETTLING = 8.0  # m over which the room turns about the start, to undo an error of bearing
REMOUNTED = (0.1, 0.1)  # m and rad: scans taken under a mount that was further off are useless
HINTED = (1.5, 0.8)  # m and rad by which a pose that someone clicks on a map may be off
TOO_LITTLE = 'the scans show too little to correct the wheels in every direction'


class Fix(Enum):
    """Whether the robot knows where it is."""

    LOCATED = 'located'
    CHECKING = 'checking'  # it may have been moved, and the next few scans will tell
    SEARCHING = 'searching'  # it has woken or been moved, and is looking through the keyframes
    LOST = 'lost'  # none of them fits, or several do. It looks again when it sees something new


class Localiser:
    """odom → local → room.

    Scan odometry gives the local frame, in which the robot is steered. It never jumps, but it
    drifts a little. The graph of keyframes gives the room frame, in which the walls stand still.
    """

    def __init__(self, keyframes: Keyframes) -> None:
        self.odometry_frame = ORIGIN  # in the local frame
        self.graph_frame = ORIGIN  # likewise, of the frame that the graph is solved in
        self.room_frame = ORIGIN  # likewise. It is the same, but for `Keyframes.keep_coordinates`
        self.started = False  # by the first pose of the odometry
        self.matching = True  # whether the scans correct the wheels, or only check them
        self.revision = 0  # counts the changes to where the anchors lie in the local frame
        self._wheels_frame = ORIGIN  # the odometry frame in the room frame, by the wheels alone
        self._odometry = ScanOdometry(ORIGIN, ORIGIN, keyframes.bias)
        self._keyframes = keyframes
        self._loops = Loops(keyframes)
        self._job: Sliced[None] | None = None
        self._view: View | None = None  # the last
        self._base = ORIGIN  # the newest keyframe's pose in the local frame
        self._paths: Paths | None = None  # from the newest keyframe; None until they are needed
        self._uncertainties: dict[int | None, float] = {}  # m, from each keyframe asked about
        self._uncorrected = 0.0  # m by which the scans would correct the wheels, if they might
        self._unsearched = False  # the newest keyframe has yet to be looked for among the old ones
        self._early_hint: Pose | None = None  # that came before the first pose
        self._straightened = 0.0  # rad of the error of bearing that have been undone
        self._mount_proven = False  # some mount has passed its check, so the keyframes are sound

    # Questions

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

    @property
    def is_in_room(self) -> bool:
        """Whether keyframes lead from the robot to the first, so that `room_frame` is no guess."""
        return bool(self._surest_paths().joined[0]) if self.started else not len(self._keyframes)

    @property
    def has_suspect(self) -> bool:
        """Whether the last search found some place that looks like this one."""
        return self._loops.suspected is not None

    def fix(self, anchor: Anchor | None = None) -> Fix:
        """Tell whether the robot knows where it is from an anchor, or else in the room frame."""
        if self.matching and self._odometry.doubt is not Doubt.NONE:
            return Fix.CHECKING
        if self.can_place(anchor) if anchor and self.started else self.is_in_room:
            return Fix.LOCATED
        blind = self.matching and not self._keyframes.views
        return Fix.SEARCHING if blind or self._job or self._unsearched else Fix.LOST

    def can_place(self, anchor: Anchor) -> bool:
        """Tell whether keyframes lead from the robot to an anchor."""
        return self.started and bool(self._surest_paths().joined[anchor.node])

    def uncertainty(self, anchor: Anchor | None = None) -> float:
        """Return how far off (m) the position may be from an anchor, or else in the room frame.

        In a building from an earlier run, the room frame is wherever its keyframes say.
        """
        if not self.started:
            return 0.0 if self.is_in_room else math.inf
        node = anchor.node if anchor else None
        if node not in self._uncertainties:
            self._uncertainties[node] = self._uncertainty_from(
                slice(max(self._keyframes.inherited, 1)) if node is None else slice(node, node + 1))
        return self._uncertainties[node]

    def anchor(self, pose: Pose) -> Anchor:
        """Fix a pose near the robot, given in the local frame, to the newest keyframe."""
        return self._keyframes.anchor(self._newest, self.room_frame.inverse().compose(pose))

    def way_length(self, place: complex) -> float:
        """Return the length (m) of the way along the keyframes to a place in the room frame."""
        keyframes, graph = self._keyframes, self._keyframes.graph
        if not (self.started and self.is_in_room):
            return math.inf
        end = keyframes.nearest(place)
        return (abs(self._odometry.pose.position - self._base.position)
                + float(graph.distances_from(self._newest)[end])
                + abs(graph.pose(end).position - place))

    def lookout(self, goal: complex, tried: list[complex]) -> complex | None:
        """Return where a robot that is lost should look next, on its way to a goal in the room.

        That place, like those that were `tried`, is in the local frame.
        """
        keyframes, suspected = self._keyframes, self._loops.suspected
        guessed = self.graph_frame.inverse().place(np.array(tried, complex))
        if suspected:
            robot = self.graph_frame.inverse().place(self._odometry.pose.position)
            place = lookouts.towards(keyframes, suspected.place(robot), goal,
                                     suspected.place(guessed))
            if place is not None:
                return complex(self.graph_frame.compose(suspected.inverse()).place(place))
        place = lookouts.into_the_open(keyframes, self._surest_paths().joined, guessed)
        return None if place is None else complex(self.graph_frame.place(place))

    # News

    def start(self, pose: Pose, time: float) -> None:
        """Take the first pose of the odometry. All three frames begin as one."""
        self._odometry = ScanOdometry(ORIGIN, pose, self._keyframes.bias)
        self._add_keyframe(pose, time, joined_on=False)
        self.started = True
        if self._early_hint:
            self.hint(self._early_hint, pose, time)

    def hint(self, pose: Pose, local: Pose | None, time: float) -> None:
        """Take someone's word that the robot, at `local` in the local frame, is at a `pose`.

        If the robot took itself to be elsewhere, it looks afresh. The scans still decide.
        """
        if not self.started:
            self._early_hint = pose
            return
        guess = self.graph_frame.inverse().compose(local or self._odometry.pose)
        if self.is_in_room:
            agrees = (abs(guess.position - pose.position) < HINTED[0]
                      and abs(wrap(guess.yaw - pose.yaw)) < HINTED[1])
            if agrees or not (self.matching and self._keyframes.inherited):
                return
            self._begin_chain(time)
            self._odometry.keep_next_view()
        self._loops.hint(pose.compose(guess.inverse()), *HINTED)
        self._unsearched = bool(self._keyframes.views)

    def excuse_mount(self) -> None:
        self._odometry.mount.excuse()

    def look_again(self) -> None:
        """If the robot is lost, search once more."""
        if self.matching and self.fix() is Fix.LOST:
            self._odometry.keep_next_view()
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
        self._keyframes.sees_all_round = view.scan.all_round
        if last and (last.mount != view.mount or (last.step > 0) != (view.step > 0)):
            self._remount(last, view)
        if matching != self.matching:
            self.matching = matching
            self._restart_odometry(view)
        lifted = self._odometry.doubt is Doubt.CARRIED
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
            was_in_room = self.is_in_room
            self._begin_chain(view.time)
            if was_in_room and not lifted:  # On its wheels, it has probably not gone far.
                self._loops.hint(ORIGIN, PUSH[0] + APART / 2, PUSH[1])
        if match.kept:
            self._keep(match.kept, view.time)
        return match

    def work(self) -> Correction | None:
        """Do a tick's share of closing loops, and return any move that the store must make."""
        self._job = self._job or self._next_job()
        if self._job is None:
            return None
        if not self._job.finishes_within(WORK_WHILE_LOST if self._is_eager else WORK_PER_TICK):
            return None
        self._job = None
        self._follow_graph()
        return self._keyframes.correction(self.graph_frame)

    # Keyframes

    @property
    def _newest(self) -> int:
        return len(self._keyframes) - 1

    @property
    def _is_eager(self) -> bool:
        return not self.is_in_room and self._newest - self._loops.first < EAGER

    def _surest_paths(self) -> Paths:
        if self._paths is None:
            self._paths = self._keyframes.graph.paths_from(self._newest)
        return self._paths

    def _uncertainty_from(self, nodes: slice) -> float:
        """Return the least for any of these keyframes."""
        paths, odometry = self._surest_paths(), self._odometry
        spreads = paths.spreads[nodes][paths.joined[nodes], LIKELY]
        lever = (odometry.pose.position - self._base.position) / self.graph_frame.facing
        covariances = (transported(spreads, lever)
                       + transported(odometry.spread[LIKELY], turn=-self.graph_frame.yaw))
        # A range bias stretches the way until it has been learnt, which takes a few metres.
        here = self.graph_frame.inverse().place(odometry.pose.position)
        ways = np.abs(to_points(self._keyframes.graph.poses[nodes][paths.joined[nodes]]) - here)
        stretches = UNLEARNT * self.errors.bias * np.minimum(ways, LEARNING_WAY)
        deviations = np.hypot(deviation(covariances), stretches)
        return SIGMAS * float(deviations.min(initial=math.inf)) + self._uncorrected

    def _next_job(self) -> Sliced[None] | None:
        if self._unsearched:
            self._unsearched = False
            self._keyframes.pack()
            return Sliced(self._close(self._newest))
        if self._view and self._loops.has_to_review and not self._is_eager:
            return Sliced(self._loops.review())
        return None

    def _close(self, node: int) -> Generator[int, None, None]:
        """The room frame follows at once, since a keyframe may be added between two slices."""
        revision = self._keyframes.graph.revision
        for work in self._loops.close(node, self.errors.bias):
            if self._keyframes.graph.revision != revision:
                revision = self._keyframes.graph.revision
                self._follow_graph()
            yield work

    def _place_frames(self) -> None:
        keyframes = self._keyframes
        self.graph_frame = self._base.compose(keyframes.graph.pose(self._newest).inverse())
        self.room_frame = self._base.compose(keyframes.room_pose(self._newest).inverse())

    def _follow_graph(self) -> None:
        self._place_frames()
        self._paths = None
        self._uncertainties.clear()
        self.revision += 1

    def _keep(self, scene: Scene, time: float) -> None:
        """Add a view to the newest keyframe, or begin another with it."""
        pose = self._odometry.pose
        if abs(pose.position - self._base.position) > APART:
            self._add_keyframe(pose, time, joined_on=True)
            self._unsearched = True
        if self._keyframes.add_view(scene.seen_from(self._base.inverse())) and self._is_eager:
            self._unsearched = True
        if self.is_in_room:
            self._keyframes.bias = self.errors.bias
        self._straighten()

    def _add_keyframe(self, pose: Pose, time: float, joined_on: bool) -> None:
        spread = transported(self._odometry.take_spread(), turn=-self._base.yaw)
        node = self._keyframes.add(self.graph_frame.inverse().compose(pose), pose, time)
        if joined_on:
            step = self._base.inverse().compose(pose)
            self._keyframes.graph.add_edge(node - 1, node, step, spread)
        self._base = pose
        self._follow_graph()

    def _begin_chain(self, time: float) -> None:
        """Go on from a keyframe that nothing ties to the others."""
        self._job = None
        self._follow_graph()
        alone = self._newest and self._surest_paths().joined.sum() == 1
        if alone and not self._keyframes.is_anchored_to(self._newest):
            # A robot that is being carried is lost again at every scan.
            self._keyframes.blank(self._newest)
        else:
            self._add_keyframe(self._odometry.pose, time, joined_on=False)
        self._loops.begin_chain(self._newest)

    def _straighten(self) -> None:
        """Turn a new room about the start, by as much as the LiDAR has proved to be askew."""
        if self._odometry.travelled > SETTLING or self._job or self._keyframes.inherited:
            return
        graph = self._keyframes.graph
        bearing, noise = self.errors.bearing, self._odometry.calibration.deviations.bearing
        proved = bearing * bearing ** 2 / (bearing ** 2 + noise ** 2)
        start = graph.pose(0)
        turned = start._replace(yaw=start.yaw - (proved - self._straightened))
        self._straightened = proved
        graph.move(slice(None), turned.compose(start.inverse()))
        self._keyframes.restate()
        self._place_frames()

    def _remount(self, last: View, view: View) -> None:
        """Go on under another mount, keeping whatever the old one did not spoil."""
        mirrored = (last.step > 0) != (view.step > 0)
        if not (mirrored or self.mount_fault or moved(last.mount, view.mount, *REMOUNTED)):
            self._odometry.remount(last.mount, view.mount)
            return
        self._restart_odometry(view)
        if not self._mount_proven:
            self._keyframes.blank(self._keyframes.inherited)
        if self._mount_proven or self._keyframes.inherited:
            self._begin_chain(view.time)
            return
        # No scan so far can be trusted, so the wheels alone say where the robot is in the room.
        self._job = None
        pose = self._wheels_frame.compose(view.body)
        self.graph_frame = self._odometry.pose.compose(pose.inverse())
        self._add_keyframe(self._odometry.pose, view.time, joined_on=False)
        graph = self._keyframes.graph
        graph.add_edge(0, self._newest, graph.pose(0).inverse().compose(pose), NO_SPREAD)
        self._keyframes.restate()
        self._follow_graph()
        self._loops.begin_chain(self._newest)

    def _restart_odometry(self, view: View) -> None:
        self._odometry = ScanOdometry(self.odometry_frame, self.odometry_frame.compose(view.body),
                                      self._keyframes.bias)
