"""The matcher's parts, each against an independent calculation."""
import math

import numpy as np
import pytest
from trips import ONE_DISC, box

from hybrid_nav_ros.navigator import Odometry, Parameters, Pose, Scan
from hybrid_nav_ros.perception.matching import keyframes
from hybrid_nav_ros.perception.matching.alignment import LEAST_SUPPORT, Fit, Reference
from hybrid_nav_ros.perception.matching.calibration import Calibration
from hybrid_nav_ros.perception.matching.features import find_features
from hybrid_nav_ros.perception.odometry import PoseTrack
from hybrid_nav_ros.perception.sight import FREE, SILENT, TAKEN, UNKNOWN
from hybrid_nav_ros.perception.view import place_scan
from hybrid_nav_ros.plane import ORIGIN
from hybrid_nav_ros.sim.scenario import parse_scenario

ROOM = [box(-2, -2, 5, 3), box(1, 1, 1.6, 1.8)]
ANGLES = np.radians(np.arange(0, 360, 0.5))


def view_from(pose, polygons=ROOM, spoil=lambda ranges: ranges):
    world = parse_scenario({**ONE_DISC, 'discs': [], 'polygons': polygons}).world
    ranges = spoil(world.cast(pose.position, np.exp(1j * (pose.yaw + ANGLES)), 12))
    track = PoseTrack()
    track.add(Odometry(0, pose), 0)
    return place_scan(Scan(0, 0, ANGLES[1], ranges), 0, track, ORIGIN, Parameters())


def features_from(*given, **named):
    view = view_from(*given, **named)
    return find_features(view, np.ones(len(view.points), bool))


def test_alignment_finds_the_true_pose():
    reference, random = Reference(features_from(ORIGIN), 0), np.random.default_rng(0)
    for true, error in random.uniform(-1, 1, (10, 2, 3)) * [[0.6, 0.6, 3], [0.15, 0.15, 0.06]]:
        fit = reference.align(features_from(Pose(*true)), Pose(*true + error), 0)
        assert fit.pose == pytest.approx(true, abs=0.004)


def test_search_finds_a_pose_that_alignment_could_not():
    true, reference = Pose(0.5, -0.4, 0.3), Reference(features_from(ORIGIN), 0)
    found, alone = reference.search(features_from(true).points, Pose(-0.6, 0.5, 0), 1.5, 0.45, 0.1)
    assert (found, alone) == (pytest.approx(true, abs=0.08), True)


def test_the_length_of_a_corridor_is_left_to_the_guess():
    def noisy(ranges):
        return ranges + np.random.default_rng(1).normal(0, 0.01, len(ranges))

    corridor = [box(-40, -1, 40, 1)]
    fit = Reference(features_from(ORIGIN, corridor, noisy), 0).align(
        features_from(Pose(0.3, 0.1, 0), corridor, noisy), Pose(0.5, 0, 0), 0)
    assert fit.pose == pytest.approx((0.5, 0.1, 0), abs=0.005)
    assert fit.support < LEAST_SUPPORT


def test_a_range_bias_shows_between_two_views():
    first, second = (features_from(Pose(x, 0, 0), spoil=lambda r: r + 0.008 * r * r)
                     for x in (0, 1.5))
    fit = Reference(first, 0).align(second, Pose(1.5, 0, 0), 0, np.diag([1, 1, 1, 1.0]))
    assert fit.bias == pytest.approx(0.008, rel=0.2)  # one pair of views, and a first-order model
    assert fit.pose.x == pytest.approx(1.5, abs=0.02)


def test_calibration_learns_the_errors_that_made_the_steps():
    calibration, random = Calibration(), np.random.default_rng(2)
    for length, turn in random.uniform([0, -0.2], [0.2, 0.2], (150, 2)):
        step, true_turn = Pose(length, 0, turn), 0.94 * turn + 0.02 * length
        true = Pose(1.03 * length, length * (true_turn - turn) / 2, true_turn)
        guess, prior = calibration.true_step(step), calibration.prior(step, 1, 0, True)
        calibration.learn(guess, Fit(true, 0, 1, 50, 1e6 * np.eye(4)), prior)
    assert calibration.errors == pytest.approx((0.03, -0.06, 0.02, 0, 0, 0), abs=0.003)


def test_places_are_bounded_and_a_patrol_adds_none(monkeypatch):
    kept, features = keyframes.Keyframes(), features_from(ORIGIN).select(slice(10))
    for step in range(200):
        kept.add(Pose(0.6 * (step % 30), 0, 0), features, step, 0)
    assert len(kept._places) == 30
    monkeypatch.setattr(keyframes, 'MAX_PLACES', 35)
    for step in range(60):
        kept.add(Pose(0.6 * step, 5, 0), features, step, 0)
    assert (len(kept._places), kept._places[0].pose) == (35, ORIGIN)


@pytest.mark.parametrize('place, lost, verdict', [
    (3, 0, FREE), (5, 0, TAKEN), (6, 0, UNKNOWN),
    (3, 2, SILENT), (6, 2, UNKNOWN), (6, 20, SILENT)])
def test_a_missing_return_is_never_free(place, lost, verdict):
    def spoil(ranges):
        return np.where(np.cos(ANGLES - 0.2) > math.cos(math.radians(lost)), np.inf, ranges)

    places = np.array([place * complex(1, math.tan(0.2))])
    assert view_from(ORIGIN, spoil=spoil).sight.of(places, 0.05) == verdict


def test_one_quick_pose_leaves_the_others_in_step():
    track = PoseTrack()
    for step in range(12):
        track.add(Odometry(step / 20, Pose(0, 0, step / 20)), step / 20 + 0.2 - 0.04 * (step == 8))
    assert [track.at(track.latest - back).yaw for back in (0.1, 0.4)] == pytest.approx([0.45, 0.15])
