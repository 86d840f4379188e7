"""How a parameter is declared: its default, unit, limits and description."""
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from hybrid_nav_ros.settings import values

MAX_WAYPOINTS = 1000  # more than anyone types, and quick to check at every change
# An empty text, as ROS is shown it. Humble's `ros2 param load` crashes on a file that holds one.
UNSET = '(none)'


@dataclass(frozen=True)
class Spec:
    """How one parameter is described and checked."""

    default: Any
    description: str
    unit: str = ''
    limits: tuple[float, float] | None = None
    choices: tuple[str, ...] = ()
    hint: str = ''  # what a text may be, where `choices` cannot list it
    read: Callable[[str, object], Any] | None = None  # checks a value, if its type does not say how
    names_file: bool = False  # if so, a running node refuses to change it

    @property
    def rule(self) -> str:
        if self.limits:
            return f'{self.limits[0]:g} to {self.limits[1]:g} {self.unit}'.strip()
        return ', '.join(self.choices) or self.hint or self.unit

    def convert(self, name: str, value: object) -> Any:
        """Return `value` in this parameter's type, or raise ConfigError."""
        if self.limits:
            return values.number(name, value, *self.limits)
        if self.read:
            return '' if isinstance(value, str) and value == UNSET else self.read(name, value)
        if isinstance(self.default, bool):
            return values.flag(name, value)
        if isinstance(self.default, tuple):
            if isinstance(value, str):  # `ros2 param set` sends 2,1 and [2, 1.5] as text
                value = values.split(value)
            return () if value is None else values.numbers(name, value, 2 * MAX_WAYPOINTS)
        word = values.text(name, value)
        if self.choices and word not in self.choices:
            raise values.refusal(name, value, f'one of {self.rule}')
        return word


def number(default: float, low: float, high: float, unit: str, description: str) -> Any:
    return setting(default, description, unit=unit, limits=(low, high))


def file_setting(description: str) -> Any:
    return setting('', description, hint='a path, set at the start', read=values.file_name,
                   names_file=True)


def setting(default: Any, description: str, **rules: Any) -> Any:
    return field(default=default, metadata={'spec': Spec(default, description, **rules)})
