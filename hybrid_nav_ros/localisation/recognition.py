"""Recognising a keyframe's place among the older ones: propose, verify, and decide."""
import math
from collections.abc import Generator, Sequence
from typing import NamedTuple

import numpy as np

from hybrid_nav_ros.localisation.alignment import GATE, SCALE, Reference
from hybrid_nav_ros.localisation.covariance import POSSIBLE, deviation, surprise
from hybrid_nav_ros.localisation.evidence import (
    EXPECTED,
    QUERY_CELL,
    Area,
    Candidate,
    contest,
    places_among,
    verify,
)
from hybrid_nav_ros.localisation.graph import Paths
from hybrid_nav_ros.localisation.keyframes import Keyframes
from hybrid_nav_ros.localisation.scene import Scene
from hybrid_nav_ros.localisation.search import Window, distinct, is_same, propose
from hybrid_nav_ros.plane import ORIGIN, Floats, Mask, Pose, to_points, wrap

OVERLAP = 3.0  # m between two keyframes, within which they show much the same
AREA = 9  # keyframes that are matched against together
AREA_REACH = 6.0  # m from its middle keyframe within which the robot is looked for in an area
NEAR_QUERY, FAR_QUERY = 2, 4  # keyframes that are looked for together: more where a search is wide
SIGMAS = 3.0  # standard deviations that a search reaches
NOISE = np.diag([0.02, 0.02, 0.003]) ** 2  # m, m, rad: by which two visits to a place disagree
HEADINGS = 480  # that one search tries, over all of its areas
LEAST_HEADINGS = 16  # in each area: the four ways that a building's walls can lie, and some more
MOST_HEADINGS = 40  # in an area that is of special interest
PROPOSALS = 6  # that each area may put forward
VERIFIED = 36  # of those, the ones with the most votes
FINALISTS = 5  # places that are verified again, and weighed against each other
OWN_AREA = 14  # keyframes round each of those: enough for the query's 8 m and what lies ahead
TWIN_REACH = 15.0  # m round the best place, within which its twins are looked for with care
TWIN_TRIES = 20  # poses that are verified there
LEAST_LENGTH = 6.0  # m of wall that must agree for a pose to be refined
DOUBTFUL = 2.5  # m of wall on free floor, which is more than a few people make
# All of these are natural logarithms of odds, as in `Candidate.odds`.
CONTRADICTED = -3.0  # below this, a pose that was believed is wrong
HOPELESS = -5.0  # below this, a place is not worth verifying again
PROMISING = 2.0  # above this, it might be believed


class Start(NamedTuple):
    """A pose that is worth verifying."""

    votes: float
    pose: Pose
    area: Area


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
    places: tuple[Pose, ...] = ()  # all that are worth looking at again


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
    area = yield from _area(keyframes, nodes, bias)
    found = verify(query, area, guess, bias)
    yield _work_to_verify(query)
    doubtful = found.clashes > DOUBTFUL
    odds = found.odds + EXPECTED
    found = found._replace(surprise=_surprise(found, guess, keyframes, paths))
    if odds < 0 or found.length < LEAST_LENGTH or not found.is_within_reach:
        return Recognition(contradicted=doubtful and odds < CONTRADICTED, doubtful=doubtful)
    return Recognition(_closure(found, keyframes, paths), doubtful=doubtful)


def find_place(keyframes: Keyframes, trail: list[int], among: Mask, paths: Paths, bias: float,
               hint: Window | None = None,
               suspects: Sequence[Pose] = ()) -> Generator[int, None, Recognition]:
    """Look for the last keyframe of a `trail` round each of those that it may be `among`.

    The `suspects` are verified whatever the votes, so that no rival drops out by chance.
    """
    search = PlaceSearch(keyframes, trail, among, paths, bias)
    if len(search.query.features.points) * QUERY_CELL < LEAST_LENGTH:
        return Recognition()
    starts = yield from search.vote_everywhere()
    if hint:
        starts += yield from search.vote_within(hint)
    places = places_among((yield from search.verify_all(starts)), hint)

    # A place at the edge of its area was judged by half of its walls, so the best get their own.
    poses = _worth_another_look(places)
    poses += [suspect for suspect in suspects if not any(is_same(suspect, each) for each in poses)]
    finalists = []
    for pose in poses:
        area = yield from search.area_round(pose)
        finalists += yield from search.verify_all([Start(0.0, pose, area)])

    # A twin that was only half seen gets few votes. Most are close by, like a hall's other side.
    leader = next(iter(places_among(finalists, hint)), None)
    if leader and leader.surprise is None and leader.odds > PROMISING:
        twins = yield from search.vote_round(leader.fit.pose)
        finalists += yield from search.verify_all(twins)
    return _decide(places_among(finalists, hint), keyframes, paths, hint)


