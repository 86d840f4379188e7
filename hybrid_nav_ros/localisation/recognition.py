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
CLASH = 2.0  # m of agreeing wall that a metre on free floor cancels
AS_GOOD = 0.85  # of the best score, that a place needs if it is where a hint says
DOUBTFUL = 2.5  # m of wall on free floor, which is more than a few people make
LEAST_LENGTH = 6.0  # m of wall that must agree for a pose to be refined


class Standard(NamedTuple):
    """What a candidate must show."""

    score: float  # m, at least
    clashes: float  # as a share of the wall that agrees, at most
    support: float  # features' worth in the weakest direction, at least
    rival: float  # the best other place's score as a share of its own, at most


CREDIBLE = Standard(10.0, 0.4, 3.0, 0.7)  # enough if a later keyframe says the same
CERTAIN = Standard(18.0, 0.2, 8.0, 0.65)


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
    clashes: float  # m of wall, of either scene, on the other's free floor

    @property
    def score(self) -> float:
        return self.length - CLASH * self.clashes

    def meets(self, standard: Standard, rival: float) -> bool:
        """Tell whether this candidate is good enough, against the score of the best other place."""
        return (self.score >= standard.score and self.clashes <= standard.clashes * self.length
                and self.fit.support >= standard.support and rival <= standard.rival * self.score)


class Closure(NamedTuple):
    partner: int  # the old keyframe
    pose: Pose  # of the new one, in the room frame
    spread: Floats  # of that pose, in the room's axes
    certain: bool


class Recognition(NamedTuple):
    closure: Closure | None = None
    contradicted: bool = False  # the old scenes say that the keyframe is elsewhere
    doubtful: bool = False  # they say so in part, which moved furniture would explain too
    best: Pose | None = None  # the likeliest pose, even if it is not believed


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
    if found.clashes > CREDIBLE.clashes * found.length:
        return Recognition(contradicted=doubtful and found.clashes > found.length / 1.5,
                           doubtful=doubtful)
    if found.length < LEAST_LENGTH or not _is_possible(found, guess, keyframes, paths):
        return Recognition(doubtful=doubtful)
    return Recognition(_closure(found, keyframes, paths, certain=True), doubtful=doubtful)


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
        if _is_possible(found, guess, keyframes, paths):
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
    clashes = (QUERY_CELL * placed.seen_through_by(old, fit.pose.position, bias)
               + CELL * old.seen_through_by(placed, fit.pose.position, bias))
    length = QUERY_CELL * count * fit.share
    return Candidate(fit, area.nodes, length, clashes)


def _partner(found: Candidate, keyframes: Keyframes) -> int:
    places = to_points(keyframes.graph.poses[found.area])
    return found.area[int(np.abs(places - found.fit.pose.position).argmin())]


def _is_possible(found: Candidate, guess: Pose, keyframes: Keyframes, paths: Paths) -> bool:
    """Tell whether the robot could have drifted so far from where it truly is."""
    partner = _partner(found, keyframes)
    if not paths.joined[partner]:
        return True
    error = np.subtract(found.fit.pose, guess)
    error[2] = wrap(error[2])
    return surprise(error, paths.spreads[partner, POSSIBLE] + NOISE) < MOST_SURPRISE


def _decide(candidates: list[Candidate], keyframes: Keyframes, paths: Paths,
            hint: Window | None) -> Recognition:
    """Take the best candidate, if it is good and no other place comes near it."""
    best = max(candidates, key=lambda each: each.score, default=None)
    if best is None:
        return Recognition()
    hinted = [each for each in candidates if hint and hint.holds(each.fit.pose)]
    if hinted and max(each.score for each in hinted) >= AS_GOOD * best.score:
        candidates = hinted
        best = max(hinted, key=lambda each: each.score)
    else:
        hinted = []
    rival = max([each.score for each in candidates if not is_same(each.fit.pose, best.fit.pose)],
                default=0)
    if not best.meets(CREDIBLE, rival):
        return Recognition(best=best.fit.pose if best.score >= LEAST_LENGTH else None)
    certain = bool(hinted) or best.meets(CERTAIN, rival)
    return Recognition(_closure(best, keyframes, paths, certain), best=best.fit.pose)


def _closure(found: Candidate, keyframes: Keyframes, paths: Paths, certain: bool) -> Closure:
    """In a direction that the scenes do not hold, the closure is only as sure as the guess was."""
    partner, fit = _partner(found, keyframes), found.fit
    held = (fit.directions / SCALE).T @ (fit.directions * SCALE)
    unheld = np.eye(3) - held
    spread = (held @ fit.covariance[:3, :3] @ held.T + NOISE
              + 2 * unheld @ paths.spreads[partner] @ unheld.T)
    return Closure(partner, fit.pose, spread, certain)
