"""Ticks on the main thread, and calls on another, which sleeps until one comes.

So no tick pays for the executor's wait set, however many servers there are. One lock lets only
one of the two run our code at a time.
"""
import threading
import time
from collections import deque
from contextlib import suppress
from typing import Any

from rclpy.exceptions import InvalidHandle
from rclpy.node import Node
from rclpy.time import Time
from rosgraph_msgs.msg import Clock

from hybrid_nav_ros.node.polling import Unwatched
from hybrid_nav_ros.node.process import destroy_actions
from hybrid_nav_ros.node.rclpy_internals import MessageWait, take

CLOCK_WAIT = 100_000_000  # ns: how soon a signal is seen while a simulated clock stands still
RECENT_TICKS = 30  # more than lie between two readings of an idle node, at any control_rate
_BOOT = time.time() - time.monotonic()


def steady_time() -> float:
    """Return the system's time as it ran at start-up: comparable with stamps, but never stepped."""
    return _BOOT + time.monotonic()


class Stopwatch:
    """Measures time on a node's ticks, whose clock may not have started, and may be rewound."""

    def __init__(self, node: 'PacedNode') -> None:
        self._node, self._last, self._elapsed = node, node.now, 0.0

    @property
    def elapsed(self) -> float:
        self._elapsed += max(self._node.now - self._last, 0) if self._last else 0
        self._last = self._node.now
        return self._elapsed


class PacedNode(Node):
    def __init__(self, name: str, context: Any) -> None:
        self.started = time.monotonic()
        self.lock = threading.Lock()
        self.now = 0.0  # s: the time of the last tick, steady or simulated
        self._clock_in: Any = None  # rclpy's own subscription, while `use_sim_time` is set
        self._clock_message = Clock()
        self._tick_number, self._due = 0, 0.0
        self._recent_ticks: deque[tuple[float, float]] = deque(maxlen=RECENT_TICKS)  # real, `now`
        self._caller: threading.Thread | None = None
        self._serving = True
        self._failure: BaseException | None = None
        super().__init__(name, context=context)
        self._clock_wait = MessageWait(context)

    def create_subscription(self, kind: Any, *given: Any, **options: Any) -> Any:  # type: ignore
        """Keep the executor from the subscription to /clock that rclpy makes."""
        if kind is not Clock:
            return super().create_subscription(kind, *given, **options)
        self._clock_in = super().create_subscription(kind, *given, callback_group=Unwatched())
        return self._clock_in

    def destroy_node(self) -> None:
        destroy_actions(self)
        super().destroy_node()

    @property
    def simulated(self) -> bool:
        clock: Any = self.get_clock()
        return bool(clock.ros_time_is_active)

    def stamp(self) -> Any:
        """Return the present for a message. The node's own clock lags in simulated time."""
        return self._clock_message.clock if self.simulated else self.get_clock().now().to_msg()

    def time_of(self, arrival: float) -> float:
        """Return a `time.monotonic` on the ticks' clock; in simulated time, the tick after it."""
        when = self.now
        if not self.simulated:
            return min(_BOOT + arrival, when)
        for real, simulated in reversed(self._recent_ticks):
            if real < arrival or simulated > when:
                break
            when = simulated
        return when

    def update_clock(self) -> None:
        """Tell rclpy the simulated time. Each time wakes the executor, so do it seldom."""
        if self.simulated:
            clock: Any = self.get_clock()
            clock.set_ros_time_override(Time.from_msg(self._clock_message.clock))

    def wait_for_tick(self, period: float) -> bool:
        """Wait for at most `period` (s) or CLOCK_WAIT, and tell whether a tick is due."""
        if self._failure:
            raise self._failure
        if self.simulated:
            with suppress(InvalidHandle):  # `use_sim_time` has just been unset
                return self._wait_for_clock(period)
        self._due = max(self._due + period, steady_time())
        time.sleep(max(self._due - steady_time(), 0))
        self.now = steady_time()
        return True

    def serve_calls(self, executor: Any) -> None:
        """Start running the executor, unless it runs."""
        if self._caller is None:
            self._caller = threading.Thread(target=self._serve, args=[executor], daemon=True)
            self._caller.start()

    def stop_serving(self, executor: Any) -> None:
        if self._caller is not None:
            executor.create_task(lambda: setattr(self, '_serving', False))
            self._caller.join()

    def _wait_for_clock(self, period: float) -> bool:
        if (subscription := self._clock_in) is None:
            return False
        self._clock_wait.wait(subscription, CLOCK_WAIT)
        if (taken := take(subscription)) is None:
            return False
        self._clock_message = taken[0]
        nanoseconds = taken[0].clock.sec * 10**9 + taken[0].clock.nanosec
        last, self._tick_number = self._tick_number, nanoseconds // round(period * 1e9)
        if self._tick_number != last:
            self.now = nanoseconds * 1e-9
            self._recent_ticks.append((time.monotonic(), self.now))
        return self._tick_number != last

    def _serve(self, executor: Any) -> None:
        try:
            while self._serving:
                handler, _, _ = executor.wait_for_ready_callbacks()
                with self.lock:
                    handler()
                if handler.exception() is not None:
                    raise handler.exception()
        except Exception as error:
            self._failure = error  # for the main thread, which then stops the robot
