"""What passes between one robot and the people and carts about it."""
from collections.abc import Sequence

from hybrid_nav_ros.sim.base import RADIUS, Base
from hybrid_nav_ros.sim.tracks import Tracked

STRIKING_SPEED = 0.05  # m/s towards a mover: a slower robot is as good as standing
CROWDING_SPEED = 0.15  # m/s: half the top speed
CLOSE = 0.25  # m from the body to a mover: less is felt as crowding


class Encounters:
    """Whoever meets the robot passes over it, and is unseen while touching it.

    A contact is judged as it begins, and lasts until the mover is no longer close.
    """

    def __init__(self) -> None:
        self.bumped: set[Tracked] = set()  # those who ran into the robot
        self.crowded: set[Tracked] = set()  # those whom it came close to at speed
        self.strike: tuple[float, Tracked] | None = None  # the negative gap (m), and whom it hit
        self._met: set[Tracked] = set()
        self._touching: set[Tracked] = set()

    def shows(self, mover: Tracked, time: float) -> bool:
        """Tell whether the LiDAR can see a mover."""
        return mover.is_there(time) and mover not in self._touching

    def update(self, movers: Sequence[Tracked], base: Base, time: float) -> None:
        centre, speed = base.pose.position, base.speeds.v
        met_before, self._met, self._touching = self._met, set(), set()
        for mover in movers:
            if not mover.is_there(time) or (
                    abs(mover.place(time) - centre) > RADIUS + CLOSE + mover.reach):
                continue
            gap, offset = mover.nearest(centre, time)
            gap -= RADIUS
            towards = speed * (offset / base.pose.facing).real > STRIKING_SPEED * abs(offset)
            if gap < CLOSE and towards and abs(speed) > CROWDING_SPEED:
                self.crowded.add(mover)
            if gap < (CLOSE if mover in met_before else 0):
                self._met.add(mover)
            if gap < 0:
                self._touching.add(mover)
                if mover in met_before:
                    continue
                if towards:
                    self.strike = gap, mover
                else:
                    self.bumped.add(mover)
