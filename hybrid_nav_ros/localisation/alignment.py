"""Finding the pose at which features lie on those of earlier scans."""
import math
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from hybrid_nav_ros.localisation.features import Features
from hybrid_nav_ros.perception.sight import placing_error
from hybrid_nav_ros.plane import Floats, Indices, Points, Pose, to_rows

GATE = 0.5  # m to the farthest partner
KERNEL = 0.08  # m of residual at which a pair counts a quarter, and no longer fits
LEAST_COSINE = 0.8  # between the normals of partners: the two faces of a wall never pair
POST_WEIGHT = 0.25  # against a wall's feature: a post's visible side shifts with the view
NORMAL_ERROR = 0.15  # rad, of a normal: partners far apart along a wall may not share its line
LEAST_PAIRS = 4  # fewer give no fit: a pose and a bias are four unknowns
LEAST_SUPPORT = 1.5  # features' worth: a direction with less is only noise
LEVER = 2.0  # m at which a turn is compared with a shift
LEAST_LEVER = 0.8  # m: of anything smaller, such as a bin, the noise would pass for a heading
SCALE = np.array([1, 1, LEVER])  # turns a change of pose into metres
STOOD = 4.0  # sightings, over 2 m of travel, after which a thing is a full witness
CREEP_MEMORY = 0.7  # share of a feature's creep that the next sighting inherits
MOST_CREEP = 2.5  # so that a thing that has stopped has its say again within a few sightings
FREE_POSE = (1.0, 1.0, 10.0)  # information that only keeps the equations solvable
FREE_BIAS, FIXED_BIAS = 1e4, 1e12  # likewise, and enough to hold the bias where it is


class Fit(NamedTuple):
    """What features alone say of a pose. They say nothing in a direction that they do not hold."""

    pose: Pose
    bias: float  # 1/m, of the ranges
    share: float = 0.0  # of the features, that fit
    directions: Floats = np.zeros((0, 3))  # that they hold: unit rows, in (x, y, LEVER yaw)
    supports: Floats = np.zeros(0)  # features' worth, in each of those
    witnesses: Floats = np.zeros(0)  # likewise, counted by how long they have stood
    covariance: Floats = np.eye(4)  # of (x, y, yaw, bias)
    posts: float = 0.0  # how many of those fit

    @property
    def support(self) -> float:
        """Features' worth in the weakest direction."""
        return float(self.supports.min()) if len(self.supports) == 3 else 0.0


class Pairs(NamedTuple):
    """A row for each pair of wall features, and two for each pair of posts."""

    rows: Indices  # of the features
    partners: Indices  # of the reference's
    residuals: Floats  # m
    jacobian: Floats  # (4, rows)
    scatter: Floats  # (3, rows): the part of it that is only the normals' noise
    weights: Floats
    errors: Floats  # m
    arms: Points  # m, from the robot


