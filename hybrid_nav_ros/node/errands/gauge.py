"""How much charge is left, and for how long."""
import math
from collections import deque

LEAST_DRAIN = 1 / 9000  # of a full charge each second: a TurtleBot 4's shortest stated running time
LEAST_SPAN = 0.02  # of a full charge: the base reports whole percents, so less gives no rate
LONGEST_SPAN = 0.05  # the same; an older report says little of the present load
JUMP = 0.05  # the same: such a step between two reports is the base correcting itself
MOST_REPORTS = 1000  # that are kept, of a driver that reports every small change


class Gauge:
    def __init__(self) -> None:
        self.level: float | None = None  # of a full charge, as last reported
        self.drain = LEAST_DRAIN  # of a full charge each second
        self._falls: deque[tuple[float, float]] = deque(maxlen=MOST_REPORTS)  # time (s) and level

    def report(self, time: float, percentage: float) -> None:
        """Take BatteryState's `percentage`. It runs from 0 to 1, but to 100 on some robots."""
        if not 0 <= percentage <= 100:  # NaN means unmeasured.
            return
        level = percentage / 100 if percentage > 1 else percentage
        last, self.level = self.level, level
        if last is None or level == last:
            return
        if level > last or last - level > JUMP:
            self._falls.clear()
            return
        self._falls.append((time, level))
        while self._falls[0][1] - level > LONGEST_SPAN:
            self._falls.popleft()
        began, first_level = self._falls[0]
        if first_level - level >= LEAST_SPAN and time > began:
            self.drain = max((first_level - level) / (time - began), LEAST_DRAIN)

    def is_under(self, level: float) -> bool:
        return self.level is not None and self.level < level

    def seconds_until(self, level: float) -> float:
        """Return for how long the robot can drive before the charge is down to a level."""
        return math.inf if self.level is None else (self.level - level) / self.drain
