"""Recognising a keyframe's place among the older ones: propose, verify, and decide."""
import math
from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from hybrid_nav_ros.localisation.alignment import GATE, SCALE, Fit, Reference
from hybrid_nav_ros.localisation.covariance import POSSIBLE, deviation, surprise
from hybrid_nav_ros.localisation.graph import Paths
from hybrid_nav_ros.localisation.keyframes import Keyframes
from hybrid_nav_ros.localisation.scene import CELL, RANGE, Scene
from hybrid_nav_ros.localisation.search import Window, distinct, is_same, propose
from hybrid_nav_ros.plane import ORIGIN, Floats, Mask, Pose, to_points, wrap

OVERLAP = 3.0  # m between two keyframes, within which they show much the same
AREA = 9  # keyframes that are matched against together
AREA_REACH = 6.0  # m from its middle keyframe within which the robot is looked for in an area
QUERY_CELL = 2 * CELL  # m between the features that are looked for
NEAR_QUERY, FAR_QUERY = 2, 4  # keyframes that are looked for together: more where a search is wide
SIGMAS = 3.0  # standard deviations that a search reaches
MOST_SURPRISE = 16.0  # squared standard deviations: chance gives more once in a thousand
NOISE = np.diag([0.02, 0.02, 0.003]) ** 2  # m, m, rad: by which two visits to a place disagree
HEADINGS = 480  # that one search tries, over all of its areas
LEAST_HEADINGS = 16  # in each area: the four ways that a building's walls can lie, and some more
PROPOSALS = 6  # that each area may put forward
VERIFIED = 36  # of those, the ones with the most votes
LEAST_LENGTH = 6.0  # m of wall that must agree for a pose to be refined
DOUBTFUL = 2.5  # m of wall on free floor, which is more than a few people make
# All of these are natural logarithms of odds, as in `Candidate.odds`.
UNKNOWN_PLACE = -3.0  # that the robot is somewhere that no keyframe shows
CONTRADICTED = -6.0  # below this, a pose that was believed is wrong
TWINS = 3.0  # between two places that are alike, but for how much of each was seen
HINTED = 8.0  # for the one of such twins that a hint names
HALF_SEEN = 1.5  # for each rival, if the LiDAR looks one way: the true one may be seen in part
UNLIKELY = 2.0  # for each unit of surprise, as for a Gaussian of half the possible deviation...
USUAL_SURPRISE = 3.0  # ...beyond this much, which a true closure may well have
OFF_THE_FLOOR = -2.0  # for a place that no old view showed free


class Area(NamedTuple):
    """Some old keyframes, and what they show together in the room frame."""

    nodes: list[int]
    scene: Scene
    reference: Reference


class Start(NamedTuple):
    """A pose that is worth verifying."""

    votes: float
    pose: Pose
    area: Area


class Candidate(NamedTuple):
    """A pose for the keyframe in the room frame, and how the old scenes bear it out."""

    fit: Fit
    area: list[int]
    length: float  # m of wall that agree
    appeared: float  # m of the new scene's wall on the old one's free floor
    vanished: float  # m of the old scene's wall on the new one's free floor
    on_floor: bool = True  # whether the pose itself is on the old one's
    surprise: float = 0.0  # its squared distance from the guess, in possible deviations

    @property
    def clashes(self) -> float:
        return self.appeared + self.vanished

    @property
    def odds(self) -> float:
        """The log odds that this is the true pose, by a logistic regression on real wakings.

        Bare walls agree anywhere, so the support in the weakest direction counts as much as their
        length. A true place has few clashes, and furniture that was only brought or only taken
        away makes them on one side. An aisle that the robot can hardly have drifted to is a twin.
        """
        both_sides = min(self.appeared, self.vanished)
        return (-7 + 2.6 * math.log1p(self.length) + 2.6 * math.log1p(self.fit.support)
                - 2.75 * math.log1p(self.clashes) - 2 * math.log1p(both_sides)
                + (0 if self.on_floor else OFF_THE_FLOOR)
                - UNLIKELY * max(self.surprise - USUAL_SURPRISE, 0))


class Closure(NamedTuple):
    partner: int  # the old keyframe
    pose: Pose  # of the new one, in the room frame
    spread: Floats  # of that pose, in the room's axes


class Recognition(NamedTuple):
    closure: Closure | None = None  # at the best place, if the scenes fix the pose there
    best: Pose | None = None  # that place, even if they do not
    lead: float = -math.inf  # its log odds against all other places together
    share: float = 0.0  # of the walls that agree there
    rival: float = -math.inf  # the log odds of the next best place
    hinted: bool = False  # it is where the hint says
    contradicted: bool = False  # the old scenes say that the keyframe is elsewhere
    doubtful: bool = False  # they say so in part, which moved furniture would explain too


