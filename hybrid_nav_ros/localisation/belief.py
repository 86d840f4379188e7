"""When to believe a search that would move the robot far: at once, or only after others."""
from typing import NamedTuple

from hybrid_nav_ros.localisation.recognition import Recognition
from hybrid_nav_ros.localisation.search import is_same
from hybrid_nav_ros.plane import Pose

# The lead, in log odds, that a place needs over all others together...
CREDIBLE = 3.0  # ...in one search
ENDURING = 2.0  # ...if it has been the best for a `LONG_WAY`
AMONG_TWINS = 4.0  # ...if it has had a twin, and the LiDAR looks one way and so sees little of each
OVERWHELMING = 9.0  # ...to move a robot that is not lost, unless the search before agreed
LONG_WAY = 3.0  # m, after which a search has many other walls to go by
GOOD_FIT = 3.0  # log odds of a place that would be believed, if it were the only one
MOSTLY = 0.6  # of the walls, that a place must explain to win after it has had a twin


class Sighting(NamedTuple):
    """The circumstances of a search. Its places are in the graph's frame."""

    viewpoint: complex  # of the last view
    guess: Pose  # of the keyframe that was looked for
    lost: bool
    all_round: bool  # whether the LiDAR sees that


class Opinion(NamedTuple):
    viewpoint: complex  # from which it was first held
    move: Pose  # that takes a guessed pose to where it should be


class Belief:
    """What the searches since the last closure have said."""

    def __init__(self) -> None:
        self._leader: Opinion | None = None  # the best of every search since its viewpoint
        self._met_twins = False

    def is_convinced(self, found: Recognition, sighting: Sighting, far_off: bool) -> bool:
        """Take a search, and tell whether to act on it. If not `far_off`, little is at stake."""
        if found.best is None:
            self._leader = None
            return False
        self._leader = _carried_on(self._leader, found.best, sighting)
        if not far_off or found.hinted:
            return found.lead >= CREDIBLE
        way = abs(sighting.viewpoint - self._leader.viewpoint)  # m for which this place has led
        if not (sighting.lost or way):  # There is no hurry, and a false loop bends all the rest.
            return found.lead >= OVERWHELMING
        if sighting.lost and found.rival > GOOD_FIT and found.lead < CREDIBLE:
            self._met_twins = True
        # The twin may have dropped out only because the robot has left what was seen of it.
        if self._met_twins and found.share < MOSTLY:
            return False
        if self._met_twins and not sighting.all_round:
            return found.lead >= AMONG_TWINS
        return found.lead >= (ENDURING if way > LONG_WAY else CREDIBLE)


def _carried_on(opinion: Opinion | None, pose: Pose, sighting: Sighting) -> Opinion:
    """Return the opinion that a keyframe is at a pose, which is the old one if that agrees."""
    agrees = opinion is not None and is_same(opinion.move.compose(sighting.guess), pose)
    viewpoint = opinion.viewpoint if opinion and agrees else sighting.viewpoint
    return Opinion(viewpoint, pose.compose(sighting.guess.inverse()))
