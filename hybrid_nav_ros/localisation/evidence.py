"""How well old scenes bear out a pose for a new one, and which of several places to prefer."""
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from hybrid_nav_ros.localisation.alignment import Fit, Reference
from hybrid_nav_ros.localisation.scene import CELL, RANGE, Scene
from hybrid_nav_ros.localisation.search import Window, is_same
from hybrid_nav_ros.perception.sight import FREE, TAKEN, UNKNOWN
from hybrid_nav_ros.plane import Indices, Pose

QUERY_CELL = 2 * CELL  # m between the features that are looked for
MOST_SURPRISE = 16.0  # squared standard deviations: chance gives more once in a thousand
USUAL_SURPRISE = 3.0  # likewise. So much costs nothing, since a true closure may well have it
LEAST_SEEN = 0.4  # share of a twin: of a place that shows less, the rest is anyone's guess
# All of these are natural logarithms of odds, as in `Candidate.odds`.
EXPECTED = 3.0  # for a place that the way so far leads to, against one anywhere in the building...
UNLIKELY = 2.0  # ...less this for each unit of surprise, as if the possible deviation were halved
TWINS = 3.0  # between two places that are alike, but for how much of each was seen
HINTED = 8.0  # for the one of such twins that a hint names


class Area(NamedTuple):
    """Some old keyframes, and what they show together in the room frame."""

    nodes: list[int]
    scene: Scene
    reference: Reference


class Candidate(NamedTuple):
    """A pose for the keyframe in the room frame, and how the old scenes bear it out."""

    fit: Fit
    area: list[int]
    length: float  # m of wall that agree
    appeared: float  # m of the new scene's wall on the old one's free floor
    vanished: float  # m of the old scene's wall on the new one's free floor
    verdicts: Indices  # of the old scans, on each feature of the new scene's walls
    surprise: float | None = None  # its squared distance from the guess, in possible deviations

    @property
    def clashes(self) -> float:
        return self.appeared + self.vanished

    @property
    def is_within_reach(self) -> bool:
        """Whether the robot can have drifted so far."""
        return self.surprise is None or self.surprise < MOST_SURPRISE

    @property
    def odds(self) -> float:
        """The log odds that this is the true pose, against that no keyframe shows the place.

        The weights, here and in `advantage_over`, are from a multinomial logistic regression on
        1,200 searches in six real buildings and ten simulated ones. Bare walls agree anywhere, so
        the support in the weakest direction counts too. Posts are mostly furniture: one that has
        moved says nothing, and one that fits says much. A thing that was only brought or only
        taken away clashes on one side.
        """
        fit, both_sides = self.fit, min(self.appeared, self.vanished)
        agreement = (4.0 * math.log1p(self.length) + 5.6 * fit.share
                     + 1.8 * math.log1p(fit.support) + 1.6 * math.log1p(fit.posts))
        contradiction = 2.3 * math.log1p(self.clashes) + 1.7 * math.log1p(both_sides)
        odds = agreement - contradiction - 13.8
        if self.surprise is None:  # The robot is lost, so there is no guess.
            return odds
        return odds + EXPECTED - UNLIKELY * max(self.surprise - USUAL_SURPRISE, 0)

    def advantage_over(self, other: 'Candidate') -> float:
        """Return the log odds from the walls that tell two places apart.

        Those stand at one, where the other had free floor. New furniture clashes with both.
        """
        def telling(one: Candidate, another: Candidate) -> float:
            count = np.count_nonzero((one.verdicts == TAKEN) & (another.verdicts == FREE))
            return 2.0 * math.log1p(QUERY_CELL * count)

        return telling(self, other) - telling(other, self)

    def completed_like(self, best: 'Candidate') -> 'Candidate':
        """Return this candidate as if the walls that were never seen here fitted as well."""
        unseen = QUERY_CELL * np.count_nonzero(self.verdicts == UNKNOWN)
        length = min(self.length + unseen, best.length, self.length / LEAST_SEEN)
        if length <= self.length:
            return self
        growth = length / self.length
        fit = self.fit._replace(share=growth * self.fit.share, supports=growth * self.fit.supports)
        return self._replace(fit=fit, length=length)


class Outcome(NamedTuple):
    best: Candidate
    lead: float  # its log odds against all other places together, the unknown ones too
    rival: float  # the log odds of the next best place
    hinted: bool  # it is where the hint says


def verify(query: Scene, area: Area, start: Pose, bias: float) -> Candidate:
    """Align a scene from a pose, and compare it with an area's."""
    fit = area.reference.align(query.features, start, bias)
    placed, position = query.walls().seen_from(fit.pose), fit.pose.position
    points = placed.features.corrected(bias)
    verdicts = area.scene.floor.verdicts(points)
    appeared = np.count_nonzero((verdicts == FREE) & (np.abs(points - position) < RANGE))
    vanished = area.scene.walls().seen_through_by(placed, position, bias)
    return Candidate(fit, area.nodes, QUERY_CELL * len(query.features.points) * fit.share,
                     QUERY_CELL * appeared, CELL * vanished, verdicts)


def places_among(candidates: list[Candidate], hint: Window | None) -> list[Candidate]:
    """Return the best candidate for each place that the robot can be at, the likeliest first."""
    candidates = [each for each in candidates if each.is_within_reach]
    hinted = _hinted(candidates, hint)
    places: list[Candidate] = []
    for candidate in sorted(candidates, key=lambda each: -each.odds - hinted(each)):
        if not any(is_same(candidate.fit.pose, other.fit.pose) for other in places):
            places.append(candidate)
    return places


def contest(places: list[Candidate], hint: Window | None, all_round: bool) -> Outcome:
    """Weigh the `places_among` some candidates against each other.

    Unless the LiDAR sees `all_round`, the true place may have been only half seen, and would lose
    to a twin that was fully seen.
    """
    hinted = _hinted(places, hint)
    best = max(places, key=lambda each: each.odds + hinted(each) + each.advantage_over(places[0]))
    rivals = [each for each in places if each is not best]
    odds = [(each if all_round else each.completed_like(best)).odds + each.advantage_over(best)
            for each in rivals]
    unknown_place = 0.0
    others = [unknown_place, *(own + hinted(each) for own, each in zip(odds, rivals))]
    lead = best.odds + hinted(best) - float(np.logaddexp.reduce(others))
    return Outcome(best, lead, max(odds, default=-math.inf), hinted(best) > 0)


def _hinted(candidates: list[Candidate], hint: Window | None) -> Callable[[Candidate], float]:
    """Return what gives the log odds that a hint adds to each. It cannot save a poor one."""
    least = max((each.odds for each in candidates), default=0) - TWINS
    return lambda each: HINTED if hint and hint.holds(each.fit.pose) and each.odds > least else 0
