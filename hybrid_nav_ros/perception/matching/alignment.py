"""Finding the pose at which features lie on those of earlier scans."""
import math
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from hybrid_nav_ros.perception.matching.features import Features
from hybrid_nav_ros.perception.sight import placing_error
from hybrid_nav_ros.plane import Floats, Indices, Points, Pose, to_rows

GATE = 0.5  # m to the farthest partner
KERNEL = 0.08  # m of residual at which a pair counts a quarter, and no longer fits
LEAST_COSINE = 0.8  # between the normals of partners: the two faces of a wall never pair
POST_WEIGHT = 0.25  # against a wall's feature: a post's visible side shifts with the view
LEAST_SUPPORT = 1.5  # features' worth: a direction with less is left to the wheels
LEVER = 2.0  # m at which a turn is compared with a shift
SEARCH_RANGE = 8.0  # m within which features take part in a search
LOOSE = np.diag([1.0, 1.0, 10.0, 1e12])  # a prior under which the pose is free, and the bias is not


class Fit(NamedTuple):
    pose: Pose
    bias: float  # 1/m, of the ranges
    share: float = 0.0  # of the features, that fit
    support: float = 0.0  # features' worth, in the weakest direction
    information: Floats = np.zeros((4, 4))  # that the features alone give on (x, y, yaw, bias)

    def support_for(self, guess: Pose) -> float:
        """Return the features' worth that speaks for the move from a guess to this pose."""
        move = np.subtract(self.pose, guess)
        return float(move @ self.information[:3, :3] @ move * placing_error(np.array(LEVER)) ** 2
                     / (move ** 2 @ [1, 1, LEVER ** 2]))


class Pairs(NamedTuple):
    """A row for each pair of wall features, and two for each pair of posts."""

    residuals: Floats  # m
    jacobian: Floats  # (4, rows)
    scatter: Floats  # (3, rows): the part of it that is only the normals' noise
    weights: Floats
    errors: Floats  # m


