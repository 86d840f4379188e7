"""Room for what may stick out under the scan plane, round a thing that has never moved.

A pair of shins has toes, and a TurtleBot's posts have a body. Shape may widen a margin in this
way, but it never shuts a way, since furniture can look just the same.
"""
import numpy as np
from scipy.spatial.distance import cdist

from hybrid_nav_ros.perception.discs import Discs, find_discs
from hybrid_nav_ros.perception.seated import find_seated_shins
from hybrid_nav_ros.perception.segments import LEAST_LEG, MOST_SHIN, SPIKE_BEAMS, Runs
from hybrid_nav_ros.perception.surroundings import Mover
from hybrid_nav_ros.perception.view import View
from hybrid_nav_ros.plane import RIM, Floats, Mask, Points, to_rows
from hybrid_nav_ros.settings.groups import Margins

RANGE = 4.0  # m: further off, a shin gives too few returns to be told from a table's leg
BOLLARD = 0.135  # m across: a leg that is thicker is in trousers, and so not round
STANCE = 0.12, 0.45  # m between two shins' middles, as recorded people stand
TOWER = 0.26  # m across a TurtleBot's four posts: a chair's legs are further apart
VOTE = 0.4  # for one look, of a sum from 0 to 1 that must pass `SURE`
SURE = 0.5  # so two looks are needed
MAX_FIGURES = 8  # the nearest
DRAWN_IN = np.linspace(0, 1, 4)[:, None]  # shares of the room for toes that an outline may give up
PASSING = 0.025  # m that an outline leaves beyond the robot's own margin or body


def leg_votes(view: View, runs: Runs, discs: Discs) -> Floats:
    """Return a vote for each return on shins or a tower, and against the others."""
    first, last = view.points[runs.first], view.points[runs.last]
    middles, widths = (first + last) / 2, np.abs(last - first)
    distances = view.distances[runs.first]
    slim, thick = (widths < MOST_SHIN) & (distances < RANGE), widths > LEAST_LEG
    votes = np.where(slim, -VOTE / 4, -VOTE * (distances < RANGE))
    # Dropouts cut a large disc into pieces, which can look like shins or posts.
    on_disc = ((np.abs(middles[:, None] - discs.centres) < 1.2 * discs.radii)
               & (2 * discs.radii > TOWER)).any(axis=1)
    shins = (slim & thick & ~runs.behind & (runs.counts > SPIKE_BEAMS)).nonzero()[0]
    refuted = np.zeros(len(middles), bool)
    pairs = []
    for shin in shins[distances[shins].argsort()[:2 * MAX_FIGURES]].tolist():
        middle, width = middles[shin], widths[shin] + distances[shin] * abs(view.step)
        apart = np.abs(middles - middle)
        # The other shin may be half hidden behind the first.
        others = (slim & (apart > STANCE[0]) & (apart < STANCE[1])
                  & (thick | (runs.behind & (runs.counts > 1)))).nonzero()[0]
        if not len(others):
            continue
        close = np.minimum(np.abs(first - middle), np.abs(last - middle)) < TOWER
        # It may be one of a cluster, a piece of a disc, or a bollard.
        if np.count_nonzero(thick & close) > 2 or on_disc[shin] or (
                width > BOLLARD
                and len(find_discs(view.points[runs.of_point == shin], view.origin)[0].radii)):
            refuted[shin] = True
        else:
            pairs.append((shin, others))
    for shin, others in pairs:
        partner = others[np.abs(middles[others] - middles[shin]).argmin()]
        if not refuted[partner]:  # Otherwise it ends a row of pieces, as of a wall with dropouts.
            votes[others] = votes[shin] = VOTE
    votes[refuted] = -VOTE
    thin = (widths < LEAST_LEG / 2) & (distances < RANGE / 2)
    posts = (thin & ~runs.behind & ~on_disc).nonzero()[0][:100]
    if len(posts) >= 3:
        together = np.abs(middles[posts, None] - middles[posts]) < TOWER
        votes[posts[together.sum(axis=1) >= 3]] = 1  # one look must do, since they may be turning
    by_point = votes[runs.of_point]
    by_point[find_seated_shins(view)] = VOTE
    return by_point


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
        # Only the near side of each shin is seen.
        radius = max(float(np.abs(legs[own] - middle).max()), TOWER / 2) + LEAST_LEG + foot_length
        figures.append(Mover(middle, 0j, radius, 0.0, sure=False, standing=True))
        legs = legs[~own]
    return figures


def toe_room(figure: Mover, figures: list[Mover], known: Points, foot_length: float,
             margins: Margins) -> Points:
    """Return a figure's outline, drawn in wherever it would leave a gap too narrow to drive.

    The whole room yields to an easy gap. The innermost, which is its body, only to the tightest.
    Two `figures` leave half of a gap each, so that it stays in the middle as the robot nears it.
    """
    gap, least = 2 * (margins.dilation + PASSING), 2 * margins.hard_radius
    distances = np.abs(known - figure.position)
    own = distances <= figure.radius - foot_length
    others = known[~own & (distances < figure.radius + gap)]
    if len(others) and own.any():
        others = others[_further_than(least, others, known[own])]
    spokes = (figure.radius - foot_length * DRAWN_IN) * RIM
    rings, gaps = figure.position + spokes, gap + (least + 2 * PASSING - gap) * DRAWN_IN
    open_ = _further_than(gaps, rings, others)
    for other in figures:
        theirs = known[np.abs(known - other.position) <= other.radius - foot_length]
        if len(theirs) and own.any() and _further_than(least, theirs, known[own]).all():
            way = other.position - figure.position
            open_ &= abs(way) / 2 - (spokes * abs(way) / way).real > gaps / 2
    return rings[open_.argmax(axis=0), np.arange(len(RIM))][open_.any(axis=0)]


def _further_than(distance: float | Floats, places: Points, points: Points) -> Mask:
    """Mark the places that are further than a distance (m) from all the points."""
    squares = cdist(to_rows(points), to_rows(places), 'sqeuclidean').min(axis=0, initial=np.inf)
    return squares.reshape(places.shape) > distance ** 2


def off_robot(outline: Points, centre: complex, robot: complex, robot_radius: float) -> Points:
    """Draw an outline in towards its centre until it is off the robot, which can then leave."""
    most = max(abs(centre - robot) - robot_radius - PASSING, 0)
    return centre + (outline - centre) * np.minimum(most / np.abs(outline - centre), 1)
