"""The correction from the odometry frame to the room frame."""
from collections.abc import Callable
from typing import NamedTuple

from hybrid_nav_ros.perception.matching.alignment import (
    KERNEL,
    LEAST_SUPPORT,
    LEVER,
    Fit,
    Reference,
)
from hybrid_nav_ros.perception.matching.calibration import Calibration
from hybrid_nav_ros.perception.matching.features import SPACING, Features, find_features
from hybrid_nav_ros.perception.matching.keyframes import Keyframes
from hybrid_nav_ros.perception.matching.mount import MountCheck
from hybrid_nav_ros.perception.surroundings import Drift
from hybrid_nav_ros.perception.view import View
from hybrid_nav_ros.plane import ORIGIN, Floats, Mask, Points, Pose, moved

STEP = 0.3  # m, or rad, between matches at the most
ALLOWED_ERROR = 0.01  # m, or rad, that the wheels may skid between matches
SLOPPY = 0.1  # m per m of skid: five times a TurtleBot's
LONGEST_GAP = 1.5  # s between matches while the robot moves at all
POOR = 0.8  # of the usual share of features that fit: below it, the wheels may have lied
WIDEST_TURN = 0.45  # rad by which they may have
SETTLING = 8.0  # m over which the room turns about the start, to undo an error of bearing


class Match(NamedTuple):
    """What a view showed, besides where the robot is."""

    slipping: bool = False  # the wheels turn, but the robot stands
    lost: bool = False  # the robot is not where it was taken to be, so the keyframes are dropped
    misplaced_since: float | None = None  # s: the wheels skidded, so the views since are astray
    shift: tuple[Pose, float] | None = None  # a move to make of all seen since a time (s)


