"""The launch files' arguments, and how their text is read."""
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from hybrid_nav_ros.errors import unknown_name
from hybrid_nav_ros.settings import values
from hybrid_nav_ros.settings.parameter_files import SHIPPED
from hybrid_nav_ros.settings.parameters import SPECS
from hybrid_nav_ros.settings.shipped import file_or_shipped
from hybrid_nav_ros.sim.lidar import MOUNTS

Given = Mapping[str, str]
NAME_PART = re.compile('_?[A-Za-z](_?[A-Za-z0-9])*_?')  # what ROS takes between two slashes
NAME_RULE = 'letters, digits and single underscores, starting with a letter'
LAUNCH_OWN = ('launch-prefix', 'launch-prefix-filter', 'sigterm_timeout', 'sigkill_timeout',
              'emulate_tty')


class Argument(NamedTuple):
    name: str
    default: str
    description: str


COMMON = (
    Argument('goal', '', 'Where to go: x,y or x,y,yaw in metres and radians; [] for nowhere.'),
    Argument('goal_frame', '', 'Frame of the goal: room, odom, start, or any frame that TF knows.'),
    Argument('params_file', '', 'A parameter file, or the name of a shipped one such as paper.'),
    Argument('namespace', '', "The robot's namespace."),
    Argument('cmd_vel_topic', 'cmd_vel', 'Where the commands go, such as an input of twist_mux.'),
    Argument('model', 'standard', 'standard or lite.'),
    Argument('rviz', 'false', 'Whether to start RViz.'),
    Argument('use_sim_time', '', "Whether to follow /clock. A simulator's file decides itself."),
)
ROBOT = COMMON
BUILT_IN = (
    *COMMON,
    Argument('scenario', 'paper_arena', 'A scenario file, or the name of a shipped one.'),
    Argument('speed', '1.0', 'Simulated seconds per second, 0.1 to 20.'),
    Argument('dock', 'behind', 'Where the dock is at the start: behind, docked or none.'),
    Argument('seed', '', "Of the noise; by default the scenario's."),
)
GAZEBO = (
    *COMMON,
    Argument('world', 'paper_arena',
             'An .sdf or scenario file, or the name of a shipped or stock world.'),
    Argument('spawn', '', 'Where the robot starts, docked: x,y or x,y,yaw in the world.'),
    Argument('headless', 'false', "Whether to run only Gazebo's server, with no window."),
)
PARAMETERS = tuple(
    Argument(name, '', f'{spec.description} ({spec.rule or "true or false"})')
    for name, spec in SPECS.items() if name not in {argument.name for argument in COMMON})


def with_defaults(arguments: Sequence[Argument], given: Given) -> dict[str, str]:
    """Return the text of each argument and parameter. An empty one counts as not given."""
    return {name: given.get(name, '').strip() or default
            for name, default, _ in (*arguments, *PARAMETERS)}


def without_inherited(visible: Given, passed: Collection[str]) -> tuple[Given, list[str]]:
    """Drop, each with a warning, the parameters that were not passed to our file itself.

    Launch shows us every argument of the files above ours, and their `controller` is not ours.
    """
    inherited = [name for name, _, _ in PARAMETERS if visible.get(name) and name not in passed]
    return ({name: text for name, text in visible.items() if name not in inherited},
            [f'{name}:={visible[name]} belongs to another launch file, so it does not set our '
             f'parameter {name}; to set that, pass it to the include' for name in inherited])


def stray_notes(arguments: Sequence[Argument], passed: Iterable[str]) -> list[str]:
    """Name what was passed but is no argument, which launch would ignore in silence."""
    valid = [argument.name for argument in (*arguments, *PARAMETERS)]
    return [f'IGNORING {unknown_name("argument", name, valid)}'
            for name in passed if name not in (*valid, *LAUNCH_OWN)]


def read_place(name: str, text: str) -> tuple[float, ...]:
    """Return x, y and perhaps yaw."""
    words = values.split(text)
    if len(words) not in (2, 3):
        raise values.refusal(name, text, '[x, y] or [x, y, yaw]')
    return values.numbers(name, words, 3)


def read_namespace(text: str) -> str:
    """Return a namespace without its leading slash, as the stock simulator needs it."""
    namespace = text.removeprefix('/')
    if namespace and not all(map(NAME_PART.fullmatch, namespace.split('/'))):
        raise values.refusal('namespace', text, NAME_RULE)
    return namespace


def read_topic(name: str, text: str) -> str:
    if not all(map(NAME_PART.fullmatch, text.removeprefix('/').split('/'))):
        raise values.refusal(name, text, NAME_RULE)
    return text


def read_model(text: str) -> str:
    if text.lower() not in MOUNTS:
        raise values.refusal('model', text, ' or '.join(MOUNTS))
    return text.lower()


def read_path(text: str) -> Path:
    """Return a path with its ~ expanded, which a shell does not do after `:=`."""
    return Path.home() / text[2:] if text.startswith('~/') else Path(text)


def find_parameter_file(text: str) -> Path:
    return file_or_shipped(read_path(text), 'params_file', SHIPPED).absolute()
