"""Long jobs, done a slice a tick. Work is counted, not timed, so that a run repeats exactly."""
from collections.abc import Generator
from typing import Generic, TypeVar

Outcome = TypeVar('Outcome')


class Sliced(Generic[Outcome]):
    """Runs a generator that yields the work that it has done, in about µs."""

    outcome: Outcome  # once it has finished

    def __init__(self, steps: Generator[int, None, Outcome]) -> None:
        self._steps = steps

    def finishes_within(self, budget: int) -> bool:
        try:
            while budget > 0:
                budget -= next(self._steps)
        except StopIteration as finished:
            self.outcome = finished.value
            return True
        return False


def finished(steps: Generator[int, None, Outcome]) -> Outcome:
    """Run a job that is known to be short to its end."""
    while True:
        try:
            next(steps)
        except StopIteration as end:
            return end.value