class PlaceSearch:
    """The steps of `find_place`. Each yields the work done (about µs)."""

    def __init__(self, keyframes: Keyframes, trail: list[int], among: Mask, paths: Paths,
                 bias: float) -> None:
        self.query = _query(keyframes, trail[-FAR_QUERY:])
        self._keyframes = keyframes
        self._among = among
        self._paths = paths
        self._bias = bias
        self._guess = keyframes.graph.pose(trail[-1])
        self._places = to_points(keyframes.graph.poses)
        # A robot that is lost must not be recognised by its own trail.
        self._eligible = np.arange(len(keyframes)) < trail[0]
        if not paths.joined[0]:
            self._eligible[:len(among)] = among

    def vote_everywhere(self) -> Generator[int, None, list[Start]]:
        areas = yield from _areas(self._keyframes, self._among, self._eligible)
        starts: list[Start] = []
        for nodes in areas:
            window = _window(self._guess, complex(self._places[nodes[0]]), nodes[0], self._paths)
            area = yield from _area(self._keyframes, nodes, self._bias)
            headings = max(HEADINGS // len(areas), LEAST_HEADINGS)
            starts += yield from self._vote(area, window, headings, PROPOSALS)
            starts = sorted(starts, key=lambda start: -start.votes)[:VERIFIED]
        return starts

    def vote_within(self, hint: Window) -> Generator[int, None, list[Start]]:
        keyframes = self._keyframes
        nearest = keyframes.nearest(hint.guess.position)
        nodes = keyframes.graph.neighbours(nearest, self._eligible, AREA)
        area = yield from _area(keyframes, nodes, self._bias)
        return (yield from self._vote(area, hint, MOST_HEADINGS, PROPOSALS))

    def vote_round(self, pose: Pose) -> Generator[int, None, list[Start]]:
        area = yield from self.area_round(pose)
        window = Window(pose, TWIN_REACH, math.pi)
        return (yield from self._vote(area, window, MOST_HEADINGS, TWIN_TRIES))

    def area_round(self, pose: Pose) -> Generator[int, None, Area]:
        """Gather the old keyframes that should show most of the query, if it lies at a pose."""
        distances = np.where(self._eligible, np.abs(self._places - pose.position), np.inf)
        nodes = self._keyframes.graph.neighbours(int(distances.argmin()), self._eligible,
                                                 2 * OWN_AREA)
        middle = pose.place(self.query.features.points.mean() / 2)
        nodes.sort(key=lambda node: abs(self._places[node] - middle))
        return _area(self._keyframes, nodes[:OWN_AREA], self._bias)

    def verify_all(self, starts: list[Start]) -> Generator[int, None, list[Candidate]]:
        candidates = []
        for _, pose, area in starts:
            found = verify(self.query, area, pose, self._bias)
            yield _work_to_verify(self.query)
            candidates.append(found._replace(
                surprise=_surprise(found, self._guess, self._keyframes, self._paths)))
        return candidates

    def _vote(self, area: Area, window: Window, headings: int,
              most: int) -> Generator[int, None, list[Start]]:
        proposals = yield from propose(self.query.features, area.reference, self._bias, window,
                                       headings)
        votes = {pose: votes for votes, pose in proposals}
        return [Start(votes[pose], pose, area) for pose in distinct(proposals, most)]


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


def _area(keyframes: Keyframes, nodes: list[int], bias: float) -> Generator[int, None, Area]:
    scene = keyframes.scene_of(nodes, ORIGIN)
    reference = Reference(scene.features, bias)
    yield 140 * len(nodes)
    return Area(nodes, scene, reference)


def _query(keyframes: Keyframes, nodes: list[int]) -> Scene:
    return keyframes.scene_of(nodes, keyframes.graph.pose(nodes[-1]), QUERY_CELL)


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


def _work_to_verify(query: Scene) -> int:
    """Return it in about µs."""
    return 700 + 7 * len(query.features.points)


def _partner(found: Candidate, keyframes: Keyframes) -> int:
    places = to_points(keyframes.graph.poses[found.area])
    return found.area[int(np.abs(places - found.fit.pose.position).argmin())]


def _surprise(found: Candidate, guess: Pose, keyframes: Keyframes, paths: Paths) -> float | None:
    """Return how far the robot must have drifted (squared possible deviations), unless lost."""
    partner = _partner(found, keyframes)
    if not paths.joined[partner]:
        return None
    error = np.subtract(found.fit.pose, guess)
    error[2] = wrap(error[2])
    return surprise(error, paths.spreads[partner, POSSIBLE] + NOISE)


def _worth_another_look(places: list[Candidate]) -> list[Pose]:
    return [each.fit.pose for each in places[:FINALISTS] if each.odds > HOPELESS]


def _decide(places: list[Candidate], keyframes: Keyframes, paths: Paths,
            hint: Window | None) -> Recognition:
    suspects = tuple(_worth_another_look(places))
    if not places or places[0].odds < 0:
        return Recognition(places=suspects)
    best, lead, rival, hinted = contest(places, hint, keyframes.sees_all_round)
    fixed = best.fit.support > 0 and best.length >= LEAST_LENGTH
    return Recognition(_closure(best, keyframes, paths) if fixed else None, best.fit.pose, lead,
                       best.fit.share, rival, hinted, places=suspects)


def _closure(found: Candidate, keyframes: Keyframes, paths: Paths) -> Closure:
    """In a direction that the scenes do not hold, the closure is only as sure as the guess was."""
    partner, fit = _partner(found, keyframes), found.fit
    held = (fit.directions / SCALE).T @ (fit.directions * SCALE)
    unheld = np.eye(3) - held
    spread = (held @ fit.covariance[:3, :3] @ held.T + NOISE
              + 2 * unheld @ paths.spreads[partner] @ unheld.T)
    return Closure(partner, fit.pose, spread)