def check_place(keyframes: Keyframes, trail: list[int], near: Mask, paths: Paths,
                bias: float) -> Generator[int, None, Recognition]:
    """Refine the pose of the last keyframe of a `trail`, which is nearly right, by those `near`."""
    guess = keyframes.graph.pose(trail[-1])
    places = to_points(keyframes.graph.poses[:len(near)])
    distances = np.where(near, np.abs(places - guess.position), np.inf)
    # Of those that are about as near, the first visit's is the one that goals were given by.
    first = int(np.argmax(distances <= distances.min() + 1))
    nodes = keyframes.graph.neighbours(first, np.arange(len(keyframes)) < trail[0], AREA)
    query = _query(keyframes, trail[-NEAR_QUERY:])
    if not len(query.features.points):
        return Recognition()
    area = _area(keyframes, nodes, bias)
    yield 1500
    found = _verify(query, area, guess, bias)
    yield 1000
    doubtful = found.clashes > DOUBTFUL
    if (found.odds < UNKNOWN_PLACE or found.length < LEAST_LENGTH
            or _surprise(found, guess, keyframes, paths) >= MOST_SURPRISE):
        return Recognition(contradicted=doubtful and found.odds < CONTRADICTED, doubtful=doubtful)
    return Recognition(_closure(found, keyframes, paths), doubtful=doubtful)


