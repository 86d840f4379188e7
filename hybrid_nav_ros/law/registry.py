"""The controllers, by the names that users give."""
from collections.abc import Callable
from functools import partial

from hybrid_nav_ros.errors import ConfigError
from hybrid_nav_ros.law import plugins
from hybrid_nav_ros.law.baselines.berkane import BerkaneController
from hybrid_nav_ros.law.baselines.hyperplanes import HyperplanesController
from hybrid_nav_ros.law.baselines.quasi_optimal import QuasiOptimalController
from hybrid_nav_ros.law.baselines.vfh import VfhController
from hybrid_nav_ros.law.hybrid import HybridController
from hybrid_nav_ros.law.scene import Controller, Gains
from hybrid_nav_ros.law.user_law import UserLaw

CONTROLLERS: dict[str, Callable[[Gains], Controller]] = {
    'hybrid': HybridController,
    'quasi_optimal': QuasiOptimalController,
    'hyperplanes': HyperplanesController,
    'vfh': VfhController,
    'berkane': BerkaneController,
}

# Those that work from a LiDAR, and so can drive the robot.
SENSOR_BASED = ('hybrid', 'quasi_optimal', 'hyperplanes', 'vfh')


def find_law(name: str, law_file: str = '') -> Callable[[Gains], Controller]:
    """Return what makes a law: a built-in one, a class in `law_file`, or an installed one.

    The name is only ever looked up. It is never taken for a file or a module.
    """
    if name in CONTROLLERS:
        return CONTROLLERS[name]
    in_file = plugins.laws_in_file(law_file)
    if name in in_file:
        return partial(UserLaw, name, in_file[name])
    try:
        return partial(UserLaw, name, plugins.installed_law(name))
    except KeyError:
        valid = ', '.join(map(repr, [*SENSOR_BASED, *in_file, *plugins.installed_names()]))
        raise ConfigError(f'controller = {name[:80]!r} is refused: it must be one of {valid}, or a '
                          f'class with a `velocity` method in {law_file or "`law_file`"}',
                          'controller') from None


def users_laws(law_file: str = '') -> list[str]:
    """Return the names of the laws that `law_file` defines, and of the installed ones."""
    names = [*plugins.laws_in_file(law_file, imported=False), *plugins.installed_names()]
    return [name for name in dict.fromkeys(names) if name not in CONTROLLERS]
