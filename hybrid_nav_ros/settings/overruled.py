"""Which settings cannot do what they say, because of another."""
import math
from collections.abc import Collection, Iterator

from hybrid_nav_ros.law.registry import SENSOR_BASED
from hybrid_nav_ros.settings.parameters import SPECS, Parameters
from hybrid_nav_ros.settings.values import degrees_warnings

ROUNDING = 1.02  # times a limit that still counts as meeting it: the paper gives 0.306 m/s as 0.31
LITE_LIDAR_X = 0.0039  # m: the Lite's stock mount, which its TF repeats
BASELINES = set(SENSOR_BASED) - {'hybrid'}  # A user's law may well use what these do not.
HYBRID_ONLY = ('active_range', 'blend_width', 'virtual_share', 'detours', 'use_map', 'disc_fit',
               'max_disc_radius')
MOUNT = ('lidar_x', 'lidar_y', 'lidar_yaw', 'lidar_upside_down')
GIVING_WAY = ('personal_space', 'foot_length', 'passing_side')

Finding = tuple[str, str]  # a parameter's name, and what becomes of its value


def overruled(parameters: Parameters, asked: Collection[str] = ()) -> list[str]:
    """Return a sentence for each chosen value that another setting holds back or overrules.

    A value is chosen if it is not the default, or is named in `asked`. Losing any of the hard
    margin is always told, and so is a goal's heading that looks like degrees.
    """
    chosen = {name for name, spec in SPECS.items() if getattr(parameters, name) != spec.default}
    return [*(f'{_shown(parameters, name)} {fate}'
              for name, fate in (*_held_back(parameters), *_unused(parameters))
              if name in {*chosen, *asked, 'hard_margin'}),
            *degrees_warnings('goal', parameters.goal)]


def newly_overruled(old: Parameters, new: Parameters) -> list[str]:
    """Return the sentences that a change of parameters has made true."""
    changed = [name for name in SPECS if getattr(old, name) != getattr(new, name)]
    before = overruled(old)
    return [sentence for sentence in overruled(new, changed) if sentence not in before]


def _held_back(p: Parameters) -> Iterator[Finding]:
    half_base = p.wheel_base / 2
    for name, ceiling, *causes in (
            ('max_linear_speed', p.max_wheel_speed, 'max_wheel_speed'),
            ('max_linear_speed', _stoppable_in_sight(p), 'max_range', 'braking', 'reaction_time'),
            ('max_angular_speed', p.max_wheel_speed / half_base, 'max_wheel_speed', 'wheel_base'),
            ('max_angular_speed', p.max_angular_speed * p.turn_gain, 'turn_gain'),
            ('max_angular_speed', _stoppable_in_half_a_turn(p), 'max_acceleration', 'wheel_base'),
            ('hard_margin', p.safety_margin, 'safety_margin'),
            ('active_range', p.max_range, 'max_range'),
            ('blend_width', p.gains.active_range / 2,
             'active_range' if p.active_range <= p.max_range else 'max_range'),
            ('patience', p.search_timeout, 'search_timeout'),
            ('stall_timeout', p.search_timeout, 'search_timeout')):
        if getattr(p, name) > ROUNDING * ceiling:
            yield name, f'is held to {round(ceiling, 3):g} by {_shown(p, *causes)}'
    if p.max_angular_speed * half_base < p.min_wheel_speed:
        yield 'max_angular_speed', f'is exceeded on the spot, for {_shown(p, "min_wheel_speed")}'
    if p.max_linear_speed < p.min_wheel_speed:
        yield 'max_linear_speed', f'does not turn the wheels, given {_shown(p, "min_wheel_speed")}'
    if p.max_acceleration < p.braking:
        yield 'max_acceleration', f'gives way to {_shown(p, "braking")} when the guard brakes'


def _unused(p: Parameters) -> Iterator[Finding]:
    stock = {('lidar_x', LITE_LIDAR_X), *((name, SPECS[name].default) for name in MOUNT)}
    moved = [name for name in MOUNT if (name, getattr(p, name)) not in stock]
    for applies, names, cause, when in (
            (p.controller in BASELINES, HYBRID_ONLY, 'controller', ''),
            (not p.detours, ('use_map',), 'detours', ''),
            (not p.give_way, GIVING_WAY, 'give_way', ''),
            (p.use_tf_mount, moved, 'use_tf_mount', ' once TF gives the mount')):
        for name in names if applies else ():
            if getattr(p, name) is not False:  # what is switched off loses nothing
                yield name, f'has no effect{when}, because {_shown(p, cause)}'


def _stoppable_in_sight(p: Parameters) -> float:
    """Return the speed (m/s) from which the guard, reacting twice over, stops in `max_range`."""
    lag = 2 * p.reaction_time * p.braking
    return math.sqrt(lag * lag + 2 * p.braking * p.max_range) - lag


def _stoppable_in_half_a_turn(p: Parameters) -> float:
    """Return the turning rate (rad/s) that half of `max_acceleration` takes back in π rad."""
    return math.sqrt(2 * math.pi * p.max_acceleration / p.wheel_base)


def _shown(parameters: Parameters, *names: str) -> str:
    given = [getattr(parameters, name) for name in names]
    return ', '.join(f'{name} = {f"{value:g}" if isinstance(value, float) else str(value).lower()}'
                     for name, value in zip(names, given))
