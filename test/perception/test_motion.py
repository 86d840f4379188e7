import numpy as np
import pytest

from hybrid_nav_ros.perception.tracking.motion import Motion


def test_filter_agrees_with_the_textbook_matrices():
    random, motion = np.random.default_rng(0), Motion(0j, 0.2, 1)
    state, variances = np.zeros(2, complex), np.diag([0.04, 1.0])
    for step, jerk, error in random.uniform(0.05, 0.3, (30, 3)):
        measured = state[0] + complex(*random.normal(0, 0.05, 2))
        motion.predict(step, jerk, True)
        motion.correct(measured, error)
        onward = np.array([[1, step], [0, 1]])
        state, variances = onward @ state, onward @ variances @ onward.T + jerk * np.array(
            [[step ** 3 / 3, step ** 2 / 2], [step ** 2 / 2, step]])
        gain = variances[0] / (variances[0, 0] + error ** 2)
        state = state + gain * (measured - state[0])
        variances = variances - np.outer(gain, variances[0])
        assert [motion.position, motion.velocity] == pytest.approx(state)
        assert motion.velocity_error ** 2 == pytest.approx(variances[1, 1])