class Matcher:
    """Follows the calibrated wheels, and every `STEP` aligns a view with the recent keyframes."""

    def __init__(self, odometry_frame: Pose = ORIGIN, learns: bool = True) -> None:
        self.odometry_frame = odometry_frame  # in the room frame
        self.calibration, self.mount = Calibration(), MountCheck()
        self.learns = learns
        self.unchecked = 0.0  # m driven where scans could not correct the wheels
        self._keyframes = Keyframes()
        self._wheels: Pose | None = None  # at the last view
        self._matched: tuple[View, Pose] | None = None  # the last view matched, and its true pose
        self._usual_share, self._unverified, self._supported = 0.7, False, True
        self._travelled = self._slipped = 0.0  # m
        self._straightened = 0.0  # rad of the error of bearing that have been undone

    @property
    def drift(self) -> Drift:
        errors = self.calibration.errors
        return Drift(self._travelled, 1 / (1 + errors.distance) - 1, 1 / (1 + errors.turn) - 1,
                     -errors.veer, errors.bearing, None if self._supported else
                     'the scans show too little to correct the wheels in every direction')

    @property
    def _sloppy(self) -> bool:
        """Whether the wheels are so poor that walls seem to move: then any feature is welcome."""
        return self.calibration.skid > SLOPPY

    def distrust(self, at_once: bool) -> None:
        """The robot may have been moved: check that at the next view, or when it next drives."""
        self._unverified, self._matched = True, None if at_once else self._matched

    def rebase(self, jump: Pose) -> None:
        """Take the place, in the old odometry frame, of one that has begun afresh."""
        self.odometry_frame, self._wheels = self.odometry_frame.compose(jump), None
        self.distrust(at_once=True)

    def update(self, view: View, is_still: Callable[[Points], Mask]) -> Match:
        """Take a view in the odometry frame. `is_still` judges points in the room frame."""
        wheels, last = view.body, self._wheels or view.body
        step, match = last.inverse().compose(wheels), Match()
        self._wheels, self._travelled = wheels, self._travelled + abs(step.position)
        self.unchecked += abs(step.position) * (self.learns and not self._supported)
        pose = self.odometry_frame.compose(last).compose(self.calibration.true_step(step))
        if self._is_due(view):
            still = is_still(pose.compose(wheels.inverse()).place(view.points))
            pose, match = self._match(view, find_features(view, still | self._sloppy), pose)
            self._matched = view, pose
        self.odometry_frame = pose.compose(wheels.inverse())
        return match

    def _is_due(self, view: View) -> bool:
        if self._matched is None:
            return True
        last, step = self._matched[0], min(STEP, ALLOWED_ERROR / self.calibration.skid)
        if view.time > last.time + LONGEST_GAP:
            step = STEP / 10
        return moved(last.body, view.body, step, step) or self.mount.is_due(view.body)

    def _match(self, view: View, features: Features, pose: Pose) -> tuple[Pose, Match]:
        last, was = self._matched or (view, pose)
        step = last.body.inverse().compose(view.body)
        self.mount.check(features, view.body, view.mount)
        reference, share, lost, guess = self._keyframes.reference, 0.0, False, pose
        if len(features.points) < 5:
            self._supported = False
            return pose, Match()
        if reference is not None:
            prior = self.calibration.prior(step, was.facing, view.turning - last.turning,
                                           view.scan.all_round)
            fit = self._fit(reference, features, pose, prior,
                            1.0 if self._unverified else abs(step.position))
            lost = self._unverified and (fit.share < self._usual_share / 2
                                         or moved(pose, fit.pose, 1.4 * STEP, 1.4 * STEP))
            if lost:
                self._keyframes = Keyframes()
            else:
                if self.learns:
                    self.calibration.learn(pose, fit, prior)
                self._usual_share += 0.1 * (fit.share - self._usual_share)
                pose, share, self._supported = fit.pose, fit.share, fit.support >= LEAST_SUPPORT
        self._unverified = False
        # The wheels slip once they have turned most of a step more than twice the robot's travel.
        self._slipped = max(self._slipped + abs(step.position)
                            - 2 * abs(pose.position - was.position), 0)
        slipping = self._slipped > 0.8 * STEP
        self._slipped *= not slipping
        shift = self._keep(view, features, pose, share)
        astray = last.time if _overrules(guess, pose) else None
        return (shift.compose(pose) if shift else pose,
                Match(slipping, lost, astray, shift and (shift, self._keyframes.recent[0].time)))

    def _fit(self, reference: Reference, features: Features, guess: Pose, prior: Floats,
             travel: float) -> Fit:
        """Align from the wheels' guess; if that fits poorly, try other headings and steps too."""
        bias = self.calibration.errors.bias
        fit = reference.align(features, guess, bias, prior)
        if fit.share < POOR * self._usual_share and len(features.points) > 15:
            start, _ = reference.search(features.corrected(bias), guess, min(2 * travel, 1),
                                        WIDEST_TURN, SPACING)
            other = reference.align(features, start, bias)
            fit = other if other.share > 1.1 * fit.share + 0.05 else fit
        # What fills the view may be moving, so a few features must not overrule sound wheels.
        if _overrules(guess, fit.pose) and not self._sloppy and (
                fit.support_for(guess) < 3 * LEAST_SUPPORT):
            return Fit(guess, bias, fit.share)
        return fit

    def _keep(self, view: View, features: Features, pose: Pose, share: float) -> Pose | None:
        """Add a keyframe if one is due, and return any move that the recent ones must make."""
        keyframes, errors, shift = self._keyframes, self.calibration.errors, None
        if keyframes.is_due(pose, share):
            keyframes.add(pose, features, view.time, errors.bias)
            askew = errors.bearing - self._straightened
            if self._travelled < SETTLING and abs(askew) * SETTLING > ALLOWED_ERROR:
                start, self._straightened = keyframes.recent[0].pose, errors.bearing
                shift = start._replace(yaw=start.yaw - askew).compose(start.inverse())
            else:
                shift = keyframes.revisit(self._travelled, errors.bias)
        if shift is not None:
            keyframes.move(shift, errors.bias)
        return shift


def _overrules(guess: Pose, found: Pose) -> bool:
    """Tell whether a pose is so far from the wheels' guess that no feature fits both."""
    return moved(guess, found, KERNEL, KERNEL / LEVER)
