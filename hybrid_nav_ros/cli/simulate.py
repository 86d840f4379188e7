"""`hybrid-nav simulate`: one scenario, in-process."""
import argparse
import json
import sys
from dataclasses import asdict
from pathlib import Path
from typing import Any

from hybrid_nav_ros.cli.options import add_parameter_options, given_parameters
from hybrid_nav_ros.law.registry import CONTROLLERS
from hybrid_nav_ros.law.scene import Gains
from hybrid_nav_ros.paper.point_robot import run_point_robot
from hybrid_nav_ros.settings import values
from hybrid_nav_ros.settings.extras import require
from hybrid_nav_ros.settings.parameters import Parameters
from hybrid_nav_ros.sim.plots import plot_run
from hybrid_nav_ros.sim.result import Result
from hybrid_nav_ros.sim.scenario import Scenario, load_scenario
from hybrid_nav_ros.sim.turtlebot import run_turtlebot

POINT_GAINS = ('gamma', 'active_range', 'blend_width', 'virtual_share')
POINT_OPTIONS = {'controller': 'controller', 'max_range': 'sensing_range',
                 'goal_tolerance': 'goal_tolerance'}
POINT_DILATION = ('robot_radius', 'safety_margin')


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument('file', metavar='FILE', help='a scenario file, or a shipped scenario')
    parser.add_argument('--case', help='the scenario to take from a .jsonl file')
    parser.add_argument('--robot', choices=('turtlebot4', 'point'), default='turtlebot4',
                        help="point is the paper's robot, among spheres (default: %(default)s)")
    parser.add_argument('--sensing', choices=('lidar', 'known'),
                        help='whether the law gets fitted discs or the true ones (default: lidar '
                             'for the TurtleBot, known for the point)')
    parser.add_argument('--controller', choices=CONTROLLERS,
                        help='the law that steers (default: hybrid)')
    add_parameter_options(parser)
    parser.add_argument('--seed', type=int, help="of the noise (default: the scenario's, or 0)")
    parser.add_argument('--plot', type=Path, nargs='?', const=Path('run.png'), metavar='IMAGE',
                        help='draw the run (default run.png); a .gif is animated')
    parser.add_argument('--json', action='store_true', help='print the result as one JSON object')


def run(arguments: argparse.Namespace) -> int:
    if arguments.plot:
        require('matplotlib')
    scenario, given = load_scenario(arguments.file, arguments.case), given_parameters(arguments)
    seed = scenario.seed if arguments.seed is None else arguments.seed
    values.number('--seed', seed, 0, 2 ** 63)
    for warning in scenario.warnings:
        print(f'warning: {warning}', file=sys.stderr)
    if arguments.controller:
        given['controller'] = arguments.controller
    if arguments.robot == 'point':
        result = _run_point(scenario, arguments.sensing or 'known', given)
    else:
        parameters = Parameters(**given)
        result = run_turtlebot(scenario, parameters, arguments.sensing or 'lidar', seed)
        given = asdict(parameters)
    if arguments.json:
        print(json.dumps({**result.as_json(), 'name': scenario.name, 'robot': arguments.robot,
                          'seed': seed, 'parameters': given}))
    else:
        print(result.summary())
        if scenario.shortest:
            print(f'length over shortest: {result.length / scenario.shortest:.3f}')
    if arguments.plot:
        plot_run(scenario, result, arguments.plot)
    return 0 if scenario.expects(result.outcome) else 1


def _run_point(scenario: Scenario, sensing: str, given: dict[str, Any]) -> Result:
    """Use only what was given: the TurtleBot's defaults would dilate the spheres."""
    usable = (*POINT_GAINS, *POINT_OPTIONS, *POINT_DILATION)
    if unused := [name for name in given if name not in usable]:
        print(f'note: the point robot has no use for {", ".join(unused)}', file=sys.stderr)
    return run_point_robot(
        scenario, sensing=sensing, margin=sum(given.get(name, 0.0) for name in POINT_DILATION),
        gains=Gains(**{name: given[name] for name in POINT_GAINS if name in given}),
        **{option: given[name] for name, option in POINT_OPTIONS.items() if name in given})
