"""Room for what may stick out under the scan plane, round a thing that has never moved.

A pair of shins has toes, and a TurtleBot's posts have a body. Shape may widen a margin in this
way, but it never shuts a way, since furniture can look just the same.
"""
import math

import numpy as np
from scipy.spatial.distance import cdist

from hybrid_nav_ros.perception.discs import Discs
from hybrid_nav_ros.perception.segments import LEAST_LEG, SPIKE_BEAMS, Runs
from hybrid_nav_ros.perception.surroundings import Mover
from hybrid_nav_ros.perception.view import View
from hybrid_nav_ros.plane import NO_POINTS, Floats, Points, to_rows

RANGE = 4.0  # m: further off, a shin gives too few returns to be told from a table's leg
MOST_SHIN = 0.2  # m across one in loose trousers
STANCE = 0.12, 0.45  # m between two shins' middles, as recorded people stand
TOWER = 0.26  # m across a TurtleBot's four posts: a chair's legs are further apart
VOTE = 0.4  # for one look, of a sum that must pass `SURE` and stays within ±1
SURE = 0.5
MAX_FIGURES = 8  # the nearest
RIM = np.exp(1j * np.linspace(0, math.tau, 24, endpoint=False))  # 8 cm apart round a person
PASSING = 0.05  # m beyond the hard margin on each side, that a gap keeps so as to be driven


def leg_votes(view: View, runs: Runs, discs: Discs) -> Floats:
    """Return a vote for each return on a pair of shins or a tower, and against the others."""
    distances = view.distances[runs.first]
    first, last = view.points[runs.first], view.points[runs.last]
    widths, near = np.abs(last - first), distances < RANGE
    votes = near * np.where(widths < MOST_SHIN, -VOTE / 4, -VOTE)
    slim = (near & (widths < MOST_SHIN)).nonzero()[0]
    slim = slim[distances[slim].argsort()[:100]]
    if len(slim) > 1:
        middles, whole, counts = (first + last)[slim] / 2, ~runs.behind[slim], runs.counts[slim]
        apart = np.abs(middles - middles[:, None])
        thick = widths[slim] > LEAST_LEG
        # A third thing of that size close by makes it a cluster of things, not a person.
        ends = np.minimum(np.abs(middles[:, None] - first), np.abs(middles[:, None] - last))
        alone = ((ends < TOWER) & (widths > LEAST_LEG)).sum(axis=1) <= 2
        shins = whole & thick & alone & (counts > SPIKE_BEAMS)
        # The other shin may be half hidden behind the first.
        pairs = ((apart > STANCE[0]) & (apart < STANCE[1]) & shins[:, None]
                 & (thick | (~whole & (counts > 1))))
        posts = whole & (widths[slim] < LEAST_LEG / 2) & (distances[slim] < RANGE / 2)
        towers = posts & (((apart < TOWER) & posts).sum(axis=1) >= 3)
        for centre, radius in discs.circles():  # dropouts can cut a large one into slim parts
            pairs[np.abs(middles - centre) < 1.2 * radius * (radius > MOST_SHIN * 0.6)] = False
        votes[slim[pairs.any(axis=0) | pairs.any(axis=1) | towers]] = VOTE
    return votes[runs.of_point]


def find_figures(points: Points, votes: Floats, position: complex,
                 foot_length: float) -> list[Mover]:
    """Gather the stored points that have been voted legs into figures, the nearest first."""
    figures: list[Mover] = []
    legs = points[votes > SURE]
    legs = legs[np.abs(legs - position) < RANGE]
    while len(legs) and len(figures) < MAX_FIGURES:
        own = np.abs(legs - legs[np.abs(legs - position).argmin()]) < STANCE[1]
        x, y = legs[own].real, legs[own].imag
        middle = complex(x.min() + x.max(), y.min() + y.max()) / 2
        radius = max(float(np.abs(legs[own] - middle).max()), TOWER / 2) + foot_length
        figures.append(Mover(middle, 0j, radius, 0.0, sure=False, standing=True))
        legs = legs[~own]
    return figures


def toe_room(figure: Mover, known: Points, foot_length: float, hard_radius: float) -> Points:
    """Return a figure's outline, drawn in wherever it would shut a gap that is open without it."""
    distances = np.abs(known - figure.position)
    own = distances <= figure.radius - foot_length
    others = known[~own & (distances < figure.radius + 2 * (hard_radius + PASSING))]
    if len(others) and own.any():
        others = others[cdist(to_rows(others), to_rows(known[own])).min(axis=1) > 2 * hard_radius]
    rings = figure.position + (figure.radius - foot_length * np.linspace(0, 1, 4))[:, None] * RIM
    if not len(others):
        return rings[0]
    gaps = cdist(to_rows(rings.ravel()), to_rows(others)).min(axis=1).reshape(rings.shape)
    open_ = gaps > 2 * (hard_radius + PASSING)
    return rings[open_.argmax(axis=0), np.arange(len(RIM))][open_.any(axis=0)]


def outlines(movers: list[Mover], known: Points, position: complex, foot_length: float,
             robot_radius: float, hard_radius: float) -> tuple[Points, Points]:
    """Return the outlines of those who have stopped, and those of the figures.

    None overlaps the robot at `position`, which could then not leave.
    """
    stopped, toes = NO_POINTS, NO_POINTS
    for mover in movers:
        most = max(abs(mover.position - position) - robot_radius - PASSING / 2, 0)
        if mover.sure:
            stopped = np.append(stopped, mover.position + min(mover.radius, most) * RIM)
        else:
            room = toe_room(mover, np.append(known, toes), foot_length, hard_radius)
            room -= mover.position
            toes = np.append(toes, mover.position + room * np.minimum(most / np.abs(room), 1))
    return stopped, toes
