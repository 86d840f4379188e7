"""An action's order, from its submission to its end."""
from collections.abc import Callable
from typing import Any

from hybrid_nav_ros.driving.handle import Cause, Ending
from hybrid_nav_ros.errors import ConfigError
from hybrid_nav_ros.navigator import Navigator, State
from hybrid_nav_ros.node.goals import Goals
from hybrid_nav_ros.node.nav2.jobs import Interruption, Job
from hybrid_nav_ros.node.nav2.outcomes import AbortError, ReplacedError
from hybrid_nav_ros.node.orders import Order
from hybrid_nav_ros.node.pacing import PacedNode, Stopwatch
from hybrid_nav_ros.plane import moved

UNDER_WAY = 0.1, 0.5  # m and rad: a robot that has driven this far is not just twitching


class ActionOrders:
    def __init__(self, node: PacedNode, navigator: Navigator, goals: Goals) -> None:
        self._node, self._navigator, self._goals = node, navigator, goals

    def submit(self, make: Callable[[], Order]) -> Order:
        """Submit the order that `make` returns, or report and raise its refusal."""
        try:
            self._goals.submit(order := make())
        except ConfigError as error:
            self._goals.refuse(str(error))
            raise
        return order

    def follow(self, order: Order, fill: Callable[[Any], None],
               code: str = 'FAILED_TO_MAKE_PROGRESS',
               each_tick: Callable[[], None] = lambda: None) -> Job:
        """Yield until the order has ended. `code` is the error if the robot gives it up."""
        navigator, waiting, anchor = self._navigator, Stopwatch(self._node), None
        try:
            while order.ending is None:
                yield fill if order.manoeuvre or navigator.status.distance is not None else None
                each_tick()
                # The Navigator's patience stands still while it waits for inputs or is held.
                waited, pose, status = waiting.elapsed, navigator.pose, self._goals.status
                if status.state is not State.DRIVING:
                    if waited >= navigator.parameters.search_timeout:
                        self.time_out(order, f'gave up after {waited:.0f} s: {status.reason}')
                elif pose and (anchor is None or moved(anchor, pose, *UNDER_WAY)):
                    waiting, anchor = Stopwatch(self._node), pose
        except Interruption as interruption:
            self._goals.cancel(str(interruption), State.FAILED, order)
            raise
        finally:
            self._goals.cancel(f'cancelled by the caller of {order.source}', only=order)
        if not order.ending.arrived:
            raise order.error or _error_of(order.ending, code)

    def time_out(self, order: Order, reason: str) -> None:
        if order.ending is None:
            order.error = AbortError(reason, 'TIMEOUT', 'PATIENCE_EXCEEDED')
            self._goals.cancel(reason, State.FAILED, order)


def _error_of(ending: Ending, code: str) -> AbortError:
    if ending.cause is Cause.REPLACED:
        return ReplacedError()
    if ending.cause is Cause.INTERRUPTED:
        return AbortError(ending.status.reason)
    return AbortError(ending.status.reason, code)