class Reference:
    """Features in the room frame, to match others against."""

    def __init__(self, features: Features, bias: float) -> None:
        self._features, self._points = features, features.corrected(bias)
        self._tree = cKDTree(to_rows(self._points), balanced_tree=False, compact_nodes=False)

    def align(self, features: Features, guess: Pose, bias: float, prior: Floats = LOOSE) -> Fit:
        """Minimise Σ ρ(n · (p − q)) / σ² + δᵀ `prior` δ by Gauss-Newton: point-to-line ICP.

        p is a feature, given in the robot's frame, placed by the pose and corrected for the range
        bias. q is its nearest partner, n their mean normal, and δ the change from (`guess`,
        `bias`). ρ is the Geman-McClure kernel, narrowed at each step, so that what has moved soon
        has no say. Nor have the features in a direction that they barely hold, as along a corridor.
        """
        change, width, fit = np.zeros(4), GATE / 3, Fit(guess, bias)
        walls = np.count_nonzero(features.normals)
        total = walls + 2 * POST_WEIGHT * (len(features.normals) - walls)
        for _ in range(8):
            pairs, step = self._pair(features, fit.pose, fit.bias), np.zeros(4)
            if len(pairs.residuals) < 5:
                return Fit(guess, bias)
            for again in (False, True):  # reweighting is cheaper than pairing afresh
                left = pairs.residuals + step @ pairs.jacobian
                robust = pairs.weights / (1 + (left / width) ** 2) ** 2
                if not again:
                    keep, support = _supported(pairs, robust)
                weighted = keep @ (pairs.jacobian * (robust / pairs.errors ** 2))
                information = weighted @ pairs.jacobian.T @ keep.T
                step -= np.linalg.solve(information + prior,
                                        weighted @ left + prior @ (change + step))
                narrowest, width = width == KERNEL, max(0.45 * width, KERNEL)
            change += step
            x, y, yaw, more = change.tolist()
            fit = Fit(Pose(guess.x + x, guess.y + y, guess.yaw + yaw), bias + more,
                      float(pairs.weights @ (np.abs(left) < KERNEL)) / total, support, information)
            if narrowest and math.hypot(step[0], step[1], LEVER * step[2]) < KERNEL / 6:
                break
        return fit

    def distances(self, points: Points, most: float) -> Floats:
        """Return how far (m), up to `most`, each of an array of points is from a feature."""
        distances = self._tree.query(to_rows(points.ravel()), distance_upper_bound=most)[0]
        return np.minimum(distances, most).reshape(points.shape)

    def search(self, points: Points, guess: Pose, reach: float, turn: float,
               cell: float) -> tuple[Pose, bool]:
        """Try each pose within `reach` (m) and `turn` (rad) of a guess, `cell` (m) apart.

        Return the best, and whether it is clearly better than all that are a gate away from it.
        """
        points = points[np.abs(points) < SEARCH_RANGE]
        points, steps = points[::len(points) // 100 + 1], math.ceil(reach / cell)
        half = int(SEARCH_RANGE / cell) + steps + 2
        size = 2 * half + 1

        def cells(offsets: Points) -> Indices:
            return np.rint(to_rows(offsets) / cell).astype(int) @ [size, 1]

        offsets, middle = self._points - guess.position, size ** 2 // 2
        taken = middle + cells(offsets[np.abs(offsets) < (half - 2) * cell])
        field = np.zeros(size ** 2, np.uint8)
        field[taken[:, None] + [1, -1, size, -size]] = 1
        field[taken] = 2
        line = cell * np.arange(-steps, steps + 1)
        shifts = (line[:, None] + 1j * line).ravel()
        shifts = shifts[np.abs(shifts).argsort()]  # of equal scores, the nearest wins
        yaws = guess.yaw + np.linspace(-turn, turn, 2 * math.ceil(2 * LEVER * turn / cell) + 1)
        moves = middle + cells(shifts)
        scores = np.array([field[cells(points * np.exp(1j * yaw))[:, None] + moves].sum(axis=0)
                           for yaw in yaws.tolist()])
        best = int(scores.max(axis=0).argmax())
        place, rivals = complex(guess.position + shifts[best]), np.abs(shifts - shifts[best]) > GATE
        return (Pose(place.real, place.imag, float(yaws[scores[:, best].argmax()])),
                bool(scores[:, rivals].max(initial=0) < 0.9 * scores.max()))

    def _pair(self, features: Features, pose: Pose, bias: float) -> Pairs:
        turn, others = pose.facing, self._features
        arms = turn * features.corrected(bias)
        distances, partners = self._tree.query(to_rows(arms + pose.position),
                                               distance_upper_bound=GATE)
        mine, theirs = turn * features.normals, others.normals.take(partners, mode='clip')
        found = distances < GATE
        walls = (found & ((mine * theirs.conj()).real > LEAST_COSINE)).nonzero()[0]
        posts = (found & (mine == 0) & (theirs == 0)).nonzero()[0]
        rows, axes = np.concatenate([walls, posts, posts]), np.repeat([1, 1j], len(posts))
        both = mine[walls] + theirs[walls]
        normals = np.concatenate([both / np.abs(both), axes]).conj()
        scatter = np.concatenate([mine[walls], axes]).conj() - normals
        arms, partners = arms[rows], partners[rows]
        stretches = others.stretches[partners]
        offsets = arms + pose.position - others.points[partners] + bias * stretches
        weights = np.ones(len(rows))
        weights[len(walls):] = POST_WEIGHT
        return Pairs((normals * offsets).real,
                     np.array([normals.real, -normals.imag, -(normals * arms).imag,
                               (normals * (stretches - turn * features.stretches[rows])).real]),
                     np.array([scatter.real, -scatter.imag, -(scatter * arms).imag]),
                     weights, placing_error(np.abs(arms)))


def _supported(pairs: Pairs, weights: Floats) -> tuple[Floats, float]:
    """Return the projection on the directions that the pairs hold, and the least support."""
    signal, noise, scale = pairs.jacobian[:3], pairs.scatter, np.array([1, 1, 1 / LEVER])
    moments = (signal * weights) @ signal.T - (noise * weights) @ noise.T
    supports, directions = np.linalg.eigh(moments * scale * scale[:, None])
    keep = np.eye(4)
    if supports[0] < LEAST_SUPPORT:
        held = directions[:, supports >= LEAST_SUPPORT]
        keep[:3, :3] = (held / scale[:, None]) @ (held.T * scale)
    return keep, float(supports[0])
