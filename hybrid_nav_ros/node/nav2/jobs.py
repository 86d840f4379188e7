"""Actions as generators, which the tick advances."""
from collections.abc import Callable, Generator
from contextlib import suppress
from dataclasses import dataclass
from itertools import takewhile
from typing import Any

from rclpy.action import ActionServer, CancelResponse
from rclpy.node import Node
from rclpy.task import Future

from hybrid_nav_ros.errors import HybridNavError
from hybrid_nav_ros.node.nav2.outcomes import AbortError, ReplacedError, write_failure
from hybrid_nav_ros.node.rclpy_internals import BoundedActionServer

TICKS_PER_FEEDBACK = 5  # 4 Hz: nav2_simple_commander's examples print every half second

# A job is started with the request and the result to fill in. Each tick it yields None, or a
# function that fills in a feedback message. It returns to succeed, and raises HybridNavError to
# abort. It is closed when it is cancelled, and gets Interruption when it is aborted from outside.
Job = Generator[Callable[[Any], None] | None, None, None]


class Interruption(BaseException):
    """Like GeneratorExit, with a reason."""


@dataclass
class Run:
    name: str
    kind: Any
    handle: Any
    job: Job
    ended: Any  # a Future of a list that holds the error, if there is one
    ticks: int = 0


class Jobs:
    def __init__(self, node: Node) -> None:
        self._node = node
        self._runs: dict[bytes, Run] = {}  # the oldest first

    @property
    def busy(self) -> bool:
        return bool(self._runs)

    def serve(self, kind: Any, name: str, start: Callable[[Any, Any], Job]) -> ActionServer:
        """Accept every goal: after a rejection nav2_simple_commander reports the last result."""
        async def execute(handle: Any) -> Any:
            result, errors = kind.Result(), []
            run = Run(name, kind, handle, start(handle.request, result), Future())
            if not handle.is_cancel_requested:
                self._runs[_key(handle)] = run
                self._advance(run)
                errors = await run.ended
            if handle.is_cancel_requested:
                handle.canceled()
            elif not errors:
                handle.succeed()
            else:
                if not isinstance(errors[0], ReplacedError):  # That may happen at 20 Hz.
                    self._node.get_logger().warning(f'{name} aborted: {errors[0]}')
                write_failure(result, errors[0])
                handle.abort()
            return result

        return BoundedActionServer(self._node, kind, name, execute, cancel_callback=self._on_cancel)

    def advance(self) -> None:
        for run in list(self._runs.values()):
            if not run.ended.done():
                self._advance(run)
                self._replace_older(run)

    def abort_all(self, reason: str) -> None:
        for run in list(self._runs.values()):
            self._interrupt(run, AbortError(reason))

    def _advance(self, run: Run) -> None:
        try:
            fill = next(run.job)
        except StopIteration:
            self._end(run)
        except HybridNavError as error:
            self._end(run, error)
        else:
            run.ticks += 1
            if fill and run.ticks % TICKS_PER_FEEDBACK == 2:  # the first tick has placed the goal
                fill(feedback := run.kind.Feedback())
                run.handle.publish_feedback(feedback)

    def _replace_older(self, run: Run) -> None:
        """Abort the same action's older goals, even if this one fails, as Nav2 on Humble does.

        This waits for a tick, in which one trip takes over from another without stopping.
        """
        if _key(run.handle) in self._runs:
            for older in list(takewhile(lambda each: each is not run, self._runs.values())):
                if older.name == run.name:
                    self._interrupt(older, ReplacedError())

    def _interrupt(self, run: Run, error: AbortError) -> None:
        with suppress(Interruption):
            run.job.throw(Interruption(str(error)))
        self._end(run, error)

    def _end(self, run: Run, *error: HybridNavError) -> None:
        self._replace_older(run)
        run.job.close()
        del self._runs[_key(run.handle)]
        run.ended.set_result(list(error))
        if self._node.executor:
            self._node.executor.wake()  # Humble resumes a coroutine only when it wakes

    def _on_cancel(self, handle: Any) -> CancelResponse:
        if run := self._runs.get(_key(handle)):
            self._end(run)
        return CancelResponse.ACCEPT


def _key(handle: Any) -> bytes:
    return bytes(handle.goal_id.uuid)
