"""The wheels, corrected by the last few scans. This gives the local frame, which never jumps."""
import math
from collections import deque
from collections.abc import Callable
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from hybrid_nav_ros.localisation.alignment import GATE, KERNEL, LEAST_PAIRS, LEVER, Fit, Reference
from hybrid_nav_ros.localisation.calibration import WITNESS, Calibration, Step, Weighed
from hybrid_nav_ros.localisation.covariance import (
    LIKELY,
    NO_SPREAD,
    POSSIBLE,
    deviation,
    fused,
    transported,
)
from hybrid_nav_ros.localisation.features import Features, find_features, merge
from hybrid_nav_ros.localisation.free_floor import free_floor
from hybrid_nav_ros.localisation.mount import MountCheck
from hybrid_nav_ros.localisation.scene import CELL, EMPTY, Scene
from hybrid_nav_ros.localisation.search import Window, distinct, is_same, propose
from hybrid_nav_ros.perception.view import View
from hybrid_nav_ros.plane import Floats, Mask, Points, Pose, moved
from hybrid_nav_ros.sliced import finished

STEP = 0.3  # m, or rad, between matches at the most
ALLOWED_ERROR = 0.01  # m, or rad, that the wheels may skid between matches
SLOPPY = 0.1  # m or rad per m of skid: five times a TurtleBot's
LONGEST_GAP = 1.5  # s between matches, even if the wheels stand: the robot may be pushed
APART = 0.6  # m between the views that are kept, or rad, since a LiDAR may not see all round
QUICK_TURN = 0.3  # rad/s, above which a view's reach is cut to under 8 m
AMPLE = 60  # features among the recent views, with which such a view can be done without
RECENT = 20.0  # m of travel whose kept views a scan is matched against
MOST_RECENT = 60  # of those views: a LiDAR that looks one way keeps ten in a turn on the spot
GOOD_SHARE = 0.5  # of the features: with fewer fitting, a view is mostly of somewhere new
POOR = 0.8  # of the usual share of features that fit: below it, the wheels may have lied
LEAST_FEATURES = 15  # to search with, or to tell that the robot has been moved
SKID_TURN = 0.45  # rad by which the wheels may have lied over one step
PUSH = (1.5, 1.8)  # m and rad within which a robot that was pushed is looked for at once
HEADINGS = 20  # that a search tries: a few milliseconds' worth
LEAD = 0.1  # share of the features by which one pose is clearly better than another
CONTRADICTED = 0.15  # share of the features, on both sides, that lie on the other's free floor
FEW_CLASHES = 5  # features that have gone, if someone has walked off
PATIENCE = 3  # views in a row that nothing explains, after which the robot is lost
BASELINE = 2.0  # m of travel over which the error of a match is made once, not again at each
LEAST_SHARE = 0.001  # of that: a shorter step is only the odometry's rounding
# Per m, likely and at the most: what is left in the best of places.
WALK = np.array([np.diag([0.004, 0.004, 0.0002]), np.diag([0.004, 0.004, 0.0005])]) ** 2
SLIP = 0.15  # m per m by which wheels may slip, where no scan would show it
UNLUCKY = 2.0  # times the likely error that is still possible


class Doubt(Enum):
    """Why the robot may not be where the wheels say."""

    NONE = auto()
    MISFIT = auto()  # the last view contradicted the ones before
    UNWATCHED = auto()  # the odometry jumped, or was silent for a while
    CARRIED = auto()  # the base reported a lift


class Match(NamedTuple):
    """What a view showed, besides where the robot is."""

    slipping: bool = False  # the wheels turn, but the robot stands
    lost: bool = False  # the robot is not where it was taken to be, and is nowhere near
    displaced: bool = False  # after the odometry was unwatched, the robot is elsewhere
    misplaced_since: float | None = None  # s: the wheels skidded, so the views since are astray
    kept: Scene | None = None  # the view in the local frame, if it is one to keep


class Recent(NamedTuple):
    travelled: float  # m, when the view was kept
    features: Features


class Stretch:
    """Travel over which one error of scale holds, so that its effect grows as the square."""

    def __init__(self) -> None:
        self._length = 0.0  # m, fading once the scans check the wheels again

    def add(self, travel: Floats, motion: float) -> Floats:
        """Take the unchecked part of a `motion` (m), and return what it adds to that square."""
        length = math.hypot(travel[0], travel[1])
        before = self._length
        self._length = before * math.exp(min(length - motion, 0) / BASELINE) + length
        if not length:
            return np.zeros((3, 3))
        return np.outer(travel, travel) * (1 + 2 * before / length)


