"""What the node's parts have to say about whether the robot may drive."""
from collections.abc import Iterable
from typing import NamedTuple, Protocol


class Interlock(NamedTuple):
    """Each field gives a reason, in words for people."""

    hold: str | None = None  # The robot stands, and keeps its goal.
    veto: str | None = None  # The trip fails, and new goals are refused.
    warnings: tuple[str | None, ...] = ()  # It drives on. None stands for no warning.


class Part(Protocol):
    @property
    def interlock(self) -> Interlock:
        """What this part has to say now."""


def combined(parts: Iterable[Part]) -> Interlock:
    """Return the first hold, the first veto, and every warning."""
    interlocks = [part.interlock for part in parts]
    return Interlock(
        hold=next((each.hold for each in interlocks if each.hold), None),
        veto=next((each.veto for each in interlocks if each.veto), None),
        warnings=tuple(warning for each in interlocks for warning in each.warnings))
