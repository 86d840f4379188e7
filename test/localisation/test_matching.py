"""The matcher's parts, each against an independent calculation."""
import math

import numpy as np
import pytest
from trips import box
from views import ANGLES, view_from

from hybrid_nav_ros.localisation.alignment import LEAST_SUPPORT, SCALE, Fit, Reference
from hybrid_nav_ros.localisation.calibration import Calibration, Step
from hybrid_nav_ros.localisation.features import find_features
from hybrid_nav_ros.localisation.search import Window, distinct, propose
from hybrid_nav_ros.navigator import Pose
from hybrid_nav_ros.plane import ORIGIN
from hybrid_nav_ros.sliced import finished


def features_from(*given, **named):
    view = view_from(*given, **named)
    return find_features(view, np.ones(len(view.points), bool))


def test_alignment_finds_the_true_pose():
    reference, random = Reference(features_from(ORIGIN), 0), np.random.default_rng(0)
    for true, error in random.uniform(-1, 1, (10, 2, 3)) * [[0.6, 0.6, 3], [0.15, 0.15, 0.06]]:
        fit = reference.align(features_from(Pose(*true)), Pose(*true + error), 0)
        assert fit.pose == pytest.approx(true, abs=0.004)


def test_the_length_of_a_corridor_is_left_to_the_guess():
    def noisy(ranges):
        return ranges + np.random.default_rng(1).normal(0, 0.01, len(ranges))

    corridor = [box(-40, -1, 40, 1)]
    fit = Reference(features_from(ORIGIN, corridor, noisy), 0).align(
        features_from(Pose(0.3, 0.1, 0), corridor, noisy), Pose(0.5, 0, 0), 0)
    assert fit.pose == pytest.approx((0.5, 0.1, 0), abs=0.005)
    assert fit.support < LEAST_SUPPORT


def test_a_corner_that_is_close_by_holds_the_heading():
    def only_close(ranges):
        return np.where(ranges < 0.75, ranges, np.inf)

    corner, true = [box(-5, -5, 0.4, 0.4)], Pose(0.02, 0, 0.06)
    fit = Reference(features_from(ORIGIN, corner, only_close), 0).align(
        features_from(true, corner, only_close), ORIGIN, 0)
    assert fit.pose == pytest.approx(true, abs=0.01)


def test_poor_wheels_do_not_move_a_fit_along_what_it_leaves_open():
    calibration, step = Calibration(), Pose(0.8, 0, 0.8)
    calibration.skid[:] = 0.2
    held, open_ = np.array([[1, 0, 0], [0, 0.8, 0.6]]), np.array([0, -0.6, 0.8])
    found = Pose(*np.add(step, 0.3 * held[1] / SCALE))
    fit = Fit(found, 0, 1, held, np.full(2, 50), np.full(2, 50), 1e-6 * np.eye(4))
    pose = calibration.weigh(Step(step, 1, 1, 0, False), step, np.zeros((3, 3)), fit,
                             beyond_doubt=False, learn=False).pose
    assert np.subtract(pose, step) * SCALE @ open_ == pytest.approx(0, abs=1e-9)
    assert pose == pytest.approx(found, abs=0.01)


def test_a_range_bias_shows_between_two_views():
    first, second = (features_from(Pose(x, 0, 0), spoil=lambda r: r + 0.008 * r * r)
                     for x in (0, 1.5))
    fit = Reference(first, 0).align(second, Pose(1.5, 0, 0), 0, find_bias=True)
    assert fit.bias == pytest.approx(0.008, rel=0.2)  # one pair of views, and a first-order model
    assert fit.pose.x == pytest.approx(1.5, abs=0.02)


def test_search_finds_a_pose_that_alignment_could_not():
    true, reference = Pose(0.5, -0.4, 0.3), Reference(features_from(ORIGIN), 0)
    window = Window(Pose(-0.6, 0.5, 0), 1.5, 0.45)
    found, = distinct(finished(propose(features_from(true), reference, 0, window, 20)), 1)
    assert reference.align(features_from(true), found, 0).pose == pytest.approx(true, abs=0.01)


def test_a_glint_is_no_feature_but_a_pillar_is():
    def only_ahead(ranges):
        return np.where(np.cos(ANGLES) > math.cos(math.radians(3)), ranges, np.inf)

    assert not len(features_from(ORIGIN, spoil=only_ahead).points)
    pillar = [[5 + 0.25 * math.cos(angle), 0.25 * math.sin(angle)] for angle in ANGLES[::20]]
    assert len(features_from(ORIGIN, [pillar]).points) > 2


def taught(witnesses, distance_error):
    """Return the errors that are learnt from 15 m of matches with so many witnesses."""
    calibration, random = Calibration(), np.random.default_rng(2)
    for length, turn in random.uniform([0, -0.2], [0.2, 0.2], (150, 2)):
        step, true_turn = Pose(length, 0, turn), 0.94 * turn + 0.02 * length
        true = Pose((1 + distance_error) * length, length * (true_turn - turn) / 2, true_turn)
        fit = Fit(true, 0, 1, np.eye(3), np.full(3, 50), np.full(3, witnesses), 1e-6 * np.eye(4))
        calibration.weigh(Step(step, 1, 1, 0, True), calibration.true_step(step), np.zeros((3, 3)),
                          fit, beyond_doubt=False, learn=True)
    return calibration.errors


@pytest.mark.parametrize('error', [0.03, -0.15])
def test_calibration_learns_the_errors_that_made_the_steps(error):
    assert taught(50, error) == pytest.approx((error, -0.06, 0.02, 0, 0, 0), abs=0.005)


def test_what_has_not_stood_teaches_next_to_nothing():
    assert abs(taught(0.5, 0.3).distance) < 0.01
