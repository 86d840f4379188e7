"""The caller's time, made to run one way."""
import math

LONGEST_TICK = 0.25  # s: a longer one is the clock stepping, and uses up no patience


class OnwardClock:
    """Takes every large step back out of the times that it is given."""

    def __init__(self) -> None:
        self.latest = 0.0  # s
        self._rewound = 0.0  # s that are added to the caller's time
        self._last_tick = math.inf

    def read(self, now: float) -> float:
        if now + self._rewound < self.latest - LONGEST_TICK:
            self._rewound = self.latest - now
        self.latest = max(self.latest, now + self._rewound)
        return now + self._rewound

    def tick(self, now: float) -> float:
        """Take a time that `read` gave, and return the seconds since the last tick."""
        elapsed = min(max(now - self._last_tick, 0), LONGEST_TICK)
        self._last_tick = now
        return elapsed
