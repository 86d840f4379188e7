"""When a message was measured, on our clock, whatever the sender's clock says."""
import math
from collections import deque

WINDOW = 1.5  # s of messages among which the quickest is sought: longer than a Wi-Fi stall
LONGEST_DELAY = 1.0  # s: a larger rise in lag is the sender's clock stepping back
SETTLED = 1.0  # s for which a skew must last to be believed
JITTER = 0.3  # s: a smaller change in the least lag is the network's doing, not a clock's
SKEW = 0.07  # s: over a tick, and under the 0.1 s seen between a base and its Pi


class ArrivalClock:
    """Takes the quickest recent message to have come at once, and the others to be that late.

    So stamps only say how much one message was held up compared with its neighbours. Their offset
    from our clock cancels, and with it whether a scan is stamped at its start or its end.
    """

    def __init__(self) -> None:
        self.arrival = -math.inf
        self.stamp = -math.inf
        self.jitter = 0.0  # s: times less this keep step with the stamps, however arrivals vary
        self._lags: deque[tuple[float, float]] = deque(maxlen=200)
        self._least, self._since = math.inf, math.inf
        self._timely = -math.inf  # when a message last came that was not from the future

    def measured(self, stamp: float, now: float) -> float:
        """Note a message that arrives `now`, and return when it was complete."""
        stamp = stamp if math.isfinite(stamp) else now
        lag = now - stamp
        if stamp <= self.stamp or not lag <= self._least + LONGEST_DELAY < math.inf:
            self._lags.clear()
            self._since = now
        while self._lags and self._lags[0][1] < now - WINDOW:
            self._lags.popleft()
        while self._lags and self._lags[-1][0] >= lag:  # so the first is always the least
            self._lags.pop()
        self._lags.append((lag, now))
        change = self._lags[0][0] - self._least
        if abs(change) >= JITTER:  # a backlog then brings the lag down in steps that mean nothing
            self._since = now
        self.jitter += change if now > self._since + JITTER else 0.0
        self._least, self.stamp, self.arrival = self._lags[0][0], stamp, now
        self._timely = now if lag > -SKEW else self._timely
        return now - (lag - self._least)

    def skew(self, topic: str, usual_lag: float = 0.0) -> str | None:
        """Describe stamps that lag our clock by less than zero or by more than is usual."""
        lag = self._least
        since = self._since if lag > 0 else max(self._since, self._timely)
        if self.arrival < since + SETTLED or -SKEW < lag < usual_lag + SKEW:
            return None
        size = f'{abs(lag) / 86400:.0f} days' if abs(lag) > 2e5 else f'{abs(lag):.2f} s'
        return (f'clock skew: {topic} stamps are {size} {"behind" if lag > 0 else "ahead of"} '
                'this clock. Driving goes by arrival time and is not affected; TF and RViz are')
