"""The options of `hybrid-nav compare` for a user's own scenarios, read and checked."""
import argparse
from typing import Any

from hybrid_nav_ros.cli.options import (
    add_parameter_options,
    assigned_parameters,
    given_parameters,
    warn,
)
from hybrid_nav_ros.errors import ConfigError
from hybrid_nav_ros.law.registry import find_law, users_laws
from hybrid_nav_ros.paper.experiments.contest import Contest
from hybrid_nav_ros.paper.experiments.own_scenarios import Study
from hybrid_nav_ros.paper.point_robot import SENSING
from hybrid_nav_ros.paper.point_settings import unused_by_point
from hybrid_nav_ros.settings import values
from hybrid_nav_ros.settings.parameters import SPECS, Parameters, checked_values
from hybrid_nav_ros.sim.scenario import load_scenarios

MAX_SEEDS = 1000  # more tell nothing new, and each is about a second of running
MAX_VALUES = 100  # of a sweep: more than a table or a figure can show
OPTIONS = {'robot': '--robot', 'sensing': '--sensing', 'margin': '--margin', 'params': '--params',
           'assignments': '-p', 'laws': '--controller', 'sweep': '--sweep', 'seeds': '--seeds'}


def add_study_options(parser: argparse._ActionsContainer) -> None:
    parser.add_argument('--robot', choices=('turtlebot4', 'point'),
                        help='default: turtlebot4 in the plane, otherwise point')
    parser.add_argument('--sensing', choices=SENSING,
                        help='default: lidar for turtlebot4, known for point')
    parser.add_argument('--margin', type=float, metavar='METRES',
                        help='added to every radius for the point robot (default: 0)')
    add_parameter_options(parser)
    parser.add_argument('--controller', dest='laws', action='append', metavar='NAME',
                        help='run only this law beside the hybrid one; may be repeated '
                             '(default: every law, your own included)')
    parser.add_argument('--sweep', action='append', metavar='NAME:=A,B,C',
                        help='run each of these values of one parameter')
    parser.add_argument('--seeds', type=int, metavar='N',
                        help='run N seeds from --seed on, and give the mean and the spread')


def read_studies(arguments: argparse.Namespace) -> list[Study]:
    """Read and check all of the user's scenarios, so that a mistake shows before a long run."""
    if not arguments.scenarios:
        for name, option in OPTIONS.items():
            if getattr(arguments, name) not in (None, []):
                raise ConfigError(f'{option} needs a scenario file, or a shipped scenario such as '
                                  "paper_arena: the paper's experiments are set")
        return []
    count = 1 if arguments.seeds is None else arguments.seeds
    values.number('--seeds', count, 1, MAX_SEEDS)
    seeds = range(arguments.seed, arguments.seed + count)
    swept, tried = _read_sweep(arguments.sweep or [])
    assigned = _read_assignments(arguments)
    contests = _read_contests(arguments, assigned)
    if any(contest.robot == 'point' for contest in contests):
        if swept and unused_by_point([swept]):
            raise ConfigError(f'--sweep: the point robot has no use for {swept}')
        if unused := unused_by_point(assigned):
            warn(f'the point robot has no use for {", ".join(unused)}')
    chosen = list(arguments.laws or [])
    if 'controller' in assigned:
        chosen.append(assigned['controller'])
    if swept == 'controller':
        return [Study(contest, _once_each([*tried, *chosen]), seeds) for contest in contests]
    if chosen:
        return [Study(contest, _once_each(['hybrid', *chosen]), seeds, swept, tried)
                for contest in contests]
    own = _usable_laws(contests[0].parameters)
    return [Study(contest, _once_each([*contest.built_in_laws, *own]), seeds, swept, tried)
            for contest in contests]


def _read_assignments(arguments: argparse.Namespace) -> dict[str, Any]:
    try:
        return assigned_parameters(arguments)
    except ConfigError as error:
        if any(',' in word for word in arguments.assignments):
            raise ConfigError(f'{error}; to run several values, use --sweep NAME:=A,B,C') from None
        raise


def _read_contests(arguments: argparse.Namespace, assigned: dict[str, Any]) -> list[Contest]:
    margin = values.number('--margin', arguments.margin or 0.0, 0)
    parameters = Parameters(**given_parameters(arguments))
    contests = []
    for file in arguments.scenarios:
        for scenario in load_scenarios(file):
            robot = arguments.robot or ('turtlebot4' if len(scenario.goal) == 2 else 'point')
            sensing = arguments.sensing or ('known' if robot == 'point' else 'lidar')
            contests.append(Contest(scenario, robot, sensing, margin, parameters, assigned))
    if arguments.params and all(contest.robot == 'point' for contest in contests):
        raise ConfigError('--params is for --robot turtlebot4: give the point robot -p')
    return contests


def _read_sweep(words: list[str]) -> tuple[str, tuple[Any, ...]]:
    """Return the parameter of --sweep and its checked values, or nothing of either."""
    if not words:
        return '', ()
    if len(words) > 1:
        raise ConfigError('--sweep takes one parameter: set the others with -p')
    name, separator, listed = words[0].partition(':=')
    texts = values.split(listed)
    if not separator or not 0 < len(texts) <= MAX_VALUES:
        raise values.refusal('--sweep', words[0], f'NAME:=A,B,C, with up to {MAX_VALUES} values')
    if name in SPECS and (SPECS[name].names_file or isinstance(SPECS[name].default, tuple)):
        raise ConfigError(f'--sweep cannot vary {name}, which is not a number, a flag or a word')
    tried = _once_each([checked_values({name: text})[name] for text in texts])
    return name, tuple(sorted(tried)) if SPECS[name].limits else tried


def _usable_laws(parameters: Parameters) -> list[str]:
    """Return the user's laws. Someone else's broken package must not stop a comparison."""
    usable = []
    for name in users_laws(parameters.law_file):
        try:
            find_law(name, parameters.law_file)
        except ConfigError as error:
            warn(f'{error}; it is left out')
        else:
            usable.append(name)
    return [*usable, parameters.controller]


def _once_each(items: list[Any]) -> tuple[Any, ...]:
    return tuple(dict.fromkeys(items))
