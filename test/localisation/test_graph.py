"""The pose graph, against independent calculations."""
import numpy as np
import pytest
from scipy.optimize import least_squares

from hybrid_nav_ros.localisation.covariance import LIKELY, POSSIBLE
from hybrid_nav_ros.localisation.graph import VEER
from hybrid_nav_ros.localisation.keyframes import Keyframes
from hybrid_nav_ros.plane import ORIGIN, Pose, wrap
from hybrid_nav_ros.sliced import finished

NOISE = np.array([0.02, 0.01, 0.01])
SPREAD = np.array([np.diag(NOISE ** 2)] * 2)
STEP = Pose(2, 0, np.pi / 6)


def ring(random):
    """Return twelve keyframes on a circle, placed by noisy steps. The last has no edge onward."""
    keyframes, pose = Keyframes(), ORIGIN
    keyframes.add(pose, pose, 0)
    for node in range(1, 12):
        step = Pose(*STEP + random.normal(0, NOISE))
        pose = pose.compose(step)
        keyframes.add(pose, pose, node)
        keyframes.graph.add_edge(node - 1, node, step, SPREAD)
    return keyframes


def test_a_closed_loop_is_the_least_squares_solution():
    graph = ring(np.random.default_rng(0)).graph
    graph.add_edge(11, 0, STEP, SPREAD)

    def residuals(unknowns):
        poses = [ORIGIN, *(Pose(*row) for row in unknowns.reshape(-1, 3))]
        errors = np.array([np.subtract(poses[first].inverse().compose(poses[second]), step)
                           for first, second, step, *_ in graph.edges.tolist()])
        errors[:, 2] = wrap(errors[:, 2])
        return (errors / NOISE).ravel()

    expected = least_squares(residuals, graph.poses[1:].ravel()).x
    finished(graph.optimise())
    assert graph.poses[1:].ravel() == pytest.approx(expected, abs=0.002)


def test_the_spread_along_a_chain_is_that_of_many_chains():
    random = np.random.default_rng(1)
    graphs = [ring(random).graph for _ in range(300)]
    expected = np.cov([graph.poses[6] for graph in graphs], rowvar=False)
    found = graphs[0].paths_from(6).spreads[0, LIKELY]
    assert np.sqrt(found.diagonal()) == pytest.approx(np.sqrt(expected.diagonal()), rel=0.15)


@pytest.mark.parametrize('node, known', [(7, 1), (1, 7)])
def test_what_is_possible_includes_a_way_that_is_bent_throughout(node, known):
    graph = ring(np.random.default_rng(4)).graph
    straight = bent = graph.pose(known)
    for edge in graph.edges[1:7][::1 if node > known else -1]:
        step = Pose(*edge['step'])
        veered = step._replace(yaw=step.yaw + VEER * step.x)
        straight = straight.compose(step if node > known else step.inverse())
        bent = bent.compose(veered if node > known else veered.inverse())
    spread, bend = graph.paths_from(node).spreads[known], np.subtract(bent, straight)
    assert spread[POSSIBLE] - spread[LIKELY] == pytest.approx(np.outer(bend, bend), abs=1e-4)


def test_a_closure_that_is_taken_back_leaves_no_trace():
    graph = ring(np.random.default_rng(2)).graph
    before = graph.poses.copy()
    graph.add_edge(11, 0, Pose(2.5, 0.3, 0.5), SPREAD, closure=7)
    finished(graph.optimise())
    assert np.abs(graph.poses - before).max() > 0.1
    graph.take_back(7)
    finished(graph.optimise())
    assert graph.poses == pytest.approx(before, abs=0.002)


def test_an_anchor_outlasts_its_keyframe():
    keyframes = ring(np.random.default_rng(3))
    anchors = [keyframes.anchor(node, Pose(node, 1, 2)) for node in (3, 4, 5)]
    keyframes.contract(4, 3)
    finished(keyframes.graph.optimise())
    assert np.array([each.pose for each in anchors]) == pytest.approx(
        np.array([(3, 1, 2), (4, 1, 2), (5, 1, 2)]))
