"""Covariances of planar poses (x, y, yaw). Every function also takes stacks of them."""
from typing import Any

import numpy as np

from hybrid_nav_ros.plane import Floats

# A spread is a pair of covariances. The likely one is what is reported. The possible one also
# allows for wheels that slipped while no scan could tell, and bounds every search.
LIKELY, POSSIBLE = range(2)
NO_SPREAD = np.zeros((2, 3, 3))
TINY = 1e-14 * np.eye(3)  # a covariance that only keeps equations solvable


def transported(covariance: Floats, lever: Any = 0j, turn: Any = 0.0) -> Floats:
    """Return a covariance with its axes turned (rad), for a point `lever` (m) further on.

    The point is fixed to the uncertain pose, so an error of yaw swings it sideways. `lever` is
    in the new axes.
    """
    jacobian = np.zeros((*np.broadcast(lever, turn).shape, 3, 3))
    jacobian[..., 0, 0] = jacobian[..., 1, 1] = np.cos(turn)
    jacobian[..., 1, 0] = np.sin(turn)
    jacobian[..., 0, 1] = -jacobian[..., 1, 0]
    jacobian[..., 0, 2] = -np.imag(lever)
    jacobian[..., 1, 2] = np.real(lever)
    jacobian[..., 2, 2] = 1
    return jacobian @ covariance @ jacobian.swapaxes(-1, -2)


def deviation(covariance: Floats) -> Any:
    """Return the standard deviation (m) of the position in its least certain direction."""
    xx, xy, yy = covariance[..., 0, 0], covariance[..., 0, 1], covariance[..., 1, 1]
    return np.sqrt((xx + yy) / 2 + np.hypot((xx - yy) / 2, xy))


def fused(one: Floats, other: Floats) -> Floats:
    """Return the covariance that two independent measurements leave. Either may be singular."""
    return one @ np.linalg.solve(one + other + TINY, other)


def surprise(error: Floats, covariance: Floats) -> float:
    """Return the squared Mahalanobis distance of one error."""
    return float(error @ np.linalg.solve(covariance, error))
