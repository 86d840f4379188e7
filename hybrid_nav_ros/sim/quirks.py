"""The faults and events that a scenario can ask for."""
import math
from dataclasses import dataclass, fields
from typing import Any

from hybrid_nav_ros.errors import ConfigError, unknown_name
from hybrid_nav_ros.settings import values
from hybrid_nav_ros.sim.entries import listed, whole_number

Window = tuple[float, float]  # from, until (s)
NEVER: Window = (0.0, 0.0)
MAX_EVENTS = 1000  # stalls, slips or pushes: one every two seconds of the longest run
LIMITS = {'beams': (0, 10_000), 'odom_every': (1, 100), 'dropout': (0, 1), 'sparkle': (0, 1),
          'wheel_floor': (0, 1), 'drift': (-0.5, 0.5), 'odom_skew': (-1e9, 1e9), 'repeats': (0, 1),
          'range_min': (0, 2), 'resend_goal': (0, 1e4), 'rough': (-0.05, 0.05)}
# The quirks that are lists: the name and the limits of each entry.
LISTS: dict[str, dict[str, tuple[float, float]]] = {
    'lag': {'sensors': (0, 10), 'commands': (0, 10)},
    'odometry_error': {'distance': (-0.5, 0.5), 'turn': (-0.5, 0.5), 'creep': (-1, 1)},
    'cable': {'degrees': (-360, 360), 'distance': (0.05, 2)},
    'goal_velocity': {'vx': (-10, 10), 'vy': (-10, 10), 'duration': (0, 1e4)}}
SLIP = {'time': (0.0, 1e4), 'distance': (-10, 10), 'turn': (-10, 10)}
PUSH = {'time': (0.0, 1e4), 'ahead': (-10, 10), 'left': (-10, 10), 'turn': (-10, 10)}


@dataclass(frozen=True)
class Quirks:
    """`docs/scenarios.md` describes each. Single numbers that default to inf are times (s)."""

    ideal: bool = False
    beams: int = 720
    angle_min: float = -3.1241393
    clockwise: bool = False
    no_return: float = math.inf
    dropout: float = 0.1
    sparkle: float = 0.0
    rough: float | None = None
    stamp_at_end: bool = False
    best_effort: bool = False
    no_scan: Window = NEVER
    hiccup: Window = NEVER
    empty_scan: Window = NEVER
    dead_emitter: Window = NEVER
    all_range_min: Window = NEVER
    frozen_scan: Window = NEVER
    frozen_stamp: bool = False
    repeats: float = 0.0
    mount_error: float = 0.0
    upside_down: bool = False
    cable: tuple[float, ...] = ()
    range_min: float = 0.15
    too_close: bool = False

    no_odom: Window = NEVER
    odom_every: int = 1
    odom_skew: float = 0.0
    drift: float = 0.0
    odometry_error: tuple[float, ...] = (0.0, 0.0, 0.0)
    slips: tuple[tuple[float, ...], ...] = ()
    pushes: tuple[tuple[float, ...], ...] = ()
    nan_odom: float = math.inf
    odom_reset: float = math.inf
    wheel_floor: float = 0.0
    safety_override: bool = False

    lag: tuple[float, ...] = (0.0, 0.0)
    stalls: tuple[Window, ...] = ()

    visitor: Window = NEVER
    goal_topic: float = 0.0
    resend_goal: float = 0.0
    goal_velocity: tuple[float, ...] = (0.0, 0.0, 0.0)
    slow_down: float = math.inf
    interrupt: float = math.inf


def within(time: float, window: Window) -> bool:
    return window[0] <= time < window[1]


def parse_window(name: str, value: object) -> Window:
    window = values.numbers(name, value, 2)
    if len(window) != 2 or window[0] > window[1]:
        raise values.refusal(name, value, '[from, until] in seconds')
    return window[0], window[1]


def parse_quirks(entries: dict[Any, Any]) -> Quirks:
    defaults = {entry.name: entry.default for entry in fields(Quirks)}
    for name in entries:
        if name not in defaults:
            raise unknown_name('key', name, defaults)
    if 'goal_velocity' in entries and not entries.get('resend_goal'):
        raise ConfigError('goal_velocity needs resend_goal, the period at which the goal is sent')
    return Quirks(**{name: _convert(name, value, defaults[name])
                     for name, value in entries.items()})


def _convert(name: str, value: object, default: object) -> Any:
    if isinstance(default, bool):
        return values.flag(name, value)
    if name in LISTS:
        return _parts(name, value, LISTS[name])
    if name in ('slips', 'pushes'):
        parts = SLIP if name == 'slips' else PUSH
        return tuple(_parts(*entry, parts) for entry in listed(name, value, MAX_EVENTS))
    if name == 'stalls':
        return tuple(parse_window(*entry) for entry in listed(name, value, MAX_EVENTS))
    if isinstance(default, tuple):
        return parse_window(name, value)
    if name == 'no_return':
        return _reading(name, value)
    convert = whole_number if isinstance(default, int) else values.number
    return convert(name, value, *LIMITS.get(name, ()))


def _reading(name: str, value: object) -> float:
    if str(value).strip().lower() in ('inf', '-inf', 'nan'):
        return float(str(value))
    try:
        return values.number(name, value)
    except ConfigError:
        raise values.refusal(name, value, 'a range in metres, inf, -inf or nan') from None


def _parts(name: str, value: object, parts: dict[str, tuple[float, float]]) -> tuple[float, ...]:
    if not isinstance(value, list | tuple) or len(value) != len(parts):
        raise values.refusal(name, value, f'[{", ".join(parts)}]')
    return tuple(values.number(f"{name}'s {part}", item, *limits)
                 for item, (part, limits) in zip(value, parts.items()))
