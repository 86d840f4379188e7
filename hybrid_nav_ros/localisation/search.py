"""Proposing poses for features when the guess is too far off to align from."""
import math
from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from hybrid_nav_ros.localisation.alignment import GATE, Reference
from hybrid_nav_ros.localisation.features import Features
from hybrid_nav_ros.plane import Floats, Points, Pose, wrap

RANGE = 12.0  # m within which features vote: further out, a step of heading moves them too far
VOTERS = 100  # features at the most
CELL = 0.2  # m: votes are counted in squares of two cells, from which alignment finds the rest
TURN = 256  # steps of heading in a full turn, so that bytes wrap round as angles do
YAW_STEP = 2  # steps between the headings that are tried: 2.8°
TOLERANCE = 8  # steps by which the normals of one surface may differ: 11°
ALIKE = 0.5  # rad within which two walls hold much the same direction
RARITY = 0.7  # the power of their number by which a weight falls: 1 would let noise decide
POST_SHARE = 0.5  # of the features, that a post counts as being like: any post pairs with it
PEAKS = 3  # places that are proposed at each heading
DISTINCT_YAW = 0.2  # rad: two poses that are nearer than this and a GATE align to the same one


class Window(NamedTuple):
    """The poses within `reach` (m) of a guess each way, and within `turn` (rad) of its heading."""

    guess: Pose
    reach: float
    turn: float

    def holds(self, pose: Pose) -> bool:
        return (abs(pose.position - self.guess.position) <= self.reach
                and abs(wrap(pose.yaw - self.guess.yaw)) <= self.turn)


class Proposal(NamedTuple):
    votes: float
    pose: Pose


def propose(features: Features, reference: Reference, bias: float, window: Window,
            headings: int) -> Generator[int, None, list[Proposal]]:
    """Return the poses in a window that most features vote for, by a Hough transform.

    At each heading, a feature votes for every place that puts it on one of the reference's that
    faces the same way. Only those `headings` are tried at which most pairs face the same way.
    Yields the work done (about µs).
    """
    features = features.select(np.abs(features.points) < RANGE).thinned(VOTERS)
    points = features.corrected(bias)
    targets = reference.points - window.guess.position
    near = np.abs(targets) < RANGE + 1.5 * window.reach
    targets, normals = targets[near], reference.features.normals[near]
    if not (len(points) and len(targets)):
        return []
    turns = _steps(normals) - _steps(features.normals * window.guess.facing)[:, None]
    walls = (features.normals != 0)[:, None] & (normals != 0)
    posts = (features.normals == 0)[:, None] & (normals == 0)
    weights = _rarities(features.normals)
    proposals = []
    yield 100 + turns.size // 200
    for step in _likeliest(turns[walls], window.turn, headings):
        alike = turns - np.uint8((step - TOLERANCE) % TURN) <= 2 * TOLERANCE
        rows, columns = np.divmod(np.flatnonzero((alike & walls) | posts), len(targets))
        yaw = window.guess.yaw + step * math.tau / TURN
        shifts = targets[columns] - (points * np.exp(1j * yaw))[rows]
        for votes, shift in _peaks(shifts, weights[rows], window.reach):
            place = window.guess.position + shift
            proposals.append(Proposal(votes, Pose(place.real, place.imag, yaw)))
        yield 80 + len(shifts) // 40 + int((window.reach / CELL) ** 2) // 40
    return proposals


def distinct(proposals: list[Proposal], most: int) -> list[Pose]:
    """Return the best poses, leaving out those that are only a better one again."""
    kept: list[Pose] = []
    for _, pose in sorted(proposals, reverse=True):
        if not any(is_same(pose, other) for other in kept):
            kept.append(pose)
        if len(kept) == most:
            break
    return kept


def is_same(one: Pose, other: Pose) -> bool:
    return (abs(one.position - other.position) < GATE
            and abs(wrap(one.yaw - other.yaw)) < DISTINCT_YAW)


def _steps(normals: Points) -> Floats:
    return (np.rint(np.angle(normals) * TURN / math.tau).astype(int) % TURN).astype(np.uint8)


def _rarities(normals: Points) -> Floats:
    """Weigh features so that a door's frame is not outvoted by the corridor that it is in."""
    axes = normals ** 2  # The two sides of a corridor hold the same direction.
    alike = ((axes * axes[:, None].conj()).real > math.cos(2 * ALIKE)).sum(axis=1)
    weights = np.where(normals == 0, POST_SHARE * len(normals), alike).clip(1) ** -RARITY
    return weights / weights.mean()


def _likeliest(turns: Floats, turn: float, most: int) -> list[int]:
    """Return the steps of heading, within `turn` (rad), that are commonest among `turns`."""
    widest = min(math.ceil(turn / math.tau * TURN / YAW_STEP) * YAW_STEP, TURN // 2)
    steps = np.arange(-widest, min(widest + 1, TURN // 2), YAW_STEP)
    counts = np.bincount(turns, minlength=TURN)
    near = counts[(steps[:, None] + np.arange(-YAW_STEP, YAW_STEP + 1)) % TURN].sum(axis=1)
    return steps[np.lexsort((np.abs(steps), -near))[:most]].tolist()


def _peaks(shifts: Points, weights: Floats, reach: float) -> list[tuple[float, complex]]:
    """Return the shifts within `reach` (m) each way that have the most votes, and their votes."""
    half = math.ceil(reach / CELL) + 1
    size = 2 * half
    inside = np.maximum(np.abs(shifts.real), np.abs(shifts.imag)) < (half - 0.01) * CELL
    shifts = shifts[inside]
    cells = (shifts.real / CELL + half).astype(int) * size + (shifts.imag / CELL + half).astype(int)
    counts = np.bincount(cells, weights[inside], size * size).reshape(size, size)
    counts = counts[1:] + counts[:-1]
    # Along a bare corridor all places tie, and the nearest should win.
    away = np.abs(np.arange(1 - half, half)) / (2 * size)
    votes = counts[:, 1:] + counts[:, :-1] - away - away[:, None]
    peaks = []
    for _ in range(PEAKS):
        row, column = divmod(int(votes.argmax()), size - 1)
        if votes[row, column] > 0:
            peaks.append((float(votes[row, column]),
                          CELL * complex(row + 1 - half, column + 1 - half)))
        votes[max(row - 3, 0):row + 4, max(column - 3, 0):column + 4] = 0
    return peaks