class ScanOdometry:
    """Follows the calibrated wheels, and every `STEP` aligns a view with the recent ones."""

    def __init__(self, odometry_frame: Pose, pose: Pose, bias: float) -> None:
        self.odometry_frame = odometry_frame  # in the local frame
        self.pose = pose  # at the last match, in the local frame
        self.doubt = Doubt.NONE
        self.calibration = Calibration(bias)
        self.mount = MountCheck()
        self.travelled = 0.0  # m
        self.held = True  # whether the last match had a say in every direction
        self._recent: deque[Recent] = deque(maxlen=MOST_RECENT)
        self._reference: Reference | None = None
        self._kept: tuple[Scene, Pose] | None = None  # the last view that was kept, and its pose
        self._wheels: Pose | None = None  # at the last view
        self._matched: View | None = None  # the last view that was matched
        # What the wheels have added to the error since then, which a match may yet take out.
        self._loose = np.zeros((3, 3))
        # The spread since `take_spread`: what stays, and what a match may yet take out.
        self._settled = self._pending = NO_SPREAD
        self._wanted = False  # the next view is to be kept
        self._usual_share = 0.7
        self._misfits = 0  # views in a row that nothing explained
        self._unsure, self._unseen = Stretch(), Stretch()
        self._slipped = 0.0  # m

    @property
    def spread(self) -> Floats:
        """Of `pose`, since `take_spread`."""
        return self._settled + self._pending

    def take_spread(self) -> Floats:
        """Return the spread, and begin it afresh from this pose."""
        spread = self.spread
        self._settled = self._pending = NO_SPREAD
        return spread

    def distrust(self, doubt: Doubt) -> None:
        """The robot may have been moved: check that at the next view."""
        if self._reference is not None and self.doubt is not Doubt.CARRIED:
            self.doubt = doubt

    def keep_next_view(self) -> None:
        """Keep the next view that is matched, even if the robot has not moved."""
        self._wanted = True

    def rebase(self, jump: Pose) -> None:
        """Take the place, in the old odometry frame, of one that has begun afresh."""
        self.odometry_frame = self.odometry_frame.compose(jump)
        self._wheels = self._matched = None
        self.distrust(Doubt.UNWATCHED)

    def remount(self, old: Pose, new: Pose) -> None:
        """Take a new mount. The LiDAR has not moved, so the robot is elsewhere under it."""
        if self._wheels is not None:
            pose = self.odometry_frame.compose(self._wheels).compose(old).compose(new.inverse())
            self.odometry_frame = pose.compose(self._wheels.inverse())
        self.calibration.turn_lidar(new.yaw - old.yaw)
        self.mount = MountCheck()

    def update(self, view: View, is_still: Callable[[Points], Mask], learn: bool) -> Match | None:
        """Take a view in the odometry frame, and return None unless it was matched.

        `is_still` judges points in the local frame.
        """
        wheels, last = view.body, self._wheels or view.body
        step = last.inverse().compose(wheels)
        self._wheels = wheels
        self.travelled += abs(step.position)
        pose = self.odometry_frame.compose(last).compose(self.calibration.true_step(step))
        match = None
        if self._is_due(view):
            still = is_still(pose.compose(wheels.inverse()).place(view.points))
            if self.calibration.skid.max() > SLOPPY:  # with such wheels, walls seem to move too
                still[:] = True
            match = self._match(view, find_features(view, still), pose, learn)
            pose = self.pose
        self.odometry_frame = pose.compose(wheels.inverse())
        return match

    def _is_due(self, view: View) -> bool:
        last = self._matched
        if last is None or self._wanted or self.doubt is not Doubt.NONE:
            return True
        if view.time > last.time + LONGEST_GAP:
            return True
        step = min(STEP, ALLOWED_ERROR / self.calibration.skid.max())
        return moved(last.body, view.body, step, step) or self.mount.is_due(view.body)

    def _match(self, view: View, features: Features, guess: Pose, learn: bool) -> Match:
        last, was = self._matched or view, self.pose
        step = Step(last.body.inverse().compose(view.body), was.facing, view.time - last.time,
                    view.turning - last.turning, view.scan.all_round)
        self._matched = view
        self.mount.check(features, view.body, view.mount)
        doubt = self.doubt
        fit, lead = self._fit(features, guess, step)
        beyond_doubt = lead > 3 * LEAD or doubt in (Doubt.UNWATCHED, Doubt.CARRIED)
        explained = True
        if self._has_been_moved(view, features, guess, fit):
            found = None if doubt is Doubt.CARRIED else self._find_nearby(features, guess)
            if found and self._clashes(view, features, found)[1] > FEW_CLASHES:
                found = None  # It may be a twin, so leave it to a search of all the keyframes.
            explained = found is not None
            fit = found or Fit(guess, self.calibration.errors.bias)
            beyond_doubt = True
        weighed = self.calibration.weigh(step, guess, self._loose, fit,
                                         beyond_doubt=beyond_doubt and fit.support > 0,
                                         learn=learn and doubt is Doubt.NONE)
        self._advance(weighed, step)
        if fit.share < POOR * self._usual_share:
            self._doubt_correction(guess)
        lost = self._settle_doubt(explained)
        if fit.share:
            self._usual_share += 0.1 * (fit.share - self._usual_share)
        astray = not explained or moved(guess, self.pose, KERNEL, KERNEL / LEVER)
        displaced = doubt is Doubt.UNWATCHED and (lost or moved(guess, self.pose, GATE, GATE))
        return Match(self._is_slipping(step, was), lost, displaced, last.time if astray else None,
                     self._keep(view, features, fit.share))

    def _settle_doubt(self, explained: bool) -> bool:
        """Tell whether the robot is lost. If it is, the recent views are dropped."""
        self._misfits = 0 if explained else self._misfits + 1
        patience = 1 if self.doubt in (Doubt.UNWATCHED, Doubt.CARRIED) else PATIENCE
        lost = self._misfits >= patience
        if lost:
            self._recent.clear()
            self._reference = self._kept = None
            self._misfits = 0
        self.doubt = Doubt.MISFIT if self._misfits else Doubt.NONE
        return lost

    def _fit(self, features: Features, guess: Pose, step: Step) -> tuple[Fit, float]:
        """Align from the wheels' guess; if that fits poorly, try other headings and steps too.

        Return the best fit, and by what share of the features it leads the one from the guess.
        """
        bias, reference = self.calibration.errors.bias, self._reference
        if reference is None or len(features.points) < LEAST_PAIRS:
            return Fit(guess, bias), 0.0
        best = near = reference.align(features, guess, bias, step.all_round)
        if near.share < POOR * self._usual_share and len(features.points) > LEAST_FEATURES:
            window = Window(guess, min(2 * abs(step.motion.position), 1), SKID_TURN)
            proposals = finished(propose(features, reference, bias, window, HEADINGS))
            for start in distinct(proposals, 2):
                other = reference.align(features, start, bias, step.all_round)
                if other.share > best.share + LEAD:
                    best = other
        return best, best.share - near.share

    def _has_been_moved(self, view: View, features: Features, guess: Pose, fit: Fit) -> bool:
        """Tell whether a view, even where it fits best, cannot be of the place last seen.

        People who gather round stand on free floor too, but only a move opens up the walls.
        If the fit is far from the wheels as well, either sign will do.
        """
        if self.doubt is Doubt.CARRIED:
            return not (fit.support and fit.share > POOR * self._usual_share
                        and is_same(guess, fit.pose))
        if self._kept is None or len(features.points) < LEAST_FEATURES:
            return False
        if fit.share >= POOR * self._usual_share:
            return False
        barely_fits = fit.share < self._usual_share / 2
        far_off = not is_same(guess, fit.pose)
        # A view that a turn has cut short shows too few clashes. Walls that have stood will do.
        if barely_fits and far_off and fit.witnesses.sum() > WITNESS:
            return True
        if self.doubt is not Doubt.NONE and (barely_fits or far_off):
            return True
        both = self._clashes(view, features, fit)
        clashes = min(both) if abs(fit.pose.position - guess.position) < GATE else max(both)
        return clashes > max(CONTRADICTED * len(features.points), LEAST_FEATURES)

    def _clashes(self, view: View, features: Features, fit: Fit) -> tuple[int, int]:
        """Count the features on floor that was free, and the last kept ones on floor that is."""
        before = self._kept[0] if self._kept else EMPTY
        now = Scene(features, free_floor(view)).seen_from(fit.pose)
        return (now.seen_through_by(before, fit.pose.position, fit.bias),
                before.seen_through_by(now, fit.pose.position, fit.bias))

    def _find_nearby(self, features: Features, guess: Pose) -> Fit | None:
        """Return the one pose within a push of the guess at which a view fits, if there is one."""
        bias, reference = self.calibration.errors.bias, self._reference
        if reference is None:
            return None
        proposals = finished(propose(features, reference, bias, Window(guess, *PUSH), HEADINGS))
        fits = [reference.align(features, start, bias) for start in distinct(proposals, 4)]
        best = max(fits, key=lambda fit: fit.share, default=None)
        if best is None or not best.support or best.share < POOR * self._usual_share:
            return None
        rivals = [fit.share for fit in fits if not is_same(fit.pose, best.pose)]
        return best if best.share > max(rivals, default=0) + LEAD / 2 else None

    def _advance(self, weighed: Weighed, step: Step) -> None:
        """Move to the new pose, and add the errors of the step that led there."""
        motion = abs(step.motion.position) + abs(step.motion.yaw) / LEVER
        scale = self.calibration.deviations.distance ** 2
        # A turn shows a LiDAR that sees all round no new walls, so the next match undoes its error.
        share = min((abs(step.motion.position) if step.all_round else motion) / BASELINE, 1)
        matching = weighed.matching * share
        if share > LEAST_SHARE:
            # A weak match adds no more than the wheels would, erring alike all the way.
            matching[LIKELY] = fused(matching[LIKELY], weighed.wheels / share)
        # The possible error allows for real walls, which are rougher than their fit supposes.
        added = matching + WALK * motion + scale * self._unsure.add(weighed.unsure, motion)
        added[POSSIBLE] *= UNLUCKY ** 2
        unseen = self._unseen.add(weighed.unseen, motion)
        lever = weighed.pose.position - self.pose.position
        self._settled = transported(self._settled, lever) + added
        self._pending = (weighed.unheld @ transported(self._pending, lever) @ weighed.unheld.T
                         + np.array([scale * unseen, (UNLUCKY ** 2 * scale + SLIP ** 2) * unseen]))
        self._loose = weighed.loose
        self.pose = weighed.pose
        self.held = weighed.held == 3

    def _doubt_correction(self, guess: Pose) -> None:
        """Allow that a poor fit was a false one, and that the wheels were right."""
        correction = np.subtract(self.pose, guess)
        self._settled[POSSIBLE] += np.outer(correction, correction)

    def _is_slipping(self, step: Step, was: Pose) -> bool:
        """The wheels slip once they have turned most of a step more than twice the travel."""
        travel = abs(self.pose.position - was.position)
        self._slipped = max(self._slipped + abs(step.motion.position) - 2 * travel, 0)
        if self._slipped < 0.8 * STEP:
            return False
        self._slipped = 0.0
        return True

    def _keep(self, view: View, features: Features, share: float) -> Scene | None:
        """Add a view to the recent ones if it shows something new, and return it."""
        if self._misfits:
            return None
        if self._kept is not None and not self._wanted:
            # A turn shows a LiDAR that sees all round nothing new, and cuts its reach.
            turn = math.inf if view.scan.all_round else APART
            news = share < GOOD_SHARE and len(features.points) >= LEAST_PAIRS
            # A view with little in it may only be cut short by a turn, and a better one is near.
            apart = APART if len(features.points) >= LEAST_FEATURES else 2 * APART
            ample = self._reference is not None and len(self._reference.points) > AMPLE
            if view.scan.all_round and abs(view.turning) > QUICK_TURN and ample and not self.held:
                news, apart = False, 3 * APART
            if not (news or moved(self._kept[1], self.pose, apart, turn)):
                return None
        bias = self.calibration.errors.bias
        if self._reference is not None:
            slack = 2 * float(deviation(self._loose))
            features = self._reference.recall(features, self.pose, bias, slack)
        scene = Scene(features, free_floor(view)).seen_from(self.pose)
        self._kept = scene, self.pose
        self._wanted = False
        # Later views are matched against this one, so its errors are there to stay.
        self._settled = self.spread + _spread_of(self._loose)
        self._pending = NO_SPREAD
        self._loose = np.zeros((3, 3))
        self._recent.append(Recent(self.travelled, scene.features))
        while self._recent[0].travelled < self.travelled - RECENT:
            self._recent.popleft()
        self._reference = Reference(merge([each.features for each in self._recent], CELL), bias)
        return scene


def _spread_of(likely: Floats) -> Floats:
    return np.array([likely, UNLUCKY ** 2 * likely])
