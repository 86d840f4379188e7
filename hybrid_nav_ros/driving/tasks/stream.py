"""Goals that are sent again and again, as by a tracker or `ros2 topic pub`."""
import math
from typing import NamedTuple

NEARBY = 0.5  # m: a goal this near the last is the same one, as a walker's is a moment later
STREAM_GAP = 1.5  # s: goals that come more often are one stream, not separate orders


class Refusal(NamedTuple):
    place: complex
    reason: str


class Stream:
    """A stream of nearby goals is one goal, which glides from each place to the next."""

    def __init__(self) -> None:
        self.place = complex(math.inf)  # of the goal being driven to, in the room frame
        self._glide_from = complex(math.inf)
        self._ordered_at = -math.inf  # s
        self._gap = math.inf  # s between the last two orders, which is how long a glide takes
        self._given_up: Refusal | None = None

    @property
    def refusal(self) -> str | None:
        """Why the goal was given up, while its stream goes on and it has not moved away."""
        if self._given_up and abs(self._given_up.place - self.place) <= NEARBY:
            return self._given_up.reason
        return None

    def note_order(self, now: float) -> None:
        self._glide_from = self.glided(now)
        self._gap = now - self._ordered_at
        self._ordered_at = now

    def take_order(self, place: complex, after_ending: bool) -> bool:
        """Take the place of the last order noted, and tell whether it begins another trip."""
        separate = self._gap > STREAM_GAP
        another = abs(place - self.place) > NEARBY or (after_ending and separate)
        if another or separate:
            self._given_up = None
            self.jump_to(place)
        self.place = place
        return another

    def follow(self, place: complex) -> None:
        """Take a correction of the goal's place."""
        self.place = place

    def jump_to(self, place: complex) -> None:
        self.place = place
        self._gap = math.inf

    def end(self, given_up: str | None) -> None:
        """Take the end of a trip, with its reason if it failed. A refusal keeps its first place."""
        if given_up is None:
            self._given_up = None
        elif not self.refusal:
            self._given_up = Refusal(self.place, given_up)

    def glided(self, now: float) -> complex:
        """Return how far the goal has got on its way to `place`."""
        since_order = now - self._ordered_at
        if not since_order < self._gap <= STREAM_GAP:
            return self.place
        return self._glide_from + (self.place - self._glide_from) * since_order / self._gap
