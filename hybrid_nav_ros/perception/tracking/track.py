"""One thing that may be moving: where it goes, and one score for whether it really does."""
from typing import NamedTuple

from hybrid_nav_ros.perception.surroundings import Mover
from hybrid_nav_ros.perception.tracking.motion import Motion

# The score is the log-odds that the thing moves. A track starts at 1, and ends at 0.
SURE = 2.5
MOST = 10.0  # so that a sure track that shows nothing more ends in 5 s
GAIN = 21.0  # each second of full evidence: a walker is sure by the third scan
DECAY = 2.0  # each second
STANDING_DECAY = 0.3  # instead, once it is sure and stands: it is someone for 20 s more
WALKED = 1.0  # m from where it was first seen: no chair's leg is misplaced by as much
BRISK = 0.3  # m/s: half the slowest stroll
STIR = 0.25  # of evidence, from one who stands: a foot has left its place, so they may be off
STILL_AFTER = 0.9  # s, a stride: until then a foot may only be resting, and a velocity says little
LOST_AFTER = 1.2  # s unseen: long enough to pass behind someone

JERK = 0.1  # m²/s³: white acceleration, of someone who keeps to their way
GATE = 0.25  # m that a leg in full stride may be from where it was expected; more is a swerve
DOUBT = 0.3, 0.7  # m/s of a velocity: at least, and when it has just set off or swerved
PACE = 1.2  # times the velocity's error, which starts at 1 m/s: a newcomer may walk at full pace
ERROR = 0.06, 0.17  # m of a position: between two legs, and on one alone, which swings
HALF_STANCE = 0.145  # m from a person's middle to the outside of a shin


class Sighting(NamedTuple):
    """A track's share of one view."""

    middle: complex
    ends: list[complex]  # of its pieces, from the middle
    solid: bool  # some piece is, and is whole
    evidence: float  # 0 to 1, that it has moved


class Track:
    """Each scan adds (GAIN · evidence · progress − DECAY) · Δt to the score.

    Progress is the speed of its last step along its velocity, as a share of BRISK, from 0.15 to 1.
    So what blinks, or is misplaced, gains little, since it goes nowhere. What comes into view bit
    by bit gains nothing, since it has no evidence.
    """

    def __init__(self, sighting: Sighting, time: float) -> None:
        self.motion = Motion(sighting.middle, ERROR[1], 1.0)
        self.score, self.start, self.half_width = 1.0, sighting.middle, HALF_STANCE
        self._walked = False
        self.born = self.seen = self._time = self._moved = time
        self._middle, self._solid, self._mean_velocity = sighting.middle, sighting.solid, 0j

    @property
    def position(self) -> complex:
        return self.motion.position

    @property
    def gate(self) -> float:
        """How far (m) from its position a piece of it may be."""
        return self.half_width + GATE + min(self.motion.position_error, 1.5 * GATE)

    @property
    def sure(self) -> bool:
        return self.score >= SURE

    @property
    def heeded(self) -> bool:
        """Whether to allow for it: it is sure, or is solid, in sight, and young or brisk."""
        return self.sure or (self._solid and self.seen == self._time
                             and (self._young or abs(self.motion.velocity) >= BRISK))

    @property
    def _young(self) -> bool:
        return self._time <= self.born + STILL_AFTER

    @property
    def standing(self) -> bool:
        return self.seen - self._moved >= STILL_AFTER

    def predict(self, time: float) -> None:
        step, self._time = max(time - self._time, 0), time
        self.score -= step * (STANDING_DECAY if self.sure and self.standing else DECAY)
        if time - self.seen < LOST_AFTER:  # after that it is hidden, and kept where it stood
            self.motion.predict(step, JERK, not self.standing)

    def coast(self, time: float) -> None:
        """Go on through a view that could not have shown it, which counts for nothing."""
        step = max(time - self._time, 0)
        self._time = time
        self.seen += step
        self._moved += step
        self.motion.predict(step, JERK, not self.standing)

    def correct(self, sighting: Sighting) -> None:
        motion, step = self.motion, sighting.middle - self._middle
        elapsed = min(self._time - self.seen, STILL_AFTER / 4)
        self._middle, self.seen = sighting.middle, self._time
        along = (step * _unit(motion.velocity or step).conjugate()).real
        self.score = min(self.score + GAIN * sighting.evidence
                         * min(max(along / BRISK, 0.15 * elapsed), elapsed), MOST)
        swerved = abs(sighting.middle - motion.position) > GATE
        motion.correct(sighting.middle, ERROR[max(map(abs, sighting.ends)) < HALF_STANCE / 2])
        self._mean_velocity += (motion.velocity - self._mean_velocity) / 4
        stirs = self.standing and sighting.evidence > STIR
        if swerved or stirs:
            motion.doubt(DOUBT[1])
        if stirs or abs(motion.velocity) > BRISK * (1 - 0.75 * sighting.evidence):
            self._moved = self._time
        way = _unit(motion.velocity).conjugate()
        across = max(abs(end) if self.standing else abs((end * way).imag) for end in sighting.ends)
        self.half_width += 0.2 * (max(across, HALF_STANCE) - self.half_width)
        self._solid |= sighting.solid
        # Someone who walked here is still someone for as long as their legs are seen.
        self._walked |= self.sure and abs(self.position - self.start) > WALKED
        if self._walked and self.standing and sighting.solid and across < 1.5 * HALF_STANCE:
            self.score = max(self.score, 2 * SURE)

    def mover(self, foot_length: float) -> Mover:
        radius = self.half_width + foot_length
        if self.standing:
            return Mover(self.position, 0j, radius, 0.0, sure=True, standing=True)
        # A velocity that has been changing lags behind the truth by more than that change.
        velocity, (least, most) = self.motion.velocity, DOUBT
        lagging = min(1.5 * abs(velocity - self._mean_velocity), most)
        doubt = max(least, PACE * self.motion.velocity_error, lagging)
        return Mover(self.position, velocity, radius, doubt, self.sure)


def _unit(vector: complex) -> complex:
    return vector / (abs(vector) or 1)