class Reference:
    """Features to match others against."""

    def __init__(self, features: Features, bias: float) -> None:
        self.features = features
        self.points = features.corrected(bias)
        self._stillness = features.stillness
        self._tree = cKDTree(to_rows(self.points), balanced_tree=False, compact_nodes=False)

    def align(self, features: Features, guess: Pose, bias: float, find_bias: bool = False) -> Fit:
        """Minimise Σ ρ(n · (p − q)) / σ² by Gauss-Newton: point-to-line ICP.

        p is a feature, given in the robot's frame, placed by the pose and corrected for the range
        bias. q is its nearest partner, and n their mean normal. ρ is the Geman-McClure kernel,
        narrowed at each step, so that what has moved soon has no say. In a direction that the
        features barely hold, as along a corridor, the pose stays at the guess.
        """
        if not len(self.points):
            return Fit(guess, bias)
        prior = np.diag([*FREE_POSE, FREE_BIAS if find_bias else FIXED_BIAS])
        change = np.zeros(4)
        width = GATE / 3
        pose = guess
        for _ in range(8):
            pairs = self._pair(features, pose, bias + change[3])
            if len(pairs.residuals) < LEAST_PAIRS:
                return Fit(guess, bias)
            say = pairs.weights * self._stillness[pairs.partners]
            step = np.zeros(4)
            for again in (False, True):  # reweighting is cheaper than pairing afresh
                left = pairs.residuals + step @ pairs.jacobian
                robust = say / (1 + (left / width) ** 2) ** 2
                if not again:
                    directions, supports = _held(pairs, robust)
                    keep = _projection(directions)
                weighted = keep @ (pairs.jacobian * (robust / pairs.errors ** 2))
                information = weighted @ pairs.jacobian.T @ keep.T + prior
                step -= np.linalg.solve(information, weighted @ left + prior @ (change + step))
                narrowest = width == KERNEL
                width = max(0.45 * width, KERNEL)
            change += step
            x, y, yaw, more_bias = change.tolist()
            pose = Pose(guess.x + x, guess.y + y, guess.yaw + yaw)
            if narrowest and math.hypot(step[0], step[1], LEVER * step[2]) < KERNEL / 6:
                break
        walls = np.count_nonzero(features.normals)
        total = walls + 2 * POST_WEIGHT * (len(features.normals) - walls)
        fitting = pairs.weights[np.abs(left) < KERNEL]
        share = float(fitting.sum()) / total
        standing = np.minimum(self.features.sightings[pairs.partners] / STOOD, 1)
        pulls = ((directions / SCALE) @ pairs.jacobian[:3]) ** 2
        witnesses = supports * (pulls @ (robust * standing)) / (pulls @ robust)
        return Fit(pose, bias + more_bias, share, directions, supports, witnesses,
                   np.linalg.inv(information), np.count_nonzero(fitting == POST_WEIGHT) / 2)

    def recall(self, features: Features, pose: Pose, bias: float, slack: float) -> Features:
        """Return features, seen from `pose`, with the history of the things that they are on.

        `slack` (m) is how far off the pose itself may be.
        """
        if not len(self.points):
            return features
        pairs = self._pair(features, pose, bias)
        moved = np.bincount(pairs.rows, (pairs.residuals / (2 * pairs.errors + slack)) ** 2,
                            len(features.points)) ** 0.5
        creep, sightings = np.zeros(len(moved)), np.ones(len(moved))
        creep[pairs.rows] = CREEP_MEMORY * self.features.creep[pairs.partners]
        sightings[pairs.rows] += self.features.sightings[pairs.partners]
        sightings[moved > 1] = 1
        return features._replace(creep=np.minimum(creep + moved, MOST_CREEP), sightings=sightings)

    def _pair(self, features: Features, pose: Pose, bias: float) -> Pairs:
        turn, others = pose.facing, self.features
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
        apart = normals * offsets
        return Pairs(rows, partners, apart.real,
                     np.array([normals.real, -normals.imag, -(normals * arms).imag,
                               (normals * (stretches - turn * features.stretches[rows])).real]),
                     np.array([scatter.real, -scatter.imag, -(scatter * arms).imag]),
                     weights, np.hypot(placing_error(np.abs(arms)), NORMAL_ERROR * apart.imag),
                     arms)


def _held(pairs: Pairs, weights: Floats) -> tuple[Floats, Floats]:
    """Return the directions that the pairs hold, and the support for each."""
    signal, noise = pairs.jacobian[:3], pairs.scatter
    moments = (signal * weights) @ signal.T - (noise * weights) @ noise.T
    supports, directions = np.linalg.eigh(moments / SCALE / SCALE[:, None])
    # In a tight spot a turn hardly moves the walls, and yet they hold it. So the support is taken
    # for each metre that the features themselves move.
    moves = (directions[0] + 1j * directions[1])[:, None] + np.outer(1j * directions[2] / LEVER,
                                                                     pairs.arms)
    squares = np.abs(moves) ** 2 @ weights / weights.sum()
    supports /= np.minimum(np.maximum(squares, (LEAST_LEVER / LEVER) ** 2), 1)
    held = supports >= LEAST_SUPPORT
    return directions.T[held], supports[held]


def _projection(directions: Floats) -> Floats:
    """Return the matrix that takes out of a gradient all but these directions and the bias."""
    keep = np.eye(4)
    if len(directions) < 3:
        keep[:3, :3] = (directions * SCALE).T @ (directions / SCALE)
    return keep