def find_place(keyframes: Keyframes, trail: list[int], among: Mask, paths: Paths, bias: float,
               hint: Window | None = None) -> Generator[int, None, Recognition]:
    """Look for the last keyframe of a `trail` round each of those that it may be `among`."""
    graph = keyframes.graph
    guess, places = graph.pose(trail[-1]), to_points(graph.poses)
    query = _query(keyframes, trail[-FAR_QUERY:])
    if len(query.features.points) * QUERY_CELL < LEAST_LENGTH:
        return Recognition()
    # A robot that is lost must not be recognised by its own trail.
    eligible = np.arange(len(graph)) < trail[0]
    if not paths.joined[0]:
        eligible[:len(among)] = among
    areas = yield from _areas(keyframes, among, eligible)
    searches = [(nodes, _window(guess, complex(places[nodes[0]]), nodes[0], paths))
                for nodes in areas]
    starts: list[Start] = []
    if hint:
        nodes = graph.neighbours(keyframes.nearest(hint.guess.position), eligible, AREA)
        starts = yield from _starts(keyframes, query, nodes, hint, bias, HEADINGS // 12)
    others: list[Start] = []
    for nodes, window in searches:
        others += yield from _starts(keyframes, query, nodes, window, bias,
                                     max(HEADINGS // len(searches), LEAST_HEADINGS))
        others = sorted(others, key=lambda start: -start.votes)[:VERIFIED]
    candidates = []
    for _, pose, area in starts + others:
        found = _verify(query, area, pose, bias)
        found = found._replace(surprise=_surprise(found, guess, keyframes, paths))
        if found.surprise < MOST_SURPRISE:
            candidates.append(found)
        yield 1200
    return _decide(candidates, keyframes, paths, hint)


def candidates_for(keyframes: Keyframes, node: int, paths: Paths) -> tuple[Mask, Mask]:
    """Mark the keyframes that one may overlap: those near enough to align with, and the others."""
    places, spreads = to_points(keyframes.graph.poses), paths.spreads[:, POSSIBLE]
    offsets = places - places[node]
    ways = offsets / (np.abs(offsets) + 1e-9)
    towards = (spreads[:, 0, 0] * ways.real ** 2 + spreads[:, 1, 1] * ways.imag ** 2
               + 2 * spreads[:, 0, 1] * ways.real * ways.imag)
    within = paths.joined & (np.abs(offsets) < OVERLAP + SIGMAS * np.sqrt(towards))
    sure = SIGMAS * deviation(spreads) < GATE
    return within & sure, within & ~sure


def _areas(keyframes: Keyframes, among: Mask,
           eligible: Mask) -> Generator[int, None, list[list[int]]]:
    """Cover some keyframes with groups of neighbours, of those that are `eligible`."""
    places = to_points(keyframes.graph.poses[:len(among)])
    areas = []
    left = among.copy()
    while left.any():
        middle = int(left.argmax())
        areas.append(keyframes.graph.neighbours(middle, eligible, AREA))
        nodes = np.array(areas[-1])
        left[nodes[np.abs(places[nodes] - places[middle]) < AREA_REACH]] = False
        yield 100 + len(places) // 10
    return areas


def _area(keyframes: Keyframes, nodes: list[int], bias: float) -> Area:
    scene = keyframes.scene_of(nodes, ORIGIN)
    return Area(nodes, scene, Reference(scene.features, bias))


def _starts(keyframes: Keyframes, query: Scene, nodes: list[int], window: Window, bias: float,
            headings: int) -> Generator[int, None, list[Start]]:
    area = _area(keyframes, nodes, bias)
    yield 1200
    proposals = yield from propose(query.features, area.reference, bias, window, headings)
    votes = {pose: votes for votes, pose in proposals}
    return [Start(votes[pose], pose, area) for pose in distinct(proposals, PROPOSALS)]


def _query(keyframes: Keyframes, nodes: list[int]) -> Scene:
    scene = keyframes.scene_of(nodes, keyframes.graph.pose(nodes[-1]), QUERY_CELL)
    return scene._replace(features=scene.features.select(np.abs(scene.features.points) < RANGE))


def _window(guess: Pose, middle: complex, node: int, paths: Paths) -> Window:
    """Return the poses to try in the area round a keyframe, which lies at `middle`."""
    whole_area = Window(Pose(middle.real, middle.imag, guess.yaw), AREA_REACH + OVERLAP, math.pi)
    if not paths.joined[node]:
        return whole_area
    spread = paths.spreads[node, POSSIBLE] + NOISE
    reach = SIGMAS * float(deviation(spread))
    turn = min(SIGMAS * math.sqrt(spread[2, 2]), math.pi)
    if reach < whole_area.reach:
        return Window(guess, reach, turn)
    return whole_area._replace(turn=turn)


def _verify(query: Scene, area: Area, start: Pose, bias: float) -> Candidate:
    old = area.scene
    fit = area.reference.align(query.features, start, bias)
    placed, count = query.seen_from(fit.pose), len(query.features.points)
    position = fit.pose.position
    return Candidate(fit, area.nodes, QUERY_CELL * count * fit.share,
                     QUERY_CELL * placed.seen_through_by(old, position, bias),
                     CELL * old.seen_through_by(placed, position, bias),
                     bool((old.floor.beyond(np.array([position])) > 0).any()))


def _partner(found: Candidate, keyframes: Keyframes) -> int:
    places = to_points(keyframes.graph.poses[found.area])
    return found.area[int(np.abs(places - found.fit.pose.position).argmin())]


def _surprise(found: Candidate, guess: Pose, keyframes: Keyframes, paths: Paths) -> float:
    """Return how far the robot must have drifted, in squared possible deviations."""
    partner = _partner(found, keyframes)
    if not paths.joined[partner]:
        return 0.0
    error = np.subtract(found.fit.pose, guess)
    error[2] = wrap(error[2])
    return surprise(error, paths.spreads[partner, POSSIBLE] + NOISE)


def _decide(candidates: list[Candidate], keyframes: Keyframes, paths: Paths,
            hint: Window | None) -> Recognition:
    """Weigh the best candidate against all the other places, each by its best candidate."""
    least = max((each.odds for each in candidates), default=0) - TWINS

    def is_hinted(candidate: Candidate) -> bool:
        return hint is not None and hint.holds(candidate.fit.pose) and candidate.odds > least

    def odds(candidate: Candidate) -> float:
        return candidate.odds + (HINTED if is_hinted(candidate) else 0)

    places: list[Candidate] = []
    for candidate in sorted(candidates, key=odds, reverse=True):
        if not any(is_same(candidate.fit.pose, other.fit.pose) for other in places):
            places.append(candidate)
    if not places or places[0].odds < UNKNOWN_PLACE:
        return Recognition()
    best, *rivals = places
    allowance = 0 if keyframes.sees_all_round else HALF_SEEN
    others = [UNKNOWN_PLACE, *(odds(rival) + allowance for rival in rivals)]
    lead = odds(best) - float(np.logaddexp.reduce(others))
    fixed = best.fit.support > 0 and best.length >= LEAST_LENGTH
    return Recognition(_closure(best, keyframes, paths) if fixed else None, best.fit.pose, lead,
                       best.fit.share, rivals[0].odds if rivals else -math.inf, is_hinted(best))


def _closure(found: Candidate, keyframes: Keyframes, paths: Paths) -> Closure:
    """In a direction that the scenes do not hold, the closure is only as sure as the guess was."""
    partner, fit = _partner(found, keyframes), found.fit
    held = (fit.directions / SCALE).T @ (fit.directions * SCALE)
    unheld = np.eye(3) - held
    spread = (held @ fit.covariance[:3, :3] @ held.T + NOISE
              + 2 * unheld @ paths.spreads[partner] @ unheld.T)
    return Closure(partner, fit.pose, spread)
